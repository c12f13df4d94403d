"""The build backend (PEP 517) that pyproject.toml names. It leaves the work to `make wheel`."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


class UnsupportedOperation(Exception):
    """Tells a frontend to build the wheel straight from this folder."""


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    make = shutil.which("gmake") or shutil.which("make")
    if not make:
        sys.exit("sam: building needs GNU make, and there is none on the PATH.")
    with tempfile.TemporaryDirectory() as build:
        if subprocess.call([make, "--silent", f"--jobs={os.cpu_count() or 1}", f"BUILD={build}",
                            f"PYTHON={sys.executable}", "wheel"], cwd=ROOT):
            sys.exit("sam: the build failed. It needs a C compiler, SQLite's headers, utf8proc and "
                     "PCRE2. On Debian: apt-get install gcc libc6-dev libsqlite3-dev "
                     "libutf8proc-dev libpcre2-dev")
        (wheel,) = Path(build, "dist").glob("*.whl")
        shutil.copy(wheel, wheel_directory)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("sam: this folder is not enough to build from. "
                               "`make dist` writes the source archive.")
