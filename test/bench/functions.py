"""The cost of each SQL function as its input grows, and two of them beside a yardstick."""
import json
import sqlite3
import subprocess
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import corpora
from calls import CALLS, PARTS, Call, Inputs
from engines import EVERY_ROW, Sam, Scan, connect
from measure import HeapGauge, Timing, clock, median_of_three, require
from patterns import draw
from report import Cell, Table, duration, memory, ratio
from setting import Setting

SIZES = (1_000_000, 10_000_000)
LCS_SIZE = 500_000
ESSAY_SIZE = 10_000
REFUSALS = (sqlite3.DataError, MemoryError)  # SQLITE_TOOBIG and SQLITE_NOMEM


class Cost(NamedTuple):
    seconds: float
    peak: int


def store_inputs(path: Path, given: Inputs) -> None:
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE parts(body TEXT)")
        db.executemany("INSERT INTO parts VALUES(?)", zip(given.parts()))
        db.execute("CREATE TABLE chain(id INTEGER PRIMARY KEY, parent INTEGER, label TEXT)")
        db.executemany("INSERT INTO chain VALUES(?1, nullif(?1 - 1, 0), ?2)",
                       enumerate(given.text, 1))


def cost_of(call: Call, given: Inputs, path: Path, library: Path) -> Cost | None:
    """None if sam refuses the call as too large."""
    sql = f"SELECT {call.select}"
    parameters = {"text": given.text, "other": given.other, "size": len(given.text)}
    with closing(connect(path, library)) as db:
        gauge = HeapGauge()
        try:
            seconds, (row,) = clock(lambda: db.execute(sql, parameters).fetchall())
        except REFUSALS:
            return None
        cost = Cost(seconds, gauge.peak())
    require(call.is_right(given, row), f"{call.name} of {len(given.text):,} characters")
    given.answers[call.name] = row
    return cost


def costs_at(setting: Setting, given: Inputs) -> list[Cost | None]:
    path = setting.scratch / "inputs.db"
    store_inputs(path, given)
    costs = [cost_of(call, given, path, setting.library) for call in CALLS]
    path.unlink()
    return costs


def growth(setting: Setting, english: str) -> Table:
    small, large = map(setting.scaled, SIZES)
    table = Table(
        "Functions",
        f"One call on a new connection, on {small:,} and on {large:,} characters of english. A "
        f"second text is as long as the first, a `sam_group` is the text in {PARTS} rows, and the "
        "tree is a chain. Memory is the rise of `sqlite3_memory_highwater`, which includes "
        "SQLite's copy of the arguments. Linear growth is 10×.",
        ["Function", "Time, small", "Time, large", "Growth",
         "Memory, small", "Memory, large", "Growth"])
    costs = [costs_at(setting, Inputs(english[:size], english[-size:])) for size in (small, large)]
    for call, first, second in zip(CALLS, *costs):
        times: list[Cell] = [duration(c.seconds) if c else "refused" for c in (first, second)]
        peaks: list[Cell] = [memory(c.peak) if c else "" for c in (first, second)]
        times.append(ratio(second.seconds, first.seconds) if first and second else "")
        peaks.append(ratio(second.peak, first.peak) if first and second else "")
        name, comma, detail = call.name.partition(",")
        table.add(f"`{name}`{comma}{detail}", *times, *peaks)
    return table


def beside_textbook(setting: Setting, english: str) -> Table:
    size = setting.scaled(LCS_SIZE)
    genome = "".join(corpora.read(setting.corpus("dna")))
    files = (setting.scratch / "first.txt", setting.scratch / "second.txt")
    table = Table(
        "Longest common substring",
        f"Two strings of {size:,} characters. The textbook automaton (`test/bench/textbook.c`) has "
        "a hash map in each state. Both times cover building and matching, in the median of three.",
        ["Text", "Textbook", "`sam_lcs`", "Ratio"])

    def textbook() -> Timing[str]:
        printed = subprocess.check_output([setting.build / "test/bench/textbook", *files])
        seconds, _, substring = printed.decode().partition("\n")
        return Timing(float(seconds), substring)

    def sam() -> Timing[str]:
        with closing(connect(":memory:", setting.library)) as db:
            return clock(lambda: str(db.execute("SELECT sam_lcs(?, ?)", pair).fetchone()[0]))

    # The textbook program reads bytes, which are characters only in ASCII.
    for name, text in (("english", english.encode("ascii", "ignore").decode()), ("dna", genome)):
        pair = (text[:size], text[-size:])
        for file, content in zip(files, pair):
            file.write_text(content)
        theirs, ours = median_of_three(textbook), median_of_three(sam)
        require(ours.answer == theirs.answer, f"sam_lcs of {name}")
        table.add(name, duration(theirs.seconds), duration(ours.seconds),
                  ratio(theirs.seconds, ours.seconds))
    return table


def overlaps(setting: Setting, sam: Sam, rows: list[str]) -> Table:
    generator = setting.generator()
    scan = Scan(setting.corpus("english"))
    like = scan.warm(EVERY_ROW, draw(scan.path, generator, 16, 8)).seconds
    scan.db.close()
    vocabulary = " ".join(generator.choices(rows, k=1000)).split()
    essays = {
        "copied paragraphs": " ".join(generator.choices(rows, k=1000))[:ESSAY_SIZE],
        "shuffled words": " ".join(generator.choices(vocabulary, k=ESSAY_SIZE))[:ESSAY_SIZE],
    }
    table = Table(
        "Overlaps with a table",
        f"Every column of `sam_overlaps` for a text of {ESSAY_SIZE:,} characters against the "
        f"english index. One LIKE scan of the table takes {duration(like)}.",
        ["Text", "`min_length`", "Rows", "Warm", "Of a scan", "New connection", "Of a scan"])
    for kind, essay in essays.items():
        for shortest in (1, 20):
            question = f"""
                SELECT group_concat(json_array(pos, length, substring, id, source_pos, count, col),
                                    char(10))
                FROM sam_overlaps(sam_table('idx'), term, {shortest})"""
            warm, cold = sam.warm(question, [essay]), sam.cold(question, [essay])
            found = [json.loads(line) for line in warm.answer[0].split("\n")]
            require(warm.answer == cold.answer, "sam_overlaps on a new connection")
            for pos, length, substring, rowid, source_pos, *_ in found:
                source = rows[rowid - 1][source_pos - 1:][:length]
                require(substring == essay[pos - 1:][:length]
                        and substring.lower() == source.lower(), f"sam_overlaps at {pos}")
            table.add(kind, shortest, len(found), duration(warm.seconds), ratio(warm.seconds, like),
                      duration(cold.seconds), ratio(cold.seconds, like))
    return table


def run(setting: Setting) -> Iterator[Table]:
    corpus = setting.corpus("english")
    rows = list(corpora.read(corpus))
    english = " ".join(rows)
    yield growth(setting, english)
    yield beside_textbook(setting, english)
    sam = Sam(setting.copy(corpus, "functions"), setting.library)
    sam.build()
    yield overlaps(setting, sam, rows)
    sam.discard()
