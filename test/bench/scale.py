"""A gigabyte of source files, one huge row and a great many tiny ones."""
import json
import shutil
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import corpora
import patterns
from engines import (EVERY_ROW, ROW_COUNT, Engine, Fts5, Sam, Scan, race_apart, race_cold,
                     race_warm)
from measure import in_new_process, require
from report import Cell, Table, duration, memory, quotient, ratio
from setting import Setting

HUGE_ROW = 50_000_000
TINY_ROWS = 10_000_000
RARE_ROWS = 10
CACHE_PATTERNS = 2000


class Build(NamedTuple):
    seconds: float
    size: int
    resident: int


def build_file(kind: type[Engine], path: Path, library: Path | None) -> tuple[float, int]:
    engine = kind(path, library)
    with closing(engine.db):
        seconds, size = engine.build()
    return seconds, size


def build_apart(kind: type[Engine], path: Path, library: Path | None = None) -> Build:
    (seconds, size), resident = in_new_process(partial(build_file, kind, path, library))
    return Build(seconds, size, resident)


def kept_fts5(setting: Setting, name: str) -> tuple[Fts5, Build]:
    """FTS5 takes minutes to build, so its index and figures are kept beside the corpus."""
    path = setting.corpus_folder / f"{name}-fts5-{sqlite3.sqlite_version}-{setting.shrink}.db"
    figures = path.with_suffix(".json")
    if not (path.exists() and figures.exists()):
        shutil.copyfile(setting.corpus(name), path)
        figures.write_text(json.dumps(build_apart(Fts5, path)))
    return Fts5(path), Build(*json.loads(figures.read_text()))


def interrupt_delay(sam: Sam, after: float) -> float:
    """Seconds from the interrupt until the build of a second index has stopped and rolled back."""
    sent: list[float] = []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        sam.db.interrupt()

    timer = threading.Timer(after, interrupt)
    timer.start()
    try:
        sam.db.execute("CREATE VIRTUAL TABLE second USING sam(body, content=docs)")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_INTERRUPT:
            raise
    finally:
        ended = time.perf_counter()
        timer.cancel()
        timer.join()
    sam.db.execute("DROP TABLE IF EXISTS second")
    if not sent or sent[0] > ended:  # the build was over too soon
        return interrupt_delay(sam, after / 2)
    return ended - sent[0]


def rare_patterns(setting: Setting, sam: Sam) -> list[str]:
    drawn = patterns.draw(sam.path, setting.generator(), 16, 400)
    counts = sam.warm("sam_rows(sam_table('idx'), term)", drawn).answer
    return [pattern for pattern, rows in zip(drawn, counts) if rows <= RARE_ROWS][:40]


class Trial:
    """Indexes corpora one after another, and adds their figures to its tables."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.builds = Table(
            "Large builds",
            "Each build runs in a process of its own, whose peak resident memory includes "
            "Python's. `linux` is the kernel's source, one file to a row, and `linux-tenth` a "
            "random tenth of it. The interrupt is the longest of three waits, rollback included. "
            "FTS5's figures are from the run that first built its index.",
            ["Corpus", "Index", "Rows", "Text", "Build", "Per byte", "Peak memory", "Index size",
             "Per text byte", "Segments", "Interrupt"])
        self.queries = Table(
            "Queries on large tables",
            f"All rows for rare patterns of 16 characters, each in at most {RARE_ROWS} files. The "
            "one row is asked for any 16 characters, and the tiny rows for any 8. The ratio is "
            "FTS5's time, or else the scan's, divided by sam's.",
            ["Corpus", "Connection", "Scan", "FTS5", "sam", "Ratio"])
        self.cache = Table(
            "Memory during queries",
            "The rise in resident memory while a new process counts the rows for "
            f"{setting.scaled(CACHE_PATTERNS):,} patterns of 16 characters, with `cache_bytes` and "
            "`shared_cache_bytes` at the limit. It includes SQLite's own page cache of 2 MB.",
            ["Corpus", "Limit", "Peak memory", "Of the limit"])

    def add_build(self, name: str, engine: Engine, build: Build, *rest: Cell) -> None:
        text = engine.text_bytes()
        self.builds.add(name, engine.name, engine.value("SELECT count(*) FROM docs"), memory(text),
                        duration(build.seconds), duration(build.seconds / text),
                        memory(build.resident), memory(build.size), quotient(build.size, text),
                        *rest)

    def index(self, name: str, path: Path) -> Sam:
        build = build_apart(Sam, path, self.setting.library)
        sam = Sam(path, self.setting.library)
        span = min(build.seconds, 10)
        delay = max(interrupt_delay(sam, span * share) for share in (0.1, 0.3, 0.5))
        self.add_build(name, sam, build, sam.info("segments"), duration(delay))
        return sam

    def query(self, name: str, indexes: list[Engine], drawn: list[str]) -> None:
        scan = Scan(indexes[0].path)
        scan.most_patterns = 2
        for connection, race in (("warm", race_warm), ("new", race_cold),
                                 ("new process", race_apart)):
            seconds = race([scan, *indexes], EVERY_ROW, drawn)
            cells: list[Cell] = [duration(seconds[kind.name]) if kind.name in seconds else ""
                                 for kind in (Scan, Fts5, Sam)]
            peer = seconds.get(Fts5.name, seconds[Scan.name])
            self.queries.add(name, connection, *cells, ratio(peer, seconds[Sam.name]))
        scan.db.close()

    def fill_cache(self, name: str, sam: Sam) -> None:
        count = self.setting.scaled(CACHE_PATTERNS)
        drawn = patterns.draw(sam.path, self.setting.generator(), 16, count)
        default = sam.value("SELECT sam_config('cache_bytes')")
        for limit in (default, default // 8):
            setup = (f"SELECT sam_config('cache_bytes', {limit}), "
                     f"sam_config('shared_cache_bytes', {limit})")
            _, counts, resident = sam.apart(ROW_COUNT, drawn, setup=setup)
            require(all(counts), "a pattern from the text has no rows")
            self.cache.add(name, memory(limit), memory(resident), ratio(resident, limit))

    def source_files(self, name: str) -> None:
        sam = self.index(name, self.setting.copy(self.setting.corpus(name), "sam"))
        peers: list[Engine] = []
        if self.setting.fts5_at_scale:
            fts5, build = kept_fts5(self.setting, name)
            self.add_build(name, fts5, build, "", "")
            peers.append(fts5)
        self.query(name, [sam, *peers], rare_patterns(self.setting, sam))
        self.fill_cache(name, sam)
        for peer in peers:
            peer.db.close()
        sam.discard()

    def huge_row(self) -> None:
        files = corpora.read(corpora.fetch(self.setting.corpus_folder, "linux-tenth"))
        size = self.setting.scaled(HUGE_ROW)
        text = "".join(corpora.up_to(size, filter(str.isascii, files)))[:size]
        sam = self.index("one row", corpora.store(self.setting.scratch / "huge.db", [text]))
        starts = self.setting.generator().sample(range(size - 16), 40)
        self.query("one row", [sam], [text[start:start + 16] for start in starts])
        sam.discard()

    def tiny_rows(self) -> None:
        words = cycle(corpora.read(self.setting.corpus("words")))
        rows = islice(words, self.setting.scaled(TINY_ROWS))
        sam = self.index("tiny rows", corpora.store(self.setting.scratch / "tiny.db", rows))
        drawn = patterns.draw(self.setting.corpus("words"), self.setting.generator(), 8, 40)
        self.query("tiny rows", [sam], drawn)
        sam.discard()


def run(setting: Setting) -> Iterator[Table]:
    trial = Trial(setting)
    trial.source_files("linux-tenth")
    trial.source_files("linux")
    trial.huge_row()
    trial.tiny_rows()
    yield from (trial.builds, trial.queries, trial.cache)
