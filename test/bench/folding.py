"""What normalize=1 and remove_diacritics=2 cost, beside the default folding."""
import time
from collections.abc import Callable, Iterator
from functools import partial

import patterns
from engines import EVERY_ROW, ROW_COUNT, Sam
from measure import require
from report import Cell, Table, duration, ratio
from search import BEST_SNIPPETS, NEWEST_ROWS, PROSE
from setting import Setting

OPTIONS = ("normalize=0", "normalize=1", "remove_diacritics=2")
PATTERNS = 200
ROUNDS = 5

NEWEST_SNIPPETS = """
    SELECT sum(instr(shown, char(2)) > 0) FROM (
        SELECT snippet(idx, 0, char(2), char(3), '…', 40) AS shown
        FROM {matches} ORDER BY rowid DESC LIMIT 20)"""
QUESTIONS = {
    "count rows": ROW_COUNT,
    "list every row": EVERY_ROW,
    "newest 20 rows": NEWEST_ROWS,
    "newest 20 snippets": NEWEST_SNIPPETS,
    "best 20 snippets": BEST_SNIPPETS,
}


def least_cpu_times(works: list[Callable[[], object]], rounds: int) -> list[float]:
    """They take turns, so that a busy moment does not fall on one alone."""
    def cpu_time(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    times = [[cpu_time(work) for work in works] for _ in range(rounds)]
    return [min(each) for each in zip(*times)]


def compared(seconds: list[float]) -> list[Cell]:
    return [duration(seconds[0]), *(ratio(each, seconds[0]) for each in seconds[1:])]


def rebuild(engine: Sam) -> None:
    engine.db.execute("INSERT INTO idx(idx) VALUES('rebuild')")


def ask(engine: Sam, question: str) -> list[int | None]:
    sql = f"SELECT ({question.format(matches=engine.matches)}) FROM terms"
    return [answer for (answer,) in engine.db.execute(sql)]


def use_patterns(engines: list[Sam], drawn: list[str]) -> None:
    """Keeps those that find about the same rows under every option, so that the work is alike."""
    def is_alike(pattern: str) -> bool:
        counts = [engine.value("SELECT count(*) FROM idx(?)", pattern) for engine in engines]
        require(min(counts) > 0, f"{pattern!r} is not found")
        return bool(max(counts) <= 1.1 * counts[0])

    kept = [(pattern,) for pattern in drawn if is_alike(pattern)]
    require(len(kept) > 0, "no pattern finds the same rows under every option")
    for engine in engines:
        engine.db.executescript("DROP TABLE IF EXISTS terms; CREATE TEMP TABLE terms(term TEXT)")
        engine.db.executemany("INSERT INTO terms VALUES(?)", kept)


def measure_corpus(setting: Setting, name: str) -> Table:
    table = Table(
        f"Folding: {name}",
        f"CPU time of the default table, and the others' as a multiple of it. Queries are the "
        f"least of {ROUNDS} runs, for each of up to {PATTERNS} patterns: those that find at most a "
        f"tenth more rows under either option.",
        ["", "default", *(f"`{option}`" for option in OPTIONS[1:])])
    corpus = setting.corpus(name)
    engines = [Sam(setting.copy(corpus, f"folding-{number}"), setting.library)
               for number in range(len(OPTIONS))]
    for engine, option in zip(engines, OPTIONS):
        engine.db.execute(f"CREATE VIRTUAL TABLE idx USING sam(body, content=docs, {option})")
    table.add("build", *compared(least_cpu_times([partial(rebuild, e) for e in engines], 2)))
    for length in (4, 16):
        use_patterns(engines, patterns.draw(corpus, setting.generator(), length, PATTERNS))
        count = engines[0].value("SELECT count(*) FROM terms")
        for title, question in QUESTIONS.items():
            require(all(all(ask(engine, question)) for engine in engines), f"{name}: {title}")
            seconds = least_cpu_times([partial(ask, each, question) for each in engines], ROUNDS)
            table.add(f"{title}, {length} characters", *compared([s / count for s in seconds]))
    for engine in engines:
        engine.discard()
    return table


def run(setting: Setting) -> Iterator[Table]:
    for name in PROSE:
        yield measure_corpus(setting, name)
