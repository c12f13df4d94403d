# Sourced first by every suite, each of which ends with `finish`. See docs/testing.md.
# SAM_LIBRARY names the library to load; the default is build/sam.

package require tcltest 2.5
package require sqlite3
namespace import ::tcltest::test

encoding system utf-8
set root [file dirname [file dirname [file normalize [info script]]]]
set library [file join $root build sam]
if {[info exists env(SAM_LIBRARY)]} {
    set library [file normalize $env(SAM_LIBRARY)]
}
close [file tempfile scratch sam]
file delete $scratch
file mkdir $scratch
::tcltest::configure -tmpdir $scratch {*}$argv

# Opens a connection with sam loaded, in place of any of that name. NULL reads as "NULL".
proc connect {{name db} {path :memory:} args} {
    connect_plain $name $path {*}$args
    $name enable_load_extension 1
    $name eval {SELECT load_extension($::library)}
    return $name
}

# The same, as a program that has not loaded sam.
proc connect_plain {name path args} {
    if {[llength [info commands $name]]} {
        $name close
    }
    sqlite3 $name $path {*}$args
    set ::connections($name) 1
    $name nullvalue NULL
    return $name
}

# The path of a database file that does not exist yet. Windows cannot delete one that is open.
proc fresh_file {{name test.db}} {
    set path [file join $::scratch $name]
    if {[catch {file delete $path $path-journal $path-wal $path-shm}]} {
        set path [file join $::scratch in-place-[incr ::undeleted]-$name]
    }
    return $path
}

# Expects these values, as a flat list, from SQL run on `db`.
proc check {name sql expected} {
    test $name {} -body [list db eval $sql] -result [list {*}$expected]
}

# Expects SQL run on `db` to fail with a message that matches a glob pattern.
proc check_error {name sql pattern} {
    test $name {} -body [list db eval $sql] -returnCodes error -match glob -result $pattern
}

# A whole number below `limit`. Seed it with `expr {srand(N)}`.
proc random {limit} {
    expr {int(rand() * $limit)}
}

proc pick {choices} {
    lindex $choices [random [llength $choices]]
}

proc finish {} {
    set counts [array get ::tcltest::numTests]
    foreach name [array names ::connections] {
        if {[llength [info commands $name]]} {
            $name close
        }
    }
    cd $::root
    file delete -force $::scratch
    set failed [dict get $counts Failed]
    set skipped [dict get $counts Skipped]
    puts "[dict get $counts Passed] passed, $failed failed[expr {$skipped ? ", $skipped skipped" : ""}]"
    exit [expr {$failed > 0}]
}
