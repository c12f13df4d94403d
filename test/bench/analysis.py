"""Phrases, sources and completions on the english index, and inputs that could be quadratic."""
import re
import statistics
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import corpora
from engines import Sam, connect
from measure import HeapGauge, clock, median_of_three, require
from report import Table, duration, memory, ratio
from setting import Setting

TOP_REPEATS = """SELECT substring, count FROM sam_repeats({}, 20)
                 ORDER BY length * count DESC LIMIT 10"""
TOP_PHRASES = "SELECT phrase, count FROM sam_phrases({}) LIMIT 10"
TABLE = "sam_table('idx')"
SHARED_LENGTH = 100
PREFIXES = 50
RUN_SIZES = (1_000_000, 10_000_000)
WORD = re.compile(r"[^\W_]+")


def summaries(sam: Sam, rows: list[str], build_seconds: float) -> Table:
    text = "\n".join(rows).lower()
    table = Table(
        "Summarising a table",
        "The ten best of the english index at `min_length` 20, on a new connection. Building the "
        f"index takes {duration(build_seconds)}.",
        ["Function", "Time", "Of the build", "Memory"])
    for name, sql in (("sam_repeats", TOP_REPEATS), ("sam_phrases", TOP_PHRASES)):
        with closing(connect(sam.path, sam.library)) as db:
            gauge = HeapGauge()
            seconds, top = clock(lambda: db.execute(sql.format(TABLE)).fetchall())
            peak = gauge.peak()
        require(len(top) == 10 and text.count(top[0][0].lower()) == top[0][1], name)
        table.add(f"`{name}`", duration(seconds), ratio(seconds, build_seconds), memory(peak))
    return table


def sources(setting: Setting, sam: Sam, rows: list[str]) -> Table:
    table = Table(
        "Sources of every row",
        "`sam_sources` of each english row against its own table, at `min_length` "
        f"{SHARED_LENGTH}.",
        ["Rows", "Pairs of different rows", "Time", "Per row"])
    sql = f"SELECT docs.id, s.id, longest FROM docs, sam_sources({TABLE}, body, ?) AS s"
    seconds, found = clock(lambda: sam.db.execute(sql, (SHARED_LENGTH,)).fetchall())
    pairs = {(row, source): longest for row, source, longest in found if row != source}
    require(len(found) - len(pairs) == sum(len(row) >= SHARED_LENGTH for row in rows),
            "sam_sources finds each row itself")
    require(pairs == {(source, row): longest for (row, source), longest in pairs.items()},
            "sam_sources is symmetric")
    for row, source in setting.generator().sample(sorted(pairs), min(len(pairs), 50)):
        text, other, longest = rows[row - 1].lower(), rows[source - 1].lower(), pairs[row, source]
        require(any(text[at:at + longest] in other for at in range(len(text) - longest + 1)),
                f"sam_sources of row {row}")
    table.add(len(rows), len(pairs) // 2, duration(seconds), duration(seconds / len(rows)))
    return table


def completions(setting: Setting, sam: Sam, rows: list[str]) -> Table:
    generator = setting.generator()
    text = "\n".join(rows).lower()
    counts = Counter(WORD.findall(text))
    words = generator.choices(list(counts), list(counts.values()), k=PREFIXES)
    table = Table(
        "Completions",
        "The ten best `sam_complete` rows on the english index, warm, for the starts of "
        f"{PREFIXES} words drawn by frequency.",
        ["Text", "Median", "Slowest"])

    def complete(prefix: str) -> list[Any]:
        sql = f"SELECT completion, count FROM sam_complete({TABLE}, ?) LIMIT 10"
        return sam.db.execute(sql, (prefix,)).fetchall()

    for name, prefixes in (("empty", [""]), ("1 character", [word[:1] for word in words]),
                           ("3 characters", [word[:3] for word in words]),
                           ("a word and a space", [word + " " for word in words])):
        times = []
        for prefix in sorted(set(prefixes)):
            seconds, best = median_of_three(lambda: clock(lambda: complete(prefix)))
            times.append(seconds)
            if not prefix.endswith(" "):
                expected = sorted((count for word, count in counts.items()
                                   if word.startswith(prefix)), reverse=True)
                require([count for _, count in best] == expected[:10]
                        and all(counts[word.lower()] == count for word, count in best),
                        f"sam_complete of {prefix!r}")
        table.add(name, duration(statistics.median(times)), duration(max(times)))
    return table


def equal_characters(setting: Setting) -> Table:
    small, large = map(setting.scaled, RUN_SIZES)
    table = Table(
        "Equal characters",
        f"A text of {small:,} and of {large:,} equal characters has as many repeats, and as many "
        "occurrences. Linear growth is 10×.",
        ["Question", "Time, small", "Time, large", "Growth", "Memory, large"])
    longest = "SELECT substring, count - 1 FROM sam_repeats({}) ORDER BY length DESC LIMIT 10"
    heaviest = "SELECT pos, count FROM sam_repeats({}) ORDER BY length * count DESC LIMIT 10"
    first_hit = "SELECT id, pos FROM sam_find({}, 'a') LIMIT 1"
    for name, sql, share in (("ten longest `sam_repeats`, with `substring`", longest, large),
                             ("top ten by length × count, without it", heaviest, 2),
                             ("`sam_phrases`", TOP_PHRASES, 20),
                             ("`sam_find`, `LIMIT 1`", first_hit, large)):
        times = []
        for size in (small, large):
            with closing(connect(":memory:", setting.library)) as db:
                gauge = HeapGauge()
                seconds, top = clock(lambda: db.execute(sql.format("?"), ("a" * size,)).fetchall())
                peak = gauge.peak()
            require(max(size // share, 1) in [count for _, count in top[:2]], name)
            times.append(seconds)
        table.add(name, *map(duration, times), ratio(times[1], times[0]), memory(peak))
    return table


def run(setting: Setting) -> Iterator[Table]:
    corpus = setting.corpus("english")
    rows = list(corpora.read(corpus))
    sam = Sam(setting.copy(corpus, "analysis"), setting.library)
    yield summaries(sam, rows, sam.build().seconds)
    yield sources(setting, sam, rows)
    yield completions(setting, sam, rows)
    sam.discard()
    yield equal_characters(setting)
