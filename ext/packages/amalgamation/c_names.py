"""Finds and changes the names that a C file declares, so that many files can become one.

It reads C without preprocessing it, since the result must suit every platform. So both sides of an
#if are read, and brackets must balance in each.
"""
from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

COMMENT = r"/\*(?s:.*?)\*/|//.*"
QUOTED = r'"(?:\\.|[^"\\\n])*"' + r"|'(?:\\.|[^'\\\n])*'"
DIRECTIVE = rf"^[ \t]*#(?:{COMMENT}|{QUOTED}|\\\n|.)*"
TOKEN = re.compile(rf"{DIRECTIVE}|{COMMENT}|{QUOTED}|\d[\w.]*|\w+|->|\.\.\.|\S", re.MULTILINE)
CLOSING = {"(": ")", "[": "]", "{": "}"}
TAG_KEYWORDS = ("struct", "union", "enum")


@dataclass
class Token:
    """A word or a mark. An opening bracket, or a #define, stands for all that is inside it too."""
    text: str
    start: int
    inside: list[Token] = field(default_factory=list)


def parse(source: str, start: int = 0, end: int | None = None) -> list[Token]:
    opened = [Token("", start)]
    for match in TOKEN.finditer(source, start, len(source) if end is None else end):
        token = Token(match[0].lstrip(), match.start())
        if definition := re.match(r"[ \t]*#\s*define\s+\w+", match[0]):
            body = parse(source, match.start() + definition.end(), match.end())
            opened[-1].inside.append(Token("#define", match.start(), body))
        elif token.text == CLOSING.get(opened[-1].text):
            opened.pop()
        elif not token.text.startswith(("#", "/*", "//", "\\")):
            opened[-1].inside.append(token)
            if token.text in CLOSING:
                opened.append(token)
    if len(opened) > 1 and end is None:
        line = source.count("\n", 0, opened[-1].start) + 1
        raise ValueError(f"the bracket on line {line} does not close within its #if")
    return opened[0].inside


def text_at(tokens: list[Token], index: int) -> str:
    return tokens[index].text if 0 <= index < len(tokens) else ""


def split(tokens: list[Token], mark: str) -> list[list[Token]]:
    pieces: list[list[Token]] = [[]]
    for token in tokens:
        if token.text == mark:
            pieces.append([])
        elif token.text != "#define":
            pieces[-1].append(token)
    return pieces


def body_of(tokens: list[Token], index: int) -> str:
    """"struct", "union" or "enum" if the token is the body of one, and otherwise ""."""
    before = text_at(tokens, index - 2), text_at(tokens, index - 1)
    if tokens[index].text != "{" or not before[1].isidentifier():
        return ""
    return next((word for word in before if word in TAG_KEYWORDS), "")


def declarations(tokens: list[Token]) -> Iterator[list[Token]]:
    """Each declaration outside the functions, and the head of each function."""
    for piece in split(tokens, ";"):
        start = 0
        for index, token in enumerate(piece):
            is_body = token.text == "{" and text_at(piece, index - 1) == "("
            if is_body and all(earlier.text != "=" for earlier in piece[start:index]):
                yield piece[start:index]
                start = index + 1
        if piece[start:] and piece[start].text not in ("_Static_assert", "static_assert"):
            yield piece[start:]


def declared_name(tokens: list[Token]) -> Token | None:
    """The name in `int *name[2]`, `int name(void)` or `int (*name)(void)`."""
    for index in reversed(range(len(tokens))):
        token, before = tokens[index], text_at(tokens, index - 1)
        if token.text == "{" or before in TAG_KEYWORDS:
            return None
        if token.text == "(" and text_at(token.inside, 0) == "*":
            return declared_name(token.inside)
        if token.text.isidentifier() and token.text != "__attribute__":
            return token
    return None


def declared_names(declaration: list[Token]) -> list[Token]:
    names = (declared_name(split(piece, "=")[0]) for piece in split(declaration, ","))
    return [name for name in names if name]


def type_bodies(tokens: list[Token]) -> Iterator[tuple[str, str, list[Token]]]:
    """The keyword, tag (or "") and contents of each struct, union and enum."""
    for index, token in enumerate(tokens):
        if keyword := body_of(tokens, index):
            tag = text_at(tokens, index - 1)
            yield keyword, "" if tag == keyword else tag, token.inside
        yield from type_bodies(token.inside)


def file_scope_names(source: str) -> set[str]:
    """The functions, variables, types, tags and enum constants that the file declares."""
    tokens = parse(source)
    names = {name.text for each in declarations(tokens) for name in declared_names(each)}
    for keyword, tag, contents in type_bodies(tokens):
        names.add(tag)
        if keyword == "enum":
            names.update(text_at(constant, 0) for constant in split(contents, ","))
    return names - {""}


def words(tokens: list[Token], is_struct: bool = False) -> Iterator[Token]:
    """Every token but members and attributes, whose names belong to another scope."""
    fields = split(tokens, ";") if is_struct else []
    members = {name.start for each in fields for name in declared_names(split(each, ":")[0])}
    for index, token in enumerate(tokens):
        before = text_at(tokens, index - 1)
        if before in (".", "->", "__attribute__"):
            continue
        inside = token.inside[:-1] if before == "offsetof" else token.inside
        found = [token, *words(inside, body_of(tokens, index) in ("struct", "union"))]
        yield from (word for word in found if word.start not in members)


def insert(source: str, additions: dict[int, str]) -> str:
    places = sorted(additions)
    pieces = (source[start:end] for start, end in zip([0, *places], [*places, len(source)]))
    return "".join(additions.get(place, "") + piece for place, piece in zip([-1, *places], pieces))


def add_suffixes(source: str, suffixes: dict[str, str]) -> str:
    return insert(source, {word.start + len(word.text): suffixes[word.text]
                           for word in words(parse(source)) if word.text in suffixes})


def external_declarations(header: str) -> Iterator[list[Token]]:
    """The header's declarations of functions and variables that are defined elsewhere."""
    tokens = parse(header)
    ends = {token.start for token, after in zip(tokens, tokens[1:]) if after.text == ";"}
    for declaration in declarations(tokens):
        is_own = any(token.text in ("static", "typedef") for token in declaration)
        if declaration[-1].start in ends and not is_own and declared_names(declaration):
            yield declaration


def external_names(header: str) -> set[str]:
    return {name.text for each in external_declarations(header) for name in declared_names(each)}


def make_static(source: str, names: set[str]) -> str:
    """Makes the functions and variables of these names static."""
    starts = [each[0].start for each in declarations(parse(source))
              if any(name.text in names for name in declared_names(each))
              and all(token.text not in ("static", "typedef") for token in each)]
    return insert(source, dict.fromkeys(starts, "static ")).replace("static extern ", "static ")
