"""Installs the packages of every platform with pip and npm, and checks the library that arrives.

    every_platform.py FOLDER     (what `make dist-platforms` wrote; HOSTS is set as for on.sh)
"""

import base64
import hashlib
import json
import re
import shutil
import struct
import subprocess
import sys
import tarfile
import tempfile
import threading
import unittest
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Optional

HERE = Path(__file__).resolve().parent
PACKAGES = Path(sys.argv.pop()).resolve()
VERSION = re.findall(r'define SAM_VERSION "(.*)"', (HERE / "../../ext/sam.h").read_text())[0]

# For each platform: the oldest system's tag, and what LLVM's tools must say of its library.
PLATFORMS = {
    "linux-x64-gnu": ("manylinux2014_x86_64", "elf64-x86-64"),
    "linux-arm64-gnu": ("manylinux_2_17_aarch64", "elf64-littleaarch64"),
    "linux-x64-musl": ("musllinux_1_2_x86_64", "elf64-x86-64"),
    "linux-arm64-musl": ("musllinux_1_2_aarch64", "elf64-littleaarch64"),
    "win32-x64": ("win_amd64", "COFF-x86-64"),
    "darwin-x64": ("macosx_11_0_x86_64", "Mach-O 64-bit x86-64"),
    "darwin-arm64": ("macosx_11_0_arm64", "Mach-O arm64"),
}

# Prints the package's path for the library, in a Node that takes itself for another platform's.
LOADABLE_PATH = """
    const [platform, arch, libc] = process.argv[1].split("-");
    Object.defineProperties(process, {platform: {value: platform}, arch: {value: arch}});
    if (libc === "musl") process.report.getReport = () => ({header: {}});
    try { console.log(require("sqlite-sam").loadablePath()) } catch (e) { console.log(e.message) }
"""


def run(*command: object, cwd: Optional[Path] = None, stdin: Optional[str] = None) -> str:
    done = subprocess.run(list(map(str, command)), cwd=cwd, input=stdin, encoding="utf-8",
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise AssertionError(f"{command} failed:\n{done.stdout}")
    return done.stdout.strip()


def library_in(folder: Path) -> Path:
    (library,) = folder.glob("sam.*")
    return library


def is_signed(library: bytes, load_commands: str) -> bool:
    """Whether the signature's SHA-256 hashes cover, and match, every page before it."""
    start = int(re.findall(r"LC_CODE_SIGNATURE\n.*\n *dataoff (\d+)", load_commands)[0])
    directory = library.index(b"\xfa\xde\x0c\x02", start)
    hashes, limit, page_bits = struct.unpack_from(">16xI12xI3xB", library, directory)
    expected = b"".join(hashlib.sha256(library[at:min(at + (1 << page_bits), limit)]).digest()
                        for at in range(0, limit, 1 << page_bits))
    return limit == start and library.startswith(expected, directory + hashes)


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


class Packages(unittest.TestCase):
    def setUp(self) -> None:
        self.scratch = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.scratch)

    def pip_install(self, *tags: str) -> Path:
        target = self.scratch / tags[0]
        run(sys.executable, "-m", "pip", "install", "--isolated", "--no-index", "--no-compile",
            "--find-links", PACKAGES, "--only-binary=:all:", "--python-version=3.8",
            *(f"--platform={tag}" for tag in tags), "--target", target, "sqlite-sam")
        return target / "sqlite_sam"

    def serve_registry(self) -> str:
        folder = shutil.copytree(PACKAGES / "npm-registry", self.scratch / "registry")
        server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(folder)))
        url = f"http://127.0.0.1:{server.server_port}/"
        for package in list(folder.iterdir()):
            with tarfile.open(package) as archive:
                member = archive.extractfile("package/package.json")
                assert member
                manifest = json.load(member)
            digest = base64.b64encode(hashlib.sha512(package.read_bytes()).digest()).decode()
            manifest["dist"] = {"tarball": url + package.name, "integrity": f"sha512-{digest}"}
            (folder / manifest["name"]).write_text(json.dumps({
                "name": manifest["name"], "dist-tags": {"latest": VERSION},
                "versions": {VERSION: manifest}}))
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return url

    def npm_install(self, name: str, *arguments: object) -> Path:
        project = self.scratch / name
        project.mkdir()
        (project / "package.json").write_text("{}")
        run("npm", "install", "--no-audit", "--no-fund", "--no-update-notifier",
            "--noproxy=127.0.0.1", "--cache", self.scratch / "cache", *arguments, cwd=project)
        return project

    def npm_install_for(self, platform: str, registry: str) -> Path:
        os, cpu = platform.split("-")[:2]
        return self.npm_install(platform, f"--registry={registry}", f"--os={os}", f"--cpu={cpu}",
                                f"--libc={'musl' if 'musl' in platform else 'glibc'}", "sqlite-sam")

    def loadable_path(self, project: Path, platform: str) -> str:
        return run("node", "-e", LOADABLE_PATH, platform, cwd=project)

    def check_library(self, platform: str, library: Path) -> None:
        run("sh", HERE / "symbols.sh", library)
        for part in "utf8proc", "pcre2", "runtime":
            self.assertIn("Copyright", (library.parent / f"{part}-notice.txt").read_text("utf-8"))
        self.assertIn(PLATFORMS[platform][1], run("llvm-readobj", library))
        headers = run("llvm-objdump", "--private-headers", library)
        if "linux" in platform:
            minors = [int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", headers)]
            self.assertEqual(bool(minors), platform.endswith("gnu"))
            self.assertLessEqual(max(minors, default=0), 17)
            self.assertIn("NODELETE", run("llvm-readelf", "--dynamic", library))
        if "darwin" in platform:
            self.assertRegex(headers, r"minos 11\.0\n")
            self.assertNotRegex(headers, "RPATH")
        if platform == "darwin-arm64":
            self.assertTrue(is_signed(library.read_bytes(), headers))
            self.assertFalse(is_signed(b"\0" + library.read_bytes()[1:], headers))

    def check_main_job(self, platform: str, path: str) -> None:
        job = f".load '{path}'\n{(HERE / 'main_job.sql').read_text('utf-8')}SELECT * FROM answer;"
        answer = run("sh", HERE / "../platforms/on.sh", platform, "sqlite3", "-batch", "-bail",
                     "-init", "/dev/null", cwd=self.scratch, stdin=job)
        self.assertEqual(answer, f"{VERSION}|打开配置[文件]|4|3|e to trace")

    def test_each_platform_gets_its_library(self) -> None:
        registry = self.serve_registry()
        with_all = self.npm_install("all", "--offline", PACKAGES / f"sqlite-sam-{VERSION}-all.tgz")
        for platform, (tag, _) in PLATFORMS.items():
            with self.subTest(platform):
                library = library_in(self.pip_install(tag))
                self.check_library(platform, library)
                project = self.npm_install_for(platform, registry)
                self.assertEqual(sorted(path.name for path in project.glob("node_modules/sqlite*")),
                                 ["sqlite-sam", f"sqlite-sam-{platform}"])
                for path in (self.loadable_path(where, platform) for where in (with_all, project)):
                    self.assertTrue(Path(path + library.suffix).read_bytes()
                                    == library.read_bytes())
                if "darwin" not in platform:
                    self.check_main_job(platform, path)

    def test_pip_finds_no_wheel_for_other_systems(self) -> None:
        with self.assertRaisesRegex(AssertionError, "No matching distribution"):
            self.pip_install("manylinux2010_x86_64", "musllinux_1_1_x86_64", "macosx_10_15_x86_64",
                             "win32", "win_arm64", "manylinux2014_s390x")

    def test_node_says_why_there_is_no_library(self) -> None:
        project = self.npm_install_for("freebsd-x64", self.serve_registry())
        self.assertIn("no library for freebsd-x64", self.loadable_path(project, "freebsd-x64"))
        self.assertIn("sqlite-sam-linux-x64-gnu, which is not installed",
                      self.loadable_path(project, "linux-x64-gnu"))


if __name__ == "__main__":
    unittest.main()
