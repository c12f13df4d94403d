"""Runs the migrations that django_test.py had Django write, and compares searches with icontains.
"""
import json
import os
import unittest

import django
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Q
from sqlite_sam.django import search
from support import PATTERNS, texts

# The steps that remove the indexed field `text`, and the model.
REMOVAL, DELETION = 8, 9


class Evolve(unittest.TestCase):
    def setUp(self):
        call_command("migrate", "notes", "zero", verbosity=0)
        connection.connection.execute("PRAGMA synchronous = OFF")
        self.assertEqual(self.objects(), [])

    def objects(self):
        return connection.connection.execute(
            "SELECT name FROM sqlite_master WHERE name GLOB 'note_search*'"
        ).fetchall()

    def go(self, step, rows=10):
        """Migrates, and then adds rows that the next migration will find unsynced."""
        name = f"{step:04}_step"
        call_command("migrate", "notes", name, verbosity=0)
        if step == DELETION:
            return self.assertEqual(self.objects(), [])
        apps = MigrationLoader(connection).project_state(("notes", name)).apps
        [model] = apps.get_app_config("notes").get_models()
        fields = model._meta.indexes[0].fields
        [(info,)] = connection.connection.execute("SELECT sam_info(sam_table('note_search'))")
        self.assertEqual([json.loads(info)[key] for key in ["state", "pending"]], ["current", 0])
        self.compare(model, fields, step)
        model.objects.bulk_create(model(**dict(zip(fields, row))) for row in texts(rows, step))
        self.compare(model, fields, step)

    def compare(self, model, fields, step):
        rows = model.objects.order_by("pk").values_list("pk", flat=True)
        for text in PATTERNS:
            anywhere = Q()
            for field in fields:
                here = Q(**{field + "__icontains": text})
                anywhere |= here
                typed = f"{model._meta.get_field(field).column}:{text}"
                self.assertEqual(sorted(search(rows, typed)), list(rows.filter(here)), step)
            self.assertEqual(sorted(search(rows, text)), list(rows.filter(anywhere)), step)

    def test_one_at_a_time(self):
        for step in [*range(1, DELETION), *range(REMOVAL - 1, 0, -1), DELETION]:
            self.go(step)

    def test_many_in_one_run(self):
        for step in [1, REMOVAL - 1, 1, 4, 2, 6, 3, REMOVAL, DELETION, REMOVAL]:
            self.go(step)

    def test_without_rows(self):
        for step in [REMOVAL, 1, REMOVAL - 1, 3, DELETION]:
            self.go(step, rows=0)
        self.go(5)

    def test_an_index_made_by_hand(self):
        """The table is empty, so no text can show sam which column is which."""
        self.go(1, rows=0)
        db = connection.connection
        db.execute("CREATE VIRTUAL TABLE by_hand USING sam(body, content=notes_note)")
        self.addCleanup(db.execute, "DROP TABLE by_hand")
        for step in [REMOVAL - 1, 1]:
            self.go(step, rows=0)
        self.go(REMOVAL - 1)
        self.assertEqual(db.execute("SELECT rowid, body FROM by_hand('a')").fetchall(),
                         db.execute("SELECT id, text FROM memos WHERE text LIKE '%a%'").fetchall())


os.environ["DJANGO_SETTINGS_MODULE"] = "settings"
django.setup()
unittest.main()
