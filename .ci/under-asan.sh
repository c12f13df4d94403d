#!/bin/sh
# Runs a command, and all that it starts, with AddressSanitizer loaded: under-asan.sh COMMAND...
# tclsh and the sqlite3 shell are not built with it, so they need it preloaded to load sam.
set -eu

# Reports go to files, since a test may expect its child process to fail, or ignore its output.
reports=$(mktemp -d)
trap 'rm -rf "$reports"' EXIT

status=0
env LD_PRELOAD="$(clang -print-file-name="libclang_rt.asan-$(uname -m).so")" \
    ASAN_OPTIONS="log_path=$reports/report:allocator_may_return_null=1" \
    LSAN_OPTIONS="suppressions=$PWD/.ci/leaks.supp:print_suppressions=0" \
    UBSAN_OPTIONS="log_path=$reports/report:print_stacktrace=1" \
    "$@" || status=$?

for report in "$reports"/*; do
    [ -e "$report" ] || continue
    cat "$report"
    status=1
done
exit $status
