# Compares SQL with the brute-force oracle on seeded random inputs.
# SAM_ORACLE_ROUNDS multiplies their number, and SAM_ORACLE_SEED picks other ones.

foreach part {text answers analysis sources} {
    source [file join [file dirname [info script]] oracle_$part.tcl]
}

proc oracle::setting {name} {
    expr {[info exists ::env(SAM_ORACLE_$name)] ? $::env(SAM_ORACLE_$name) : 1}
}

# Part of some value, cut anywhere, even inside a character.
proc oracle::random_excerpt {rows} {
    set values [concat {*}[lmap {id columns} $rows {dict values $columns}]]
    set hex [pick [list "" {*}[lsearch -all -inline -not $values NULL]]]
    set from [expr {2 * [random [expr {[string length $hex] / 2 + 1}]]}]
    string range $hex $from [expr {$from + 2 * [random 12] + 1}]
}

# Draws a value for each variable that a question may use. Under folding, excerpts are left out,
# as cut characters could join into letters that the oracle cannot fold.
proc oracle::draw {alphabet rows folding} {
    set excerpts [expr {[llength $folding] ? {} : $rows}]
    dict create \
        p [pick [list [random_text $alphabet 2] [random_text $alphabet 4] \
            [random_excerpt $excerpts][pick [list "" "" {*}$alphabet]]]] \
        t [join [list [random_text $alphabet 7] [pick {"" "" 7A}] [random_excerpt $excerpts] \
            [random_text $alphabet 7]] ""] \
        start [expr {[random 25] - 12}] length [expr {[random 25] - 9}] \
        n [expr {1 + [random 4]}] k [expr {1 + [random [pick {4 40 200}]]}]
}

# Asks one question. Returns how the answers differ, or nothing.
proc oracle::difference {sql script variables literals} {
    set sql [string map $literals $sql]
    catch {ask $sql} answer
    dict set variables given $answer
    set expected [list {*}[apply [list [dict keys $variables] $script ::oracle] {*}[dict values $variables]]]
    if {$answer ne $expected} {
        return "$sql\n gives $answer\n not   $expected"
    }
}

# The SQL for each drawn value. Longer names come first, so that $t does not take part of $text.
proc oracle::literals {drawn type} {
    concat {*}[lmap name [lsort -decreasing [dict keys $drawn]] {
        set value [dict get $drawn $name]
        list \$$name [if {$name in {p t a b}} {literal $value $type} else {set value}]
    }]
}

proc oracle::compare_on_kind {kind questions} {
    set kind [dict merge {argument text type text folding {} needs_argument 0} $kind]
    dict with kind {}
    set differences {}
    for {set round 0} {$round < 10 * [setting ROUNDS]} {incr round} {
        connect
        set alphabet [random_alphabet $folding]
        lassign [{*}$make $alphabet $folding] source rows
        set S [model $rows $type $folding]
        for {set draw 0} {$draw < 4} {incr draw} {
            if {$draw == 2} {
                # From here on the source has automata, where it may have been searched directly.
                db eval "SELECT sam_lcs($source, [literal {} $argument])"
            }
            set drawn [draw $alphabet $rows $folding]
            set literals [list \$S $source {*}[literals $drawn $argument]]
            foreach {name sql script} $questions {
                if {($draw > 0 && ![regexp {\$[a-z]} $sql])
                    || ($needs_argument && ![regexp {\$[pt]} $sql])} continue
                set found [difference $sql $script [dict replace $drawn S $S] $literals]
                dict lappend differences $name {*}[if {$found ne ""} {list "$found\n on    $rows"}]
            }
        }
    }
    return $differences
}

# Each question is a name, SQL, and a script that gives the answer. Both may use the source $S, a
# pattern $p, a longer text $t, a range $start and $length, and positive numbers $n (small) and $k.
# Where several answers are right, the script can look at the one that was $given.
proc compare_on_sources {questions} {
    expr {srand([oracle::setting SEED])}
    dict for {kind description} $oracle::kinds {
        dict for {name differences} [oracle::compare_on_kind $description $questions] {
            test $name-$kind {} -body [list string cat [lindex $differences 0]] -result {}
        }
    }
    connect
}

# The same for functions of plain values $a and $b, whose $type is text or blob.
proc compare_on_values {questions} {
    expr {srand([oracle::setting SEED])}
    connect
    foreach {name sql script} $questions {
        foreach type {text blob} {
            set found ""
            for {set round 0} {$round < 150 * [oracle::setting ROUNDS] && $found eq ""} {incr round} {
                set alphabet [oracle::random_alphabet {}]
                set drawn [list a [oracle::random_text $alphabet 12] b [oracle::random_text $alphabet 12]]
                set found [oracle::difference $sql $script [dict replace $drawn type $type] \
                    [oracle::literals $drawn $type]]
            }
            test $name-$type {} -body [list string cat $found] -result {}
        }
    }
}
