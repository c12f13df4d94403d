"""What many small commits do to an index, and what `optimize` gives back."""
import statistics
from collections.abc import Iterator
from itertools import cycle

import corpora
import patterns
from engines import EVERY_ROW, Engine, Fts5, Sam, Scan, race_warm
from measure import clock
from report import Table, duration, ratio
from setting import Setting

COMMITS = 100_000
DELETE_SHARE = 0.1

Statement = tuple[str, tuple[object, ...]]


def workload(setting: Setting) -> Iterator[Statement]:
    generator = setting.generator()
    bodies = cycle(corpora.read(setting.corpus("english")))
    live: list[int] = []
    for rowid in range(setting.scaled(COMMITS)):
        if live and generator.random() < DELETE_SHARE:
            yield "DELETE FROM docs WHERE id = ?", (live.pop(generator.randrange(len(live))),)
        else:
            live.append(rowid)
            yield "INSERT INTO docs VALUES(?, ?)", (rowid, next(bodies))


def commit_times(engine: Engine, statements: list[Statement]) -> list[float]:
    engine.build()
    engine.skip_disk_waits()
    return [clock(lambda: engine.db.execute(*statement)).seconds for statement in statements]


def optimize_time(engine: Engine) -> float:
    return clock(lambda: engine.db.execute("INSERT INTO idx(idx) VALUES('optimize')")).seconds


def run(setting: Setting) -> Iterator[Table]:
    statements = list(workload(setting))
    sam = Sam(corpora.store(setting.scratch / "churn-sam.db", []), setting.library)
    fts5 = Fts5(corpora.store(setting.scratch / "churn-fts5.db", []))
    indexes = (fts5, sam)
    table = Table(
        "Many small commits",
        f"An empty table takes {len(statements):,} commits of one row each, in WAL mode with "
        f"`synchronous=OFF`: {DELETE_SHARE:.0%} delete a random row, and the others insert a "
        "paragraph of english. Queries list all rows for 8 characters.",
        ["Measure", *(engine.name for engine in indexes)])

    times = [commit_times(engine, statements) for engine in indexes]
    table.add("mean commit", *(duration(statistics.fmean(each)) for each in times))
    table.add("median commit", *(duration(statistics.median(each)) for each in times))
    table.add("99.9th percentile",
              *(duration(statistics.quantiles(each, n=1000, method="inclusive")[-1])
                for each in times))
    table.add("slowest commit", *(duration(max(each)) for each in times))

    scan = Scan(fts5.path)
    drawn = patterns.draw(scan.path, setting.generator(), 8, 200)
    before = race_warm([scan, *indexes], EVERY_ROW, drawn)
    table.add("segments before `optimize`", "", sam.info("segments"))
    table.add("`optimize`", *(duration(optimize_time(engine)) for engine in indexes))
    table.add("segments after", "", sam.info("segments"))
    after = race_warm([scan, *indexes], EVERY_ROW, drawn)
    table.add("query before `optimize`", *(duration(before[engine.name]) for engine in indexes))
    table.add("query after", *(duration(after[engine.name]) for engine in indexes))
    table.add("before / after", *(ratio(before[each.name], after[each.name]) for each in indexes))
    scan.db.close()
    for engine in indexes:
        engine.discard()
    yield table
