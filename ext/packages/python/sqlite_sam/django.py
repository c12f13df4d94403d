"""sam for Django: put a SearchIndex in a model's Meta.indexes, and call search().

Importing this module loads sam on every SQLite connection, and has `migrate` and `flush` bring the
indexes up to date. Other kinds of database are left alone.
"""
# Django has no types of its own.
# mypy: allow-subclassing-any, disable-error-code=import

import dataclasses
import re
from types import SimpleNamespace
from typing import Any, Callable, Iterator, Mapping, Optional, Sequence, TypeVar

from django.conf import settings
from django.db import NotSupportedError, ProgrammingError, connections, models, router, transaction
from django.db.backends.ddl_references import Statement, Table
from django.db.backends.signals import connection_created
from django.db.backends.utils import strip_quotes
from django.db.models.functions import Coalesce
from django.db.models.lookups import IsNull
from django.db.models.signals import post_migrate, pre_migrate
from django.db.models.sql.constants import INNER
from django.db.models.sql.datastructures import Join
from django.db.models.sql.where import WhereNode
from django.utils.safestring import mark_safe

from . import _schema, load
from ._schema import ROWID, has_table, quote

__all__ = ["Highlight", "Rank", "SearchIndex", "Snippet", "search"]

_QuerySet = TypeVar("_QuerySet", bound="models.QuerySet[Any]")
_Sql = tuple[str, list[Any]]

# It stays in the schema, and tells these indexes from those that were made by hand.
_SIGNATURE = "/* SearchIndex */"


class SearchIndex(models.Index):
    """A sam index of these fields. The options are sam's, such as remove_diacritics=2."""

    def __init__(self, *, fields: Sequence[str], name: str, **options: int) -> None:
        if not name:
            raise ValueError("sam: a SearchIndex must be named")
        super().__init__(fields=fields, name=name)
        self.options = _schema.check_options(options)

    def deconstruct(self) -> tuple[str, Any, dict[str, Any]]:
        path, arguments, keywords = super().deconstruct()
        return path, arguments, {**keywords, **self.options}

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Any:
        if schema_editor.connection.vendor != "sqlite":
            return _nothing(schema_editor)
        if self._name_is_taken(schema_editor):
            raise ProgrammingError(f"sam: the name {self.name!r} is taken; give the index another")
        # Django makes a table's indexes again along with the table, but this one is still there.
        return self._definition(model, "IF NOT EXISTS ")

    def remove_sql(self, model: Any, schema_editor: Any, **kwargs: Any) -> Any:
        if schema_editor.connection.vendor != "sqlite" or self._name_is_taken(schema_editor):
            return _nothing(schema_editor)
        return Statement("DROP TABLE IF EXISTS %(name)s", name=quote(self.name))

    def _columns(self, model: Any) -> list[str]:
        return [model._meta.get_field(name).column for name in self.fields]

    def _definition(self, model: Any, condition: str = "") -> Any:
        return Statement(
            f"CREATE VIRTUAL TABLE {condition}%(name)s {_SIGNATURE} "
            "USING sam(%(arguments)s, content=%(table)s)",
            name=quote(self.name),
            arguments=_schema.arguments(self._columns(model), self.options),
            table=Table(model._meta.db_table, lambda name: quote(strip_quotes(name))),
        )

    def _name_is_taken(self, schema_editor: Any) -> bool:
        schema_editor.connection.ensure_connection()
        db = schema_editor.connection.connection
        return has_table(db, self.name) and self.name not in _schema.content_indexes(db)


def _nothing(schema_editor: Any) -> Any:
    """Django runs whatever an index gives it."""
    return Statement("SELECT 1" + schema_editor.connection.features.bare_select_suffix)


def search(
    queryset: _QuerySet,
    text: str,
    flags: str = "",
    *,
    weights: Optional[Mapping[str, float]] = None,
    index: Optional[str] = None,
) -> _QuerySet:
    """The rows that match what was typed into a search box, best first, as a lazy QuerySet.

    `flags` are sam_query's, such as "typos". `weights` makes some fields count for more than 1.
    `index` names the SearchIndex, if the model has several.
    """
    queryset = queryset.all()  # It may be a manager.
    if queryset.query.combinator:
        raise NotSupportedError(f"sam: search() must come before {queryset.query.combinator}()")
    chosen = _choose_index(queryset.model, index)
    match = _Match(
        chosen.name, tuple(chosen.fields), text, flags,
        _schema.ranking(weights, chosen.fields, chosen.name),
    )
    found: _QuerySet = queryset.order_by(_SortKey("rank").asc(), _SortKey("rowid").asc())
    query = found.query
    # An inherited field is in its parent's table.
    content = models.F(chosen.fields[0]).resolve_expression(query).alias
    alias = query.join(_SearchJoin(chosen.name, content, None, INNER, match, True))
    # The join only finds the matches. This keeps to them, and is what `|` and `^` combine.
    query.where.add(IsNull(_Column(alias, "rowid", models.IntegerField()), False), "AND")
    return found


def _choose_index(model: Any, name: Optional[str]) -> SearchIndex:
    candidates = [
        index
        for owner in [model, *model._meta.get_parent_list()]
        for index in owner._meta.indexes
        if isinstance(index, SearchIndex) and name in (None, index.name)
    ]
    if not candidates:
        named = f" named {name!r}" if name else ""
        raise ValueError(f"sam: {model.__name__} has no SearchIndex{named} in Meta.indexes")
    if len(candidates) > 1:
        raise ValueError(f"sam: {model.__name__} has several SearchIndexes; name one with index=")
    return candidates[0]


@dataclasses.dataclass(frozen=True)
class _Match:
    """One search. It stands where a join has its relation."""

    index: str
    fields: tuple[str, ...]
    text: str
    flags: str
    ranking: str

    def get_joining_fields(self) -> tuple[()]:
        return ()

    get_joining_columns = get_joining_fields  # before Django 5

    @property
    def related_model(self) -> Any:
        """Django asks for the table's name, and for the names that an annotation may clash with."""
        columns = [SimpleNamespace(column=name) for name in ["rowid", "rank", "hits", self.index]]
        options = SimpleNamespace(db_table=self.index, local_concrete_fields=columns)
        return type("Index", (), {"_meta": options})

    def condition(self, alias: str, content: str) -> _Sql:
        return (
            f"{alias}.rowid = {content}.{ROWID}"
            f" AND {alias}.{quote(self.index)} MATCH sam_query(%s, %s)",
            [self.text, self.flags],
        )


class _SearchJoin(Join):
    """Only in a join can the index lead, and stop after the best few rows."""

    def as_sql(self, compiler: Any, connection: Any) -> _Sql:
        if connection.vendor != "sqlite":
            raise NotSupportedError(f"sam: search() needs SQLite, and {connection.alias!r} is not")
        alias = quote(self.table_alias)
        content = compiler.quote_name_unless_alias(self.parent_alias)
        condition, parameters = self.join_field.condition(alias, content)
        kind = "INNER" if _requires(compiler.query.where, self.table_alias) else "LEFT"
        return (
            f"{kind} JOIN {quote(self.table_name)} {alias}"
            f" ON ({condition} AND {alias}.rank MATCH %s)",
            [*parameters, self.join_field.ranking],
        )


def _requires(where: Any, alias: str) -> bool:
    """Whether a filter keeps only the matches of this search. After `|` it may keep more."""
    if isinstance(where, IsNull):
        return isinstance(where.lhs, _Column) and where.lhs.alias == alias and not where.rhs
    if not isinstance(where, WhereNode) or where.negated:
        return False
    required = [_requires(child, alias) for child in where.children]
    return any(required) and (where.connector == "AND" or all(required))


def _last_search(query: Any, user: object) -> Any:
    joins = [join for join in query.alias_map.values() if isinstance(join, _SearchJoin)]
    if not joins:
        raise ValueError(f"sam: {type(user).__name__} needs a QuerySet that search() has returned")
    return joins[-1]


class _OfTable(models.Expression):
    """An expression on one of a query's tables, whose alias changes in a subquery."""

    def __init__(self, alias: str, output_field: Any) -> None:
        super().__init__(output_field)
        self.alias = alias

    def relabeled_clone(self, change_map: Mapping[str, str]) -> Any:
        clone = self.copy()
        clone.alias = change_map.get(self.alias, self.alias)
        return clone


class _Column(_OfTable):
    def __init__(self, alias: str, name: str, output_field: Any) -> None:
        super().__init__(alias, output_field)
        self.column = name

    def as_sql(self, compiler: Any, connection: Any) -> _Sql:
        return f"{compiler.quote_name_unless_alias(self.alias)}.{self.column}", []


class Rank(models.Expression):
    """A row's score in the search. Smaller is better."""

    def __init__(self) -> None:
        super().__init__(models.FloatField())

    def resolve_expression(self, query: Any = None, *args: Any, **kwargs: Any) -> Any:
        return _Column(_last_search(query, self).table_alias, "rank", self.output_field)


class _SortKey(models.Expression):
    """The rank or the rowid, by which the index gives its rows with no need to sort them.

    Django adds what it sorts by to GROUP BY and DISTINCT, where these would keep all rows apart. It
    resolves a sort key last, when the query's shape is known.
    """

    def __init__(self, column: str) -> None:
        super().__init__(models.FloatField())
        self.column = column

    def resolve_expression(self, query: Any = None, *args: Any, **kwargs: Any) -> Any:
        if query.distinct and not _selects_primary_key(query):
            return models.Func(template="NULL", output_field=self.output_field)
        join = _last_search(query, self)
        key = _Column(join.table_alias, self.column, self.output_field)
        if not _requires(query.where, join.table_alias):
            # The rows that did not match come last, in a fixed order.
            last = models.Func(template="9e999", output_field=self.output_field)
            rowid = _Column(join.parent_alias, ROWID, self.output_field)
            key = Coalesce(key, last) if self.column == "rank" else rowid
        return key if query.group_by is None else models.Min(key)


def _selects_primary_key(query: Any) -> bool:
    keys = [model._meta.pk for model in [query.model, *query.model._meta.get_parent_list()]]
    return query.default_cols or any(getattr(term, "target", None) in keys for term in query.select)


class _Marked(_OfTable):
    """A subquery of its own, since after GROUP BY the join's cursor has left the row."""

    def __init__(self, alias: str, match: _Match, column: int, characters: Optional[int]) -> None:
        super().__init__(alias, models.TextField())
        self.match, self.column, self.characters = match, column, characters

    def as_sql(self, compiler: Any, connection: Any) -> _Sql:
        index = quote(self.match.index)
        arguments: list[object] = [self.column, *_schema.MARKS]
        if self.characters is not None:
            arguments += ["…", self.characters]
        condition, parameters = self.match.condition(
            "sam_row", compiler.quote_name_unless_alias(self.alias)
        )
        return (
            f"(SELECT {'highlight' if self.characters is None else 'snippet'}"
            f"(sam_row.{index}, {'%s, ' * len(arguments)}'html')"
            f" FROM {index} sam_row WHERE {condition})",
            [*arguments, *parameters],
        )

    def get_db_converters(self, connection: Any) -> list[Callable[..., Any]]:
        return [_as_html]


def _as_html(value: Any, expression: Any, connection: Any) -> Any:
    """In a union() this also gets the other side's values, which nothing has escaped."""
    if isinstance(value, str) and not re.search("[<>\"']", re.sub("</?mark>", "", value)):
        return mark_safe(value)
    return value


class Highlight(models.Expression):
    """A field as safe HTML, with each match in <mark>."""

    def __init__(self, field: str) -> None:
        super().__init__(models.TextField())
        self.field_name: Optional[str] = field
        self.characters: Optional[int] = None

    def resolve_expression(self, query: Any = None, *args: Any, **kwargs: Any) -> Any:
        join = _last_search(query, self)
        match = join.join_field
        column = -1
        if self.field_name is not None:
            column = _schema.position(self.field_name, match.fields, match.index)
        return _Marked(join.parent_alias, match, column, self.characters)


class Snippet(Highlight):
    """The same for the best part of a field, or of the best field if none is named."""

    def __init__(self, field: Optional[str] = None, characters: int = 120) -> None:
        super().__init__("")
        self.field_name, self.characters = field, characters


def _load(connection: Any, **signal: Any) -> None:
    if connection.vendor == "sqlite" and connection.connection is not None:
        load(connection.connection)


def _watch(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
    connection = context["connection"]
    with connection.wrap_database_errors:
        _schema.prepare_for(connection.connection, str(sql))
    return execute(sql, params, many, context)


def _before_migrations(using: str, **signal: Any) -> None:
    connection = connections[using]
    if connection.vendor == "sqlite" and _watch not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _watch)


def _after_migrations(using: str, apps: Any = None, **signal: Any) -> None:
    """Django sends this once for each app, and after `flush` with no `apps`."""
    connection = connections[using]
    if connection.vendor != "sqlite":
        return
    connection.ensure_connection()
    with connection.wrap_database_errors:
        if _watch in connection.execute_wrappers and apps is not None:
            connection.execute_wrappers.remove(_watch)
            _match_models(connection, apps)
        _schema.run(connection.connection, "SELECT sam_sync()")


def _indexes_of(apps: Any, connection: Any) -> Iterator[tuple[Any, SearchIndex]]:
    for model in apps.get_models():
        options = model._meta
        fields = {field.name for field in options.local_fields}
        for index in options.indexes:
            if (
                isinstance(index, SearchIndex)
                and fields.issuperset(index.fields)
                and options.can_migrate(connection)
                and router.allow_migrate_model(connection.alias, model)
                and has_table(connection.connection, strip_quotes(options.db_table))
            ):
                yield model, index


def _has_strayed(db: Any, model: Any, index: SearchIndex) -> bool:
    """Whether it has followed a table or column that was renamed to make way for another."""
    names = _schema.recorded_names(db, index.name)
    del names[1:2]  # the id
    return names != [strip_quotes(model._meta.db_table), *index._columns(model)]


def _match_models(connection: Any, apps: Any) -> None:
    """Django expects an index to be renamed and dropped along with its table and columns."""
    db = connection.connection
    present = _schema.content_indexes(db)
    for model, index in _indexes_of(apps, connection):
        definition = str(index._definition(model))
        stored = present.pop(index.name, None)
        if stored != definition or _has_strayed(db, model, index):
            with transaction.atomic(connection.alias):
                if stored:
                    _schema.run(db, f"DROP TABLE {quote(index.name)}")
                _schema.run(db, definition)
    for name, stored in present.items():
        if _SIGNATURE in stored and not has_table(db, _schema.declared_content(stored) or name):
            _schema.run(db, f"DROP TABLE {quote(name)}")


connection_created.connect(_load)
pre_migrate.connect(_before_migrations)
post_migrate.connect(_after_migrations)
# A migration may be the first to import this module, when its connection is already open.
if settings.configured:
    for _connection in connections.all():
        _load(_connection)
