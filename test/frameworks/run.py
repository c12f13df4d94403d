"""Runs the recipes of docs/frameworks.md: run.py LIBRARY [TEST...], such as django_test.Recipe."""
import os
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

import alembic
import django
import sqlalchemy

HERE = Path(__file__).resolve().parent
# Tests rewrite their projects' modules within a second, which stale bytecode would hide.
sys.dont_write_bytecode = True


def main():
    library, *names = sys.argv[1:]
    print(*(f"{module.__name__} {module.__version__}" for module in [django, sqlalchemy, alembic]),
          sep=", ", flush=True)
    with tempfile.TemporaryDirectory() as installed:
        package = Path(installed, "sqlite_sam")
        shutil.copytree(HERE.parents[1] / "ext/packages/python/sqlite_sam", package)
        shutil.copy(library, package)
        sys.path.insert(1, installed)
        inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
        os.environ["PYTHONPATH"] = os.pathsep.join(
            [installed, str(HERE), *(os.path.abspath(path) for path in inherited if path)]
        )
        names = names or sorted(path.stem for path in HERE.glob("*_test.py"))
        result = unittest.TextTestRunner().run(unittest.defaultTestLoader.loadTestsFromNames(names))
    failed = len(result.failures) + len(result.errors)
    print(f"{max(result.testsRun - failed, 0)} passed, {failed} failed")
    return failed > 0 or result.testsRun == 0


if __name__ == "__main__":
    sys.exit(main())
