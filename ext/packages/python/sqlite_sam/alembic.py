"""sam for Alembic: in env.py, run the migrations inside `with migrating(connection)`."""
# SQLAlchemy has types of its own only from version 2.
# mypy: disable-error-code=import

import contextlib
import re
import warnings
from typing import Any, Callable, Iterator, Optional

import sqlalchemy

from . import _schema
from ._schema import quote
from .sqlalchemy import _load

__all__ = ["migrating"]

_BATCH_PREFIX = "_alembic_tmp_"


@contextlib.contextmanager
def migrating(connection: Any) -> Iterator[Callable[[Optional[str], str, Any], bool]]:
    """Loads sam, keeps its indexes on their text through batch operations, and syncs at the end.

    It gives the `include_name` for context.configure(), which keeps autogenerate away from sam's
    tables. A connection to another kind of database is left alone.
    """
    if connection.dialect.name != "sqlite":
        yield lambda name, kind, parents: True
        return
    watcher = _Watcher(connection.connection.dbapi_connection)
    _load(watcher.db)
    with contextlib.ExitStack() as stack:
        for listener in [watcher.before_cursor_execute, watcher.after_execute]:
            sqlalchemy.event.listen(connection, listener.__name__, listener)
            stack.callback(sqlalchemy.event.remove, connection, listener.__name__, listener)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", r"Skipped unsupported reflection .* sam_pin_\d+$")
        yield watcher.include_name
    _schema.run(watcher.db, "SELECT sam_sync()")


class _Watcher:
    """A batch operation copies a table, drops it along with sam's triggers, and renames the copy.
    Nothing in the database then says which column became which, but the copying statement does."""

    def __init__(self, db: Any) -> None:
        self.db = db
        self.disturbed: list[str] = []  # the indexes of the table that is being made again

    def include_name(self, name: Optional[str], kind: str, parents: Any) -> bool:
        if kind not in ("table", "index") or parents.get("schema_name") not in (None, "main"):
            return True
        return name not in _schema.tables_and_pins(self.db)

    def before_cursor_execute(self, connection: Any, cursor: Any, sql: str, *rest: Any) -> None:
        _schema.prepare_for(self.db, sql)

    def after_execute(self, connection: Any, statement: Any, *rest: Any) -> None:
        if isinstance(statement, sqlalchemy.sql.Insert):
            if statement.table.name.startswith(_BATCH_PREFIX) and statement.select is not None:
                self._copied(statement)
        elif str(getattr(statement, "table_name", "")).startswith(_BATCH_PREFIX):
            while self.disturbed:
                _schema.sync_for_now(self.db, self.disturbed.pop())

    def _copied(self, statement: Any) -> None:
        # Each column of the copy keeps its old name as its key.
        new_names = {column.key.lower(): column.name for column in statement.table.columns}
        sources = {table.name for table in statement.select.get_final_froms()}
        self.disturbed = [index for name in sources for index in _schema.followers(self.db, name)]
        for index in self.disturbed:
            _schema.sync_for_now(self.db, index)
            self._record(index, new_names)

    def _record(self, index: str, new_names: dict[str, str]) -> None:
        """Changes the names that the index looks for first (docs/format.md)."""
        config = quote(index + "_config")
        for spelled, in _schema.run(self.db, f"SELECT value FROM {config} WHERE key = 'content'"):
            table, *columns = map(_schema.unquote, re.findall('"(?:[^"]|"")*"', spelled))
            names = [table, *(new_names.get(column.lower(), column) for column in columns)]
            _schema.run(
                self.db, f"UPDATE {config} SET value = ? WHERE key = 'content'",
                " ".join(map(quote, names)),
            )
