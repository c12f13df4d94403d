# Helpers for the suites about the sam table. Most compare it with a plain table.

# Runs a statement and gives its rows, or {error MESSAGE}.
proc outcome {connection sql} {
    if {[catch {$connection eval $sql} result]} {
        return [list error $result]
    }
    return $result
}

proc table_info {key {table idx}} {
    db onecolumn {SELECT sam_info(sam_table($table)) ->> $key}
}

proc host_at_least {version} {
    package vsatisfies [sqlite3 -version] $version-
}

proc schema_names {{schema main}} {
    db eval "SELECT name FROM $schema.sqlite_schema ORDER BY name"
}

proc query_plan {sql} {
    set steps {}
    db eval "EXPLAIN QUERY PLAN $sql" step {
        lappend steps $step(detail)
    }
    join $steps " | "
}

proc random_text {alphabet longest} {
    set text ""
    for {set left [random [expr {$longest + 1}]]} {$left > 0} {incr left -1} {
        append text [pick $alphabet]
    }
    return $text
}

# The same SQL for a plain table of ASCII text. MATCH must stand between two names or literals.
proc without_match {sql} {
    regsub -all {([\w.]+) (NOT )?MATCH ('[^']*'|[\w.$:]+)} $sql {(\2instr(lower(\1), lower(\3)) > 0)}
}

# Expects `db` to give the rows that the connection `plain` gives.
proc check_same {name sql {plain_sql ""}} {
    check $name $sql [plain eval [without_match [expr {$plain_sql eq "" ? $sql : $plain_sql}]]]
}

# The letters that the index and a scan of `source`, SQL giving id and body, find in different rows.
# Only rowids and counts are asked for, so that reading the text cannot hide a stale index.
proc misfound_letters {{index idx} {source {SELECT rowid AS id, body FROM docs}}} {
    lmap letter [split abcdefghijklmnopqrstuvwxyz0123456789 ""] {
        set scanned [db eval "SELECT id FROM ($source) WHERE instr(lower(body), \$letter) ORDER BY id"]
        if {[db eval "SELECT rowid FROM $index WHERE body MATCH \$letter"] eq $scanned} {
            continue
        }
        set letter
    }
}

proc check_follows {name {index idx} args} {
    test $name {} -body [list misfound_letters $index {*}$args] -result {}
}

proc around_repair {args} {
    list [misfound_letters idx {*}$args] [table_info state] [table_info cause] \
        [db eval {SELECT sam_sync()}] [table_info state] [misfound_letters idx {*}$args] \
        [db eval {INSERT INTO idx(idx) VALUES('integrity-check'); SELECT sam_sync()}]
}

# Expects the index to scan for a cause that matches a glob pattern, and sam_sync to end that.
proc check_repaired {name cause args} {
    test $name {} -body [list around_repair {*}$args] -match glob -result "{} scanning {index \"idx\" *$cause*} 1 current {} 0"
}

# Runs lines in the sqlite3 shell, which keeps the SQLite library that it was built with.
proc shell_plain {path args} {
    set unset [expr {[info exists ::env(LD_LIBRARY_PATH)] ? "env -u LD_LIBRARY_PATH" : ""}]
    exec {*}$unset sqlite3 -batch -bail -init /dev/null $path << [join $args \n]\n 2>@1
}

proc shell {path args} {
    shell_plain $path ".load '$::library'" {*}$args
}

proc write_bytes {name bytes} {
    set path [file join $::scratch $name]
    set channel [open $path wb]
    puts -nonewline $channel $bytes
    close $channel
    return $path
}
