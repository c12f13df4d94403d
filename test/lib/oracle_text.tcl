# Text as the oracle sees it. Tcl 8.6 cannot hold emoji or invalid UTF-8, so bytes are written in
# hex, and a string is a list of symbols: six hex digits each, which makes Tcl's order the
# contract's. A stray byte is 0x110000 plus the byte.

namespace eval oracle {
    # The well-formed sequences of the Unicode standard, or else any one byte.
    variable character [string map {T {[89AB].}} [join {
        {[0-7].} {(?:C[2-9A-F]|D.)T} {E0[AB].T} {E[1-9ABCEF]TT} {ED[89].T}
        {F0[9AB].TT} {F[1-3]TTT} {F48.TT} ..
    } |]]

    # Folding, for the letters that the tests' alphabets hold.
    variable lower_case {
        000041 000061  000045 000065  00004B 00006B  0000C9 0000E9  00023A 002C65
        0003A3 0003C3  0003C2 0003C3  00212A 00006B  010400 010428
    }
    variable unaccented {0000C9 000045  0000E9 000065  001EC7 000065}
    variable latin {000041 000045 000061 000065 00007A}
    variable accents {000301 000323}

    variable folding_program [file join [file dirname [file normalize [info script]]] folding.py]
}

proc oracle::code_point {hex} {
    set bytes [scan $hex [string repeat %2x [expr {[string length $hex] / 2}]]]
    set following [lassign $bytes code]
    if {![llength $following]} {
        return [expr {$code < 0x80 ? $code : 0x110000 + $code}]
    }
    set code [expr {$code & (0x7F >> [llength $bytes])}]
    foreach byte $following {
        set code [expr {$code * 64 + $byte % 64}]
    }
    return $code
}

# `type` is text or blob.
proc oracle::decode {hex type} {
    variable character
    if {$type eq "blob"} {
        return [lmap byte [regexp -all -inline .. $hex] {string cat 0000 $byte}]
    }
    lmap bytes [regexp -all -inline $character $hex] {format %06X [code_point $bytes]}
}

proc oracle::encode {symbols type} {
    set hex ""
    foreach symbol $symbols {
        scan $symbol %x code
        if {$type eq "blob" || $code < 0x80 || $code >= 0x110000} {
            append hex [string range $symbol 4 5]
            continue
        }
        set size [expr {$code < 0x800 ? 2 : $code < 0x10000 ? 3 : 4}]
        append hex [format %02X [expr {(0xF00 >> $size) % 256 + ($code >> 6 * ($size - 1))}]]
        for {set left [expr {$size - 2}]} {$left >= 0} {incr left -1} {
            append hex [format %02X [expr {0x80 + ($code >> 6 * $left) % 64}]]
        }
    }
    return $hex
}

# Puts a request to folding.py, which runs until the suite ends, and without any sanitizer.
# Under Wine, test/platforms/with_folding.py serves it.
proc oracle::python {args} {
    variable folding_program
    variable python_pipe
    if {![info exists python_pipe]} {
        if {[info exists ::env(SAM_FOLDING_PORT)]} {
            set python_pipe [socket 127.0.0.1 $::env(SAM_FOLDING_PORT)]
        } else {
            set python_pipe [open [list |env -u LD_PRELOAD python3 $folding_program 2>@stderr] r+]
        }
    }
    puts $python_pipe [join $args]
    flush $python_pipe
    if {[gets $python_pipe answer] < 0} {
        error "folding.py has stopped"
    }
    return $answer
}

# A folding lists any of `case`, `normalize`, and either `diacritics` or `marks`, which are
# remove_diacritics=1 and 2. Returns case_sensitive and remove_diacritics.
proc oracle::levels {folding} {
    list [expr {"case" ni $folding}] [expr {"marks" in $folding ? 2 : "diacritics" in $folding}]
}

proc oracle::options {folding} {
    lassign [levels $folding] case_sensitive remove_diacritics
    list case_sensitive=$case_sensitive remove_diacritics=$remove_diacritics \
        normalize=[expr {"normalize" in $folding}]
}

proc oracle::normalize {symbols folding} {
    variable normalized
    set request [list {*}[levels $folding] [encode $symbols text]]
    if {![info exists normalized($request)]} {
        set extents [python extents {*}$request]
        set normalized($request) [list [decode [python fold {*}$request] text] \
            [list {*}[lmap {start end} $extents {set start}] [llength $symbols]] \
            [lmap {start end} $extents {set end}]]
    }
    return $normalized($request)
}

# Returns three lists: the folded symbols; the offset in `symbols` at which each starts, and then
# the number of `symbols`; and the offset at which each ends.
proc oracle::fold {symbols folding} {
    if {"normalize" in $folding} {
        return [normalize $symbols $folding]
    }
    variable lower_case
    variable unaccented
    variable latin
    variable accents
    lassign {} folded offsets
    set offset -1
    foreach symbol $symbols {
        incr offset
        if {"diacritics" in $folding} {
            if {$symbol in $accents && [lindex $folded end] in $latin} continue
            set symbol [string map $unaccented $symbol]
        }
        if {"case" in $folding} {
            set symbol [string map $lower_case $symbol]
        }
        lappend folded $symbol
        lappend offsets $offset
    }
    list $folded [lappend offsets [llength $symbols]] [lrange $offsets 1 end]
}

# How a result is written, so that its type is compared too.
proc oracle::written {symbols type} {
    return $type:[encode $symbols $type]
}

proc oracle::literal {hex type} {
    if {$hex eq "NULL"} {
        return NULL
    }
    expr {$type eq "blob" ? "x'$hex'" : "CAST(x'$hex' AS TEXT)"}
}

# Runs a query on `db`, with its texts and BLOBs in the form of `written`.
proc oracle::ask {sql} {
    db eval "SELECT * FROM ($sql) LIMIT 0" row {}
    lassign {} names shown
    foreach column $row(*) {
        lappend names [set name c[llength $names]]
        lappend shown "iif(typeof($name) IN ('text', 'blob'), typeof($name) || ':' || hex($name), $name)"
    }
    db eval "WITH answer([join $names ,]) AS MATERIALIZED ($sql) SELECT [join $shown ,] FROM answer"
}
