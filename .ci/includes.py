"""Checks that includes point down the list of folders, and that no modules form a circle."""
import graphlib
import re
import sys
from pathlib import Path

# From the top floor down. docs/architecture.md says what each is for.
FLOORS = [
    "ext", "ext/functions", "ext/calls", "ext/query", "ext/lookup", "ext/index", "ext/follow",
    "ext/table", "ext/host", "src/analysis", "src/query", "src/typos", "src/regexp", "src/search",
    "src/packed", "src/sorted", "src/automaton", "src/text", "src/base",
]
# The public header declares the entry point and the version, and includes nothing of the project.
PUBLIC_HEADER = Path("ext/sam.h")


def included_by(file: Path) -> list[Path]:
    names = re.findall(r'^#include "(.*)"', file.read_text("utf-8"), re.MULTILINE)
    paths = [Path(root, name) for name in names for root in ("ext", "src")]
    return [path for path in paths if path.exists() and path != PUBLIC_HEADER]


def faults(files: list[Path]) -> list[str]:
    found = [f"{file}: its folder is not listed in {__file__}"
             for file in files if str(file.parent) not in FLOORS]
    if found:
        return found
    uses: dict[Path, set[Path]] = {}
    for file in files:
        module = file.with_suffix("")
        for header in included_by(file):
            if FLOORS.index(str(header.parent)) < FLOORS.index(str(file.parent)):
                found.append(f"{file}: includes {header}, which is above it")
            uses.setdefault(module, set()).update({header.with_suffix("")} - {module})
        if file.parts[0] == "src" and "sqlite3" in file.read_text("utf-8"):
            found.append(f"{file}: the core must not know of SQLite")
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as circle:
        found.append("a circle of includes: " + " <- ".join(map(str, circle.args[1])))
    return found


if __name__ == "__main__":
    sources = sorted(file for root in ("ext", "src") for file in Path(root).rglob("*.[ch]"))
    sys.exit("\n".join(faults(sources)) or None)
