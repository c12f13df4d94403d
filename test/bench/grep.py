"""Typos and regular expressions, beside a scan by sam itself, ugrep and ripgrep."""
import random
import re
import shutil
import statistics
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from engines import Sam
from measure import Timing, clock, median_of_three, require
from report import Table, duration, ratio
from setting import Setting

EXPRESSIONS = {
    "english": [r"\d{4}-\d\d", "[aeiou]{5}", "b[a-z]c[a-z]d", "[a-z]{4}ology",
                "colou?r of (red|blue)", "horse.*carriage", r"\bcat\b", "zebra|giraffe|walrus",
                "(?i)new +york", r"^Note: \w+ly\b"],
    "code": [r"func \(\w+ \*Reader\) Read\w*\(", r"0x[0-9a-f]{16}\b", r"\d+\.\d+\.\d+\.\d+:\d+",
             r"TODO\(\w+\): remove", r"(?i)dead ?lock", r"sync\.(RW)?Mutex",
             r"errors\.New\(.*timeout"],
}
# Expressions that the index cannot narrow, or hardly.
SCANNED = [r"\w{12}", r"(\w)\1\1", "[A-Z]{5}", r"\w+ing\b", r"a.{20}z.{20}q"]
# For each corpus: the edits, and the shortest and longest text.
TYPOS = {"english": [(1, 7, 8), (2, 10, 15)], "code": [(1, 7, 8), (2, 10, 15)],
         "dna": [(3, 32, 32)]}
TYPO_COUNT = 8


class Corpus:
    """One corpus in an index, and as files for the greps."""

    def __init__(self, setting: Setting, name: str) -> None:
        self.sam = Sam(setting.copy(setting.corpus(name), "grep"), setting.library)
        self.sam.build()
        self.rows: list[str] = [body for (body,) in self.sam.db.execute("SELECT body FROM docs")]
        self.lines: Path = setting.scratch / "rows.txt"
        self.lines.write_text("".join(row + "\n" for row in self.rows), "utf-8")
        self.ripgrep_input = [str(self.lines)]
        if any("\n" in row for row in self.rows):  # then only NUL can tell ripgrep where they end
            records = setting.scratch / "rows.nul"
            records.write_text("".join(row + "\0" for row in self.rows), "utf-8")
            self.ripgrep_input = ["--null-data", str(records)]

    def indexed(self, pattern: str, *arguments: object) -> Timing[int]:
        sql = f"SELECT count(*) FROM idx({pattern})"
        return median_of_three(lambda: clock(lambda: int(self.sam.value(sql, *arguments))))

    def scanned(self, value: str, pattern: str, *arguments: object) -> Timing[int]:
        sql = f"SELECT count(*) FROM docs WHERE sam_contains({value}, (SELECT {pattern}))"
        return clock(lambda: int(self.sam.value(sql, *arguments)))


def grep(*command: str) -> Timing[int]:
    def count() -> int:
        done = subprocess.run(command, capture_output=True, text=True)
        require(done.returncode < 2, f"{command[0]} failed: {done.stderr}")
        return int(done.stdout.rstrip("\0") or 0)
    return median_of_three(lambda: clock(count))


def draw_words(rows: list[str], generator: random.Random, shortest: int, longest: int) -> list[str]:
    """Words that are in 2 to 50 rows or, where there are no words, stretches of rows."""
    word = re.compile(rf"\b[a-z]{{{shortest},{longest}}}\b")
    counts = Counter(found for row in rows for found in set(word.findall(row)))
    rare = sorted(found for found, count in counts.items() if 2 <= count <= 50)
    if len(rare) >= TYPO_COUNT:
        return generator.sample(rare, TYPO_COUNT)
    return [row[:longest].lower()
            for row in generator.sample([row for row in rows if len(row) >= longest], TYPO_COUNT)]


def misspell(word: str, edits: int, generator: random.Random) -> str:
    """Replaces letters with others of the word. ugrep needs the first to stay."""
    letters = list(word)
    for at in generator.sample(range(1, len(word)), edits):
        letters[at] = generator.choice(word.replace(word[at], "") or word)
    return "".join(letters)


def add_typos(table: Table, name: str, corpus: Corpus, generator: random.Random) -> None:
    for edits, shortest, longest in TYPOS[name]:
        times = []
        for word in draw_words(corpus.rows, generator, shortest, longest):
            text = misspell(word, edits, generator)
            ours = corpus.indexed("sam_fuzzy(?, ?)", text, edits)
            scan = corpus.scanned("lower(body)", "sam_fuzzy(?, ?)", text, edits)
            theirs = grep("ugrep", "-aciF", f"-Z{edits}", text, str(corpus.lines))
            require(0 < ours.answer == scan.answer, f"{text} with {edits} edits")
            times.append((ours.seconds, scan.seconds, theirs.seconds))
        sam, scanning, ugrep = map(statistics.fmean, zip(*times))
        table.add(name, f"{shortest} to {longest}" if shortest < longest else longest, edits,
                  duration(sam), duration(scanning), duration(ugrep), ratio(ugrep, sam))


def expression_table(title: str, corpus: Corpus, expressions: list[str]) -> Table:
    table = Table(title, "Counting the rows that match, on a warm connection. The scan is "
                  "sam_contains on every row. ripgrep reads the same rows from a cached file. "
                  "All three must agree.",
                  ["Expression", "Rows", "sam", "Scan", "ripgrep", "ripgrep / sam"])
    times = []
    for expression in expressions:
        ours = corpus.indexed("sam_regexp(?)", expression)
        scan = corpus.scanned("body", "sam_regexp(?)", expression)
        theirs = grep("rg", "-ac", "--auto-hybrid-regex", expression, *corpus.ripgrep_input)
        require(ours.answer == scan.answer == theirs.answer, expression)
        times.append((ours.seconds, scan.seconds, theirs.seconds))
        table.add("`{}`".format(expression.replace("|", r"\|")), ours.answer,
                  *map(duration, times[-1]), ratio(theirs.seconds, ours.seconds))
    means = [statistics.geometric_mean(column) for column in zip(*times)]
    table.add("Geometric mean", "", *map(duration, means), ratio(means[2], means[0]))
    return table


def run(setting: Setting) -> Iterator[Table]:
    if not shutil.which("ugrep") or not shutil.which("rg"):
        sys.exit("this section needs ugrep and ripgrep; run make setup")
    typos = Table("Typos", f"Counting the rows that match: the mean of {TYPO_COUNT} texts, each "
                  "with as many letters replaced as it is allowed edits. The scan is sam_contains "
                  "on every row, and must agree. ugrep -Z is only timed, since it counts a swap as "
                  "two edits.",
                  ["Corpus", "Length", "Edits", "sam", "Scan", "ugrep", "ugrep / sam"])
    for name in TYPOS:
        corpus = Corpus(setting, name)
        add_typos(typos, name, corpus, setting.generator())
        if name in EXPRESSIONS:
            yield expression_table(f"Regular expressions on {name}", corpus, EXPRESSIONS[name])
        if name == "english":
            yield expression_table("Expressions that the index cannot narrow", corpus, SCANNED)
        corpus.sam.discard()
    yield typos
