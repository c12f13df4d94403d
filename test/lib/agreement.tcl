# Compares an index of one column, body, with its text, through every function that keeps something
# between statements. The text is in lower case, and the table that holds it has rowids.

source [file join $root test lib table.tcl]

# The ways to keep index idx: the table to write to, and the SQL that makes them, given more options.
set index_kinds {
    own-text idx {CREATE VIRTUAL TABLE idx USING sam(body, %s)}
    content docs {
        CREATE TABLE docs(body);
        CREATE VIRTUAL TABLE idx USING sam(body, content=docs, %s)
    }
    autosync docs {
        CREATE TABLE docs(body);
        CREATE VIRTUAL TABLE idx USING sam(body, content=docs, autosync=1, %s)
    }
}

# Pairs of queries that must give the same: one of the index, and one that only reads the text.
proc paired_questions {text index} {
    set pairs {}
    foreach pattern {a ab cab} {
        lappend pairs "SELECT rowid FROM $index WHERE body MATCH '$pattern'" \
            "SELECT rowid FROM $text WHERE instr(body, '$pattern') ORDER BY rowid"
    }
    foreach question {
        {SELECT sam_count(@, 'a'), sam_count(@, ''), sam_rows(@, 'b'), sam_first(@, 'c')}
        {SELECT sam_lcs(@, 'cabbadabacab'), sam_is_suffix(@, 'ab')}
        {SELECT sam_lcs(@, 'cabbadabacab', column1, 6) FROM (VALUES(1), (3), (6))}
        {SELECT sam_distinct(@), sam_kth(@, 9), sam_kth(@, 20, 1), sam_absent(@), sam_common(@, 2)}
        {SELECT id, pos FROM sam_find(@, 'ba')}
        {SELECT * FROM sam_matching(@, 'abacab')}
        {SELECT * FROM sam_next(@, 'a')}
        {SELECT substring, count, row_count, id, pos FROM sam_repeats(@, 3) ORDER BY 1}
    } {
        lappend pairs [string map [list @ "sam_table('$index')"] $question] \
            [string map [list @ "(SELECT sam_group(body, rowid) FROM $text)"] $question]
    }
    return $pairs
}

# The questions that the index answers wrongly, each with its answer and the right one.
proc disagreements {text {connection db} {index idx}} {
    set wrong {}
    foreach {of_index of_text} [paired_questions $text $index] {
        set given [outcome $connection $of_index]
        set right [$connection eval $of_text]
        if {$given ne $right} {
            lappend wrong $of_index $given $right
        }
    }
    return $wrong
}

proc run_command {command {connection db} {index idx}} {
    $connection eval "INSERT INTO ${index}($index) VALUES(\$command)"
}

# The same, and then integrity-check must pass.
proc faults {text {connection db} {index idx}} {
    concat [disagreements $text $connection $index] [run_command integrity-check $connection $index]
}
