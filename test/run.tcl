# Runs suites, each in a process of its own, and adds up their results:
#   tclsh test/run.tcl SUITE...
# A suite is a .test file or a program, and ends with the line "N passed, N failed".

proc run_suite {suite} {
    set command [list $suite]
    if {[file extension $suite] eq ".test"} {
        set command [list [info nameofexecutable] -encoding utf-8 $suite]
    }
    set crashed [catch {exec {*}$command 2>@1} output]
    set summary {(?n)^(\d+) passed, (\d+) failed(?:, (\d+) skipped)?$}
    if {![regexp $summary $output -> passed failed skipped]} {
        lassign {0 0 0} passed failed skipped
    }
    if {$failed == 0 && ($crashed || $passed == 0)} {
        set failed 1
    }
    if {$failed > 0} {
        puts [regsub $summary $output {}]
    }
    return [list $passed $failed [expr {$skipped eq "" ? 0 : $skipped}]]
}

lassign {0 0 0} all_passed all_failed all_skipped
foreach suite $argv {
    set start [clock milliseconds]
    lassign [run_suite $suite] passed failed skipped
    puts [format "%-4s %-44s %5d tests %6.1f s" [expr {$failed ? "FAIL" : "ok"}] $suite \
        [expr {$passed + $failed}] [expr {([clock milliseconds] - $start) / 1000.0}]]
    incr all_passed $passed
    incr all_failed $failed
    incr all_skipped $skipped
}
puts "$all_passed passed, $all_failed failed[expr {$all_skipped ? ", $all_skipped skipped" : ""}]"
exit [expr {$all_failed > 0 || $all_passed == 0}]
