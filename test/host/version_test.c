/* A host that is too old is refused. The two functions here take the place of SQLite's own. */
#include "support/database.h"

#include <string.h>

static int pretended_number;
static const char *pretended_name;

int sqlite3_libversion_number(void) {
    return pretended_number;
}

const char *sqlite3_libversion(void) {
    return pretended_name;
}

static bool is_refused(sqlite3 *db) {
    char *message = NULL;
    pretended_number = 3039004;
    pretended_name = "3.39.4";
    int code = sqlite3_sam_init(db, &message, NULL);
    bool explained =
        message && strcmp(message, "sam: needs SQLite 3.40.0 or newer, and this is 3.39.4") == 0;
    sqlite3_free(message);
    REQUIRE(code == SQLITE_ERROR && explained);
    REQUIRE(sqlite3_sam_init(db, NULL, NULL) == SQLITE_ERROR);
    return fails_with(db, SQLITE_ERROR, "no such function*", "SELECT sam_version()") &&
           fails_with(db, SQLITE_ERROR, "no such module*", "CREATE VIRTUAL TABLE t USING sam(a)");
}

static bool is_accepted(sqlite3 *db) {
    pretended_number = 3040000;
    pretended_name = "3.40.0";
    REQUIRE(sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK);
    return answers(db, SAM_VERSION "|", "SELECT sam_version()");
}

int main(void) {
    tally results = {0};
    sqlite3 *db = open_plain(":memory:");
    record(&results, "the last release before the oldest supported", is_refused(db));
    record(&results, "the oldest supported", is_accepted(db));
    close_database(db);
    return finish(&results);
}
