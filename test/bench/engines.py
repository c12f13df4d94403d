"""The three ways to search docs(id, body): sam, FTS5's trigram tokenizer and a LIKE scan."""
import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from measure import Timing, clock, in_new_process, median_of_three, require, resident_peak

Answers = Timing[list[Any]]

# Questions about one pattern. {matches} is an engine's FROM and WHERE clauses.
EVERY_ROW = "SELECT sum(rowid) FROM {matches}"
ROW_COUNT = "SELECT count(*) FROM {matches}"

ADD_ROW = "INSERT INTO docs(body) VALUES(?)"


def connect(path: Path | str, library: Path | None) -> sqlite3.Connection:
    db = sqlite3.connect(path, isolation_level=None)
    if library is not None:
        db.enable_load_extension(True)
        db.load_extension(str(library))
    return db


class Visit(NamedTuple):
    seconds: float
    answers: list[Any]
    resident: int  # how far the process's peak memory rose


def visit(path: Path, library: Path | None, setup: str, sql: str,
          terms: list[list[str]]) -> Visit:
    """Opens a connection for each list of terms, and asks about them. All stay open to the end."""
    pool: list[sqlite3.Connection] = []

    def ask(own: list[str]) -> list[Any]:
        pool.append(connect(path, library))
        pool[-1].executescript(setup)
        return [pool[-1].execute(sql, (term,)).fetchone()[0] for term in own]

    before = resident_peak()
    seconds, answers = clock(lambda: [answer for own in terms for answer in ask(own)])
    for db in pool:
        db.close()
    return Visit(seconds, answers, resident_peak() - before)


class Engine:
    """A database of its own, and a connection that stays open."""

    name: str
    matches = "idx WHERE idx MATCH term"
    schema = ""
    most_patterns: int | None = None

    def __init__(self, path: Path, library: Path | None = None) -> None:
        self.path = path
        self.library = library
        self.db = connect(path, library)

    def term(self, pattern: str) -> str:
        """How this engine spells a literal substring."""
        return pattern

    def value(self, sql: str, *parameters: object) -> Any:
        return self.db.execute(sql, parameters).fetchone()[0]

    def text_bytes(self) -> int:
        return int(self.value("SELECT sum(length(CAST(body AS BLOB))) FROM docs"))

    def stored_bytes(self) -> int:
        pages = self.value("PRAGMA page_count") - self.value("PRAGMA freelist_count")
        return int(pages * self.value("PRAGMA page_size"))

    def build(self) -> Timing[int]:
        """Makes the index in one transaction. The answer is its size in bytes."""
        without = self.stored_bytes()
        seconds = clock(lambda: self.db.executescript(f"BEGIN; {self.schema}; COMMIT")).seconds
        return Timing(seconds, self.stored_bytes() - without)

    def skip_disk_waits(self) -> None:
        """Otherwise a commit would time the disk rather than the index."""
        self.db.execute("PRAGMA journal_mode = WAL")
        self.db.execute("PRAGMA synchronous = OFF")

    def warm(self, question: str, patterns: Sequence[str]) -> Answers:
        """Time per pattern. One statement asks about them all, to keep Python out of the time."""
        terms = [(self.term(pattern),) for pattern in patterns[:self.most_patterns]]
        self.db.execute("CREATE TEMP TABLE IF NOT EXISTS terms(term TEXT)")
        self.db.execute("DELETE FROM terms")
        self.db.executemany("INSERT INTO terms VALUES(?)", terms)
        sql = f"SELECT ({question.format(matches=self.matches)}) FROM terms"
        seconds, rows = median_of_three(lambda: clock(lambda: self.db.execute(sql).fetchall()))
        return Timing(seconds / len(terms), [answer for (answer,) in rows])

    def asking(self, question: str) -> str:
        return f"SELECT ({question.format(matches=self.matches)}) FROM (SELECT ? AS term)"

    def cold(self, question: str, patterns: Sequence[str]) -> Answers:
        """Time per pattern to open a connection, load what it needs, ask and close."""
        terms = [self.term(pattern) for pattern in patterns[:self.most_patterns]]
        sql = self.asking(question)

        def request(term: str) -> Any:
            with closing(connect(self.path, self.library)) as db:
                return db.execute(sql, (term,)).fetchone()[0]

        seconds, answers = median_of_three(lambda: clock(lambda: list(map(request, terms))))
        return Timing(seconds / len(terms), answers)

    def apart(self, question: str, patterns: Sequence[str], connections: int = 1,
              setup: str = "") -> Visit:
        """In a new process, so many connections each ask about all the patterns."""
        terms = [[self.term(pattern) for pattern in patterns]] * connections
        work = partial(visit, self.path, self.library, setup, self.asking(question), terms)
        return in_new_process(work)[0]

    def first_in_process(self, question: str, patterns: Sequence[str]) -> Answers:
        """Time per pattern from opening a process's first connection to its answer."""
        visits = [self.apart(question, [pattern]) for pattern in patterns[:self.most_patterns]]
        return Timing(sum(each.seconds for each in visits) / len(visits),
                      [each.answers[0] for each in visits])

    def discard(self) -> None:
        self.db.close()
        self.path.unlink()


class Sam(Engine):
    name = "sam"
    schema = "CREATE VIRTUAL TABLE idx USING sam(body, content=docs, autosync=1)"

    def info(self, key: str) -> int:
        return int(json.loads(self.value("SELECT sam_info(sam_table('idx'))"))[key])


class Compact(Sam):
    name = "compact"
    schema = "CREATE VIRTUAL TABLE idx USING sam(body, content=docs, autosync=1, compact=1)"


class Fts5(Engine):
    name = "FTS5"
    schema = """
        CREATE VIRTUAL TABLE idx USING fts5(body, tokenize=trigram, content=docs, content_rowid=id);
        CREATE TRIGGER idx_insert AFTER INSERT ON docs BEGIN
            INSERT INTO idx(rowid, body) VALUES(new.id, new.body);
        END;
        CREATE TRIGGER idx_delete AFTER DELETE ON docs BEGIN
            INSERT INTO idx(idx, rowid, body) VALUES('delete', old.id, old.body);
        END;
        INSERT INTO idx(idx) VALUES('rebuild')"""

    def term(self, pattern: str) -> str:
        return '"{}"'.format(pattern.replace('"', '""'))


class Scan(Engine):
    name = "LIKE"
    matches = r"docs WHERE body LIKE term ESCAPE '\'"
    most_patterns = 8

    def term(self, pattern: str) -> str:
        escaped = pattern.translate({ord(special): "\\" + special for special in "\\%_"})
        return f"%{escaped}%"


def agreed(subject: str, results: dict[str, Answers]) -> dict[str, float]:
    """Each engine's seconds, provided that they agree on the patterns that they share."""
    reference = results[Sam.name].answer
    for name, (_, answers) in results.items():
        require(answers == reference[:len(answers)], f"{subject}: sam and {name} differ")
    return {name: result.seconds for name, result in results.items()}


def race_warm(engines: Sequence[Engine], question: str, patterns: list[str]) -> dict[str, float]:
    return agreed(question, {engine.name: engine.warm(question, patterns) for engine in engines})


def race_cold(engines: Sequence[Engine], question: str, patterns: list[str]) -> dict[str, float]:
    return agreed(question, {engine.name: engine.cold(question, patterns) for engine in engines})


def race_apart(engines: Sequence[Engine], question: str, patterns: list[str]) -> dict[str, float]:
    return agreed(question, {engine.name: engine.first_in_process(question, patterns)
                             for engine in engines})
