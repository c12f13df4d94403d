"""Benchmarks sam, prints Markdown tables and saves their figures as BUILD/bench-SECTION.json.

Answers are checked, and a wrong one ends the run. Needs a Python whose sqlite3 module can load
extensions, such as Debian's, and apt-get to download the corpora into BUILD/corpora.
"""
import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import analysis
import churn
import folding
import footprint
import functions
import grep
import machine
import queries
import report
import scale
import search
from setting import Setting

SECTIONS: dict[str, Callable[[Setting], Iterator[report.Table]]] = {
    "search": search.run,
    "queries": queries.run,
    "footprint": footprint.run,
    "folding": folding.run,
    "grep": grep.run,
    "functions": functions.run,
    "analysis": analysis.run,
    "churn": churn.run,
    "scale": scale.run,
}
USUAL = [name for name in SECTIONS if name != "scale"]
MOST_SHRINK = 50  # beyond it, some corpora have too few rows to draw patterns from


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", default=USUAL,
                        help=f"any of {', '.join(SECTIONS)}; scale runs only when named")
    parser.add_argument("--build", type=Path, default=Path("build"),
                        help="the folder with sam.so and test/bench/textbook")
    parser.add_argument("--seed", type=int, default=1, help="chooses the patterns")
    parser.add_argument("--shrink", type=int, default=1, metavar="N",
                        help=f"a trial run on inputs N times smaller, up to {MOST_SHRINK}")
    parser.add_argument("--skip-fts5", action="store_true",
                        help="leave FTS5 out of scale; otherwise its index is built once and kept")
    given = parser.parse_intermixed_args()
    for name in given.sections:
        if name not in SECTIONS:
            parser.error(f"no section {name}; choose from {', '.join(SECTIONS)}")
    if not 1 <= given.shrink <= MOST_SHRINK:
        parser.error(f"--shrink must be from 1 to {MOST_SHRINK}")
    if not (given.build / "sam.so").exists():
        parser.error(f"no sam.so in {given.build}; run make bench")
    return given


def main() -> None:
    given = arguments()
    build = given.build.resolve()
    with tempfile.TemporaryDirectory(prefix="bench-", dir=build) as scratch:
        setting = Setting(build, Path(scratch), given.seed, given.shrink, not given.skip_fts5)
        hardware = machine.describe(setting)
        print(hardware.markdown(), flush=True)
        for name in given.sections:
            tables = [hardware]
            for table in SECTIONS[name](setting):
                print(table.markdown(), flush=True)
                tables.append(table)
                report.save(build / f"bench-{name}.json", tables)


if __name__ == "__main__":
    main()
