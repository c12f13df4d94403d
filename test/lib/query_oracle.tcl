# Random queries, and what they should give, by brute force.
#
# A query is a list of clauses, and a clause a list of terms. A term is a list: its text, its column
# (title, body or nothing), whether it is excluded, and the word edges that it asks for (0 none, 1
# its start, 3 both). The query is made first and then typed, so nothing here parses. A row is a
# dictionary of its columns that are not NULL.

proc is_edge {text at} {
    expr {$at == 0 || ![regexp {^[a-zé0-9]{2}$} [string range $text $at-1 $at]]}
}

# For each hit in a value: where it starts and ends, and whether it is a whole word.
proc hits_in {term column value} {
    lassign $term text wanted_column - edges
    set value [string tolower $value]
    set hits {}
    for {set at 0} {$wanted_column in [list "" $column] && [set at [string first $text $value $at]] >= 0} {incr at} {
        set end [expr {$at + [string length $text]}]
        set met [expr {[is_edge $value $at] + 2 * [is_edge $value $end]}]
        if {($met & $edges) == $edges} {
            lappend hits [list $at $end [expr {$met == 3}]]
        }
    }
    return $hits
}

proc row_has {term row} {
    dict for {column value} $row {
        if {[llength [hits_in $term $column $value]]} {
            return 1
        }
    }
    return 0
}

proc row_matches {query row} {
    foreach clause $query {
        if {1 ni [lmap term $clause {expr {[row_has $term $row] != [lindex $term 2]}}]} {
            return 0
        }
    }
    expr {[dict size $row] > 0}
}

proc wanted_terms {query} {
    lsearch -all -inline -index 2 [concat {*}$query] 0
}

proc row_length {row} {
    string length [join [dict values $row] ""]
}

# A dictionary of each matching row's id to its hits and rank.
proc scores {query rows weights} {
    set total [dict size $rows]
    set mean [expr {double([tcl::mathop::+ {*}[lmap row [dict values $rows] {row_length $row}]]) / $total}]
    set scores [dict map {id row} $rows {expr {[row_matches $query $row] ? {0 0.0} : [continue]}}]
    foreach term [expr {[dict size $scores] ? [wanted_terms $query] : ""}] {
        set holding [dict size [dict filter $rows script {- row} {row_has $term $row}]]
        set rarity [expr {max(log(($total - $holding + 0.5) / ($holding + 0.5)), 1e-6)}]
        dict for {id score} $scores {
            lassign $score count rank
            set frequency 0.0
            dict for {column value} [dict get $rows $id] {
                foreach hit [hits_in $term $column $value] {
                    incr count
                    set frequency [expr {$frequency + [dict get $weights $column] * ([lindex $hit 2] ? 1 : 0.5)}]
                }
            }
            set damping [expr {1.2 * (0.25 + 0.75 * [row_length [dict get $rows $id]] / $mean)}]
            dict set scores $id [list $count [expr {$rank - $rarity * $frequency * 2.2 / ($frequency + $damping)}]]
        }
    }
    return $scores
}

# The distinct stretches of a value that wanted terms match, in order.
proc stretches {query column value} {
    set hits [concat {*}[lmap term [wanted_terms $query] {hits_in $term $column $value}]]
    lsort -integer -index 0 [lsort -integer -index 1 [lsort -unique [lmap hit $hits {lrange $hit 0 1}]]]
}

proc highlighted {query column value} {
    set out ""
    set done 0
    foreach stretch [stretches $query $column $value] {
        lassign $stretch start end
        if {$start < $done} {
            set out [string range $out 0 end-1][string range $value $done $end-1]>
        } else {
            append out [string range $value $done $start-1] <[string range $value $start $end-1]>
        }
        set done [expr {max($done, $end)}]
    }
    return $out[string range $value $done end]
}

# Gives the query, its typed form and its flags. `pick_text` is a command that gives a term's text.
proc random_query {pick_text} {
    lassign [pick {{{} 0} {{} 0} {prefix 1} {whole 3}}] flags flagged_edges
    set query {}
    set typed {}
    foreach - [lrepeat [pick {1 2 2 3}] -] {
        set clause {}
        set alternatives {}
        foreach - [lrepeat [pick {1 1 2 3}] -] {
            lassign [list [{*}$pick_text] [pick {{} {} {} title body}] [pick {0 0 0 1}] [pick {{} {} {} *}]] \
                text column excluded star
            lappend clause [list $text $column $excluded [expr {$star eq "" ? $flagged_edges : 1}]]
            set word [expr {[regexp {^\w+$} $text] && ![string match _* $text] && [random 4] ? $text : "\"$text\""}]
            lappend alternatives [expr {$excluded ? [pick {- {NOT }}] : ""}][expr {$column eq "" ? "" : "$column:"}]$word$star
        }
        lappend query $clause
        lappend typed [join $alternatives " OR "]
    }
    if {[random 5] == 0} {
        lappend flags any
        set wanting [lmap clause $query {expr {[llength [wanted_terms [list $clause]]] ? $clause : [continue]}}]
        set query [lmap clause $query {expr {$clause in $wanting ? [continue] : $clause}}]
        if {[llength $wanting]} {
            lappend query [concat {*}$wanting]
        }
    }
    list $query [join $typed [pick {{ } { AND }}]] $flags
}
