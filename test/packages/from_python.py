"""Runs the SQL on standard input with the installed wheel, and prints its answer."""

import sqlite3
import sys
import unittest
from typing import cast

import sqlite_sam

check = unittest.TestCase()

db = sqlite3.connect(":memory:")
sqlite_sam.load(db)
with check.assertRaisesRegex(sqlite3.OperationalError, "not authorized"):
    db.execute("SELECT load_extension(?)", [sqlite_sam.loadable_path()])

# Like the connections of a Python that cannot load extensions, this has no method for it.
with check.assertRaisesRegex(sqlite3.NotSupportedError, "cannot load extensions"):
    sqlite_sam.load(cast(sqlite3.Connection, object()))

db.executescript(sys.stdin.buffer.read().decode())
print(db.execute("SELECT line FROM answer").fetchone()[0])
