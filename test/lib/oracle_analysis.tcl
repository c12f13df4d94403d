# What sam_phrases, sam_sources and sam_complete should answer, in the manner of oracle_answers.tcl.

# The occurrences that overlap neither each other nor `covered`, which it adds them to.
proc oracle::take_uses {S string covered_name} {
    upvar $covered_name covered
    set uses {}
    foreach place [places $S $string] {
        lassign $place value from to
        set cells {}
        for {} {$from < $to} {incr from} {
            lappend cells [list [dict get $value row] [dict get $value column] $from]
        }
        if {1 ni [lmap cell $cells {dict exists $covered $cell}]} {
            lappend uses [dict get $value row]
            foreach cell $cells {dict set covered $cell 1}
        }
    }
    return $uses
}

proc oracle::phrases {S min_length} {
    # In the order that settles ties: longer first, then by first occurrence.
    set repeats {}
    foreach string [dict keys [dict get $S places]] {
        set spelling [spelling [first_place $S $string]]
        set length [counted_length $S [first_place $S $string]]
        if {$length >= $min_length && [occurrences $S $string] > 1
            && ![can_grow [symbols_before $S $string]] && ![can_grow [symbols_after $S $string]]} {
            lappend repeats [list $string $spelling $length]
        }
    }
    set repeats [lsort -integer -decreasing -index 2 $repeats]
    lassign {} rows covered
    while 1 {
        set most 0
        foreach repeat $repeats {
            lassign $repeat string spelling length
            set after $covered
            set uses [take_uses $S $string after]
            if {$length * ([llength $uses] - 1) > $most} {
                set most [expr {$length * ([llength $uses] - 1)}]
                set best [list [result $S $spelling] $length [llength $uses] \
                    [llength [lsort -unique $uses]] $most]
                set best_after $after
            }
        }
        if {!$most} {return $rows}
        lappend rows {*}$best
        set covered $best_after
    }
}

proc oracle::sources {S t min_length} {
    set text [reading $S $t]
    lassign {} shared longest ids rows
    foreach range [shared_ranges $S $t] {
        lassign $range from to
        set length [llength [spelling [list $text $from $to]]]
        if {[counted_length $S [list $text $from $to]] < $min_length} continue
        foreach place [places $S [lrange [dict get $text folded] $from $to-1]] {
            set row [dict get [lindex $place 0] row]
            dict set ids $row [dict get [lindex $place 0] id]
            dict lappend longest $row $length
            for {set i 0} {$i < $length} {incr i} {
                dict set shared $row [expr {[offset $text $from] + $i}] 1
            }
        }
    }
    foreach row [lsort -integer [dict keys $ids]] {
        lappend rows [dict get $ids $row] [dict size [dict get $shared $row]] \
            [::tcl::mathfunc::max {*}[dict get $longest $row]]
    }
    return $rows
}

# `joins`, `letter` or `other`. Of the scripts without spaces, the tests use Han, kana and Hangul.
proc oracle::word_kind {S symbol} {
    variable categories
    if {$symbol eq ""} {return other}
    scan $symbol %x code
    if {[dict get $S type] eq "blob" && $code >= 0x80} {return joins}
    if {$code >= 0x110000} {return other}
    if {![info exists categories($code)]} {
        set categories($code) [string index [python category $code] 0]
    }
    foreach {first last} {0x1100 0x11FF 0x2E80 0x9FFF 0xAC00 0xD7FF} {
        if {$code >= $first && $code <= $last} {
            return [expr {$categories($code) in {L N} ? "letter" : "other"}]
        }
    }
    expr {$categories($code) in {L M N} ? "joins" : "other"}
}

proc oracle::is_edge {S folded at} {
    expr {[word_kind $S [lindex $folded $at-1]] ne "joins" || [word_kind $S [lindex $folded $at]] ne "joins"}
}

# Each completion, folded, with the places where it is one; commonest first.
proc oracle::completions {S p} {
    set string [folded $S $p]
    set found {}
    foreach place [places $S $string] {
        lassign $place value from to
        set folded [dict get $value folded]
        if {![is_edge $S $folded $from]
            || ($from == $to && [word_kind $S [lindex $folded $to]] eq "other")} continue
        if {[word_kind $S [lindex $string end]] ne "joins" && [incr to] > [llength $folded]} continue
        while {![is_edge $S $folded $to]} {incr to}
        dict lappend found [lrange $folded $from $to-1] [list $value $from $to]
    }
    set counted [lmap {completion places} [lsort -stride 2 $found] {list [llength $places] $places}]
    lsort -integer -decreasing -index 0 $counted
}

# Any row's spelling is right, so the one that was `given` is expected if it is among them.
proc oracle::complete {S p given} {
    set rows {}
    foreach completion [completions $S $p] {
        lassign $completion count places
        set spellings [lmap place $places {result $S [spelling $place]}]
        set spelled [lindex $given [llength $rows]]
        lappend rows [expr {$spelled in $spellings ? $spelled : [lindex $spellings 0]}] $count
    }
    return $rows
}
