"""The page's code, scratch projects to run it in, and text to search."""
import random
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
BLOCKS = re.findall(
    r"^```(\w+)\n(.*?)^```$",
    (HERE.parents[1] / "docs/frameworks.md").read_text("utf-8"),
    re.MULTILINE | re.DOTALL,
)
# A block that is a file starts with its name, in a comment.
FILES = {code.split()[1]: code for language, code in BLOCKS if language != "sh"}

PATTERNS = ["a", "ab", "cab", "dada", "eb", "bcde", "z"]


def commands(word):
    """The page's one block of shell commands that has this word."""
    [block] = [code for language, code in BLOCKS if language == "sh" and word in code]
    return block


def texts(count, seed):
    """Pairs of a title and a body."""
    generator = random.Random(seed)

    def words(number):
        return " ".join(
            "".join(generator.choices("abcde", k=generator.randint(2, 6))) for _ in range(number)
        )

    return [(words(2), words(generator.randint(1, 8))) for _ in range(count)]


def replaced(code, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old in code, old
        code = code.replace(old, new)
    return code


class ProjectTest(unittest.TestCase):
    """Each test has a folder of its own."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, text=None):
        """Without `text`, the page's file of that name."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(FILES[name] if text is None else text, "utf-8")

    def run_program(self, *arguments, typed="", succeeds=True):
        done = subprocess.run(
            arguments, cwd=self.folder, input=typed, text=True, encoding="utf-8",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )
        self.assertEqual(done.returncode == 0, succeeds, done.stdout)
        return done.stdout

    def python(self, *arguments, **keywords):
        # A file that is rewritten within a second could pass for its own bytecode.
        for cached in self.folder.rglob("*.pyc"):
            cached.unlink()
        return self.run_program(sys.executable, *arguments, **keywords)
