#!/bin/sh
# Builds the packages in a clone of HEAD, installs each outside it, and runs main_job.sql on each:
#   run.sh NODE_MODULES     (an absolute path; it holds better-sqlite3, its types and typescript)
set -eu

node_modules=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A user's make inherits no settings from ours.
unset MAKEFLAGS MAKELEVEL BUILD CC TOOLS
# The same sources are built in three places. To save time, ccache compiles them only once.
export CFLAGS=-O0 PATH="/usr/lib/ccache:$PATH" CCACHE_DIR="$scratch/ccache"

git clone --quiet . "$scratch/clone"
cp test/packages/*.* "$scratch"
version=$(sed -n 's/^#define SAM_VERSION "\(.*\)"/\1/p' "$scratch/clone/ext/sam.h")
cd "$scratch"

expect() {
    if [ "$2" != "$3" ]; then
        printf 'FAIL %s\nexpected: %s\ngot:      %s\n' "$1" "$2" "$3"
        exit 1
    fi
    echo "ok   $1"
}

expect_answer() {
    name=$1
    shift
    answer=$("$@" <main_job.sql)
    expect "$name" "$version|打开配置[文件]|4|3|e to trace" "$answer"
}

expect_notice() {
    cmp "$1/utf8proc-notice.txt" /usr/share/doc/libutf8proc-dev/copyright
    cmp "$1/pcre2-notice.txt" /usr/share/doc/libpcre2-dev/copyright
}

# What `make install` put under a prefix.
use_installation() {
    sh symbols.sh "$2/lib/sam.so" "$2/lib/libsam.a"
    expect_answer "$1, in the shell" sqlite3 -bail -init /dev/null -batch :memory: \
        ".load '$2/lib/sam'" '.read main_job.sql' 'SELECT line FROM answer'
    cc -I"$2/include" from_c.c -L"$2/lib" -lsam -lsqlite3 -pthread -o from_c
    expect_answer "$1, in a C program" ./from_c "$(cat main_job.sql)"
}

# This npm refuses zig's package, as the real one does on a machine that cannot run it.
mkdir without-zig
ln -s /bin/false without-zig/npm
PATH=$scratch/without-zig:$PATH make -s -C clone install dist PREFIX="$scratch/prefix" \
    >dist.txt 2>&1 || { cat dist.txt; exit 1; }
expect "make dist says what it left out" 1 "$(grep -c "Only this machine's packages" dist.txt)"
make -s -C clone demo >demo.txt
expect "the demo" 1 "$(grep -c '\[ЁЖ\]ИК' demo.txt)"
expect "building leaves the clone clean" "" "$(git -C clone status --porcelain)"
mv clone/build/dist dist
/usr/bin/python3 -m venv venv
venv/bin/pip install --quiet --no-index --disable-pip-version-check \
    "git+file://$scratch/clone#subdirectory=ext/packages/python"
expect "the wheel has every file of the Python package" "" \
    "$(diff -rq clone/ext/packages/python/sqlite_sam venv/lib/python3*/site-packages/sqlite_sam \
        2>&1 | sed '/^Only in venv/d')"
rm -rf clone
use_installation "a clone" "$scratch/prefix"
expect_answer "pip's build from a git URL, in Python" venv/bin/python from_python.py
venv/bin/pip uninstall --quiet --yes sqlite-sam

tar -xzf "dist/sam-$version.tar.gz"
set -- -s -C "sam-$version" DESTDIR="$scratch/staging area"
make "$@" install dist-native >/dev/null
use_installation "the source archive" "$scratch/staging area/usr/local"
expect "the source archive packs itself again" "$(tar -tzf "dist/sam-$version.tar.gz")" \
    "$(tar -tzf "sam-$version/build/dist/sam-$version.tar.gz")"
make "$@" uninstall
expect "uninstall leaves no file" "" "$(find "staging area" -type f)"

venv/bin/pip install --quiet --no-index --disable-pip-version-check dist/sqlite_sam-*.whl
expect_notice venv/lib/python3*/site-packages/sqlite_sam
mypy --strict --no-error-summary --python-executable venv/bin/python from_python.py
expect_answer "the wheel, in Python" venv/bin/python from_python.py

echo '{"private": true}' >package.json
npm install --offline --no-audit --no-fund --loglevel=error ./dist/sqlite-sam-*.tgz >/dev/null
ln -s "$node_modules/better-sqlite3" "$node_modules/@types" node_modules
expect_notice node_modules/sqlite-sam/linux-*
"$node_modules/.bin/tsc" --noEmit --strict --checkJs --module nodenext from_node.mjs
expect_answer "the npm package, in better-sqlite3" node from_node.mjs
