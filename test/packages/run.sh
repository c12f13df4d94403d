#!/bin/sh
# Builds the packages in a clone of HEAD, installs each outside it, and runs the main job on each:
#   run.sh NODE_MODULES     (an absolute path; it holds better-sqlite3, its types and typescript)
set -eu

node_modules=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A user's make inherits no settings from ours.
unset MAKEFLAGS MAKELEVEL BUILD CC CFLAGS

git clone --quiet . "$scratch/clone"
cp test/packages/* "$scratch"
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

make -s -C clone install dist PREFIX="$scratch/prefix" >/dev/null
make -s -C clone demo >demo.txt
expect "the demo" 1 "$(grep -c '\[ЁЖ\]ИК' demo.txt)"
expect "building leaves the clone clean" "" "$(git -C clone status --porcelain)"
mv clone/build/dist dist
rm -rf clone
use_installation "a clone" "$scratch/prefix"

tar -xzf "dist/sam-$version.tar.gz"
set -- -s -C "sam-$version" CFLAGS=-O0 DESTDIR="$scratch/staging area"
make "$@" install dist >/dev/null
use_installation "the source archive" "$scratch/staging area/usr/local"
expect "the source archive packs itself again" "$(tar -tzf "dist/sam-$version.tar.gz")" \
    "$(tar -tzf "sam-$version/build/dist/sam-$version.tar.gz")"
make "$@" uninstall
expect "uninstall leaves no file" "" "$(find "staging area" -type f)"

/usr/bin/python3 -m venv venv
venv/bin/pip install --quiet --no-index --disable-pip-version-check dist/*.whl
expect_notice venv/lib/python3*/site-packages/sqlite_sam
mypy --strict --no-error-summary --python-executable venv/bin/python from_python.py
expect_answer "the wheel, in Python" venv/bin/python from_python.py

echo '{"private": true}' >package.json
npm install --offline --no-audit --no-fund --loglevel=error ./dist/*.tgz >/dev/null
ln -s "$node_modules/better-sqlite3" "$node_modules/@types" node_modules
expect_notice node_modules/sqlite-sam
"$node_modules/.bin/tsc" --noEmit --strict --checkJs --module nodenext from_node.mjs
expect_answer "the npm package, in better-sqlite3" node from_node.mjs
