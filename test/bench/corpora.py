"""Real text from Debian packages, as databases that hold docs(id, body).

The packages are downloaded and unpacked, never installed. Packages and databases are both kept.
"""
import gzip
import random
import re
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

LINUX_BYTES = 10**9
KANA_OR_HAN = re.compile("[\u3040-\u9fff]")


def output_of(command: list[str], folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed (has apt-get update been run?)\n{done.stderr}")
    return done.stdout


@contextmanager
def unpacked(folder: Path, *packages: str) -> Iterator[Path]:
    """Yields the /usr/share of these packages."""
    with tempfile.TemporaryDirectory(dir=folder) as tree:
        for package in packages:
            if not any(folder.glob(f"{package}_*.deb")):
                output_of(["apt-get", "download", package], folder)
            archive = max(folder.glob(f"{package}_*.deb"))
            output_of(["dpkg-deb", "--extract", str(archive), tree], folder)
        yield Path(tree, "usr", "share")


def gunzip(path: Path) -> str:
    with gzip.open(path, "rt", encoding="utf-8", errors="replace", newline="") as file:
        return file.read()


def one_line_each(text: str, separator: str) -> Iterator[str]:
    return filter(None, (" ".join(part.split()) for part in re.split(separator, text)))


def dictionary_paragraphs(folder: Path) -> Iterator[str]:
    with unpacked(folder, "dict-gcide") as share:
        yield from one_line_each(gunzip(share / "dictd/gcide.dict.dz"), r"\n\s*\n")


def manual_paragraphs(folder: Path) -> Iterator[str]:
    troff_request = r"(?m)^[.'].*$"
    with unpacked(folder, "manpages-zh", "manpages-ja") as share:
        pages = sorted(path for path in share.glob("man/*/*/*.gz") if not path.is_symlink())
        for page in pages:
            yield from filter(KANA_OR_HAN.search, one_line_each(gunzip(page), troff_request))


def word_list(folder: Path) -> Iterator[str]:
    with unpacked(folder, "wamerican-insane") as share:
        yield from (share / "dict/american-english-insane").read_text("utf-8").split()


def genome_stretches(folder: Path) -> Iterator[str]:
    with unpacked(folder, "bowtie-examples") as share:
        fasta = gunzip(share / "doc/bowtie/examples/genomes/NC_008253.fna.gz")
    _, _, sequence = fasta.partition("\n")
    yield from re.findall(".{1,1000}", sequence.replace("\n", ""))


def current_package(folder: Path, name: str) -> list[str]:
    """The package with a version in its name that `name` stands for."""
    depends = output_of(["apt-cache", "depends", name], folder)
    return re.findall(r"Depends: (\S*\d\S*)", depends)


def go_files(folder: Path) -> Iterator[str]:
    with unpacked(folder, *current_package(folder, "golang-src")) as share:
        (source,) = share.glob("go-*/src")
        for path in sorted(source.rglob("*.go")):
            parts = path.relative_to(source).parts
            if path.is_file() and "cmd" not in parts and "testdata" not in parts:
                yield path.read_text("utf-8", "replace")


def text_files(tarball: Path) -> Iterator[str]:
    with tarfile.open(tarball, "r|xz") as archive:
        for member in archive:
            file = archive.extractfile(member) if member.isfile() else None
            if file is None:
                continue
            text = file.read().decode("utf-8", "replace")
            # LIKE stops at a NUL, so it could not check the answers on a binary file.
            if text and "\0" not in text and "\ufffd" not in text:
                yield text


def up_to(size: int, rows: Iterable[str]) -> Iterator[str]:
    """The first rows that add up to `size` bytes."""
    for row in rows:
        yield row
        size -= len(row.encode())
        if size <= 0:
            return
    sys.exit(f"the corpus is {size} bytes short")


def kernel_files(folder: Path) -> Iterator[str]:
    with unpacked(folder, *current_package(folder, "linux-source")) as share:
        yield from up_to(LINUX_BYTES, text_files(next(share.parent.glob("src/linux-source*.xz"))))


def kernel_sample(folder: Path) -> Iterator[str]:
    """A random tenth: the first tenth would be documentation rather than code."""
    with closing(sqlite3.connect(fetch(folder, "linux"))) as db:
        ids = db.execute("SELECT id FROM docs").fetchall()
        random.Random(0).shuffle(ids)
        rows = (db.execute("SELECT body FROM docs WHERE id = ?", key).fetchone()[0] for key in ids)
        yield from up_to(LINUX_BYTES // 10, rows)


READERS: dict[str, Callable[[Path], Iterator[str]]] = {
    "english": dictionary_paragraphs,
    "cjk": manual_paragraphs,
    "words": word_list,
    "dna": genome_stretches,
    "code": go_files,
    "linux": kernel_files,
    "linux-tenth": kernel_sample,
}


def store(path: Path, rows: Iterable[str]) -> Path:
    """Writes a corpus, which takes its name only once it is whole."""
    partial = path.with_suffix(".partial")
    partial.unlink(missing_ok=True)
    with closing(sqlite3.connect(partial)) as db, db:
        db.execute("CREATE TABLE docs(id INTEGER PRIMARY KEY, body TEXT)")
        db.executemany("INSERT INTO docs VALUES(?, ?)", enumerate(rows, 1))
    return partial.replace(path)


def read(path: Path, step: int = 1) -> Iterator[str]:
    """Every `step`-th row of a corpus."""
    with closing(sqlite3.connect(path)) as db:
        for (body,) in db.execute("SELECT body FROM docs WHERE id % ? = 0", (step,)):
            yield body


def fetch(folder: Path, name: str) -> Path:
    path = folder / f"{name}.db"
    if not path.exists():
        print(f"making {path}", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        store(path, READERS[name](folder))
    return path
