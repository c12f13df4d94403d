"""An independent folding, from Python's unicodedata and the files of Debian's unicode-data.

It follows the documentation step by step on whole strings, and finds clusters by trying every cut.
A stray byte is a lone surrogate, as the error handler "surrogateescape" reads it.

As a program it answers each line of its input with a line. Texts are in hex:
    fold CASE_SENSITIVE REMOVE_DIACRITICS TEXT      the folded text
    extents CASE_SENSITIVE REMOVE_DIACRITICS TEXT   a start and an end for each folded symbol
    category CODE                                   the general category of a code point
    characters VERSION                              every character
    normalization_lines VERSION                     Unicode's test, five spellings to a line
The last two leave out what is newer than that version of Unicode.
"""

import bz2
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

UNICODE_DATA = Path("/usr/share/unicode")


def property_lines(file: str) -> list[tuple[str, str, str]]:
    text = (UNICODE_DATA / file).read_text("utf-8")
    return re.findall(r"^(\w+)(?:\.\.(\w+))? *; ([\w.]+)", text, re.MULTILINE)


@cache
def having(file: str, *values: str) -> frozenset[str]:
    """The characters that a property file gives one of these values."""
    found: set[str] = set()
    for first, last, value in property_lines(file):
        if value in values:
            found.update(map(chr, range(int(first, 16), int(last or first, 16) + 1)))
    return frozenset(found)


@dataclass(frozen=True)
class Folding:
    """The options of a table that normalizes."""

    case_sensitive: int
    remove_diacritics: int


SPELLINGS = str.maketrans({
    **dict.fromkeys("‘’‚‛ʻʼ", "'"),
    **dict.fromkeys("“”„‟", '"'),
    **dict.fromkeys("‐‒–—―−⸺⸻\u058a\u05be", "-"),
    "\u2044": "/",
    **dict.fromkeys(having("PropList.txt", "White_Space"), " "),
    **{chr(code): chr(code - 0x60) for code in [*range(ord("ァ"), ord("ヶ") + 1), 0x30FD, 0x30FE]},
})
BARE_LETTERS = str.maketrans(dict(zip("łøđðħıæœŁØĐÐĦÆŒ",
                                      "l o d d h i ae oe L O D D H AE OE".split())))
ACCENT = re.compile("[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f]")


def is_dropped(letter: str, mark: str, folding: Folding) -> bool:
    if not folding.case_sensitive and letter + mark == "i\u0307":
        return True
    if folding.remove_diacritics == 1:
        return letter in having("Scripts.txt", "Latin") and bool(ACCENT.match(mark))
    scripts = having("Scripts.txt", "Latin", "Greek", "Hebrew", "Arabic")
    return folding.remove_diacritics == 2 and (
        (letter.isalpha() and letter in scripts) or letter + mark in ("е\u0308", "Е\u0308"))


def without_ignorables(text: str, folding: Folding) -> str:
    ignorable = having("DerivedCoreProperties.txt", "Default_Ignorable_Code_Point")
    return "".join(c for c in text if c not in ignorable
                   and not (folding.remove_diacritics == 2 and c == "\N{ARABIC TATWEEL}"))


def fold_valid(text: str, folding: Folding) -> str:
    text = without_ignorables(unicodedata.normalize("NFKD", text), folding)
    if not folding.case_sensitive:
        text = "\u0345".join(part.casefold() for part in text.split("\u0345"))
    text = unicodedata.normalize("NFKD", text).translate(SPELLINGS)
    if folding.remove_diacritics == 2:
        text = text.translate(BARE_LETTERS)
    kept = []
    letter = ""
    for character in text:
        if not unicodedata.combining(character):
            letter = character
        elif is_dropped(letter, character, folding):
            continue
        kept.append(character)
    text = "".join(kept)
    if not folding.case_sensitive:
        text = text.casefold()
    return re.sub(" +", " ", unicodedata.normalize("NFC", text))


def fold(text: str, folding: Folding) -> str:
    """What would vanish stays before a stray continuation byte."""
    folded = ""
    start = 0
    for match in re.finditer("[^\udc80-\udcff](?=[\udc80-\udcbf])", text):
        if not fold_valid(match[0], folding):
            folded += fold_valid(text[start:match.start()], folding) + match[0]
            start = match.end()
    return folded + fold_valid(text[start:], folding)


def is_verbatim(character: str) -> bool:
    return character == "\0" or "\udc80" <= character <= "\udcff"


def can_cut(before: str, after: str, folding: Folding) -> bool:
    """Whether the two sides fold alone as they do together, and no mark leaves its letter."""
    last = without_ignorables(before, folding)[-1:]
    first = without_ignorables(unicodedata.normalize("NFKD", after), folding)[:1]
    if first and last and unicodedata.combining(first) and not is_verbatim(last):
        return False
    return fold(before, folding) + fold(after, folding) == fold(before + after, folding)


def extents(text: str, folding: Folding) -> list[tuple[int, int]]:
    """For each folded symbol, the characters that it stands for."""
    cuts = [at for at in range(len(text) + 1) if can_cut(text[:at], text[at:], folding)]
    found: list[tuple[int, int]] = []
    for start, end in zip(cuts, cuts[1:]):
        count = len(fold(text[start:end], folding))
        while (end + 1 in cuts and not is_verbatim(text[end - 1])
               and unicodedata.category(text[end])[0] == "M" and not fold(text[end], folding)):
            end += 1  # a variation selector stays with its character
        found += [(start, end)] * count
    return found


def from_hex(digits: str) -> str:
    return bytes.fromhex(digits).decode("utf-8", "surrogateescape")


def to_hex(text: str) -> str:
    return text.encode("utf-8", "surrogateescape").hex().upper()


def characters_of(newest: str) -> frozenset[str]:
    def number(version: str) -> list[int]:
        return [int(part) for part in version.split(".")[:2]]

    versions = {value for _, _, value in property_lines("DerivedAge.txt")}
    return having("DerivedAge.txt", *(each for each in versions if number(each) <= number(newest)))


def normalization_lines(version: str) -> Iterator[str]:
    known = characters_of(version)
    with bz2.open(UNICODE_DATA / "NormalizationTest.txt.bz2", "rt", encoding="utf-8") as lines:
        for line in lines:
            if line[0] not in "#@":
                spellings = ["".join(chr(int(code, 16)) for code in column.split())
                             for column in line.split(";")[:5]]
                if known.issuperset(spellings[0]):
                    yield from map(to_hex, spellings)


def answer(request: str, *arguments: str) -> Iterable[object]:
    if request == "category":
        return [unicodedata.category(chr(int(arguments[0])))]
    if request == "characters":
        return (to_hex(c) for c in sorted(characters_of(*arguments))
                if unicodedata.category(c) not in ("Cn", "Co", "Cs"))
    if request == "normalization_lines":
        return normalization_lines(*arguments)
    folding = Folding(int(arguments[0]), int(arguments[1]))
    text = from_hex("".join(arguments[2:]))
    if request == "fold":
        return [to_hex(fold(text, folding))]
    return [edge for extent in extents(text, folding) for edge in extent]


if __name__ == "__main__":
    for asked in sys.stdin:
        print(" ".join(map(str, answer(*asked.split()))), flush=True)
