"""Clocks, memory gauges and the check that ends a run."""
import ctypes
import multiprocessing
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

Result = TypeVar("Result")

# The loader hands back the copy that Python's sqlite3 module uses, so the counters are its own.
SQLITE = ctypes.CDLL("libsqlite3.so.0")
SQLITE.sqlite3_memory_used.restype = ctypes.c_int64
SQLITE.sqlite3_memory_highwater.restype = ctypes.c_int64


class Timing(NamedTuple, Generic[Result]):
    seconds: float
    answer: Result


def require(correct: bool, subject: str) -> None:
    if not correct:
        sys.exit(f"wrong answer: {subject}")


def clock(work: Callable[[], Result]) -> Timing[Result]:
    began = time.perf_counter()
    answer = work()
    return Timing(time.perf_counter() - began, answer)


def median_of_three(trial: Callable[[], Timing[Result]]) -> Timing[Result]:
    trials = [trial(), trial(), trial()]
    require(all(other.answer == trials[0].answer for other in trials), "it changed between runs")
    return sorted(trials, key=lambda timing: timing.seconds)[1]


class HeapGauge:
    """The most that SQLite's allocator has held since the gauge was made, beyond what it held."""

    def __init__(self) -> None:
        self.base: int = SQLITE.sqlite3_memory_used()
        SQLITE.sqlite3_memory_highwater(1)

    def peak(self) -> int:
        highest: int = SQLITE.sqlite3_memory_highwater(0)
        if highest == 0:
            sys.exit("this Python's SQLite keeps no memory statistics; use Debian's python3")
        return highest - self.base


def resident_peak() -> int:
    """Unlike getrusage, VmHWM does not inherit the parent's peak."""
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kibibytes) * 1024


def with_resident_peak(work: Callable[[], Result]) -> tuple[Result, int]:
    return work(), resident_peak()


def in_new_process(work: Callable[[], Result]) -> tuple[Result, int]:
    """The result of `work`, which must pickle, and the peak resident bytes of its process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(with_resident_peak, work).result()
