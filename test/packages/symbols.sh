#!/bin/sh
# Fails unless each library offers only the entry point and needs only the system's C library:
#   symbols.sh LIBRARY...
set -eu

for library in "$@"; do
    case $library in
    *.so)
        offered=$(nm --dynamic --defined-only --format=just-symbols "$library" |
            sed '/^_init$/d; /^_fini$/d')
        needed=$(objdump -p "$library" | sed -n 's/^ *NEEDED *//p')
        allowed='libc\.so(\.6)?|libpthread\.so\.0|libdl\.so\.2|ld-linux-.*'
        ;;
    *.a)
        offered=$(nm --extern-only --defined-only --format=just-symbols "$library")
        needed=$(nm --undefined-only --format=just-symbols "$library" | sed -n '/utf8proc\|pcre2/p')
        allowed=
        ;;
    *.dylib)
        # zig's linker always exports its two names for the library's own header.
        offered=$(llvm-objdump --macho --exports-trie "$library" |
            sed -n '/ __mh_dylib_header$/d; / ___dso_handle$/d; s/^0x[0-9A-F]* *_//p')
        needed=$(llvm-objdump --macho --dylibs-used "$library" | sed -n '3,$s/^\t\([^ ]*\).*/\1/p')
        allowed='/usr/lib/libSystem\.B\.dylib'
        ;;
    *.dll)
        offered=$(llvm-readobj --coff-exports "$library" | sed -n 's/^ *Name: //p')
        needed=$(llvm-readobj --coff-imports "$library" | sed -n 's/^ *Name: //p')
        allowed='KERNEL32\.dll|msvcrt\.dll'
        ;;
    *)
        echo "$library is no kind of library that this script knows" >&2
        exit 1
        ;;
    esac
    if [ "$offered" != sqlite3_sam_init ] || echo "$needed" | grep -Eqvx "$allowed"; then
        printf '%s offers:\n%s\nand needs:\n%s\n' "$library" "$offered" "$needed" >&2
        exit 1
    fi
done
