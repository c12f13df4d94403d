"""Django's commands, on several databases."""
import io
import json
import sqlite3

from django.core.management import call_command
from django.db import NotSupportedError, ProgrammingError, connection, connections
from django.test import TransactionTestCase
from notes.models import Note
from sqlite_sam.django import SearchIndex, search


def run(*arguments, **options):
    output = io.StringIO()
    call_command(*arguments, stdout=output, **options)
    return output.getvalue()


def ask(sql, database="default"):
    connections[database].ensure_connection()
    return connections[database].connection.execute(sql).fetchall()


def names(database="default"):
    return ask("SELECT name FROM sqlite_master WHERE name GLOB 'note_search*'", database)


def info(database="default"):
    return json.loads(ask("SELECT sam_info(sam_table('note_search'))", database)[0][0])


class Commands(TransactionTestCase):
    databases = "__all__"

    def test_nothing_to_migrate(self):
        self.assertIn("No changes", run("makemigrations", "notes", check=True, dry_run=True))

    def test_sqlmigrate(self):
        self.assertRegex(run("sqlmigrate", "notes", "0001"),
                         'CREATE VIRTUAL TABLE .*"note_search".*content="notes_note"')
        self.assertNotIn("note_search\"", run("sqlmigrate", "notes", "0001", database="foreign"))

    def test_there_and_back(self):
        for database in self.databases:
            before = names(database)
            run("migrate", "notes", "zero", database=database)
            self.assertEqual(names(database), [])
            run("migrate", "notes", database=database)
            self.assertEqual(names(database), before)
            self.assertEqual(bool(before), database in ["default", "second"])

    def test_migrate_and_flush_sync(self):
        Note.objects.create(title="apple")
        self.assertEqual(info()["pending"], 1)
        run("migrate")
        self.assertEqual(info()["pending"], 0)
        run("flush", interactive=False)
        self.assertEqual((info()["state"], info()["pending"]), ("current", 0))
        self.assertEqual(ask("SELECT rowid FROM note_search('apple')"), [])

    def test_each_database_has_its_own(self):
        Note.objects.create(title="apple pie")
        Note.objects.using("second").create(title="apple tart")
        found = search(Note.objects.all(), "apple")
        self.assertEqual(found.get().title, "apple pie")
        self.assertEqual(found.using("second").get().title, "apple tart")

    def test_other_kinds_are_left_alone(self):
        Note.objects.using("foreign").create(title="apple")
        with self.assertRaisesRegex(sqlite3.OperationalError, "no such function"):
            ask("SELECT sam_version()", "foreign")
        with self.assertRaisesRegex(NotSupportedError, "needs SQLite"):
            search(Note.objects.using("foreign"), "apple").count()

    def test_another_table_has_the_name(self):
        index = SearchIndex(fields=["title"], name="shelves_review")
        with connection.schema_editor() as editor:
            self.assertRaisesRegex(ProgrammingError, "is taken", editor.add_index, Note, index)
            editor.remove_index(Note, index)
        self.assertEqual(ask("SELECT count(*) FROM shelves_review"), [(0,)])

    def test_a_standalone_table_has_the_name(self):
        ask("CREATE VIRTUAL TABLE pages USING sam(content)")
        self.addCleanup(ask, "DROP TABLE pages")
        ask("INSERT INTO pages VALUES('the only copy')")
        index = SearchIndex(fields=["title"], name="pages")
        with connection.schema_editor() as editor:
            self.assertRaisesRegex(ProgrammingError, "is taken", editor.add_index, Note, index)
            editor.remove_index(Note, index)
        self.assertEqual(ask("SELECT * FROM pages"), [("the only copy",)])

    def test_migrate_rebuilds_nothing(self):
        before = ask("PRAGMA schema_version")
        run("migrate")
        self.assertEqual(ask("PRAGMA schema_version"), before)

    def test_an_index_made_by_hand_stays(self):
        ask("CREATE VIRTUAL TABLE by_hand USING sam(title, content=notes_note)")
        self.addCleanup(ask, "DROP TABLE by_hand")
        run("migrate")
        self.assertEqual(ask("SELECT count(*) FROM by_hand"), [(0,)])

    def test_inspectdb(self):
        self.assertIn("class NoteSearchData", run("inspectdb"))
        self.assertNotIn("NoteSearch", run("inspectdb", "notes_note"))
        unloaded, saved = connections["foreign"].connection, sqlite3.connect(":memory:")
        unloaded.backup(saved)
        self.addCleanup(saved.backup, unloaded)
        connection.connection.backup(unloaded)
        self.assertRegex(run("inspectdb", database="foreign"), "# .*no such module: sam")
