# Random sources of every kind. Making one sets it up on `db`, and returns its SQL and its rows.

namespace eval oracle {
    # Each lists the pieces that texts are made of.
    variable alphabets {
        exact {
            {61} {61 62} {61 62} {61 62 63} {41 61 00} {00 01}
            {61 C3A9 E4B8AD F09F9880} {F09F9880 F09F9881 EFBFBD} {65 CC81 C3A9}
            {61 C3 A9} {E4 B8 AD E4B8AD} {F09F 98 80 FF F48FBFBF} {ED A0 80 C0 00}
        }
        case {
            {41 61 62} {C389 C3A9 45 65} {CEA3 CF83 CF82 00} {4B 6B E284AA FF}
            {C8BA E2B1A5 F0909080 F09090A8}
        }
        diacritics {
            {65 C3A9 65CC81 61} {45 65 C389 45CC81 65CCA3CC81 E1BB87}
            {61 65 CC81 CCA3 E381AF} {41 61CC81 FF 00 F09F9880}
        }
        normalize {
            {73 53 C39F 66 EFAC81 69 C4B0} {61 20 0A C2A0 C2AD C2B4} {65 C3A9 CC81 CCA3 E2808D 00}
            {E18492 E185A1 E186AB ED9598 ED959C} {E3818B EFBDB6 E38299 E382AC EFBE9E}
            {61 C3 A9 C2AD EFB88F CC81} {CEB1 E1BEB3 CD85 CC81 CEB9 E29895 EFB88F}
        }
        marks {
            {6F 65 C593 C3B8 CC81 C581} {D8A7 D8A3 D98E D980 EFBBBB 20} {D0B5 D191 D0B8 CC88 CC86}
            {73 C39F 0D 20 C2AD CCA3 FF}
        }
    }

    # `argument` is the type of the patterns. A source is read by byte if `type` is blob.
    variable kinds {
        text                 {make {single text}}
        text_with_blobs      {make {single text} argument blob}
        blob                 {make {single blob} argument blob type blob}
        blob_with_texts      {make {single blob} needs_argument 1}
        group                {make {group text counted}}
        group_with_ids       {make {group text given}}
        group_of_blobs       {make {group blob given} argument blob type blob}
        blobs_with_texts     {make {group blob counted} needs_argument 1}
        group_of_both        {make {group both counted} argument blob}
        table                {make {table body one_segment}}
        table_of_columns     {make {table {title body note} one_segment} argument blob}
        table_in_segments    {make {table {title body} many_segments}}
        table_all_pending    {make {table {title body} all_pending}}
        table_changed        {make {table {title body} changed}}
        table_changed_synced {make {table {title body} changed_and_synced}}
        table_of_own_text    {make {table {title body} own_text}}
        table_folding_case   {make {table {title body} any} folding case}
        table_folding_marks  {make {table {title body} any} folding diacritics}
        table_folding_both   {make {table {title body} any} folding {case diacritics}}
        table_normalized     {make {table {title body} any} folding {case normalize}}
        table_keeping_case   {make {table {title body} any} folding {diacritics normalize}}
        table_without_marks  {make {table {title body} any} folding {case normalize marks}}
    }
}

proc oracle::random_alphabet {folding} {
    variable alphabets
    pick [dict get $alphabets [lindex [list exact {*}$folding] end]]
}

# Often periodic, since repeats are where automata go wrong.
proc oracle::random_text {alphabet most} {
    set period [expr {[random 4] ? $most : 1 + [random 3]}]
    set pieces {}
    for {set left [random [expr {$most + 1}]]} {$left > 0} {incr left -1} {
        set earlier [lindex $pieces end-[expr {$period - 1}]]
        lappend pieces [if {$earlier eq ""} {pick $alphabet} else {set earlier}]
    }
    join $pieces ""
}

# Rows are NULL, copies of one another, or new.
proc oracle::random_values {alphabet count} {
    set values {}
    while {[llength $values] < $count} {
        lappend values [pick [list NULL [pick [list "" {*}$values]] \
            {*}[lrepeat 6 [random_text $alphabet 10]]]]
    }
    return $values
}

proc oracle::random_id {} {
    expr {[random 12] ? [random 16] - 3 : [pick {-9223372036854775808 4294967301 9223372036854775807}]}
}

proc oracle::single {type alphabet folding} {
    set hex [random_text $alphabet 18]
    list [literal $hex $type] [list 1 [list NULL $hex]]
}

proc oracle::group {type ids alphabet folding} {
    db eval {CREATE TABLE members(id, x)}
    # One value is sure to be there, and to be a text among BLOBs, so the group's type is known.
    set values [random_values $alphabet [random 6]]
    set sure [random [expr {[llength $values] + 1}]]
    set rows {}
    foreach hex [linsert $values $sure [random_text $alphabet 10]] {
        set id [expr {$ids eq "given" ? [random_id] / 3 : [llength $rows] / 2 + 1}]
        set stored [expr {$type ne "both" ? $type : [incr sure -1] == -1 ? "text" : "blob"}]
        db eval "INSERT INTO members VALUES($id, [literal $hex $stored])"
        if {$hex ne "NULL"} {
            lappend rows $id [list NULL $hex]
        }
    }
    list "(SELECT sam_group([expr {$ids eq "given" ? "x, id" : "x"}]) FROM members)" $rows
}

proc oracle::write_rows {table columns alphabet count} {
    set size [llength $columns]
    set values [random_values $alphabet [expr {$count * $size}]]
    for {set at 0} {$at < [llength $values]} {incr at $size} {
        set row [lmap hex [lrange $values $at [expr {$at + $size - 1}]] {
            literal $hex [pick {text text text blob}]
        }]
        db eval "REPLACE INTO ${table}(rowid, [join $columns ,]) VALUES([random_id], [join $row ,])"
    }
}

proc oracle::change_rows {table columns alphabet} {
    db eval "DELETE FROM $table WHERE rowid % 3 = [random 3]"
    write_rows $table $columns $alphabet [random 3]
}

proc oracle::table {columns history alphabet folding} {
    if {$history eq "any"} {
        set history [pick {one_segment many_segments all_pending changed changed_and_synced}]
    }
    set options [list {*}$columns {*}[options $folding]]
    if {$history ne "one_segment"} {
        lappend options segment_size=[pick {16 16 40}]
    }
    set table idx
    if {$history ne "own_text"} {
        lappend options content=[set table docs]
        db eval "CREATE TABLE docs(id INTEGER PRIMARY KEY, [join $columns ,])"
    }
    set create [list db eval "CREATE VIRTUAL TABLE idx USING sam([join $options ,])"]
    set write [list write_rows $table $columns $alphabet [random 7]]
    set change [list change_rows $table $columns $alphabet]
    set sync {db eval {INSERT INTO idx(idx) VALUES('sync')}}
    foreach step [dict get {
        one_segment        {write create}
        many_segments      {write create}
        all_pending        {create write}
        changed            {write create change}
        changed_and_synced {write create change sync}
        own_text           {create write sync change}
    } $history] {
        {*}[set $step]
    }
    set cells [lmap column $columns {string cat "'$column', iif($column IS NULL, NULL, hex($column))"}]
    set rows {}
    foreach id [db eval "SELECT rowid FROM $table"] {
        lappend rows $id [db eval "SELECT [join $cells ,] FROM $table WHERE rowid = $id"]
    }
    list sam_table('idx') $rows
}
