#!/bin/sh
# Runs tclsh or the sqlite3 shell of a platform: on.sh PLATFORM PROGRAM ARGUMENT...
# HOSTS is the folder that hosts.mk fills.
set -eu

platform=$1 program=$2
shift 2
home=$HOSTS/$platform
export PATH="$home:$PATH" LC_ALL=C.UTF-8 TCL_LIBRARY=/usr/share/tcltk/tcl8.6

case $platform in
linux-x64-gnu)
    exec "$program" "$@"
    ;;
linux-x64-musl)
    exec "$home/$program" "$@"
    ;;
linux-arm64-gnu)
    TCLLIBPATH=$HOSTS/arm64/usr/lib/tcltk exec "$home/$program" "$@"
    ;;
linux-arm64-musl)
    exec qemu-aarch64 "$HOSTS/arm64/lib/aarch64-linux-musl/libc.so" "$home/$program" "$@"
    ;;
win32-x64)
    # Without the overrides, Wine would offer to download .NET and a browser.
    export WINEPREFIX="$home/wine" WINEPATH="$home" WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
    trap 'wineserver --wait' EXIT
    unset LD_LIBRARY_PATH
    python3 "$(dirname "$0")/with_folding.py" wine "$program" "$@"
    ;;
*)
    echo "Programs for $platform cannot be run here." >&2
    exit 1
    ;;
esac
