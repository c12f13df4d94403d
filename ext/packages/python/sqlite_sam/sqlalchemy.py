"""sam for SQLAlchemy: call load_on_connect() on the engine, and search through a SearchIndex."""
# SQLAlchemy has types of its own only from version 2.
# mypy: disable-error-code=import

from typing import Any, Mapping, Optional, TypeVar

import sqlalchemy

from . import _schema, load, loadable_path
from ._schema import ROWID, quote

__all__ = ["SearchIndex", "load_on_connect"]

_Select = TypeVar("_Select", bound="sqlalchemy.sql.Select[Any]")


def load_on_connect(engine: Any) -> None:
    """Loads sam on each connection that an Engine or an AsyncEngine opens from now on, if it is
    SQLite's."""
    if engine.dialect.name == "sqlite":
        sqlalchemy.event.listen(getattr(engine, "sync_engine", engine), "connect", _load)


def _load(db: Any, record: object = None) -> None:
    if hasattr(db, "run_async"):
        db.run_async(_load_async)
    else:
        load(db)


async def _load_async(db: Any) -> None:
    await db.enable_load_extension(True)
    try:
        await db.load_extension(loadable_path())
    finally:
        await db.enable_load_extension(False)


class SearchIndex:
    """A sam index of these columns of one table, in the order that the database has them. The
    options are sam's, such as remove_diacritics=2. create_all() and drop_all() include it.

    `rank` is the column of a row's score in the search. Smaller is better.
    """

    def __init__(self, name: str, *columns: Any, **options: int) -> None:
        tables = {column.expression.table for column in columns}
        if len(tables) != 1:
            raise ValueError("sam: a SearchIndex takes one or more columns of one table")
        self._name = name
        self._content = tables.pop()
        self._columns = [str(column.expression.name) for column in columns]
        self._options = _schema.check_options(options)
        self._table = sqlalchemy.table(
            name,
            sqlalchemy.column(name),
            sqlalchemy.column("rowid", sqlalchemy.Integer),
            sqlalchemy.column("rank", sqlalchemy.Float),
        )
        self.rank = self._table.c.rank
        # The table's own event does not come if the table is there already.
        for target in [self._content, self._content.metadata]:
            sqlalchemy.event.listen(target, "after_create", self._create)
        sqlalchemy.event.listen(self._content, "before_drop", self._drop)

    def search(
        self,
        select: _Select,
        text: str,
        flags: str = "",
        *,
        weights: Optional[Mapping[str, float]] = None,
    ) -> _Select:
        """Narrows a select from the table to the rows that match what was typed into a search box,
        best first. `flags` are sam_query's, such as "typos". `weights` makes some columns count for
        more than 1."""
        index = self._table.c
        ranking = _schema.ranking(weights, self._columns, self._name)
        rowid = sqlalchemy.literal_column(f"{quote(self._content.name)}.{ROWID}")
        found: _Select = (
            select.join_from(self._left_side(select), self._table, index.rowid == rowid)
            .where(index[self._name].bool_op("MATCH")(sqlalchemy.func.sam_query(text, flags)))
            .where(self.rank.bool_op("MATCH")(sqlalchemy.literal(ranking)))
            .order_by(None)
            .order_by(self.rank, index.rowid)
        )
        return found

    def _left_side(self, select: Any) -> Any:
        """A class that inherits is a join of tables, which a join from one of them would undo."""
        widest, width = self._content, 0
        for description in select.column_descriptions:
            entity = description.get("entity")
            columns = [] if entity is None else sqlalchemy.inspect(entity).selectable.columns
            if len(columns) > width and any(column.table is self._content for column in columns):
                widest, width = entity, len(columns)
        return widest

    def highlight(self, column: Any) -> Any:
        """A column as HTML, escaped, with each match in <mark>."""
        return self._marked(sqlalchemy.func.highlight, column)

    def snippet(self, column: Any = None, characters: int = 120) -> Any:
        """The same for the best part of a column, or of the best column if none is given."""
        return self._marked(sqlalchemy.func.snippet, column, "…", characters)

    def _marked(self, function: Any, column: Any, *more: object) -> Any:
        number = -1
        if column is not None:
            number = _schema.position(column.expression.name, self._columns, self._name)
        row = sqlalchemy.literal_column(f"{quote(self._name)}.{quote(self._name)}")
        return function(row, number, *_schema.MARKS, *more, "html", type_=sqlalchemy.Text)

    def _create(self, target: Any, connection: Any, **event: Any) -> None:
        if connection.dialect.name != "sqlite" or self._exists(connection):
            return
        if connection.schema_for_object(self._content) not in (None, "main"):
            raise ValueError(f"sam: the table of {self._name!r} must be in the main database")
        content = self._content.name
        if _schema.has_table(connection.connection.dbapi_connection, content):
            connection.exec_driver_sql(
                f"CREATE VIRTUAL TABLE {quote(self._name)} USING sam("
                f"{_schema.arguments(self._columns, self._options)}, content={quote(content)})"
            )

    def _drop(self, target: Any, connection: Any, **event: Any) -> None:
        if connection.dialect.name == "sqlite" and self._exists(connection):
            connection.exec_driver_sql(f"DROP TABLE {quote(self._name)}")

    def _exists(self, connection: Any) -> bool:
        return self._name in _schema.content_indexes(connection.connection.dbapi_connection)
