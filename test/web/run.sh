#!/bin/sh
# Runs the tests in a scratch project that has installed the package:
#   run.sh TGZ NODE_MODULES [NAME]...
# NAME is that of a NAME.test.mjs here. Without one, all are run.
set -eu

tarball=$1 tools=$2
shift 2
SAM_ROOT=$(pwd)
export SAM_ROOT
project=$(mktemp -d)
trap 'rm -rf "$project"' EXIT

mkdir -p "$project/test" "$project/ext/packages"
cp -R test/web "$project/test"
cp -R ext/packages/playground "$project/ext/packages"
cd "$project"
echo '{ "private": true, "type": "module" }' >package.json
npm install --offline --no-audit --no-fund --loglevel=error "$tarball" >/dev/null
for tool in esbuild papaparse playwright-core typescript; do
    ln -s "$tools/$tool" node_modules
done

for name in "$@"; do
    shift
    set -- "$@" "test/web/$name.test.mjs"
done
[ $# -gt 0 ] || set -- test/web/*.test.mjs
node --test --test-reporter=spec "$@"
