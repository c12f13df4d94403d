"""The sam table beside FTS5 trigram and a scan, on five kinds of text."""
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import corpora
import patterns
from engines import (ADD_ROW, EVERY_ROW, ROW_COUNT, Engine, Fts5, Sam, Scan, agreed, race_cold,
                     race_warm)
from measure import clock, require
from report import Figure, Table, memory, ratio
from setting import Setting

CORPORA = {
    "english": "Paragraphs of the GCIDE dictionary",
    "cjk": "Paragraphs of Chinese and Japanese manual pages",
    "code": "The Go standard library, one file to a row",
    "words": "An English word list, one word to a row",
    "dna": "The E. coli genome, 1,000 bases to a row",
}
PROSE = ("english", "cjk")
SUMMARY = "Search ratios"
PATTERNS = 60
INSERTS = 3000

NEWEST_ROWS = "SELECT sum(id) FROM (SELECT rowid AS id FROM {matches} ORDER BY 1 DESC LIMIT 20)"
OCCURRENCES = "sam_count(sam_table('idx'), term)"
# The two BM25s measure length differently, so only the number of marked snippets must agree.
BEST_SNIPPETS = """
    SELECT sum(instr(shown, char(2)) > 0) FROM (
        SELECT snippet(idx, 0, char(2), char(3), '…', 40) AS shown
        FROM {matches} ORDER BY rank LIMIT 20)"""


@dataclass
class Line:
    title: str
    values: dict[str, float]  # by engine
    unit: str = "seconds"

    @property
    def peer(self) -> str:
        return Fts5.name if Fts5.name in self.values else Scan.name

    def lead(self) -> Figure:
        return ratio(self.values[self.peer], self.values[Sam.name])


class Contest:
    """The measurements on one corpus."""

    def __init__(self, setting: Setting, name: str) -> None:
        self.setting = setting
        self.name = name
        self.corpus = setting.corpus(name)
        self.rows = list(corpora.read(self.corpus))
        self.generator = setting.generator()
        self.sam = Sam(setting.copy(self.corpus, "sam"), setting.library)
        self.fts5 = Fts5(setting.copy(self.corpus, "fts5"))
        self.scan = Scan(self.corpus)
        self.indexes: list[Engine] = [self.fts5, self.sam]
        self.engines: list[Engine] = [self.scan, *self.indexes]

    def draw(self, length: int, count: int = PATTERNS) -> list[str]:
        return patterns.draw(self.corpus, self.generator, length, count)

    def building(self) -> Iterator[Line]:
        built = {engine.name: engine.build() for engine in self.indexes}
        yield Line("build", {name: each.seconds for name, each in built.items()})
        yield Line("index size", {name: each.answer for name, each in built.items()}, "bytes")

    def listing(self) -> Iterator[Line]:
        yield Line("all rows, 2 characters",
                   race_warm([self.scan, self.sam], EVERY_ROW, self.draw(2)))
        for length in (3, 8, 16, 64):
            if drawn := self.draw(length):
                yield Line(f"all rows, {length} characters",
                           race_warm(self.engines, EVERY_ROW, drawn))
        yield Line("newest 20 rows, 4 characters",
                   race_warm(self.indexes, NEWEST_ROWS, self.draw(4)))
        misses = list(map(patterns.near_miss, self.draw(12)))
        yield Line("near miss, 12 characters", race_warm(self.engines, EVERY_ROW, misses))

    def counting(self) -> Iterator[Line]:
        drawn = self.draw(8, 200)
        counted = self.sam.warm(OCCURRENCES, drawn)
        text = "\0".join(self.rows).lower()  # no pattern has a NUL, so none spans two rows
        for pattern, count in islice(zip(drawn, counted.answer), 20):
            require(count == patterns.occurrences(text, pattern.lower()), f"count of {pattern!r}")
        peer = self.fts5.warm(ROW_COUNT, drawn)
        yield Line("count, 8 characters", {Fts5.name: peer.seconds, Sam.name: counted.seconds})

    def opening(self) -> Iterator[Line]:
        yield Line("open and first answer, 16 characters",
                   race_cold(self.engines, EVERY_ROW, self.draw(16, 30)))

    def ranking(self) -> Iterator[Line]:
        for length in (4, 8) if self.name in PROSE else ():
            yield Line(f"best 20 with snippets, {length} characters",
                       race_warm(self.indexes, BEST_SNIPPETS, self.draw(length)))

    def writing(self) -> Iterator[Line]:
        added = self.generator.choices(self.rows, k=self.setting.scaled(INSERTS))
        commits = {}
        for engine in self.indexes:
            engine.skip_disk_waits()
            # Outside a transaction, each of these rows is a commit.
            seconds, _ = clock(lambda: engine.db.executemany(ADD_ROW, zip(added)))
            commits[engine.name] = seconds / len(added)
        yield Line("insert and commit one row", commits)
        new_rows = corpora.store(self.setting.scratch / "added.db", added)
        if drawn := patterns.draw(new_rows, self.generator, 8, PATTERNS):
            yield Line("all rows after inserts, 8 characters",
                       race_warm(self.indexes, EVERY_ROW, drawn))

    def unsynced(self) -> Iterator[Line]:
        drawn = self.draw(8, 4)
        for percent in (10, 24, 100):
            indexed = len(self.rows) * (100 - percent) // 100
            path = corpora.store(self.setting.scratch / "unsynced.db", self.rows[:indexed])
            behind = Sam(path, self.setting.library)
            behind.db.execute("CREATE VIRTUAL TABLE idx USING sam(body, content=docs)")
            behind.db.execute("BEGIN")
            behind.db.executemany(ADD_ROW, zip(self.rows[indexed:]))
            behind.db.execute("COMMIT")
            yield Line(f"first answer, {percent}% of rows unsynced",
                       race_cold([self.scan, behind], EVERY_ROW, drawn))
            behind.discard()

    def without_index(self) -> Iterator[Line]:
        by_frequency = Counter("".join(self.rows[::50])).most_common()
        for kind, pattern in (("a rare character", by_frequency[-1][0]),
                              ("a common character", by_frequency[0][0]),
                              ("16 characters", self.draw(16)[0])):
            results = {
                name: self.sam.warm(f"SELECT sum(id) FROM docs WHERE {call}(body, term)", [pattern])
                for name, call in ((Scan.name, "instr"), (Sam.name, "sam_contains"))}
            yield Line(f"`sam_contains`, no index, {kind}", agreed("sam_contains", results))

    def lines(self) -> list[Line]:
        steps = (self.building, self.listing, self.counting, self.opening, self.ranking,
                 self.without_index, self.writing, self.unsynced)
        return [line for step in steps for line in step()]

    def table(self, lines: list[Line]) -> Table:
        method = f"{CORPORA[self.name]}: {len(self.rows):,} rows, {memory(self.scan.text_bytes())}."
        table = Table(f"Search: {self.name}", method, ["Measure", "Scan", "FTS5", "sam", "Ratio"])
        names = [engine.name for engine in self.engines]
        for line in lines:
            figures = {name: Figure(value, line.unit) for name, value in line.values.items()}
            table.add(line.title, *(figures.get(name, "") for name in names), line.lead())
        return table

    def close(self) -> None:
        self.scan.db.close()
        for engine in self.indexes:
            engine.discard()


def run(setting: Setting) -> Iterator[Table]:
    leads: dict[str, dict[str, Figure]] = {}
    for name in CORPORA:
        contest = Contest(setting, name)
        lines = contest.lines()
        yield contest.table(lines)
        contest.close()
        for line in lines:
            title = line.title + (" †" if line.peer == Scan.name else "")
            leads.setdefault(title, {})[name] = line.lead()
    summary = Table(
        SUMMARY,
        "FTS5 trigram's figure divided by sam's, so above 1 sam is ahead. At † the peer is a scan: "
        "`instr` for `sam_contains`, otherwise LIKE. A query's time is the mean over patterns "
        "drawn from the text, in the median of three passes; the scan takes only the first "
        f"{Scan.most_patterns} patterns. A near miss has its halves swapped. In the count, FTS5 "
        "counts rows and sam occurrences. A first answer is from a new connection. Commits use "
        "WAL with `synchronous=OFF`.",
        ["Measure", *CORPORA])
    for title, by_corpus in leads.items():
        summary.add(title, *(by_corpus.get(name, "") for name in CORPORA))
    yield summary
