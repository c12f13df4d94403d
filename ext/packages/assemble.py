"""Writes the source archive, the Python wheels and the npm packages. `make dist` runs it."""

import argparse
import base64
import hashlib
import io
import json
import sys
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from binary import Platform, Unsupported, platform_of

HERE = Path(__file__).parent
SUMMARY = "Suffix automata for SQLite: an index for substring search, and string functions"

Files = dict[str, bytes]
Manifest = dict[str, object]


@dataclass
class Build:
    """A library, with the notices of what is linked into it."""

    platform: Platform
    files: Files


def read_folder(folder: Path) -> Files:
    return {path.relative_to(folder).as_posix(): path.read_bytes()
            for path in sorted(folder.rglob("*"))
            if path.is_file() and "__pycache__" not in path.relative_to(folder).parts}


def inside(folder: str, files: Files) -> Files:
    return {f"{folder}/{name}": content for name, content in files.items()}


def read_build(folder: Path) -> Build:
    (library,) = folder.glob("sam.*")
    try:
        return Build(platform_of(library.read_bytes()), read_folder(folder))
    except Unsupported as reason:
        sys.exit(f"There are no packages for {library}, since {reason}. Use `make install`.")


def write_tarball(path: Path, folder: str, files: Files) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(path, "w:gz") as archive:
        for name, content in sorted(files.items()):
            entry = tarfile.TarInfo(f"{folder}/{name}")
            entry.size = len(content)
            entry.mode = 0o755 if content.startswith(b"#!") else 0o644
            # A fixed date makes the contents repeatable. It is 1980, since tar warns of 1970.
            entry.mtime = 315532800
            archive.addfile(entry, io.BytesIO(content))
    print(path)


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def write_wheel(output: Path, version: str, build: Build) -> None:
    tags = build.platform.wheel_tags
    info = f"sqlite_sam-{version}.dist-info"
    files = inside("sqlite_sam", read_folder(HERE / "python" / "sqlite_sam") | build.files)
    files[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: sqlite-sam\nVersion: {version}\nSummary: {SUMMARY}\n"
        "Classifier: Typing :: Typed\nRequires-Python: >=3.8\n"
    ).encode()
    files[f"{info}/WHEEL"] = (
        "Wheel-Version: 1.0\nGenerator: sam\nRoot-Is-Purelib: false\n"
        + "".join(f"Tag: py3-none-{tag}\n" for tag in tags)
    ).encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    output.mkdir(parents=True, exist_ok=True)
    path = output / f"sqlite_sam-{version}-py3-none-{'.'.join(sorted(tags))}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    print(path)


def only_on(platform: Platform) -> Manifest:
    """The fields that keep npm from installing a package anywhere else."""
    fields = {"os": platform.os, "cpu": platform.cpu, "libc": platform.libc}
    return {field: [value] for field, value in fields.items() if value}


def write_npm_package(path: Path, name: str, version: str, fields: Manifest, files: Files) -> None:
    manifest = {"name": name, "version": version, "description": SUMMARY} | fields
    text = json.dumps(manifest, indent=2) + "\n"
    write_tarball(path, "package", files | {"package.json": text.encode()})


def write_sqlite_sam(path: Path, version: str, fields: Manifest, builds: list[Build]) -> None:
    """The npm package that programs import, with a folder for each of `builds`."""
    files = read_folder(HERE / "npm")
    for build in builds:
        files |= inside(build.platform.name, build.files)
    entry: Manifest = {"type": "commonjs", "main": "index.js", "types": "index.d.ts"}
    write_npm_package(path, "sqlite-sam", version, entry | fields, files)


def write_source(output: Path, version: str, paths: list[Path]) -> None:
    write_tarball(output / f"sam-{version}.tar.gz", f"sam-{version}",
                  {path.as_posix(): path.read_bytes() for path in paths})


def write_wheels(output: Path, version: str, folders: list[Path]) -> None:
    for build in map(read_build, folders):
        write_wheel(output, version, build)


def write_npm_for_one(output: Path, version: str, folders: list[Path]) -> None:
    (build,) = map(read_build, folders)
    name = f"sqlite-sam-{version}-{build.platform.os}-{build.platform.cpu}.tgz"
    write_sqlite_sam(output / name, version, only_on(build.platform), [build])


def write_npm_for_all(output: Path, version: str, folders: list[Path]) -> None:
    """One package with every library, to install from a file. For a registry, the same without
    them, and a package for each library, of which npm installs the one that fits."""
    builds = list(map(read_build, folders))
    write_sqlite_sam(output / f"sqlite-sam-{version}-all.tgz", version, {}, builds)
    registry = output / "npm-registry"
    parts = {f"sqlite-sam-{build.platform.name}": build for build in builds}
    for name, build in parts.items():
        write_npm_package(registry / f"{name}-{version}.tgz", name, version,
                          only_on(build.platform), build.files)
    write_sqlite_sam(registry / f"sqlite-sam-{version}.tgz", version,
                     {"optionalDependencies": dict.fromkeys(parts, version)}, [])


def main() -> None:
    writers = {"source": write_source, "wheels": write_wheels, "npm-for-one": write_npm_for_one,
               "npm-for-all": write_npm_for_all}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--version", required=True)
    parser.add_argument("kind", choices=writers)
    parser.add_argument("output", type=Path, help="the folder to write to")
    parser.add_argument("inputs", nargs="+", type=Path,
                        help="source files, or folders that each hold a library and its notices")
    options = parser.parse_args()
    writers[options.kind](options.output, options.version, options.inputs)


if __name__ == "__main__":
    main()
