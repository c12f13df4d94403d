"""sam, suffix automata for SQLite: call load() on each connection that uses it."""

import os
import sqlite3

__all__ = ["load", "loadable_path"]


def loadable_path() -> str:
    """The library's path, for other SQLite drivers. SQLite adds the file's suffix itself."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "sam")


def load(db: sqlite3.Connection) -> None:
    """Adds sam's table and functions to the connection, and leaves extension loading off."""
    if not hasattr(db, "enable_load_extension"):
        raise sqlite3.NotSupportedError(
            "sam: this Python's sqlite3 module cannot load extensions. Use a Python built with "
            "--enable-loadable-sqlite-extensions, such as Debian's or Homebrew's."
        )
    db.enable_load_extension(True)
    try:
        db.load_extension(loadable_path())
    finally:
        db.enable_load_extension(False)
