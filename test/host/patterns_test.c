/* Typos and regular expressions when memory runs out, and when an interrupt comes. */
#include "support/scenes.h"

enum { MOMENTS = 60 };

static void try_patterns(tally *results, fault kind) {
    static const scene scenes[] = {
        {&content_stage, "",
         "SELECT rowid, highlight(idx, 1, '[', ']') FROM idx(sam_query('abcab résumè', 'typos "
         "any'))"
         " ORDER BY rank"},
        {&content_stage, "", "SELECT sam_distance(sam_table('idx'), 'abcabcab')"},
        {&own_stage, "",
         "SELECT * FROM sam_spans(sam_table('idx'), sam_regexp('\\b[ab]{2}c+|é$'))"},
        {&own_stage, "",
         "SELECT rowid FROM idx WHERE sam_contains(body, sam_regexp('(?i)aa.*cc'))"},
        {&own_stage, "", "SELECT sam_contains(printf('%.9000c', 'a'), sam_regexp('^(a|b)*$'))"},
    };
    try_scenes(results, scenes, sizeof scenes / sizeof *scenes, kind,
               setting("SAM_FAULT_MOMENTS", MOMENTS));
}

/* The interrupt comes as the function's own look for one begins, so it is well under way. */
static int interrupt_on_look(unsigned event, void *db, void *statement, void *detail) {
    (void)event;
    (void)detail;
    if (sqlite3_strglob("*sam_*", sqlite3_sql(statement)) != 0)
        sqlite3_interrupt(db);
    return 0;
}

/* The message shows that the function itself gave up, and not SQLite once it had finished. */
static void stop_long_matches(tally *results) {
    static const char *const calls[] = {
        "SELECT sam_contains(printf('%.60c!', 'a'), sam_regexp('^(a|aa)+$'))",
        "SELECT sam_contains(printf('%.3000000c', 'a'), sam_regexp('a{9}\\d'))",
        "SELECT sam_contains(printf('%.3000000c', 'a'), sam_fuzzy('cinnamon'))",
        "SELECT sam_distance(printf('%.100000c', 'a'), printf('%.9000cbbb', 'a'))",
    };
    sqlite3 *db = open_database(":memory:");
    insist(sqlite3_trace_v2(db, SQLITE_TRACE_STMT, interrupt_on_look, db) == SQLITE_OK, "trace");
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
        record(results, calls[i],
               fails_with(db, SQLITE_INTERRUPT, "sam_*: interrupted", calls[i]) &&
                   answers(db, "1|", "SELECT sam_contains('aa', sam_regexp('^(a|aa)+$'))"));
    close_database(db);
}

int main(void) {
    tally results = {0};
    install_faults();
    try_patterns(&results, FAULT_ONE_ALLOCATION);
    try_patterns(&results, FAULT_ALL_ALLOCATIONS);
    try_patterns(&results, FAULT_INTERRUPT);
    stop_long_matches(&results);
    return finish(&results);
}
