"""Search patterns drawn from a corpus."""
import random
import sqlite3
from contextlib import closing
from pathlib import Path


def folds_alike(text: str) -> bool:
    """LIKE folds only ASCII, so it would disagree with the indexes on other cased letters."""
    beyond_ascii = "".join(character for character in text if not character.isascii())
    return beyond_ascii.lower() == beyond_ascii.upper()


def draw(corpus: Path, generator: random.Random, length: int, count: int) -> list[str]:
    """Substrings at random places in random rows; none if too few rows are that long."""
    drawn: list[str] = []
    with closing(sqlite3.connect(corpus)) as db:
        ids = db.execute("SELECT id FROM docs WHERE length(body) >= ?", (length,)).fetchall()
        while len(ids) >= 20 and len(drawn) < count:
            chosen = generator.choice(ids)
            (body,) = db.execute("SELECT body FROM docs WHERE id = ?", chosen).fetchone()
            end = generator.randint(length, len(body))
            if folds_alike(pattern := body[end - length:end]):
                drawn.append(pattern)
    return drawn


def near_miss(pattern: str) -> str:
    """Swaps the halves: nearly every trigram still occurs, but the whole seldom does."""
    middle = len(pattern) // 2
    return pattern[middle:] + pattern[:middle]


def occurrences(text: str, pattern: str) -> int:
    """Counts overlapping occurrences, which str.count does not."""
    count, at = 0, text.find(pattern)
    while at >= 0:
        count, at = count + 1, text.find(pattern, at + 1)
    return count
