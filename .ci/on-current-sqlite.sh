#!/bin/sh
# Runs a command with the SQLite built in a folder: on-current-sqlite.sh FOLDER COMMAND...
set -eu

folder=$1
shift

# Debian's shell needs the library it was built with, so the suites start it without this variable.
export LD_LIBRARY_PATH="$folder"

built=$(sed -n 's/^#define SQLITE_VERSION  *"\(.*\)"/\1/p' "$folder/sqlite3.h")
loaded=$(echo 'package require sqlite3; sqlite3 db :memory:
               puts [db eval {SELECT sqlite_version()}]' | tclsh)
if [ "$loaded" != "$built" ] || ! dpkg --compare-versions "$loaded" ge 3.53; then
    echo "Expected SQLite $built, and at least 3.53, but Tcl loads '$loaded'." >&2
    exit 1
fi
echo "On SQLite $loaded:"
exec "$@"
