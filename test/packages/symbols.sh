#!/bin/sh
# Fails unless each library offers only the entry point and needs only the system's C library:
#   symbols.sh LIBRARY...
set -eu

for library in "$@"; do
    case $library in
    *.so)
        offered=$(nm --dynamic --defined-only --format=just-symbols "$library")
        needed=$(objdump -p "$library" | sed -n 's/^ *NEEDED *//p')
        allowed=libc.so.6
        ;;
    *.a)
        offered=$(nm --extern-only --defined-only --format=just-symbols "$library")
        needed=$(nm --undefined-only --format=just-symbols "$library" | sed -n '/utf8proc\|pcre2/p')
        allowed=
        ;;
    *.dll)
        headers=$(x86_64-w64-mingw32-objdump -p "$library")
        offered=$(echo "$headers" | sed -n '/Name Pointer\] Table/,/^$/s/^\t\[.*\] //p')
        needed=$(echo "$headers" | sed -n 's/^\tDLL Name: //p' | LC_ALL=C sort | xargs)
        allowed='KERNEL32.dll msvcrt.dll'
        ;;
    esac
    if [ "$offered" != sqlite3_sam_init ] || [ "$needed" != "$allowed" ]; then
        printf '%s offers:\n%s\nand needs:\n%s\n' "$library" "$offered" "$needed" >&2
        exit 1
    fi
done
