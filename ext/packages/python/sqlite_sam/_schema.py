"""What the helpers for frameworks share: sam's SQL, and its objects in a database's schema.

A `db` is the driver's own connection, so nothing here opens a transaction or is logged.
"""

import contextlib
import re
import sqlite3
from typing import Any, Mapping, Optional, Sequence

MARKS = ("<mark>", "</mark>")
ROWID = "_rowid_"  # A table may well have a column named rowid.

_NAME = r"""(?:"(?:[^"]|"")*"|'(?:[^']|'')*'|`(?:[^`]|``)*`|\[[^\]]*\]|[\w$]+)"""
_GAP = r"(?:\s|/\*.*?\*/|--[^\n]*\n)*"
_INDEX = re.compile(
    rf"""CREATE VIRTUAL TABLE {_NAME}{_GAP}USING{_GAP}["'`\[]?sam["'`\]]?{_GAP}\(""", re.I | re.S
)
_CONTENT = re.compile(rf"[(,]{_GAP}content{_GAP}={_GAP}({_NAME})", re.I | re.S)
_RENAME = re.compile(rf"\s*ALTER\s+TABLE\s+(?P<table>{_NAME})\s+RENAME\b", re.I)
_DROP = re.compile(rf"\s*(?:ALTER|DROP)\s+TABLE\s+(?P<table>{_NAME})(?:\s+DROP\b|[\s;]*$)", re.I)


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquote(name: str) -> str:
    return name[1:-1].replace(name[-1] * 2, name[-1]) if name[0] in "\"'`[" else name


def run(db: Any, sql: str, *parameters: object) -> list[Any]:
    with contextlib.closing(db.cursor()) as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())


def check_options(options: Mapping[str, int]) -> dict[str, int]:
    for name, value in options.items():
        if not name.isidentifier() or not isinstance(value, int):
            raise TypeError(f"sam: an option is a whole number, and {name}={value!r} is not")
    return {name: int(options[name]) for name in sorted(options)}


def arguments(columns: Sequence[str], options: Mapping[str, int]) -> str:
    """Those of CREATE VIRTUAL TABLE, but for content=."""
    return ", ".join([*map(quote, columns), *(f"{key}={value}" for key, value in options.items())])


def position(name: str, names: Sequence[str], index: str) -> int:
    if name not in names:
        raise ValueError(f"sam: {name!r} is not in index {index!r}, which has {', '.join(names)}")
    return names.index(name)


def ranking(weights: Optional[Mapping[str, float]], names: Sequence[str], index: str) -> str:
    """What `rank MATCH` takes."""
    numbers = [1.0] * len(names)
    for name, weight in (weights or {}).items():
        numbers[position(name, names, index)] = float(weight)
    return f"bm25({', '.join(map(repr, numbers))})"


def indexes(db: Any) -> dict[str, str]:
    """The CREATE statement of each sam table in the main database."""
    tables = run(db, "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0")
    return {name: sql for name, sql in tables if _INDEX.match(sql)}


def declared_content(definition: str) -> Optional[str]:
    option = _CONTENT.search(definition)
    return unquote(option[1]) if option else None


def content_indexes(db: Any) -> dict[str, str]:
    """Those of indexes() that can be dropped with no loss, since the text is in another table."""
    return {name: sql for name, sql in indexes(db).items() if declared_content(sql)}


def tables_and_pins(db: Any) -> set[str]:
    """The tables and indexes that are sam's. A name that only looks like one of them is not."""
    names = {name for name, in run(
        db,
        "SELECT name FROM sqlite_master WHERE type = 'index'"
        " AND name GLOB 'sam_pin_[0-9]*' AND sql GLOB '*((0)) WHERE 0'",
    )}
    for index, definition in indexes(db).items():
        own_text = ["_contenT", "_content"] if declared_content(definition) is None else []
        names.update(index + suffix for suffix in ["", "_config", "_data", "_log", *own_text])
    return names


def has_table(db: Any, name: str) -> bool:
    sql = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE"
    return bool(run(db, sql, name))


def followers(db: Any, table: str) -> dict[str, bool]:
    """The indexes of a table, and whether each has its triggers there. As in sam itself, the name
    that was recorded at the last sync counts for more than where the triggers are."""
    triggers = dict(run(db, "SELECT name, tbl_name FROM sqlite_master WHERE type = 'trigger'"))
    found = {}
    for index in indexes(db):
        watched = triggers.get(index + "_sam_inserted", "")
        recorded = recorded_names(db, index)
        content = recorded[0] if recorded and has_table(db, recorded[0]) else watched
        if content.lower() == table.lower():
            found[index] = watched.lower() == table.lower()
    return found


def recorded_names(db: Any, index: str) -> list[str]:
    """Of the content table, its id and its columns (docs/format.md). There may be none."""
    if not has_table(db, index + "_config"):
        return []
    rows = run(db, f"SELECT value FROM {quote(index + '_config')} WHERE key = 'content'")
    return [unquote(name) for spelled, in rows for name in re.findall(_NAME, spelled)]


def record_names(db: Any, index: str, names: Sequence[str]) -> None:
    spelled = " ".join(map(quote, names))
    run(db, f"UPDATE {quote(index + '_config')} SET value = ? WHERE key = 'content'", spelled)


def sync_for_now(db: Any, index: str) -> None:
    """In the middle of a migration an index may lack its text. If it still does at the end, the
    last sync says so."""
    try:
        run(db, "SELECT sam_sync(?, 'main')", index)
    except sqlite3.OperationalError as error:
        if not re.search("no such (table|column)|needs a UNIQUE index", str(error)):
            raise


def prepare_for(db: Any, statement: str) -> None:
    """Syncs the indexes that a statement of a migration would otherwise lose, or be stopped by.

    Only triggers see a rename. So they must be there before one, and be read before their table is
    dropped. And until a sync they name the columns of a dropped unique index, which SQLite then
    refuses to drop.
    """
    change = _RENAME.match(statement) or _DROP.match(statement)
    if change:
        for index, has_triggers in followers(db, unquote(change["table"])).items():
            if has_triggers == (change.re is _DROP):
                sync_for_now(db, index)
