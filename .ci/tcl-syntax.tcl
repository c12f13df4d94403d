# Compiles Tcl files without running them, and fails on syntax errors:
#   tclsh .ci/tcl-syntax.tcl FILE...

# The compiler turns a command that it cannot parse into a `syntax` instruction, which comes after
# one that pushes the message and one that pushes the error's details.
proc syntax_errors {script} {
    set code [tcl::unsupported::getbytecode script $script]
    set instructions [dict values [dict get $code instructions]]
    lmap at [lsearch -all -index 0 -exact $instructions syntax] {
        set literal [string trimleft [lindex $instructions $at-2 1] @]
        lindex [dict get $code literals] $literal
    }
}

set failed 0
foreach path $argv {
    set file [open $path]
    fconfigure $file -encoding utf-8
    foreach message [syntax_errors [read $file]] {
        puts stderr "$path: $message"
        set failed 1
    }
    close $file
}
exit $failed
