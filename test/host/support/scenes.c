#include "scenes.h"

#define ROWS(table, first, last, length)                                                           \
    "WITH n(i) AS (VALUES(" #first ") UNION ALL SELECT i + 1 FROM n WHERE i < " #last ")"          \
    " INSERT INTO " table "(rowid, title, body)"                                                   \
    " SELECT i, nullif(upper(noise(-i, i % 4)), ''), noise(i, " #length ") FROM n;"
#define COMMAND(name) "INSERT INTO idx(idx) VALUES('" name "');"
#define INDEX(options) "CREATE VIRTUAL TABLE idx USING sam(title, body, " options ");"
#define DOCS "PRAGMA page_size = 512; CREATE TABLE docs(title, body, tag UNIQUE);"
#define AGE(table)                                                                                 \
    "DELETE FROM " table                                                                           \
    " WHERE rowid = 2;" COMMAND("sync") "UPDATE " table " SET body = 'Résumé' WHERE rowid = 9;"
#define IN_TRANSACTION(table) "BEGIN; UPDATE " table " SET body = 'abacab' WHERE rowid = 5;"
#define REMAKE                                                                                     \
    "CREATE TABLE new(title, body, tag); INSERT INTO new SELECT * FROM docs;"                      \
    "DROP TABLE docs; ALTER TABLE new RENAME TO docs;"
#define THREADS "SELECT sam_config('threads', 3);"

const stage own_stage = {
    "own text",
    "PRAGMA page_size = 512;" INDEX("segment_size=160") ROWS("idx", 1, 20, 14) AGE("idx"), "idx"};
const stage content_stage = {
    "content", DOCS ROWS("docs", 1, 20, 14) INDEX("content=docs, segment_size=160") AGE("docs"),
    "docs"};
static const stage autosync_stage = {
    "autosync",
    DOCS ROWS("docs", 1, 20, 14) INDEX("content=docs, autosync=1, segment_size=160") AGE("docs"),
    "docs"};
static const stage scanning_stage = {"scanning",
                                     DOCS ROWS("docs", 1, 20, 14)
                                         INDEX("content=docs, segment_size=160") AGE("docs") REMAKE,
                                     "docs"};
static const stage renamed_stage = {
    "scanning",
    "PRAGMA page_size = 512; CREATE TABLE old(title, body);" ROWS("old", 1, 20, 14)
        INDEX("content=old, segment_size=160")
            AGE("old") "CREATE TABLE new(id INTEGER PRIMARY KEY, title, text, more);"
                       "INSERT INTO new SELECT rowid, *, 'x' FROM old; DROP TABLE old;"
                       "CREATE VIEW docs AS SELECT id AS rowid, title, text AS body FROM new;",
    "docs"};
static const stage bare_stage = {"no index", DOCS ROWS("docs", 1, 20, 14), "docs"};
static const stage empty_stage = {"empty", DOCS, "idx"};

static const stage large_stage = {"large", DOCS ROWS("docs", 1, 210, 1000), "docs"};

void try_writes(tally *results, fault kind, long most) {
    static const scene scenes[] = {
        {&empty_stage, "", INDEX("remove_diacritics=1")},
        {&bare_stage, "", INDEX("content=docs, segment_size=160")},
        {&bare_stage, IN_TRANSACTION("docs"), INDEX("content=docs, autosync=1")},
        {&own_stage, "", "INSERT INTO idx VALUES('new', noise(1, 60))"},
        {&own_stage, "", "DELETE FROM idx WHERE body MATCH 'ab'"},
        {&own_stage, IN_TRANSACTION("idx"), "INSERT INTO idx VALUES('new', noise(1, 900))"},
        {&own_stage, IN_TRANSACTION("idx"),
         "REPLACE INTO idx(rowid, body) VALUES(3, noise(1, 900))"},
        {&own_stage, IN_TRANSACTION("idx"), "UPDATE OR REPLACE idx SET rowid = 1 WHERE rowid = 7"},
        {&own_stage, IN_TRANSACTION("idx"), ROWS("idx", 30, 34, 200)},
        {&own_stage, IN_TRANSACTION("idx") ROWS("idx", 30, 34, 20), "COMMIT"},
        {&own_stage, IN_TRANSACTION("idx"), COMMAND("rebuild")},
        {&own_stage, "", COMMAND("optimize")},
        {&own_stage, "", "DROP TABLE idx"},
        {&content_stage, "", COMMAND("sync")},
        {&content_stage, IN_TRANSACTION("docs"), COMMAND("sync")},
        {&content_stage, IN_TRANSACTION("docs"), COMMAND("optimize")},
        {&content_stage, IN_TRANSACTION("docs"), COMMAND("rebuild")},
        {&scanning_stage, "", "SELECT sam_sync() < 2"},
        {&renamed_stage, "", "SELECT sam_sync() < 2"},
        {&scanning_stage, IN_TRANSACTION("docs"), COMMAND("sync")},
        {&content_stage, "", COMMAND("integrity-check")},
        {&content_stage, IN_TRANSACTION("docs"), "SELECT rowid FROM idx('ab')"},
        {&content_stage, IN_TRANSACTION("docs"), "DROP TABLE idx"},
        {&content_stage, "", "ALTER TABLE idx RENAME TO other"},
        {&autosync_stage, "", "UPDATE docs SET body = noise(rowid, 30) WHERE rowid < 4"},
        {&autosync_stage, IN_TRANSACTION("docs") "DELETE FROM docs WHERE rowid > 12", "COMMIT"},
    };
    most = setting("SAM_FAULT_MOMENTS", most);
    try_scenes(results, scenes, sizeof scenes / sizeof *scenes, kind, most);
}

void try_threaded_writes(tally *results, fault kind, long most) {
    static const scene scenes[] = {
        {&large_stage, THREADS, INDEX("content=docs, segment_size=66000")},
        {&large_stage,
         THREADS "BEGIN;" INDEX("content=docs, segment_size=66000") "UPDATE docs SET title = 'a'"
                                                                    " WHERE rowid % 2",
         COMMAND("sync")},
    };
    most = setting("SAM_THREADED_FAULT_MOMENTS", most);
    long before = worker_allocations();
    try_scenes(results, scenes, sizeof scenes / sizeof *scenes, kind, most);
    record(results, "workers took part", worker_allocations() > before);
}

static void try_functions(tally *results, const char *source, fault kind, long most) {
    static const char *const queries[] = {
        "SELECT sam_contains(%s, 'abc'), sam_count(%s, 'a')",
        "SELECT sam_rows(%s, 'ab'), sam_is_suffix(%s, 'a')",
        "SELECT sam_first(%s, 'b'), sam_lcs(%s, 'cabbad abacab')",
        "SELECT sam_lcs(%s, 'cabbad abacab', column1, 5) FROM (VALUES(1), (4))",
        "SELECT sam_common(%s), sam_common(%s, 2)",
        "SELECT sam_distinct(%s), sam_distinct_length(%s)",
        "SELECT sam_kth(%s, 9), sam_kth(%s, 9, 1)",
        "SELECT sam_absent(%s), sam_absent(%s, 'ab')",
        "SELECT length(sam_dot(%s)), sam_info(%s) ->> 'characters'",
        "SELECT * FROM sam_find(%s, 'ab')",
        "SELECT * FROM sam_matching(%s, 'cabbad')",
        "SELECT * FROM sam_overlaps(%s, 'cabbad')",
        "SELECT * FROM sam_repeats(%s, 2) LIMIT 3",
        "SELECT * FROM sam_phrases(%s, 2)",
        "SELECT * FROM sam_sources(%s, 'cabbad abacab', 2)",
        "SELECT * FROM sam_complete(%s, 'a') LIMIT 3",
        "SELECT * FROM sam_next(%s, 'a')",
        "SELECT * FROM sam_common_counts(%s)",
        "SELECT * FROM sam_states(%s) LIMIT 3",
        "SELECT * FROM sam_transitions(%s) LIMIT 3",
    };
    for (size_t i = 0; i < sizeof queries / sizeof *queries; i++) {
        buffer sql = {0};
        append(&sql, queries[i], source, source);
        try_scenes(results, &(scene){&own_stage, "SELECT 1 FROM idx LIMIT 1", sql.bytes}, 1, kind,
                   most);
        buffer_free(&sql);
    }
}

void try_queries(tally *results, fault kind, long most) {
    static const scene scenes[] = {
        {&content_stage, "", "SELECT rowid, body FROM idx WHERE body MATCH 'ab'"},
        {&scanning_stage, "", "SELECT rowid FROM idx('ab') ORDER BY rank"},
        {&own_stage, "", "SELECT rowid FROM idx('a') WHERE idx MATCH 'bb' ORDER BY rowid DESC"},
        {&own_stage, "", "SELECT rowid FROM idx WHERE body LIKE '%a_b%' AND title GLOB '*A*'"},
        {&own_stage, "", "SELECT rowid FROM idx WHERE body MATCH 'é' OR sam_contains(body, 'cc')"},
        {&own_stage, "",
         "SELECT hits, highlight(idx, 1, '[', ']', 'html'), snippet(idx, -1, '[', ']', '…', 6)"
         " FROM idx('ab') ORDER BY rank LIMIT 3"},
        {&bare_stage, "", "SELECT sam_unique_common('apple', 'pepperoni'), sam_version()"},
        {&bare_stage, "", "SELECT sam_min_rotation('banana'), sam_config('cache_bytes', 1000)"},
        {&bare_stage, "", "SELECT * FROM sam_prefixes('abcbc')"},
        {&bare_stage, "SELECT sam_distinct('abcbc')", "SELECT count(kind) < 9 FROM sam_cache"},
        {&bare_stage, "",
         "SELECT sam_tree_distinct(column1, column2, column3)"
         " FROM (VALUES(1, NULL, 'a'), (2, 1, 'b'), (3, 1, 'c'), (4, 3, 'a'))"},
        {&bare_stage, "CREATE TEMP TABLE long AS SELECT noise(1, 5000) AS text",
         "SELECT sum(sam_count(text, a.title)) FROM long, docs AS a, docs AS b WHERE b.rowid < 7"},
    };
    most = setting("SAM_FAULT_MOMENTS", most);
    try_scenes(results, scenes, sizeof scenes / sizeof *scenes, kind, most);
    try_functions(results, "'abcbcabba'", kind, most);
    try_functions(results, "(SELECT sam_group(body, -rowid) FROM idx WHERE rowid < 5)", kind, most);
    try_functions(results, "sam_table('idx')", kind, most);
}
