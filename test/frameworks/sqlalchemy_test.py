"""The page's SQLAlchemy and Alembic project, run in this process."""
import asyncio
import contextlib
import importlib
import io
import os
import sqlite3
import sys
import warnings

import sqlalchemy as sa
import sqlite_sam
from alembic import command
from alembic.config import Config
from sqlalchemy.ext.asyncio import create_async_engine
from sqlalchemy.orm import Session
from sqlite_sam.alembic import migrating
from sqlite_sam.sqlalchemy import SearchIndex, load_on_connect
from support import FILES, PATTERNS, ProjectTest, replaced, texts


class SqlalchemyTest(ProjectTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        sys.path.insert(0, str(self.folder))
        self.addCleanup(sys.path.remove, str(self.folder))
        self.write("queries.py")
        self.use_models(FILES["models.py"])
        self.db = sqlite3.connect("notes.db", isolation_level=None)
        self.addCleanup(self.db.close)
        sqlite_sam.load(self.db)

    def use_models(self, code):
        self.write("models.py", code)
        for name in ["models", "queries"]:
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        self.models = importlib.import_module("models")
        self.addCleanup(self.models.engine.dispose)
        sa.event.listen(
            self.models.engine, "connect", lambda db, _: db.execute("PRAGMA synchronous = OFF")
        )

    def ask(self, sql, *parameters):
        return [row[0] for row in self.db.execute(sql, parameters)]

    def add(self, rows, table="notes", columns="title, body"):
        self.db.execute("BEGIN")
        self.db.executemany(f"INSERT INTO {table}({columns}) VALUES(?, ?)", rows)
        self.db.execute("COMMIT")


class Selects(SqlalchemyTest):
    def setUp(self):
        super().setUp()
        self.models.Base.metadata.create_all(self.models.engine)
        self.rows = texts(200, seed=3) + [("<b>Zèbra", "a <zebra> & 100% more")]
        self.add(self.rows)
        self.session = Session(self.models.engine)
        self.addCleanup(self.session.close)
        self.note, self.index = self.models.Note, self.models.note_search

    def test_the_recipe(self):
        [(note, snippet)] = importlib.import_module("queries").best(self.session, "zebrra")
        self.assertEqual((note.id, snippet), (201, "a &lt;<mark>zebra</mark>&gt; &amp; 100% more"))

    def test_rows_counts_and_subqueries(self):
        note = self.note
        for text in PATTERNS:
            expected = [n for n, row in enumerate(self.rows, 1) if text in " ".join(row) and n > 9]
            found = self.index.search(sa.select(note.id).where(note.id > 9), text)
            self.assertEqual(sorted(self.session.scalars(found)), expected)
            within = sa.select(note.id).where(note.id.in_(found))
            self.assertEqual(sorted(self.session.scalars(within)), expected)
            marked = found.add_columns(self.index.snippet(), self.index.highlight(note.title))
            count = sa.select(sa.func.count()).select_from(marked.subquery())
            self.assertEqual(self.session.scalar(count), len(expected))

    def test_order_and_plan(self):
        select = sa.select(self.note.__table__.c.id, self.index.rank)
        found = self.index.search(select, "cab", weights={"body": 9}).offset(3).limit(8)
        expected = self.db.execute(
            "SELECT rowid, bm25(note_search, 1, 9) FROM note_search(sam_query('cab')) ORDER BY 2, 1"
        ).fetchall()
        self.assertEqual([tuple(row) for row in self.session.execute(found)], expected[3:11])
        sql = found.compile(self.models.engine, compile_kwargs={"literal_binds": True})
        plan = [row[3] for row in self.db.execute(f"EXPLAIN QUERY PLAN {sql}")]
        self.assertRegex(plan[0], "SCAN note_search .*MATCH.* ORDER BY rank")
        self.assertEqual(len(plan), 2)

    def test_in_a_join(self):
        other = self.note.__table__.alias()
        on = other.c.id == self.note.id - 1
        for select in [sa.select(other.c.id, self.note).join_from(other, self.note, on),
                       sa.select(other.c.id, self.note).join_from(self.note, other, on)]:
            self.assertEqual(self.session.scalars(self.index.search(select, "zebra")).all(), [200])

    def test_inheritance(self):
        class Task(self.note):
            __tablename__ = "tasks"
            id = sa.Column(sa.ForeignKey("notes.id"), primary_key=True)
            owner = sa.Column(sa.Text)

        owners = SearchIndex("owners", Task.owner)
        self.models.Base.metadata.create_all(self.models.engine)
        self.db.execute("INSERT INTO tasks VALUES(1, 'Ann'), (2, 'Bo'), (201, 'Cy')")
        for others in [[], [Task, self.index.rank], [self.note.title]]:
            found = self.index.search(sa.select(*others, Task.owner), "zebra")
            self.assertEqual([row[-1] for row in self.session.execute(found)], ["Cy"])
        self.assertEqual(self.session.scalars(owners.search(sa.select(Task.title), "bo")).all(),
                         [self.rows[1][0]])

    def test_async(self):
        def migrate(connection):
            with migrating(connection) as include_name:
                self.assertFalse(include_name("note_search_log", "table", {}))

        async def count():
            engine = create_async_engine("sqlite+aiosqlite:///notes.db")
            load_on_connect(engine)
            async with engine.connect() as connection:
                found = await connection.scalar(self.index.search(sa.select(self.note.id), "zebra"))
                await connection.run_sync(migrate)
            await engine.dispose()
            return found

        self.assertEqual(asyncio.run(count()), 201)

    def test_an_earlier_order_is_replaced(self):
        select = sa.select(self.note.id)
        plain, ordered = (self.session.scalars(self.index.search(each, "cab")).all()
                          for each in [select, select.order_by(self.note.title)])
        self.assertEqual(ordered, plain)

    def test_a_column_named_rowid(self):
        self.db.execute("ALTER TABLE notes ADD rowid DEFAULT 1")
        found = self.index.search(sa.select(self.note.id), "zebra")
        self.assertEqual(self.session.scalars(found).all(), [201])

    def test_create_all_adds_it_to_an_old_table(self):
        self.db.execute("DROP TABLE note_search")
        for _ in range(2):
            self.models.Base.metadata.create_all(self.models.engine)
        self.assertEqual(self.ask("SELECT rowid FROM note_search('zebra')"), [201])

    def test_another_table_has_the_name(self):
        self.db.executescript("DROP TABLE note_search; CREATE TABLE note_search AS SELECT 7")
        metadata, engine = self.models.Base.metadata, self.models.engine
        self.assertRaisesRegex(sa.exc.OperationalError, "exists", metadata.create_all, engine)
        metadata.drop_all(engine)
        self.assertEqual(self.ask("SELECT * FROM note_search"), [7])

    def test_drop_all(self):
        self.models.Base.metadata.drop_all(self.models.engine)
        self.assertEqual(self.ask("SELECT name FROM sqlite_master"), [])

    def test_mistakes_are_named(self):
        self.assertRaisesRegex(ValueError, "one table", SearchIndex, "empty")
        self.assertRaisesRegex(ValueError, "'id' is not in", self.index.snippet, self.note.id)

    def test_other_kinds_are_left_alone(self):
        engine = sa.create_engine("sqlite://")
        engine.dialect.name = "foreign"
        load_on_connect(engine)
        self.models.Base.metadata.create_all(engine)
        with engine.connect() as connection, migrating(connection) as include_name:
            self.assertTrue(include_name("notes", "table", {}))
            self.assertEqual(sa.inspect(connection).get_table_names(), ["notes"])
            with self.assertRaisesRegex(sa.exc.OperationalError, "no such function"):
                connection.exec_driver_sql("SELECT sam_version()")


def batch(table, *operations):
    return f"with op.batch_alter_table({table!r}) as b: " + "; ".join(operations)


def rename(old, new):
    return f"b.alter_column({old!r}, new_column_name={new!r})"


# An upgrade, its downgrade, and the names of the table and its indexed columns after it.
STEPS = [
    (batch("notes", "b.add_column(sa.Column('tag', sa.Integer))",
           "b.alter_column('title', type_=sa.String(200))"),
     batch("notes", "b.drop_column('tag')", "b.alter_column('title', type_=sa.Text)"),
     ["notes", "title", "body"]),
    ("op.add_column('notes', sa.Column('code', sa.Integer));"
     "op.create_index('by_code', 'notes', ['code'], unique=True)",
     "op.drop_index('by_code'); op.drop_column('notes', 'code')",
     ["notes", "title", "body"]),
    (batch("notes", rename("body", "text"), "b.drop_column('tag')"),
     batch("notes", rename("text", "body"), "b.add_column(sa.Column('tag', sa.Integer))"),
     ["notes", "title", "text"]),
    ("op.rename_table('notes', 'memos')", "op.rename_table('memos', 'notes')",
     ["memos", "title", "text"]),
    ("op.execute('ALTER TABLE memos RENAME title TO heading')",
     "op.execute('ALTER TABLE memos RENAME heading TO title')",
     ["memos", "heading", "text"]),
    (batch("memos", rename("text", "the text"), "b.alter_column('heading', nullable=False)"),
     batch("memos", rename("the text", "text"), "b.alter_column('heading', nullable=True)"),
     ["memos", "heading", "[the text]"]),
]


class Alembic(SqlalchemyTest):
    def setUp(self):
        super().setUp()
        self.write("migrations/env.py")
        self.write("migrations/versions/add_search.py")
        self.write("migrations/script.py.mako", (
            "revision, down_revision = ${repr(up_revision)}, ${repr(down_revision)}\n"
            "import sqlalchemy as sa\nfrom alembic import op\n"
            "def upgrade():\n    ${upgrades or 'pass'}\n"
            "def downgrade():\n    ${downgrades or 'pass'}\n"
        ))
        self.revise(
            "add_notes", None,
            "op.create_table('notes', sa.Column('id', sa.Integer, primary_key=True),"
            " sa.Column('title', sa.Text), sa.Column('body', sa.Text))",
            "op.drop_table('notes')",
        )
        self.config = Config()
        self.config.set_main_option("script_location", "migrations")
        command.upgrade(self.config, "head")
        self.step = 0

    def revise(self, name, previous, upgrade, downgrade="pass"):
        self.write(f"migrations/versions/{name}.py", (
            "import sqlalchemy as sa\nfrom alembic import op\n"
            f"revision, down_revision = {name!r}, {previous!r}\n"
            f"def upgrade():\n    {upgrade}\ndef downgrade():\n    {downgrade}\n"
        ))

    def compare(self, table, *columns):
        for text in PATTERNS:
            for indexed, column in zip(["title", "body"], columns):
                self.assertEqual(
                    self.ask(f"SELECT rowid FROM note_search WHERE {indexed} MATCH ?", text),
                    [n for n, value in self.db.execute(f"SELECT id, {column} FROM {table}")
                     if text in value],
                )

    def travel(self, steps, rows):
        """Each migration finds rows that were added since the last sync."""
        names = ["add_search"] + [f"step_{number}" for number in range(1, len(STEPS) + 1)]
        for number, (upgrade, downgrade, _) in enumerate(STEPS):
            self.revise(names[number + 1], names[number], upgrade, downgrade)
        for step in steps:
            (command.upgrade if step >= self.step else command.downgrade)(self.config, names[step])
            self.step = step
            table, *columns = STEPS[step - 1][2] if step else ["notes", "title", "body"]
            self.assertEqual(self.ask("SELECT sam_sync()"), [0], step)
            self.compare(table, *columns)
            self.add(texts(rows, step), table, ", ".join(columns))
            self.compare(table, *columns)

    def test_one_at_a_time(self):
        self.travel([*range(len(STEPS)), *range(len(STEPS), -1, -1)], rows=10)
        command.downgrade(self.config, "base")
        self.assertEqual(self.ask("SELECT DISTINCT tbl_name FROM sqlite_master"),
                         ["alembic_version"])

    def test_many_in_one_run(self):
        self.travel([0, 6, 0, 4, 1, 5, 2], rows=10)

    def test_without_rows(self):
        self.travel([6, 0, 3], rows=0)
        self.travel([6], rows=10)

    def test_two_columns_swap_names(self):
        self.add(texts(10, seed=4))
        swap = batch("notes", rename("title", "body"), rename("body", "title"))
        self.revise("swap", "add_search", swap)
        command.upgrade(self.config, "head")
        self.compare("notes", "title", "body")

    def test_a_batch_that_fails(self):
        self.add(texts(10, seed=4))
        self.revise("fails", "add_search", batch(
            "notes", rename("body", "text"), "b.create_check_constraint('never', '0')"
        ))
        self.assertRaises(sa.exc.IntegrityError, command.upgrade, self.config, "head")
        self.compare("notes", "title", "body")

    def test_offline(self):
        """The script is plain SQL, with no helper to watch it."""
        self.add(texts(10, seed=4))
        self.revise("rename", "add_search", "op.alter_column('notes', 'body', new_column_name='b')")
        self.write("migrations/env.py", (
            "from alembic import context\ncontext.configure(dialect_name='sqlite')\n"
            "context.run_migrations()\n"
        ))
        self.config.output_buffer = io.StringIO()
        command.upgrade(self.config, "add_search:head", sql=True)
        self.db.executescript(self.config.output_buffer.getvalue() + "SELECT sam_sync()")
        self.compare("notes", "title", "b")

    def test_a_table_set_aside_by_hand(self):
        self.add(texts(10, seed=4))
        self.ask("SELECT sam_sync()")
        self.revise("aside", "add_search", (
            "op.rename_table('notes', 'old');"
            "op.execute('CREATE TABLE notes(id INTEGER PRIMARY KEY, title, text)');"
            "op.execute('INSERT INTO notes SELECT * FROM old'); op.drop_table('old')"
        ))
        command.upgrade(self.config, "head")
        self.compare("notes", "title", "text")

    def test_a_dropped_column_is_not_renamed(self):
        self.add(texts(10, seed=4))
        self.revise("drop", "add_search", batch(
            "notes", "b.drop_column('body')", "b.add_column(sa.Column('text', sa.Text))"
        ))
        with self.assertRaisesRegex(sqlite3.OperationalError, 'no such column "body".*create it'):
            command.upgrade(self.config, "head")

    def autogenerate(self):
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
            warnings.simplefilter("error", sa.exc.SAWarning)
            script = command.revision(self.config, autogenerate=True)
        with open(script.path) as file:
            code = file.read()
        os.remove(script.path)
        return code[code.index("def upgrade"):code.index("def downgrade")]

    def test_autogenerate(self):
        self.db.executescript("""
            CREATE TABLE tags(name TEXT NOT NULL PRIMARY KEY);
            CREATE VIRTUAL TABLE "tag ""search" USING "SAM" (name, content = 'tags');
            CREATE VIRTUAL TABLE own USING sam(content);
        """)
        self.use_models(replaced(FILES["models.py"], "note_search =", (
            "class Tag(Base):\n    __tablename__ = 'tags'\n"
            "    name = Column(Text, primary_key=True)\nnote_search ="
        )))
        self.assertEqual(self.ask("SELECT tbl_name FROM sqlite_master WHERE name = 'sam_pin_1'"),
                         ["tags"])
        self.assertNotIn("op.", self.autogenerate())
        similar = ["note_search_history", "note_search_content", "notes_data", "sam_pin_3"]
        for name in similar:
            self.db.execute(f"CREATE TABLE {name}(id INTEGER)")
        self.db.execute("CREATE INDEX sam_pin_2 ON notes(title)")
        upgrade = self.autogenerate()
        for name in similar:
            self.assertIn(f"op.drop_table('{name}')", upgrade)
        self.assertRegex(upgrade, r"drop_index\(.*'sam_pin_2'")
        self.assertEqual(upgrade.count("drop_"), len(similar) + 1)

    def test_a_pinned_table_in_batch_mode(self):
        self.db.executescript("""
            CREATE TABLE tags(name TEXT PRIMARY KEY);
            INSERT INTO tags VALUES('gone'), ('apple'), ('pear');
            CREATE VIRTUAL TABLE tag_search USING sam(name, content=tags);
            DELETE FROM tags WHERE name = 'gone';
        """)
        self.revise("label", "add_search", batch("tags", rename("name", "label")))
        command.upgrade(self.config, "head")
        self.assertEqual(self.ask("SELECT sam_sync()"), [0])
        self.assertEqual(self.ask("SELECT name FROM tag_search('pp')"), ["apple"])
