"""Builds Django projects from the page. What runs inside them is in django_project/."""
import shlex
import shutil

from support import FILES, HERE, ProjectTest, commands, replaced


class DjangoTest(ProjectTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(HERE / "django_project", self.folder, dirs_exist_ok=True)
        self.write("notes/__init__.py", "")
        for name in FILES:
            if name.startswith("notes/"):
                self.write(name)

    def manage(self, *arguments, **keywords):
        return self.python("manage.py", *arguments, **keywords)


class Recipe(DjangoTest):
    def test_in_the_test_runner(self):
        for line in commands("manage.py").splitlines():
            self.python(*shlex.split(line)[1:])
        self.assertIn("note_search_log", self.run_program("sqlite3", "default.db", ".tables"))
        self.assertRegex(self.manage("test", "queries", "commands"), r"Ran \d\d tests.*\s+OK\b")


class Migrations(DjangoTest):
    def test_changing_models(self):
        """Django writes a migration for each version of the model, and evolve.py runs them."""
        model = FILES["notes/models.py"]
        archived = "    archived = models.BooleanField(default=False)\n"
        stars = "    stars = models.IntegerField(default=3)\n"
        code = "    code = models.IntegerField(null=True)\n"
        unique = '        unique_together = [("stars", "code")]\n'
        changes = [
            (),
            # Adding and altering fields makes the table again.
            (archived, archived + stars + code, "200", "300", "Meta:\n", "Meta:\n" + unique),
            (code, "", unique, ""),
            ("body = ", "text = ", '"body"', '"text"', archived, archived.replace("False", "True")),
            ("max_length=300", 'max_length=400, db_column="heading"',
             "TextField()", 'TextField(default="")'),
            ("class Note", "class Memo"),
            ("Meta:\n", 'Meta:\n        db_table = "memos"\n', stars, stars.replace("3", "4")),
            ('text = models.TextField(default="")', "summary = models.TextField(null=True)",
             ', "text"', "", "remove_diacritics=2", "autosync=1"),
        ]
        for number, change in enumerate(changes, 1):
            model = replaced(model, *change)
            self.write("notes/models.py", model)
            # Yes, it was renamed.
            self.manage("makemigrations", "notes", "--name", "step", typed="y\n" * 3)
            self.assertTrue((self.folder / f"notes/migrations/000{number}_step.py").exists())
        self.write("notes/models.py", "")
        self.manage("makemigrations", "notes", "--name", "step")
        self.assertRegex(self.python("evolve.py"), r"Ran \d tests.*\s+OK\n")

        self.manage("squashmigrations", "notes", "0007", "--noinput", "--squashed-name", "all")
        (self.folder / "default.db").unlink()
        self.manage("migrate", "notes", "0001_all")
        self.assertIn('sam("heading", "text", remove_diacritics=2, content="memos")',
                      self.run_program("sqlite3", "default.db", ".schema note_search"))

    def write_migration(self, number, *operations):
        self.write(f"notes/migrations/{number:04}_step.py", (
            "from django.db import models\nfrom django.db.migrations import *\n"
            "class Migration(Migration):\n"
            f"    dependencies = [('notes', '{number - 1:04}_step')]\n"
            f"    operations = [{', '.join(operations)}]\n"
        ))

    def marked(self):
        """The title and body of each note that has a p."""
        return self.manage("shell", "-v0", "-c", (
            "from notes.models import Note; from sqlite_sam.django import *;"
            "print(*search(Note.objects, 'p').values_list(Highlight('title'), Highlight('body')))"
        )).strip().replace("<mark>p</mark>", "P")

    def test_written_by_hand(self):
        """These leave the index's fields as they are, while their names go to other columns."""
        def rename(old, new):
            return f"RenameField('note', {old!r}, {new!r})"

        def add(name):
            return f"AddField('note', {name!r}, models.TextField(default='plum'))"

        self.manage("makemigrations", "notes", "--name", "step")
        self.write_migration(
            2, "RunSQL(\"INSERT INTO notes_note VALUES(1, 'pear', 'peach', 0)\")",
            rename("title", "spare"), rename("body", "title"), rename("spare", "body"), add("a"),
        )
        self.manage("migrate")
        self.assertEqual(self.marked(), "('Peach', 'Pear')")
        replacing = [rename("body", "old_body"), add("body"), add("b")]
        failing = "RunSQL('SELECT missing')"
        self.write_migration(3, *replacing, failing)
        self.assertIn("no such column: missing", self.manage("migrate", succeeds=False))
        self.assertEqual(self.marked(), "('Peach', 'Pear')")
        self.write_migration(3, *replacing)
        self.write_migration(4, failing)
        self.assertIn("no such column: missing", self.manage("migrate", succeeds=False))
        self.write_migration(4)
        self.manage("migrate")
        self.assertEqual(self.marked(), "('Peach', 'Plum')")
