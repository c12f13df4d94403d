"""Writes the source archive, the Python wheel and the npm package. `make dist` runs it."""

import argparse
import base64
import hashlib
import io
import json
import os
import platform
import re
import sys
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
SUMMARY = "Suffix automata for SQLite: an index for substring search, and string functions"
NODE_PROCESSORS = {"x86_64": "x64", "aarch64": "arm64", "arm64": "arm64"}

Files = dict[str, bytes]


@dataclass
class Platform:
    wheel_tag: str
    npm_fields: dict[str, list[str]]


def describe_platform(target: str, library: bytes) -> Platform:
    """Where a library compiled for the triplet `target` can run, so that installers refuse the
    rest."""
    processor = target.split("-")[0]
    if processor not in NODE_PROCESSORS:
        sys.exit(f"no packages for {target}: add its processor to NODE_PROCESSORS in {__file__}")
    cpu = NODE_PROCESSORS[processor]
    if "darwin" in target:
        release = os.environ.get("MACOSX_DEPLOYMENT_TARGET") or platform.mac_ver()[0]
        major, minor = (release + ".0").split(".")[:2]
        # From macOS 11 on, pip knows only the tags of major releases.
        oldest = f"10_{minor}" if major == "10" else f"{major}_0"
        machine = "arm64" if cpu == "arm64" else processor
        return Platform(f"macosx_{oldest}_{machine}", {"os": ["darwin"], "cpu": [cpu]})
    if "mingw" in target or "windows" in target:
        return Platform("win_amd64" if cpu == "x64" else "win_arm64",
                        {"os": ["win32"], "cpu": [cpu]})
    if "linux" not in target:
        sys.exit(f"no packages for {target}: use `make install`")
    fields = {"os": ["linux"], "cpu": [cpu]}
    glibc_minors = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", library)]
    if not glibc_minors:
        return Platform(f"linux_{processor}", fields)
    return Platform(f"manylinux_2_{max(glibc_minors)}_{processor}", {**fields, "libc": ["glibc"]})


def read_files(folder: Path, *names: str) -> Files:
    return {name: (folder / name).read_bytes() for name in names}


def write_tarball(path: Path, folder: str, files: Files) -> Path:
    with tarfile.open(path, "w:gz") as archive:
        for name, content in sorted(files.items()):
            entry = tarfile.TarInfo(f"{folder}/{name}")
            entry.size = len(content)
            entry.mode = 0o755 if content.startswith(b"#!") else 0o644
            # One date for all makes the contents repeatable; zip's first, as tar warns of 1970.
            entry.mtime = 315532800
            archive.addfile(entry, io.BytesIO(content))
    return path


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def write_wheel(output: Path, version: str, where: Platform, binary: Files) -> Path:
    tag = f"py3-none-{where.wheel_tag}"
    info = f"sqlite_sam-{version}.dist-info"
    module = read_files(HERE / "python" / "sqlite_sam", "__init__.py", "py.typed") | binary
    files = {f"sqlite_sam/{name}": content for name, content in module.items()}
    files[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: sqlite-sam\nVersion: {version}\nSummary: {SUMMARY}\n"
        "Classifier: Typing :: Typed\nRequires-Python: >=3.8\n"
    ).encode()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: sam\nRoot-Is-Purelib: false\nTag: {tag}\n"
    ).encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    path = output / f"sqlite_sam-{version}-{tag}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def write_npm_package(output: Path, version: str, where: Platform, binary: Files) -> Path:
    manifest = dict(name="sqlite-sam", version=version, description=SUMMARY, type="commonjs",
                    main="index.js", types="index.d.ts") | where.npm_fields
    files = read_files(HERE / "npm", "index.js", "index.d.ts") | binary
    files["package.json"] = (json.dumps(manifest, indent=2) + "\n").encode()
    name = f"sqlite-sam-{version}-{where.npm_fields['os'][0]}-{where.npm_fields['cpu'][0]}.tgz"
    return write_tarball(output / name, "package", files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--version", required=True)
    parser.add_argument("--target", required=True, help="what `cc -dumpmachine` prints")
    parser.add_argument("--library", required=True, type=Path)
    parser.add_argument("--notice", required=True, nargs=2, action="append",
                        metavar=("NAME", "FILE"), help="the licence of a library that is linked in")
    parser.add_argument("--output", required=True, type=Path)
    parser.add_argument("sources", nargs="+", help="the files of the source archive")
    options = parser.parse_args()
    notices = {}
    for name, file in options.notice:
        if not Path(file).is_file():
            sys.exit(f"no '{file}': set {name.upper()}_NOTICE to the path of {name}'s licence")
        notices[f"{name}-notice.txt"] = Path(file).read_bytes()

    source_name = f"sam-{options.version}"
    print(write_tarball(options.output / f"{source_name}.tar.gz", source_name,
                        read_files(Path(), *options.sources)))
    library = options.library.read_bytes()
    where = describe_platform(options.target, library)
    binary = {options.library.name: library} | notices
    print(write_wheel(options.output, options.version, where, binary))
    print(write_npm_package(options.output, options.version, where, binary))


if __name__ == "__main__":
    main()
