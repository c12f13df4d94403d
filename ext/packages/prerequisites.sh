#!/bin/sh
# Installs those of the named Debian packages that are missing. On other systems, says what to get.
set -eu

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    cat <<END
Nothing was installed, since this system has no apt-get. sam needs a C compiler, SQLite 3.40 or
newer (headers and shell), utf8proc and PCRE2. Its tests need Tcl with the sqlite3 package, and
Graphviz; the benchmark and the packages need Python 3.9 or newer.
  Debian's names: $*
  macOS:          brew install sqlite utf8proc pcre2
  MSYS2 (UCRT64): pacman -S mingw-w64-ucrt-x86_64-gcc mingw-w64-ucrt-x86_64-sqlite3 \\
                      mingw-w64-ucrt-x86_64-libutf8proc mingw-w64-ucrt-x86_64-pcre2
Where either comes without a static library, build with UTF8PROC_SOURCE or PCRE2_SOURCE set to its
source folder.
END
    exit 0
fi

for package in "$@"; do
    shift
    if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
        set -- "$@" "$package"
    fi
done
[ $# -gt 0 ] || exit 0

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

echo "Installing $*"
# One unreachable repository fails the update, though the others may have all that is needed.
as_root apt-get update -qq || echo "Going on with the package lists at hand." >&2
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
