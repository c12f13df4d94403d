"""Joins sam, utf8proc and PCRE2 into one C file whose only global name is the entry point.

The sources need not be written for it. Whatever a header declares becomes static, a name that is
private to a file gets the file's path as a suffix, and a file's macros end with the file.
"""
from __future__ import annotations

import argparse
import re
import string
import sys
from collections import Counter
from pathlib import Path

import c_names

SAM_FOLDERS = [Path("src"), Path("ext")]
ENTRY_FILE = Path("ext/init.c")
ENTRY_POINT = "sqlite3_sam_init"
PUBLIC_HEADER = Path("ext/sam.h")
TEMPLATE = Path(__file__).with_name("sam.c.in")

LINE = re.compile(rf"({c_names.DIRECTIVE})|{c_names.COMMENT}|{c_names.QUOTED}", re.MULTILINE)
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])(.*?)[>"]')
GUARD = re.compile(r"\s*#\s*ifndef (\w+)\s+#\s*define \1\b")
# These choose what the system's headers declare, so they must come before the first of them.
FEATURE_MACRO = re.compile(r"\s*#\s*define\s+(_[A-Z_]+_SOURCE|_[A-Z_]+_BITS|_WIN32_WINNT)\b *(\w*)")


def read(path: Path) -> str:
    return path.read_text("utf-8")


class Joiner:
    """Replaces each #include of a known file by that file."""

    def __init__(self, files: dict[Path, str], folders: list[Path]) -> None:
        self.files = {path.resolve(): text for path, text in files.items()}
        self.folders = folders
        self.written: set[Path] = set()
        self.features = {"_GNU_SOURCE": "1", "_DARWIN_C_SOURCE": "1"}
        self.macros: set[str] = set()

    def find(self, name: str, folders: list[Path]) -> Path | None:
        paths = ((folder / name).resolve() for folder in folders)
        return next((path for path in paths if path in self.files), None)

    def expand(self, path: Path, conditional: bool = False, shared: bool = False) -> str:
        """`conditional`: it is included under an #if. `shared`: by a header with a guard."""
        path = path.resolve()
        if path in self.written:
            return ""
        text = self.files[path]
        guarded = bool(GUARD.match(re.sub(c_names.COMMENT, "", text[:20000])))
        if guarded and not conditional:
            self.written.add(path)
        depth = -guarded

        def replace(match: re.Match[str]) -> str:
            nonlocal depth
            line = match[1] or ""
            depth += bool(re.match(r"\s*#\s*if", line)) - bool(re.match(r"\s*#\s*endif", line))
            if include := INCLUDE.match(line):
                beside = [path.parent] if include[1] == '"' else []
                if found := self.find(include[2], beside + self.folders):
                    return self.expand(found, conditional or depth > 0, shared or guarded)
            elif feature := FEATURE_MACRO.match(line):
                self.features.setdefault(feature[1], feature[2] or "1")
                return ""
            elif (macro := re.match(r"\s*#\s*define\s+(\w+)", line)) and not (shared or guarded):
                self.macros.add(macro[1])
                return f"#undef {macro[1]}\n{line}"
            return match[0]

        return LINE.sub(replace, text)

    def source(self, path: Path, title: str) -> str:
        self.macros = set()
        text = self.expand(path)
        push, pop = ("".join(f'#pragma {verb}_macro("{macro}")\n' for macro in sorted(self.macros))
                     for verb in ("push", "pop"))
        return f"\n/******** {title} ********/\n{push}{text}\n{pop}"

    def feature_macros(self) -> str:
        return "".join(f"#ifndef {name}\n#define {name} {value}\n#endif\n"
                       for name, value in sorted(self.features.items()))


def seen_headers(path: Path, includes: dict[Path, set[Path]]) -> set[Path]:
    seen: set[Path] = set()
    waiting = [path]
    while waiting:
        new = includes[waiting.pop()] - seen
        seen |= new
        waiting += new
    return seen


def sam_files(sources: list[Path]) -> dict[Path, str]:
    headers = {path for source in sources for path in source.parent.glob("*.h")} - {PUBLIC_HEADER}
    # sam.c.in declares SQLite's table of functions, as static.
    files = {path: re.sub(r"SQLITE_EXTENSION_INIT[13]", "", read(path))
             for path in [*sorted(headers), *sources]}
    declared, includes = {}, {}
    for path, text in files.items():
        try:
            declared[path] = c_names.file_scope_names(text)
        except ValueError as error:
            sys.exit(f"{path}: {error}")
        includes[path] = headers & {folder / name for folder in [path.parent, *SAM_FOLDERS]
                                    for name in re.findall(r'#\s*include "(.*)"', text)}
    # A tag, like a function, may be declared in one file and defined in another.
    external = {path: c_names.external_names(files[path]) for path in headers}
    tags = {path: set(re.findall(r"\b(?:struct|union) (\w+)", files[path])) for path in headers}
    own = {path: declared[path] - external[path] - tags[path] for path in headers}
    uses = Counter(name for path in headers for name in declared[path])
    for path, text in files.items():
        seen = seen_headers(path, includes) | ({path} & headers)
        shared = {name for header in seen for name in external[header] | tags[header]}
        owners = {name: header for header in seen for name in own[header] if uses[name] > 1}
        if path not in headers:
            owners.update(dict.fromkeys(declared[path] - shared - {ENTRY_POINT}, path))
        suffixes = {name: "__" + re.sub(r"\W", "_", str(owner)) for name, owner in owners.items()}
        files[path] = c_names.add_suffixes(c_names.make_static(text, shared), suffixes)
    return {**files, PUBLIC_HEADER: read(PUBLIC_HEADER)}


def utf8proc_files(folder: Path) -> dict[Path, str]:
    paths = (folder / name for name in ("utf8proc.h", "utf8proc.c", "utf8proc_data.c"))
    return {path: re.sub(r"(?m)^UTF8PROC_DLLEXPORT (extern )?", "static ", read(path))
            for path in paths}


def pcre2_files(folder: Path) -> dict[Path, str]:
    """Makes static the names that PCRE2's files share. sam.c.in does so for its public ones."""
    shared = re.compile(r"(?m)^(?:extern )?((?!static|return|else)[A-Za-z]\w*[\w *]*[ *]"
                        r"(?:PRIV\(|_pcre2_))")
    files = {path: shared.sub(r"static \1", read(path)) for path in folder.rglob("*.[ch]")}
    for name in ("config.h.generic", "pcre2.h.generic", "pcre2_chartables.c.dist"):
        path = folder / "src" / name
        files[path.with_suffix("")] = shared.sub(r"static \1", read(path))
    return files


def amalgamate(sources: list[Path], utf8proc: Path, pcre2: Path, pcre2_unused: list[str],
               sqlite: Path) -> str:
    files = {**sam_files(sources), **utf8proc_files(utf8proc), **pcre2_files(pcre2)}
    configuration = files[pcre2 / "src/config.h"]
    # Each of these is written once, in a place of its own.
    for path in (sqlite / "sqlite3.h", sqlite / "sqlite3ext.h", pcre2 / "src/config.h"):
        files[path] = ""
    joiner = Joiner(files, [*SAM_FOLDERS, utf8proc, pcre2 / "src", sqlite])
    # The entry file says how the public header exports. windows.h takes everyday words for its
    # macros, and so does PCRE2, so they come last.
    sources = sorted(sources, key=lambda path: (path != ENTRY_FILE, "<windows.h>" in files[path]))
    engine = sorted(path for path in files if path.match("src/pcre2_*.c")
                    and path.stem.removeprefix("pcre2_") not in pcre2_unused)
    library_headers = joiner.expand(utf8proc / "utf8proc.h") + joiner.expand(pcre2 / "src/pcre2.h")
    own = "".join(joiner.source(path, str(path)) for path in sources)
    libraries = joiner.source(utf8proc / "utf8proc.c", "utf8proc")
    libraries += configuration + joiner.expand(pcre2 / "src/pcre2_internal.h")
    libraries += "".join(joiner.source(path, path.name) for path in engine)
    return string.Template(read(TEMPLATE)).substitute(
        features=joiner.feature_macros(),
        sqlite_headers=read(sqlite / "sqlite3.h") + re.sub(
            r'#include "sqlite3.h"', "", read(sqlite / "sqlite3ext.h")),
        library_headers=library_headers, sam=own, libraries=libraries)


def notices(utf8proc: Path, pcre2: Path) -> str:
    licences = {"utf8proc": utf8proc / "LICENSE.md", "PCRE2": min(pcre2.glob("LICENCE*"))}
    texts = {name: read(path) for name, path in licences.items()}
    sljit = read(min(pcre2.rglob("sljitLir.h")))
    texts["sljit, the JIT compiler of PCRE2"] = re.sub(r"(?m)^.\* ?", "", sljit.split("*/")[0])
    return "\n".join(f"======== sam.c contains {name} ========\n\n{text}"
                     for name, text in texts.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("--utf8proc", "--pcre2", "--sqlite-headers", "--output"):
        parser.add_argument(option, type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--pcre2-unused", type=str.split, required=True, metavar="NAMES")
    parser.add_argument("sources", type=Path, nargs="+")
    given = parser.parse_args()
    for folder, name in ((given.utf8proc, "utf8proc.c"), (given.pcre2, "src/pcre2.h.generic"),
                         (given.sqlite_headers, "sqlite3ext.h")):
        if not (folder / name).exists():
            sys.exit(f"There is no {name} in {folder}. See docs/embedding.md.")
    if not any(given.pcre2.rglob("sljitLir.h")):
        sys.exit(f"{given.pcre2} lacks sljit. Use a release of PCRE2, which includes it.")
    written = {
        "NOTICES.txt": notices(given.utf8proc, given.pcre2),
        # In quotes, so that a sqlite3.h in the same folder is found.
        "sam.h": read(PUBLIC_HEADER).replace("<sqlite3.h>", '"sqlite3.h"'),
        "sam.c": amalgamate(given.sources, given.utf8proc, given.pcre2, given.pcre2_unused,
                            given.sqlite_headers),
    }
    given.output.mkdir(parents=True, exist_ok=True)
    for name, text in written.items():
        (given.output / name).write_text(text, "utf-8")


if __name__ == "__main__":
    main()
