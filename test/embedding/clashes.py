"""Joins sources that clash in every way the generator must handle, and runs the result."""
import contextlib
import subprocess
import tempfile
from pathlib import Path

import amalgamate

HEADER = """
#ifndef NAME_H
#define NAME_H
typedef struct { int size, count; } sam_pair; /* the other header has another */
typedef struct sam_hidden_NAME sam_hidden_NAME;
extern const int sam_NAME_offset;
int sam_NAME(void);
#endif
"""
# NAME and NUMBER differ between the two copies. `count` is a function, a member and a string.
SOURCE = """
#define _GNU_SOURCE
#ifdef NEVER
#include "NAME/NAME.h"
#endif
#include "NAME/NAME.h"
#include <stddef.h>
#include <string.h>
#ifndef STEP
#define STEP NUMBER
#endif
#define TWICE(x) \\
    (count(x) + count(x) + 0 * NUMBER) /* a comment, with ' and {
                                     on two lines */
enum { FIRST = NUMBER, SECOND };
struct sam_hidden_NAME { int size; };
typedef struct item {
    struct item *next;
    int count, (*read)(int), bits : SECOND;
    enum kind { PLAIN = NUMBER } kind;
} item;
static const int size = NUMBER, sizes[] = {NUMBER, NUMBER};
const int sam_NAME_offset = NUMBER;
static int count(int x) { return x * STEP; }
#ifdef NEVER
static int read(int x) { return -x; }
#else
__attribute__((unused)) static int read(int x) { return x + size; }
#endif
static int (*const unused[])(int) = {count, read};
int sam_NAME(void) {
    item one = {.count = FIRST, .read = unused[1], .kind = PLAIN};
    sam_pair pair = {.size = sizes[1], .count = offsetof(sam_pair, count)};
    sam_hidden_NAME hidden = {(int)(strchrnul("count", 0) != NULL) * (int)strlen("count")};
    return TWICE(1) + one.read(one.count) + (&pair)->size + pair.count + (int)one.kind +
           hidden.size + sam_NAME_offset;
}
"""
BOTH = """
#include "both.h"
#include "two/two.h"
int sam_both(void) { return sam_two(); }
"""
MAIN = """
#include <stdio.h>
#include <unistd.h> /* has a read of its own */
#include "one/one.h"
#include "both.h"
int sqlite3_sam_init(void) { return printf("%d %d", sam_one(), sam_both()) < 0; }
"""


def write(path: str, text: str) -> None:
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, "utf-8")


def output(*command: str) -> str:
    return subprocess.check_output(command, text=True).strip()


def check() -> None:
    for name, number in (("one", "1"), ("two", "10")):
        for suffix, text in (("h", HEADER), ("c", SOURCE)):
            write(f"src/{name}/{name}.{suffix}",
                  text.replace("NAME", name).replace("NUMBER", number))
    write("ext/sam.h", "")
    write("ext/both.h", "int sam_both(void);\n")
    write("ext/both.c", BOTH)
    write("ext/init.c", MAIN)
    sources = sorted(Path().rglob("*.c"))
    joiner = amalgamate.Joiner(amalgamate.sam_files(sources), amalgamate.SAM_FOLDERS)
    joined = "".join(joiner.source(path, str(path)) for path in sources)
    write("joined.c", joiner.feature_macros() + joined)

    compiler = ("gcc", "-Wall", "-Werror", "-Dsqlite3_sam_init=main")
    output(*compiler, "-Isrc", "-Iext", *map(str, sources), "-o", "apart")
    output(*compiler, "-c", "joined.c")
    output(*compiler, "joined.o", "-o", "joined")
    assert output("./joined") == output("./apart") == "16 79"
    assert output("nm", "--extern-only", "--defined-only", "-j", "joined.o") == "main"
    print("ok   clashing sources")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        check()
