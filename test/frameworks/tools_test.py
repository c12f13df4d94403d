"""The rest of the page, and the package without any framework."""
import shutil
import sqlite3
from pathlib import Path

import sqlite_sam
from support import ProjectTest, commands


class Package(ProjectTest):
    def test_imports_no_framework(self):
        modules = self.python("-c", "import sys, sqlite_sam; print(*sys.modules)").split()
        self.assertEqual({"django", "sqlalchemy", "alembic"} & set(modules), set())


class Dumps(ProjectTest):
    def open(self, name):
        db = sqlite3.connect(self.folder / name, isolation_level=None)
        self.addCleanup(db.close)
        sqlite_sam.load(db)
        return db

    def setUp(self):
        super().setUp()
        shutil.copytree(Path(sqlite_sam.loadable_path()).parent, self.folder / "build")
        self.old = self.open("old.db")
        self.old.executescript("""
            PRAGMA synchronous = OFF;
            CREATE TABLE notes(id INTEGER PRIMARY KEY, body);
            CREATE TABLE tags(name UNIQUE);
            CREATE VIRTUAL TABLE idx USING sam(body, content=notes);
            CREATE VIRTUAL TABLE "tag search" using SAM (name, content=tags, autosync=1);
            CREATE VIRTUAL TABLE own USING sam(body);
            CREATE VIRTUAL TABLE words USING fts5(body);
            CREATE TABLE idx_content(x);
            CREATE TABLE notes_log(x);
            CREATE TABLE new(id INTEGER PRIMARY KEY AUTOINCREMENT, body, slug);
            DROP TABLE notes;
            ALTER TABLE new RENAME TO notes;
            CREATE UNIQUE INDEX by_slug ON notes(slug);
            CREATE VIEW apples AS SELECT rowid FROM idx('apple');
            CREATE TRIGGER copy AFTER INSERT ON notes BEGIN INSERT INTO own VALUES(new.body); END;
            INSERT INTO notes(body) VALUES('old apple');
            SELECT sam_sync();
        """)

    def test_schema_only(self):
        self.write("schema-only.sql")
        self.assertEqual(self.run_program("sh", "-ec", commands("schema-only.sql")), "")
        new = self.open("new.db")
        schema = "SELECT type, name, sql FROM sqlite_master ORDER BY name"
        self.assertEqual(new.execute(schema).fetchall(), self.old.execute(schema).fetchall())
        new.execute("INSERT INTO notes(id, body) VALUES(5, 'new apple')")
        self.assertEqual(new.execute("SELECT * FROM apples").fetchall(), [(5,)])

    def test_the_shells_own_schema_does_not_replay(self):
        self.old.executescript("DROP TABLE idx")
        dump = self.run_program("sqlite3", "old.db", ".schema")
        self.assertIn("already exists", self.run_program(
            "sqlite3", "-cmd", ".load build/sam", "-bail", "new.db", typed=dump, succeeds=False
        ))

    def test_full_dump(self):
        dump = self.run_program("sqlite3", "old.db", ".dump")
        self.run_program("sqlite3", "-bail", "new.db", typed=dump)
        self.assertEqual(self.open("new.db").execute("SELECT * FROM apples").fetchall(), [(1,)])
