"""Tables of figures, as Markdown and as JSON."""
import json
import math
import textwrap
from dataclasses import asdict, dataclass, field
from pathlib import Path

# For each unit, its multiples from the largest down.
MULTIPLES: dict[str, list[tuple[float, str]]] = {
    "seconds": [(1, " s"), (1e-3, " ms"), (1e-6, " µs"), (1e-9, " ns")],
    "bytes": [(2**30, " GiB"), (2**20, " MiB"), (2**10, " KiB"), (1, " B")],
    "ratio": [(1, "×")],
    "number": [(1, "")],
}


@dataclass(frozen=True)
class Figure:
    value: float
    unit: str

    def __str__(self) -> str:
        multiples = MULTIPLES[self.unit]
        size, suffix = next((each for each in multiples if self.value >= each[0]), multiples[-1])
        shown = self.value / size
        decimals = min(3, max(0, 2 - math.floor(math.log10(shown)))) if shown > 0 else 0
        return f"{shown:,.{decimals}f}{suffix}"


Cell = Figure | int | str


def duration(seconds: float) -> Figure:
    return Figure(seconds, "seconds")


def memory(size: float) -> Figure:
    return Figure(size, "bytes")


def ratio(numerator: float, denominator: float) -> Figure:
    return Figure(numerator / denominator, "ratio")


def quotient(numerator: float, denominator: float) -> Figure:
    return Figure(numerator / denominator, "number")


@dataclass
class Table:
    title: str
    method: str
    columns: list[str]
    rows: list[list[Cell]] = field(default_factory=list)

    def add(self, *cells: Cell) -> None:
        self.rows.append(list(cells))

    def markdown(self) -> str:
        texts = [[f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row]
                 for row in self.rows]
        alignment = ["---"] + ["---:"] * (len(self.columns) - 1)
        lines = [f"| {' | '.join(row)} |" for row in [self.columns, alignment, *texts]]
        method = textwrap.fill(self.method, 100, break_on_hyphens=False)
        return "\n".join([f"### {self.title}", "", method, "", *lines, ""])


def save(path: Path, tables: list[Table]) -> None:
    path.write_text(json.dumps([asdict(table) for table in tables], indent=1) + "\n")
