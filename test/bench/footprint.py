"""What an index costs to keep and to open: its size, by default and compact, and connections."""
from collections.abc import Iterator

import patterns
from engines import (EVERY_ROW, ROW_COUNT, Compact, Engine, Fts5, Sam, Scan, race_apart, race_cold,
                     race_warm)
from measure import require
from queries import draw_words
from report import Table, duration, memory, quotient
from search import CORPORA, PATTERNS
from setting import Setting

POOL = 16
POOL_SEARCHES = 100
PROCESSES = 25


def connections(setting: Setting, indexes: list[Engine]) -> Table:
    table = Table(
        "Connections",
        "Counting the rows of english for a word, half of them usual and half rare. A request "
        "opens a connection, loads sam and asks; a process's own start is not timed. In the pool "
        f"each connection makes {POOL_SEARCHES} searches, and memory is the rise in resident size.",
        ["Measure", *(engine.name for engine in indexes)])
    draws = draw_words(setting, indexes[0], POOL_SEARCHES // 2)
    words = [draw[kind] for draw in draws for kind in ("usual", "rare")]
    for title, seconds in (
            ("a warm connection", race_warm(indexes, ROW_COUNT, words)),
            ("a connection per request", race_cold(indexes, ROW_COUNT, words)),
            ("a process per request", race_apart(indexes, ROW_COUNT, words[:PROCESSES]))):
        table.add(title, *map(duration, seconds.values()))
    pools = [engine.apart(ROW_COUNT, words, POOL) for engine in indexes]
    require(all(pool.answers == pools[0].answers for pool in pools), "the pools differ")
    table.add(f"a pool of {POOL} connections", *(memory(pool.resident) for pool in pools))
    return table


def run(setting: Setting) -> Iterator[Table]:
    sizes = Table("Index size", "Bytes of index for each byte of text.",
                  ["Corpus", Fts5.name, Sam.name, Compact.name])
    speeds = Table("Compact tables", "All rows for a pattern, as under Search.",
                   ["Corpus", "Characters", "Scan", Fts5.name, Sam.name, Compact.name])
    for name in CORPORA:
        corpus = setting.corpus(name)
        scan = Scan(corpus)
        indexes = [Fts5(setting.copy(corpus, Fts5.name)),
                   *(kind(setting.copy(corpus, kind.name), setting.library)
                     for kind in (Sam, Compact))]
        sizes.add(name, *(quotient(engine.build().answer, scan.text_bytes()) for engine in indexes))
        for length in 3, 8:
            drawn = patterns.draw(corpus, setting.generator(), length, PATTERNS)
            seconds = race_warm([scan, *indexes], EVERY_ROW, drawn)
            speeds.add(name, length, *map(duration, seconds.values()))
        if name == "english":
            yield connections(setting, indexes)
        scan.db.close()
        for engine in indexes:
            engine.discard()
    yield from (sizes, speeds)
