"""sam for Alembic: in env.py, run the migrations inside `with migrating(connection)`."""
# SQLAlchemy has types of its own only from version 2.
# mypy: disable-error-code=import

import contextlib
import warnings
from typing import Any, Callable, Iterator, Optional

import sqlalchemy

from . import _schema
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
        self.renamed: dict[str, list[str]] = {}  # by index, from the copy until the drop

    def include_name(self, name: Optional[str], kind: str, parents: Any) -> bool:
        if kind not in ("table", "index") or parents.get("schema_name") not in (None, "main"):
            return True
        return name not in _schema.tables_and_pins(self.db)

    def before_cursor_execute(self, connection: Any, cursor: Any, sql: str, *rest: Any) -> None:
        _schema.prepare_for(self.db, sql)
        while self.renamed:
            _schema.record_names(self.db, *self.renamed.popitem())

    def after_execute(self, connection: Any, statement: Any, *rest: Any) -> None:
        if (
            isinstance(statement, sqlalchemy.sql.Insert)
            and statement.select is not None
            and statement.table.name.startswith(_BATCH_PREFIX)
        ):
            for table in statement.select.get_final_froms():
                self._copied(table.name, statement.table)

    def _copied(self, table: str, copy: Any) -> None:
        # Each column of the copy keeps its old name as its key. As in sam itself, a column that
        # takes a name is followed in place of the one that gave it up.
        new_names = {column.key.lower(): column.name for column in copy.columns}
        new_names.update((column.name.lower(), column.name) for column in copy.columns)
        for index in _schema.followers(self.db, table):
            _schema.sync_for_now(self.db, index)
            names = _schema.recorded_names(self.db, index)
            names[1:] = [new_names.get(name.lower(), name) for name in names[1:]]
            self.renamed[index] = names
