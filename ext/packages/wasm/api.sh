#!/bin/sh
# Prints SQLite's JavaScript API as one module: api.sh SQLITE_SOURCE SCRATCH_FOLDER
# The parts and their order are those of ext/wasm/GNUmakefile there, which needs a newer emscripten
# than Debian's.
set -eu

source=$1 scratch=$2
parts=$source/ext/wasm
cc -w -I"$source" "$source/tool/version-info.c" -o "$scratch/version-info"
cc -w '-DCMPP_DEFAULT_DELIM="//#"' "$parts/c-pp.c" -lsqlite3 -o "$scratch/c-pp"
version=$("$scratch/version-info" --json)

(
    cd "$parts/api"
    echo 'export default function addApi(Module) {'
    cat sqlite3-api-prologue.js ../common/whwasmutil.js ../jaccwabyt/jaccwabyt.js \
        sqlite3-api-glue.js
    echo "sqlite3ApiBootstrap.initializers.push((sqlite3) => { sqlite3.version = $version; });"
    cat sqlite3-api-oo1.js sqlite3-api-worker1.js sqlite3-vfs-helper.c-pp.js \
        sqlite3-vtab-helper.c-pp.js sqlite3-vfs-opfs.c-pp.js sqlite3-vfs-opfs-sahpool.c-pp.js \
        sqlite3-api-cleanup.js
    echo '}'
) >"$scratch/api.js"

change() {
    if [ "$(grep -c "$1" "$scratch/api.js")" -ne 1 ]; then
        echo "$0: this SQLite does not have exactly one '$1'" >&2
        exit 1
    fi
    sed "s/$1/$2/" "$scratch/api.js" >"$scratch/changed.js"
    mv "$scratch/changed.js" "$scratch/api.js"
}

# A pool that fails to open, as when another tab has it, would go on to delete all its databases.
change 'await thePool.removeVfs().catch(()=>{});' \
    'thePool.releaseAccessHandles(); capi.sqlite3_vfs_unregister(thePool.getVfs().pointer);'
# Only a worker can have OPFS, so a page or Node need not be warned that it has none.
change 'return installOpfsVfs().catch(' 'if (globalThis.WorkerGlobalScope) &'

"$scratch/c-pp" -f "$scratch/api.js" -Dtarget=es6-module -Dtarget=es6-bundler-friendly
