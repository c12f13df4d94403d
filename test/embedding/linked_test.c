/* A program with the amalgamation linked in. It has a PCRE2 and a utf8proc of its own. */
#include "check.h"
#include "sam.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <string.h>
#include <utf8proc.h>

static bool answers(sqlite3 *db, const char *sql, const char *expected) {
    sqlite3_stmt *statement = NULL;
    REQUIRE(sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK);
    bool same = sqlite3_step(statement) == SQLITE_ROW &&
                strcmp((const char *)sqlite3_column_text(statement, 0), expected) == 0;
    return sqlite3_finalize(statement) == SQLITE_OK && same;
}

static bool searches(sqlite3 *db) {
    REQUIRE(sqlite3_exec(db,
                         "CREATE TABLE notes(body);"
                         "INSERT INTO notes VALUES ('Leek soup'), ('Crème brûlée'), ('INV-7741');"
                         "CREATE VIRTUAL TABLE idx USING sam(body, content=notes,"
                         "                                   remove_diacritics=2)",
                         NULL, NULL, NULL) == SQLITE_OK);
    REQUIRE(answers(db,
                    "SELECT highlight(idx, 0, '[', ']') FROM idx(sam_query('brullee', 'typos'))",
                    "Crème [brûlée]"));
    REQUIRE(answers(db, "SELECT highlight(idx, 0, '[', ']') FROM idx(sam_regexp('(\\d)\\1\\d+'))",
                    "INV-[7741]"));
    return sqlite3_close(db) == SQLITE_OK;
}

/* The only way on Apple's SQLite. */
static bool starts_on_an_open_connection(void) {
    sqlite3 *db;
    REQUIRE(sqlite3_open(":memory:", &db) == SQLITE_OK);
    REQUIRE(sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK);
    return searches(db);
}

static bool starts_on_every_connection(void) {
    sqlite3 *db;
    REQUIRE(sqlite3_auto_extension((void (*)(void))sqlite3_sam_init) == SQLITE_OK);
    REQUIRE(sqlite3_open(":memory:", &db) == SQLITE_OK);
    return searches(db);
}

/* The amalgamation has functions of these names too. */
static bool keeps_its_own_libraries(void) {
    int error;
    size_t offset;
    REQUIRE(!pcre2_compile((PCRE2_SPTR) "a(", 2, 0, &error, &offset, NULL));
    REQUIRE(error == PCRE2_ERROR_MISSING_CLOSING_PARENTHESIS);
    return utf8proc_tolower(U'Ё') == U'ё';
}

int main(void) {
    tally results = {0};
    record(&results, "on an open connection", starts_on_an_open_connection());
    record(&results, "on every connection", starts_on_every_connection());
    record(&results, "its own libraries", keeps_its_own_libraries());
    return finish(&results);
}
