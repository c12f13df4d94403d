"""The queries that applications send, each beside FTS5 trigram or a scan, whichever is quicker."""
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from engines import Engine, Fts5, Sam
from measure import Timing, clock, median_of_three, require
from report import Table, duration, ratio
from setting import Setting

DRAWS = 10
DRAWS_FOR_A_SCAN = 3

# 2,000 users and 4 projects, spread evenly over the rows.
APPLICATION_COLUMNS = """
    ALTER TABLE docs ADD COLUMN owner; ALTER TABLE docs ADD COLUMN project;
    ALTER TABLE docs ADD COLUMN created;
    UPDATE docs SET owner = id * 613 % 2000, project = id % 4, created = id * 48271 % 2147483647;
    CREATE INDEX docs_owner ON docs(owner); CREATE INDEX docs_project ON docs(project, created);
    VACUUM"""

EVERY = "SELECT sum(rowid) FROM idx({})"
NEWEST = "SELECT rowid FROM idx({}) ORDER BY rowid DESC LIMIT 20"
BEST = """SELECT count(shown) FROM (
    SELECT snippet(idx, 0, '[', ']', '…', 40) AS shown FROM idx({}) ORDER BY rank LIMIT 20)"""
BEST_BY_FUNCTION = BEST.replace("BY rank", "BY bm25(idx, 2)")
JOINED = "docs JOIN idx ON idx.rowid = id WHERE idx MATCH"


@dataclass(frozen=True)
class Shape:
    """In its SQL, {common}, {usual}, {usual2}, {rare} and {rare2} stand for words."""

    title: str
    ours: str
    theirs: str
    draws: int = DRAWS


def typed(title: str, question: str, box: str, fts5: str) -> Shape:
    shown = re.sub("[{}2]", "", box)
    return Shape(f"{title}: `{shown}`", question.format(f"sam_query('{box}')"),
                 question.format(f"'{fts5}'"))


def scanned(title: str, ours: str, theirs: str = "") -> Shape:
    return Shape(f"{title} †", f"SELECT sum(rowid) FROM idx WHERE {ours}",
                 f"SELECT sum(id) FROM docs WHERE {theirs or ours}", DRAWS_FOR_A_SCAN)


def joined(title: str, select: str, word: str, rest: str) -> Shape:
    return Shape(f"{title} †", f"SELECT {select} FROM {JOINED} '{word}' AND {rest}",
                 f"SELECT {select} FROM docs WHERE body LIKE '%{word}%' AND {rest}")


FIRST_JOINED = f"SELECT count(*) FROM (SELECT created FROM {JOINED} '{{common}}' LIMIT 20)"
SHAPES = [
    typed("all", EVERY, "{usual} {usual2}", "{usual} AND {usual2}"),
    typed("all", EVERY, "{common} {rare} OR {rare2}", "{common} AND ({rare} OR {rare2})"),
    typed("all", EVERY, "{usual} -{usual2}", "{usual} NOT {usual2}"),
    typed("all", EVERY, "{common} -{rare}", "{common} NOT {rare}"),
    typed("newest 20", NEWEST, "{usual} OR {common}", "{usual} OR {common}"),
    typed("best 20", BEST, "{usual} {common}", "{usual} AND {common}"),
    typed("best 20", BEST, "{usual} OR {usual2}", "{usual} OR {usual2}"),
    typed("best 20 by `bm25()`", BEST_BY_FUNCTION, "{usual} {common}", "{usual} AND {common}"),
    Shape("join, any 20 of a common word", FIRST_JOINED, FIRST_JOINED),
    joined("join, one user's 126 rows, a common word", "sum(id)", "{common}", "owner = 11"),
    joined("join, a project's newest 10, a rare word", "id", "{rare}",
           "project = 1 ORDER BY created DESC LIMIT 10"),
    scanned("SQL: common AND (rare OR rare)",
            "idx MATCH '{common}' AND (idx MATCH '{rare}' OR idx MATCH '{rare2}')",
            "body LIKE '%{common}%' AND (body LIKE '%{rare}%' OR body LIKE '%{rare2}%')"),
    scanned("SQL: common AND NOT MATCH rare", "idx MATCH '{common}' AND idx NOT MATCH '{rare}'",
            "body LIKE '%{common}%' AND body NOT LIKE '%{rare}%'"),
    scanned("SQL: `body NOT MATCH` rare", "body NOT MATCH '{rare}'", "body NOT LIKE '%{rare}%'"),
    scanned("`LIKE '%usual%'`", "body LIKE '%{usual}%'"),
    scanned("`LIKE 'The%'`", "body LIKE 'The%'"),
    scanned("`LIKE '%ing.'`", "body LIKE '%ing.'"),
    scanned("`LIKE '_a%'`", "body LIKE '_a%'"),
    scanned("`LIKE '%e%'`", "body LIKE '%e%'"),
    scanned("`LIKE '%rare%' ESCAPE '!'`", "body LIKE '%{rare}%' ESCAPE '!'"),
]


def draw_words(setting: Setting, engine: Engine, draws: int = DRAWS) -> list[dict[str, str]]:
    rows = [body for (body,) in engine.db.execute("SELECT body FROM docs")]
    holding = Counter(word for row in rows for word in set(re.findall(r"\b[a-z]{4,}\b", row)))
    ranked = sorted(holding, key=lambda word: (-holding[word], word))
    usual = [word for word in ranked if len(rows) / 250 < holding[word] < len(rows) / 50]
    rare = [word for word in ranked if 10 < holding[word] < 50]
    generator = setting.generator()
    return [{"common": generator.choice(["the", "and", "ing"]),
             **dict(zip(["usual", "usual2"], generator.sample(usual, 2))),
             **dict(zip(["rare", "rare2"], generator.sample(rare, 2)))} for _ in range(draws)]


def ask(engine: Engine, sql: str, words: list[dict[str, str]]) -> Timing[list[object]]:
    statements = [sql.format(**draw) for draw in words]
    seconds, answers = median_of_three(
        lambda: clock(lambda: [engine.db.execute(each).fetchall() for each in statements]))
    return Timing(seconds / len(statements), list(answers))


def run(setting: Setting) -> Iterator[Table]:
    corpus = setting.corpus("english")
    sam = Sam(setting.copy(corpus, "queries-sam"), setting.library)
    fts5 = Fts5(setting.copy(corpus, "queries-fts5"))
    for engine in sam, fts5:
        engine.db.executescript(APPLICATION_COLUMNS)
        engine.build()
    fts5.db.execute("INSERT INTO idx(idx) VALUES('optimize')")
    words = draw_words(setting, sam)
    table = Table(
        "Application queries",
        "On english, with a warm connection and each statement sent from Python. A common word is "
        "in a quarter to a half of the rows, a usual one in 0.4% to 2%, and a rare one in 10 to 50 "
        "rows. The best 20 come with snippets. The peer is FTS5 trigram, or at † LIKE on the "
        "content table.",
        ["Query", "Peer", "sam", "Ratio"])
    for shape in SHAPES:
        drawn = words[:shape.draws]
        ours, theirs = ask(sam, shape.ours, drawn), ask(fts5, shape.theirs, drawn)
        require(ours.answer == theirs.answer, shape.title)
        table.add(shape.title, duration(theirs.seconds), duration(ours.seconds),
                  ratio(theirs.seconds, ours.seconds))
    sam.discard()
    fts5.discard()
    yield table
