"""The hardware and versions behind a run."""
import os
import platform
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from engines import connect
from report import Table, memory
from setting import Setting


def processor() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{named[1]}, {platform.machine()}" if named else platform.machine()


def describe(setting: Setting) -> Table:
    with closing(connect(":memory:", setting.library)) as db:
        version, threads, cache_bytes = db.execute(
            "SELECT sam_version(), sam_config('threads'), sam_config('cache_bytes')").fetchone()
    method = f"Seed {setting.seed}. Every file is in the operating system's cache."
    if setting.shrink > 1:
        method += f" This is a trial run, with inputs {setting.shrink} times smaller than usual."
    table = Table("Machine", method, ["Part", "In this run"])
    table.add("processor", processor())
    table.add("cores", len(os.sched_getaffinity(0)))
    table.add("memory", memory(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")))
    table.add("system", platform.freedesktop_os_release()["PRETTY_NAME"])
    table.add("SQLite", sqlite3.sqlite_version)
    table.add("Python", platform.python_version())
    table.add("sam", f"{version}, {threads} threads, a cache of {memory(cache_bytes)}")
    return table
