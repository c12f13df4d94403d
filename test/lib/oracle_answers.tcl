# What each function should answer, worked out from its definition and a list of every substring.
# No automaton is involved. Each takes a model S and arguments in hex, and returns its rows as a
# flat list.

# `rows` holds an id and a dictionary of column names and values for each row. The name is NULL
# outside tables.
proc oracle::model {rows type {folding {}}} {
    set S [dict create type $type folding $folding]
    lassign {} values places
    set row 0
    foreach {id columns} [lsort -stride 2 -integer $rows] {
        foreach {column hex} $columns {
            if {$hex eq "NULL"} continue
            set value [dict merge [reading $S $hex] [dict create row $row id $id column $column]]
            set folded [dict get $value folded]
            for {set from 0} {$from <= [llength $folded]} {incr from} {
                for {set to $from} {$to <= [llength $folded]} {incr to} {
                    dict lappend places [lrange $folded $from $to-1] [list $value $from $to]
                }
            }
            lappend values $value
        }
        incr row
    }
    dict replace $S values $values places $places
}

proc oracle::reading {S hex} {
    set stored [decode $hex [dict get $S type]]
    lassign [fold $stored [dict get $S folding]] folded offsets ends
    dict create stored $stored folded $folded offsets $offsets ends $ends
}

proc oracle::folded {S hex} {
    dict get [reading $S $hex] folded
}

proc oracle::result {S symbols} {
    written $symbols [dict get $S type]
}

# A place is a reading and a range of its folded symbols. They are listed row by row.
proc oracle::places {S string} {
    expr {[dict exists $S places $string] ? [dict get $S places $string] : {}}
}

# sam_find merges the rows of a group that have the same id.
proc oracle::in_find_order {S string} {
    set keyed [lmap place [places $S $string] {
        lassign $place value from
        list [dict get $value id] [expr {[dict get $value column] eq "NULL" ? $from : 0}] $place
    }]
    lmap entry [lsort -integer -index 0 [lsort -integer -index 1 $keyed]] {lindex $entry 2}
}

proc oracle::first_place {S string} {
    lindex [places $S $string] 0
}

proc oracle::occurrences {S string} {
    llength [places $S $string]
}

proc oracle::substrings {S} {
    lrange [lsort [dict keys [dict get $S places]]] 1 end
}

proc oracle::offset {value index} {
    lindex [dict get $value offsets] $index
}

proc oracle::spelling {place} {
    lassign $place value from to
    if {$from == $to} return
    lrange [dict get $value stored] [offset $value $from] [lindex [dict get $value ends] $to-1]-1
}

# What min_length is compared with: the stored length, but no more than a normalized one.
proc oracle::counted_length {S place} {
    set length [llength [spelling $place]]
    expr {"normalize" in [dict get $S folding] ? min($length, [lindex $place 2] - [lindex $place 1]) : $length}
}

proc oracle::location {place} {
    lassign $place value from
    set column [dict get $value column]
    if {$column ne "NULL"} {
        set column text:[string toupper [binary encode hex $column]]
    }
    list [dict get $value id] $column [expr {[offset $value $from] + 1}]
}

# The symbol before or after each occurrence; empty at the edge of a value.
proc oracle::symbols_before {S string} {
    lmap place [places $S $string] {lindex [dict get [lindex $place 0] folded] [lindex $place 1]-1}
}

proc oracle::symbols_after {S string} {
    lmap place [places $S $string] {lindex [dict get [lindex $place 0] folded] [lindex $place 2]}
}

proc oracle::tally {items} {
    set counts {}
    foreach item $items {
        dict incr counts $item
    }
    lsort -stride 2 $counts
}

proc oracle::counts_by_row {S string} {
    dict values [tally [lmap place [places $S $string] {dict get [lindex $place 0] row}]]
}

proc oracle::rows_with {S string} {
    llength [counts_by_row $S $string]
}

# Search

proc oracle::contains {S p} {
    expr {[count $S $p] > 0}
}

proc oracle::count {S p} {
    occurrences $S [folded $S $p]
}

proc oracle::rows {S p} {
    rows_with $S [folded $S $p]
}

proc oracle::is_suffix {S p} {
    expr {"" in [symbols_after $S [folded $S $p]]}
}

proc oracle::find {S p} {
    concat {*}[lmap place [in_find_order $S [folded $S $p]] {location $place}]
}

proc oracle::first {S p} {
    expr {[contains $S $p] ? [lindex [find $S $p] 2] : 0}
}

proc oracle::next {S p} {
    set counts [dict remove [tally [symbols_after $S [folded $S $p]]] ""]
    concat {*}[lmap {symbol count} $counts {list [result $S $symbol] $count}]
}

# Matching

# Every range of t's folded symbols that occurs in S, by start and then end.
proc oracle::shared_ranges {S t} {
    set folded [folded $S $t]
    set ranges {}
    for {set from 0} {$from < [llength $folded]} {incr from} {
        for {set to [expr {$from + 1}]} {$to <= [llength $folded]} {incr to} {
            if {[occurrences $S [lrange $folded $from $to-1]]} {
                lappend ranges [list $from $to]
            }
        }
    }
    return $ranges
}

proc oracle::lcs {S t} {
    lassign {0 0} best_from best_to
    foreach range [shared_ranges $S $t] {
        lassign $range from to
        if {$to - $from > $best_to - $best_from} {
            lassign $range best_from best_to
        }
    }
    result $S [spelling [list [reading $S $t] $best_from $best_to]]
}

# SQLite's own substr picks the characters, from a BLOB of their indices. Unless the table
# normalizes, accents that fold into a letter before the range stay with that letter.
proc oracle::lcs_of_range {S t args} {
    set text [reading $S $t]
    set indices ""
    for {set i 0} {$i < [llength [dict get $text stored]]} {incr i} {
        append indices [format %02X $i]
    }
    set part {}
    foreach index [regexp -all -inline .. [db onecolumn "SELECT hex(substr(x'$indices', [join $args ,]))"]] {
        scan $index %x index
        if {[llength $part] || $index in [dict get $text offsets]
            || "normalize" in [dict get $S folding]} {
            lappend part [lindex [dict get $text stored] $index]
        }
    }
    lcs $S [encode $part [dict get $S type]]
}

proc oracle::matching {S t} {
    set text [reading $S $t]
    set folded [dict get $text folded]
    set rows {}
    for {set at 0} {$at < [llength [dict get $text stored]]} {} {
        set last [lsearch -integer -bisect [dict get $text offsets] $at]
        for {lassign {0 0} from count} {$from <= $last} {incr from} {
            if {[set count [occurrences $S [lrange $folded $from $last]]]} break
        }
        lappend rows [incr at] [expr {$count ? $at - [offset $text $from] : 0}] $count
    }
    return $rows
}

proc oracle::overlaps {S t {min_length 1}} {
    set text [reading $S $t]
    set ranges [shared_ranges $S $t]
    set rows {}
    foreach range $ranges {
        lassign $range from to
        set spelling [spelling [list $text $from $to]]
        if {[list [expr {$from - 1}] $to] in $ranges || [list $from [expr {$to + 1}]] in $ranges
            || [counted_length $S [list $text $from $to]] < $min_length} continue
        set string [lrange [dict get $text folded] $from $to-1]
        lappend rows [expr {[offset $text $from] + 1}] [llength $spelling] [result $S $spelling] \
            [occurrences $S $string] {*}[location [first_place $S $string]]
    }
    return $rows
}

# What rows share

proc oracle::common {S {min_rows {}}} {
    if {$min_rows eq ""} {
        set min_rows [rows_with $S {}]
    }
    lassign {} best spelling
    foreach string [substrings $S] {
        if {[llength $string] > [llength $best] && [rows_with $S $string] >= $min_rows} {
            set best $string
            set spelling [spelling [first_place $S $string]]
        }
    }
    result $S $spelling
}

proc oracle::unique_common {a b type} {
    set S [model [list 1 [list NULL $a] 2 [list NULL $b]] $type]
    set best {}
    foreach string [substrings $S] {
        if {[counts_by_row $S $string] eq {1 1}
            && ($best eq "" || [llength $string] < [llength $best])} {
            set best $string
        }
    }
    expr {$best eq "" ? "NULL" : [result $S $best]}
}

proc oracle::common_counts {S} {
    set tuples {}
    set rows [rows_with $S {}]
    foreach string [substrings $S] {
        set counts [counts_by_row $S $string]
        if {[llength $counts] == $rows} {
            dict incr tuples [llength $string] [::tcl::mathop::* {*}$counts]
        }
    }
    lsort -stride 2 -integer $tuples
}

# Whether these neighbours of its occurrences let a string grow without losing one.
proc oracle::can_grow {neighbours} {
    expr {"" ni $neighbours && [llength [lsort -unique $neighbours]] == 1}
}

# Sorted by substring in hex, and then by the other columns: `s` and `ss` may both be spelled `ß`.
proc oracle::repeats {S {min_length 1}} {
    set rows {}
    foreach string [substrings $S] {
        set count [occurrences $S $string]
        if {$count < 2 || [can_grow [symbols_before $S $string]]
            || [can_grow [symbols_after $S $string]]} continue
        set spelling [spelling [first_place $S $string]]
        if {[counted_length $S [first_place $S $string]] >= $min_length} {
            lappend rows [result $S $spelling] [llength $spelling] $count \
                [rows_with $S $string] {*}[location [first_place $S $string]]
        }
    }
    foreach {index order} {6 -integer 5 -ascii 4 -integer 3 -integer 2 -integer 0 -ascii} {
        set rows [lsort -stride 7 -index $index $order $rows]
    }
    return $rows
}

# The set of substrings

proc oracle::distinct {S} {
    llength [substrings $S]
}

proc oracle::distinct_length {S} {
    llength [concat {*}[substrings $S]]
}

proc oracle::kth {S k {duplicates 0}} {
    foreach string [substrings $S] {
        if {[incr k [expr {$duplicates ? -[occurrences $S $string] : -1}]] <= 0} {
            return [result $S $string]
        }
    }
    return NULL
}

proc oracle::absent {S {alphabet own}} {
    set letters [concat {*}[substrings $S]]
    if {$alphabet ne "own"} {
        set letters [folded $S $alphabet]
    }
    set letters [lsort -unique $letters]
    set queue $letters
    for {set i 0} {$i < [llength $queue]} {incr i} {
        set string [lindex $queue $i]
        if {![occurrences $S $string]} {
            return [result $S $string]
        }
        lappend queue {*}[lmap letter $letters {list {*}$string $letter}]
    }
    return NULL
}

proc oracle::min_rotation {text type} {
    set symbols [decode $text $type]
    set rotations {}
    foreach symbol $symbols {
        lappend rotations [set symbols [list {*}[lrange $symbols 1 end] $symbol]]
    }
    written [lindex [lsort $rotations] 0] $type
}

proc oracle::prefixes {text type} {
    set symbols [decode $text $type]
    lassign {} seen rows
    for {set last 0} {$last < [llength $symbols]} {incr last} {
        set before [dict size $seen]
        for {set from 0} {$from <= $last} {incr from} {
            dict set seen [lrange $symbols $from $last] 1
        }
        lappend rows [expr {$last + 1}] [expr {[dict size $seen] - $before}] [dict size $seen]
    }
    return $rows
}

# `nodes` holds an id, a parent and a label for each.
proc oracle::tree_distinct {nodes} {
    lassign {} paths spelled
    foreach {id parent label} $nodes {
        set label_of($id) $label
        lappend neighbours($id) $parent
        lappend neighbours($parent) $id
        lappend paths [list $id]
    }
    for {set i 0} {$i < [llength $paths]} {incr i} {
        set path [lindex $paths $i]
        dict set spelled [lmap id $path {set label_of($id)}] 1
        foreach id $neighbours([lindex $path end]) {
            if {$id ne "NULL" && $id ni $path} {
                lappend paths [list {*}$path $id]
            }
        }
    }
    dict size $spelled
}

# The automaton. A state is named by its longest string.

# Gives each substring the longest one that ends at the same places.
proc oracle::state_names {S} {
    set strings [list {} {*}[substrings $S]]
    foreach string $strings {
        set ends($string) [lmap place [places $S $string] {
            lassign $place value from to
            list [dict get $value row] [dict get $value column] $to
        }]
        if {![info exists longest($ends($string))]
            || [llength $string] > [llength $longest($ends($string))]} {
            set longest($ends($string)) $string
        }
    }
    concat {*}[lmap string $strings {list $string $longest($ends($string))}]
}

# The columns of sam_states, with names for numbers, sorted by name in hex.
proc oracle::states {S} {
    set names [state_names $S]
    set rows {}
    foreach name [lsort -unique [dict values $names]] {
        set shortest $name
        while {[llength $shortest] && [dict get $names [lrange $shortest 1 end]] eq $name} {
            set shortest [lrange $shortest 1 end]
        }
        set link [expr {$name eq "" ? "NULL" : [result $S [lrange $shortest 1 end]]}]
        lappend rows [result $S $name] $link [llength $shortest] [llength $name] \
            [occurrences $S $name] [expr {"" in [symbols_after $S $name]}]
    }
    lsort -stride 6 $rows
}

proc oracle::transitions {S} {
    set names [state_names $S]
    set rows [lmap string [substrings $S] {
        list [result $S [dict get $names [lrange $string 0 end-1]]] \
            [result $S [lindex $string end]] [result $S [dict get $names $string]]
    }]
    concat {*}[lsort -unique $rows]
}

proc oracle::size {S} {
    set values [dict get $S values]
    list [llength [concat {*}[lmap value $values {dict get $value folded}]]] \
        [llength [lsearch -all -regexp [lmap value $values {dict get $value folded}] {(^| )11}]]
}
