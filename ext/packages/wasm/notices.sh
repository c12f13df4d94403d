#!/bin/sh
# Prints the notices of a file, and then more: notices.sh FILE [NAME LICENCE_FILE]...
set -eu

cat "$1"
shift
while [ $# -gt 0 ]; do
    printf '\n======== %s ========\n\n' "$1"
    cat "$2"
    shift 2
done
