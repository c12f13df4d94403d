/* Fuzzes the arguments of CREATE VIRTUAL TABLE … USING sam(…), both straight into the parser and
 * through SQL. A refusal must leave nothing behind, and a table that is made must work.
 *
 * Bytes from 0x80 to 0xDF stand for whole words, so that no dictionary or corpus is needed. */
#define SQLITE_CORE
#include "sam.h"
#include "table/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_WORD = 0x80, LAST_WORD = 0xDF, MAX_ARGUMENTS = 32, MAX_INPUT = 200 };

static const char *const words[] = {",content=",
                                    ",content_rowid=",
                                    ",case_sensitive=",
                                    ",remove_diacritics=",
                                    ",normalize=",
                                    ",remove_diacritics=2",
                                    ",autosync=",
                                    ",segment_size=",
                                    ",compact=",
                                    ",compact=1",
                                    "body,content=docs",
                                    "title,content=keyed,content_rowid=id",
                                    ",autosync=1",
                                    ",",
                                    "title",
                                    "body",
                                    "id",
                                    "docs",
                                    "keyed",
                                    "seen",
                                    "rowid",
                                    "rank",
                                    "\"odd \"\" name\"",
                                    "16",
                                    "idx_data"};

static const char schema[] =
    "CREATE TABLE docs(id, title UNIQUE, body, [odd \" name]);"
    "CREATE TABLE keyed(id INTEGER PRIMARY KEY, title, body) WITHOUT ROWID;"
    "CREATE VIEW seen AS SELECT * FROM docs;"
    "INSERT INTO docs VALUES(7, 'Été', 'banana', 3.5), (9, NULL, x'ff00', '');"
    "INSERT INTO keyed SELECT id, title, body FROM docs";

static void insist(bool holds, sqlite3 *db) {
    if (holds)
        return;
    (void)fprintf(stderr, "last error: %s\n", sqlite3_errmsg(db));
    abort();
}

/* NULL if it is empty. */
static char *expand(const uint8_t *bytes, size_t size) {
    sqlite3_str *text = sqlite3_str_new(NULL);
    for (size_t i = 0; i < size && i < MAX_INPUT && bytes[i]; i++) {
        if (bytes[i] >= FIRST_WORD && bytes[i] <= LAST_WORD)
            sqlite3_str_appendall(text, words[bytes[i] % (sizeof words / sizeof *words)]);
        else
            sqlite3_str_appendchar(text, 1, (char)bytes[i]);
    }
    return sqlite3_str_finish(text);
}

/* SQL's own parser would let no unbalanced quote or comment through. */
static void parse_directly(sqlite3 *db, const char *text) {
    char *arguments[MAX_ARGUMENTS];
    int count = 0;
    for (const char *at = text; count < MAX_ARGUMENTS; at++) {
        size_t size = strcspn(at, ",");
        arguments[count] = calloc(size + 1, 1);
        insist(arguments[count], db);
        memcpy(arguments[count++], at, size);
        at += size;
        if (!*at)
            break;
    }
    sam_connection *connection = sam_connection_new(db);
    insist(connection, db);
    sam_options options;
    if (!sam_options_parse(connection, "idx", count, (const char *const *)arguments, &options))
        insist(options.column_count > 0 && (options.content || options.autosync), db);
    sam_options_free(&options);
    sam_connection_release(connection);
    while (count > 0)
        free(arguments[--count]);
}

static bool run(sqlite3 *db, const char *sql) {
    return sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK;
}

static int count_objects(sqlite3 *db) {
    sqlite3_stmt *count;
    insist(sqlite3_prepare_v2(db, "SELECT count(*) FROM sqlite_schema", -1, &count, NULL) ==
                   SQLITE_OK &&
               sqlite3_step(count) == SQLITE_ROW,
           db);
    int objects = sqlite3_column_int(count, 0);
    sqlite3_finalize(count);
    return objects;
}

/* Only the first statement runs, whatever the text goes on to say. */
static void create(sqlite3 *db, const char *text) {
    int objects = count_objects(db);
    char *sql = sqlite3_mprintf("CREATE VIRTUAL TABLE idx USING sam(%s)", text);
    sqlite3_stmt *statement;
    insist(sql, db);
    bool made = sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK &&
                sqlite3_step(statement) == SQLITE_DONE;
    sqlite3_finalize(statement);
    sqlite3_free(sql);
    if (made)
        insist(run(db, "BEGIN; REPLACE INTO docs(id, title, body) VALUES(11, 'Été', 'bandana');"
                       "UPDATE keyed SET body = 'nan'; SELECT *, rank FROM idx('an');"
                       "SELECT json(sam_info(sam_table('idx')));"
                       "INSERT INTO idx(idx) VALUES('sync'), ('integrity-check');"
                       "ROLLBACK; DROP TABLE idx"),
               db);
    insist(count_objects(db) == objects, db);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static sqlite3 *db; /* every run leaves it as it was */
    if (!db) {
        int code = sqlite3_open(":memory:", &db);
        insist(code == SQLITE_OK && sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK &&
                   run(db, schema),
               db);
    }
    char *text = expand(bytes, size);
    parse_directly(db, text ? text : "");
    create(db, text ? text : "");
    sqlite3_free(text);
    return 0;
}
