"""Draws the search ratios that run.py saved, as an SVG on a logarithmic scale."""
import argparse
import json
import math
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from search import SUMMARY

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 880, 320, 840, 70, 56
ROW_HEIGHT = 28

# Mid-tones, which stand out on white and on near-black alike. Shapes differ too, for readers
# who cannot tell the colours apart.
INK = "#767d86"
MARKS = [
    ("#2f81f7", "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"),
    ("#e16f24", "M-4-4h8v8h-8z"),
    ("#2da44e", "M0-5l5 9h-10z"),
    ("#c69026", "M0 5l5-9h-10z"),
    ("#bf5fd1", "M0-5.5l5.5 5.5l-5.5 5.5l-5.5-5.5z"),
]


def label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y + 4.5:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def mark(x: float, y: float, series: int) -> str:
    colour, outline = MARKS[series]
    return f'<path transform="translate({x:.1f} {y:.1f})" fill="{colour}" d="{outline}"/>'


def elements(corpora: list[str], rows: list[list[Any]]) -> Iterator[str]:
    powers = [math.log10(cell["value"]) for row in rows for cell in row[1:] if cell]
    lowest, highest = math.floor(min(-1, *powers)), math.ceil(max(1, *powers))
    floor = TOP + ROW_HEIGHT * len(rows)

    def place(power: float) -> float:
        return LEFT + (RIGHT - LEFT) * (power - lowest) / (highest - lowest)

    for series, name in enumerate(corpora):
        yield mark(LEFT + 6 + 100 * series, 20, series)
        yield label(LEFT + 18 + 100 * series, 20, name, "start")
    yield label(place(0) - 8, TOP - 16, "← behind", "end")
    yield label(place(0) + 8, TOP - 16, "sam ahead →", "start")
    for power in range(lowest, highest + 1):
        weight = 'stroke-width="1.5"' if power == 0 else 'opacity="0.3"'
        yield f'<path d="M{place(power):.1f} {TOP}V{floor}" stroke="{INK}" {weight}/>'
        yield label(place(power), floor + 14, f"{10**power:,}×", "middle")
    yield label((LEFT + RIGHT) / 2, floor + 38,
                "FTS5 trigram's time or size († a scan's time) divided by sam's", "middle")
    for index, (title, *cells) in enumerate(rows):
        top = TOP + ROW_HEIGHT * index
        middle = top + ROW_HEIGHT / 2
        if index % 2 == 0:
            yield f'<rect y="{top}" width="{WIDTH}" height="{ROW_HEIGHT}" opacity="0.09"/>'
        yield label(LEFT - 12, middle, title.replace("`", ""), "end")
        for series, cell in enumerate(cells):
            if cell:
                # Staggered, so that equal ratios do not hide each other.
                yield mark(place(math.log10(cell["value"])), middle + 4 * series - 8, series)


def drawing(summary: dict[str, Any]) -> str:
    height = TOP + ROW_HEIGHT * len(summary["rows"]) + BOTTOM
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" '
        f'font-size="13" fill="{INK}" role="img">',
        f"<title>{escape(summary['title'])}</title>",
        *elements(summary["columns"][1:], summary["rows"]),
        "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figures", type=Path, help="BUILD/bench-search.json")
    parser.add_argument("chart", type=Path, help="the SVG file to write")
    given = parser.parse_args()
    tables = {table["title"]: table for table in json.loads(given.figures.read_text())}
    if SUMMARY not in tables:
        parser.error(f"{given.figures} is not from a finished run of the search section")
    given.chart.write_text(drawing(tables[SUMMARY]), "utf-8")


if __name__ == "__main__":
    main()
