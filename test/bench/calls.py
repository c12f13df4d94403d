"""One call of each SQL function, and how to tell that its answer is right.

Brute force is out of reach at these sizes. A check is exact where Python can find the answer in
linear time; otherwise it tests a property of the answer, or compares it with another function's.
"""
import json
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from patterns import occurrences

PATTERN = "tion"
ABSENT = "the quick brown fox"
PARTS = 10
RANGES = 1000
RANGE_LENGTH = 200

Row = tuple[Any, ...]


@dataclass
class Inputs:
    """The parameters :text and :other; parts(body) and chain(id, parent, label) also hold :text."""

    text: str
    other: str
    answers: dict[str, Row] = field(default_factory=dict)  # of the calls made so far

    def parts(self) -> list[str]:
        size = len(self.text) // PARTS
        return [self.text[size * index:size * (index + 1)] for index in range(PARTS)]

    def share(self, substring: str) -> bool:
        return substring != "" and substring in self.text and substring in self.other

    def answer(self, name: str) -> Any:
        return self.answers[name][0]


@dataclass(frozen=True)
class Call:
    name: str
    select: str  # gives one row
    is_right: Callable[[Inputs, Row], Any]


def ranges_are_right(given: Inputs, row: Row) -> bool:
    found = json.loads(row[0])
    return len(found) == RANGES and all(
        given.share(piece) and piece in given.other[start - 1:start - 1 + RANGE_LENGTH]
        for start, piece in found[::50])


def rotation_is_right(given: Inputs, row: Row) -> bool:
    twice, size = given.text * 2, len(given.text)
    return len(row[0]) == size and row[0] in twice and all(
        row[0] <= twice[shift:shift + size] for shift in range(0, size, size // 50))


def common_counts_are_right(given: Inputs, row: Row) -> bool:
    counts = [Counter(part) for part in given.parts()]
    single_characters = sum(math.prod(count[symbol] for count in counts) for symbol in counts[0])
    return row[0] == len(given.answer("sam_common")) and math.isclose(row[1], single_characters)


def states_are_right(given: Inputs, row: Row) -> bool:
    return (row[:2] == (given.answer("sam_info"), given.answer("sam_distinct"))
            and math.isclose(row[2], given.answer("sam_distinct_length")))


GROUP = "(SELECT sam_group(body) FROM parts)"

CALLS = [
    Call("sam_contains", f"sam_contains(:text, '{ABSENT}')",
         lambda given, row: row == (ABSENT in given.text,)),
    Call("sam_count", f"sam_count(:text, '{PATTERN}')",
         lambda given, row: row == (occurrences(given.text, PATTERN),)),
    Call("sam_rows", f"sam_rows({GROUP}, '{ABSENT}')",
         lambda given, row: row == (sum(ABSENT in part for part in given.parts()),)),
    Call("sam_is_suffix", f"sam_is_suffix(:text, '{PATTERN}')",
         lambda given, row: row == (given.text.endswith(PATTERN),)),
    Call("sam_first", f"sam_first(:text, '{ABSENT}')",
         lambda given, row: row == (given.text.find(ABSENT) + 1,)),
    Call("sam_find", f"count(*), min(pos) FROM sam_find(:text, '{PATTERN}')",
         lambda given, row: row == (given.answer("sam_count"), given.text.find(PATTERN) + 1)),
    Call("sam_next", f"sum(count) FROM sam_next(:text, '{PATTERN}')",
         lambda given, row: row == (occurrences(given.text[:-1], PATTERN),)),
    Call("sam_lcs", "sam_lcs(:text, :other)", lambda given, row: given.share(row[0])),
    Call(f"sam_lcs, {RANGES:,} ranges",
         f"""json_group_array(json_array(start, sam_lcs(:text, :other, start, {RANGE_LENGTH})))
             FROM (SELECT 1 + (id - 1) * (:size / {RANGES}) AS start FROM chain LIMIT {RANGES})""",
         ranges_are_right),
    Call("sam_matching", "max(length), count(*) FROM sam_matching(:text, :other)",
         lambda given, row: row == (len(given.answer("sam_lcs")), len(given.other))),
    Call("sam_overlaps", "max(length) FROM sam_overlaps(:text, :other, 20)",
         lambda given, row: row == (len(given.answer("sam_lcs")),)),
    Call("sam_common", f"sam_common({GROUP})",
         lambda given, row: row[0] != "" and all(row[0] in part for part in given.parts())),
    Call("sam_common_counts",
         f"max(length), total(tuples) FILTER (WHERE length = 1) FROM sam_common_counts({GROUP})",
         common_counts_are_right),
    Call("sam_unique_common", "sam_unique_common(:text, :other)",
         lambda given, row: occurrences(given.text, row[0]) == occurrences(given.other, row[0])
         == 1),
    Call("sam_repeats", "substring, count FROM sam_repeats(:text, 20) ORDER BY length DESC LIMIT 1",
         lambda given, row: row[1] == occurrences(given.text, row[0]) > 1),
    Call("sam_prefixes", "max(total), count(*) FROM sam_prefixes(:text)",
         lambda given, row: row[1] == len(given.text)),
    Call("sam_distinct", "sam_distinct(:text)",
         lambda given, row: row == (given.answer("sam_prefixes"),)),
    Call("sam_distinct_length", "sam_distinct_length(:text)",
         lambda given, row: 1 < row[0] / given.answer("sam_distinct") < len(given.text)),
    Call("sam_kth", "sam_kth(:text, :size * :size / 4)", lambda given, row: row[0] in given.text),
    Call("sam_absent", "sam_absent(:text)",
         lambda given, row: row[0] not in given.text and row[0][1:] in given.text),
    Call("sam_min_rotation", "sam_min_rotation(:text)", rotation_is_right),
    # The paths of a chain spell the substrings of its text, forwards and backwards.
    Call("sam_tree_distinct", "sam_tree_distinct(id, parent, label) FROM chain",
         lambda given, row: 1 < row[0] / given.answer("sam_distinct") < 2),
    Call("sam_info",
         """info ->> 'states', info ->> 'transitions', info ->> 'characters'
            FROM (SELECT sam_info(:text) AS info LIMIT 1 OFFSET 0)""",
         lambda given, row: row[2] == len(given.text)),
    Call("sam_states",
         """count(*), sum(max_length - min_length + 1) FILTER (WHERE state > 0),
            total((max_length - min_length + 1) * (max_length + min_length) / 2)
            FROM sam_states(:text)""",
         states_are_right),
    Call("sam_transitions", "count(*) FROM sam_transitions(:text)",
         lambda given, row: row == given.answers["sam_info"][1:2]),
    Call("sam_dot", "length(sam_dot(:text))",
         lambda given, row: row[0] > len("0->1") * given.answers["sam_info"][1]),
]
