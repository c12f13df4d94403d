"""Stands in for another kind of database, which has no sam and needs no server."""
from django.db.backends.sqlite3 import base


class DatabaseWrapper(base.DatabaseWrapper):
    vendor = "foreign"
