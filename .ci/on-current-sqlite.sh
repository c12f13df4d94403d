#!/bin/sh
# Runs a command with the SQLite built in a folder: on-current-sqlite.sh FOLDER COMMAND...
set -eu

folder=$1
shift

# Debian's shell refuses any library but the one it was built with, so it keeps that one.
mkdir -p "$folder/bin"
printf '#!/bin/sh\nunset LD_LIBRARY_PATH\nexec %s "$@"\n' "$(command -v sqlite3)" \
    >"$folder/bin/sqlite3"
chmod +x "$folder/bin/sqlite3"
export LD_LIBRARY_PATH="$folder" PATH="$folder/bin:$PATH"

built=$(sed -n 's/^#define SQLITE_VERSION  *"\(.*\)"/\1/p' "$folder/sqlite3.h")
loaded=$(echo 'package require sqlite3; sqlite3 db :memory:
               puts [db eval {SELECT sqlite_version()}]' | tclsh)
if [ "$loaded" != "$built" ] || ! dpkg --compare-versions "$loaded" ge 3.53; then
    echo "Expected SQLite $built, and at least 3.53, but Tcl loads '$loaded'." >&2
    exit 1
fi
echo "On SQLite $loaded:"
exec "$@"
