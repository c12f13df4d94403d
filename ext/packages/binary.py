"""Reads from a compiled library where it can run, so that no package claims more than that."""

import re
import struct
from dataclasses import dataclass
from typing import Iterator, Optional

GLIBC = {"libc.so.6", "libpthread.so.0", "libdl.so.2", "libm.so.6", "librt.so.1",
         "ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1"}
MUSL = {"libc.so", "libc.musl-x86_64.so.1", "libc.musl-aarch64.so.1"}


class Unsupported(Exception):
    """The library is for a system that has no packages."""


@dataclass
class Platform:
    """`os`, `cpu` and `libc` are in npm's words."""

    os: str
    cpu: str
    libc: Optional[str]
    wheel_tags: list[str]

    @property
    def name(self) -> str:
        """As npm/index.js spells it."""
        return f"{self.os}-{self.cpu}" + {None: "", "glibc": "-gnu", "musl": "-musl"}[self.libc]


def processor(code: int, x64: int, arm64: int) -> str:
    if code not in (x64, arm64):
        raise Unsupported("its processor is neither x86-64 nor arm64")
    return "x64" if code == x64 else "arm64"


def elf_dependencies(library: bytes) -> Iterator[str]:
    dynamic_section, needed_entry = 6, 1
    start, size, count = struct.unpack_from("<Q10xHH", library, 40)
    sections = [struct.unpack_from("<4xI16xQQI", library, start + i * size) for i in range(count)]
    for kind, offset, length, link in sections:
        if kind == dynamic_section:
            for tag, value in struct.iter_unpack("<QQ", library[offset:offset + length]):
                if tag == needed_entry:
                    name = sections[link][1] + value
                    yield library[name:library.index(0, name)].decode()


def of_elf(library: bytes) -> Platform:
    cpu = processor(struct.unpack_from("<H", library, 18)[0], x64=62, arm64=183)
    machine = "x86_64" if cpu == "x64" else "aarch64"
    needed = set(elf_dependencies(library))
    # A library that needs more than the C library gets the tag that promises nothing.
    tags = [f"linux_{machine}"]
    if needed & MUSL:
        return Platform("linux", cpu, "musl",
                        [f"musllinux_1_2_{machine}"] if needed <= MUSL else tags)
    if "libc.so.6" not in needed:
        raise Unsupported("it uses neither glibc nor musl")
    if needed <= GLIBC:
        minor = max([17, *map(int, re.findall(rb"\0GLIBC_2\.(\d+)", library))])
        tags = [f"manylinux_2_{minor}_{machine}"]
        if minor == 17:
            tags.append(f"manylinux2014_{machine}")  # its name for pip before 20.3
    return Platform("linux", cpu, "glibc", tags)


def oldest_macos(library: bytes) -> tuple[int, int]:
    # The version's offset in two load commands: LC_BUILD_VERSION, and LC_VERSION_MIN_MACOSX.
    version_offsets = {0x32: 12, 0x24: 8}
    at = 32
    for _ in range(struct.unpack_from("<I", library, 16)[0]):
        command, size = struct.unpack_from("<II", library, at)
        if command in version_offsets:
            minor, major = struct.unpack_from("<xBH", library, at + version_offsets[command])
            return major, minor
        at += size
    raise Unsupported("it names no version of macOS")


def of_mach_o(library: bytes) -> Platform:
    cpu = processor(struct.unpack_from("<I", library, 4)[0], x64=0x1000007, arm64=0x100000C)
    major, minor = oldest_macos(library)
    # From macOS 11 on, pip knows only the tags of major releases.
    oldest = f"10_{minor}" if major == 10 else f"{major}_0"
    return Platform("darwin", cpu, None, [f"macosx_{oldest}_{'x86_64' if cpu == 'x64' else cpu}"])


def of_pe(library: bytes) -> Platform:
    header = struct.unpack_from("<I", library, 60)[0]
    cpu = processor(struct.unpack_from("<H", library, header + 4)[0], x64=0x8664, arm64=0xAA64)
    return Platform("win32", cpu, None, ["win_amd64" if cpu == "x64" else "win_arm64"])


def platform_of(library: bytes) -> Platform:
    for magic, read in (b"\x7fELF\2\1", of_elf), (b"\xcf\xfa\xed\xfe", of_mach_o), (b"MZ", of_pe):
        if library.startswith(magic):
            return read(library)
    raise Unsupported("it is not a library for one 64-bit, little-endian processor")
