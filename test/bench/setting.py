"""What every section is given: the folders, the seed and the scale of the run."""
import random
import shutil
from dataclasses import dataclass
from pathlib import Path

import corpora


@dataclass(frozen=True)
class Setting:
    build: Path
    scratch: Path
    seed: int
    shrink: int
    fts5_at_scale: bool

    @property
    def library(self) -> Path:
        return self.build / "sam"

    @property
    def corpus_folder(self) -> Path:
        return self.build / "corpora"

    def generator(self) -> random.Random:
        return random.Random(self.seed)

    def scaled(self, size: int) -> int:
        return max(1, size // self.shrink)

    def corpus(self, name: str) -> Path:
        """A corpus at the scale of this run. It must not be written to."""
        whole = corpora.fetch(self.corpus_folder, name)
        if self.shrink == 1:
            return whole
        part = self.scratch / f"{name}-shrunk.db"
        return part if part.exists() else corpora.store(part, corpora.read(whole, self.shrink))

    def copy(self, corpus: Path, purpose: str) -> Path:
        return shutil.copyfile(corpus, self.scratch / f"{corpus.stem}-{purpose}.db")
