#define _POSIX_C_SOURCE 200809L /* mkstemp */
#include "database.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

sqlite3 *open_plain(const char *path) {
    sqlite3 *db;
    insist(sqlite3_open(path, &db) == SQLITE_OK && run(db, "PRAGMA synchronous = OFF"),
           "open a database");
    return db;
}

sqlite3 *open_database(const char *path) {
    sqlite3 *db = open_plain(path);
    insist(sqlite3_sam_init(db, NULL, NULL) == SQLITE_OK, "load sam");
    return db;
}

void close_database(sqlite3 *db) {
    insist(sqlite3_close(db) == SQLITE_OK, "close a database");
}

static int append_row(sqlite3_stmt *row, buffer *answer) {
    for (int i = 0; i < sqlite3_column_count(row); i++) {
        bool is_null = sqlite3_column_type(row, i) == SQLITE_NULL;
        const char *value = is_null ? "NULL" : (const char *)sqlite3_column_text(row, i);
        if (!value)
            return SQLITE_NOMEM;
        append_bytes(answer, value, is_null ? strlen(value) : (size_t)sqlite3_column_bytes(row, i));
        append_bytes(answer, "|", 1);
    }
    return SQLITE_OK;
}

int attempt(sqlite3 *db, const char *sql, buffer *answer) {
    int code = SQLITE_OK;
    if (answer)
        answer->size = 0;
    while (*sql && code == SQLITE_OK) {
        sqlite3_stmt *statement;
        code = sqlite3_prepare_v2(db, sql, -1, &statement, &sql);
        while (statement && code == SQLITE_OK && (code = sqlite3_step(statement)) == SQLITE_ROW)
            code = answer ? append_row(statement, answer) : SQLITE_OK;
        if (code == SQLITE_DONE)
            code = SQLITE_OK;
        sqlite3_finalize(statement);
    }
    return code & 0xFF;
}

static bool succeeds(sqlite3 *db, buffer *answer, const char *expected, const char *format,
                     va_list arguments) {
    char *sql = sqlite3_vmprintf(format, arguments);
    insist(sql, "allocate");
    int code = attempt(db, sql, answer);
    bool right = code == SQLITE_OK && (!expected || strcmp(string_of(answer), expected) == 0);
    if (code != SQLITE_OK)
        printf("%.600s\n  failed with %d: %s\n", sql, code, sqlite3_errmsg(db));
    else if (!right)
        printf("%.600s\n  gave     %.600s\n  expected %.600s\n", sql, string_of(answer), expected);
    sqlite3_free(sql);
    return right;
}

bool run(sqlite3 *db, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    bool right = succeeds(db, NULL, NULL, format, arguments);
    va_end(arguments);
    return right;
}

bool ask(sqlite3 *db, buffer *answer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    bool right = succeeds(db, answer, NULL, format, arguments);
    va_end(arguments);
    return right;
}

bool answers(sqlite3 *db, const char *expected, const char *format, ...) {
    buffer answer = {0};
    va_list arguments;
    va_start(arguments, format);
    bool right = succeeds(db, &answer, expected, format, arguments);
    va_end(arguments);
    buffer_free(&answer);
    return right;
}

bool fails_with(sqlite3 *db, int code, const char *message_glob, const char *sql) {
    int actual = attempt(db, sql, NULL);
    if (actual == code && sqlite3_strglob(message_glob, sqlite3_errmsg(db)) == 0)
        return true;
    printf("%s\n  gave     %d: %s\n  expected %d: %s\n", sql, actual, sqlite3_errmsg(db), code,
           message_glob);
    return false;
}

static void noise(sqlite3_context *context, int count, sqlite3_value **arguments) {
    static const char letters[] = "aaabbcde ";
    uint64_t seed = (uint64_t)sqlite3_value_int64(arguments[0]) * 0x9E3779B97F4A7C15U;
    int length = sqlite3_value_int(arguments[count - 1]);
    char *text = malloc((size_t)length + 1);
    insist(text, "allocate");
    for (int i = 0; i < length; i++)
        text[i] = letters[random_below(&seed, sizeof letters - 1)];
    sqlite3_result_text(context, text, length, free);
}

void define_noise(sqlite3 *db) {
    insist(sqlite3_create_function(db, "noise", 2, SQLITE_UTF8, NULL, noise, NULL, NULL) ==
               SQLITE_OK,
           "define a function");
}

static buffer scratch;

static void remove_companions(void) {
    static const char *const suffixes[] = {"-journal", "-wal", "-shm"};
    for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes; i++) {
        buffer path = {0};
        append(&path, "%s%s", scratch.bytes, suffixes[i]);
        (void)remove(path.bytes); /* it is seldom there */
        buffer_free(&path);
    }
}

static void remove_scratch(void) {
    remove_companions();
    (void)remove(scratch.bytes);
}

const char *fresh_file(void) {
    if (!scratch.bytes) {
        const char *folder = getenv("TMPDIR");
        append(&scratch, "%s/sam-XXXXXX", folder ? folder : "/tmp");
        int file = mkstemp(scratch.bytes);
        insist(file >= 0 && close(file) == 0 && atexit(remove_scratch) == 0, "make a file");
    }
    remove_companions();
    insist(truncate(scratch.bytes, 0) == 0, "empty a file");
    return scratch.bytes;
}

void read_file(const char *path, buffer *out) {
    FILE *file = fopen(path, "rb");
    insist(file, "open a file");
    out->size = 0;
    char block[BUFSIZ];
    for (size_t size; (size = fread(block, 1, sizeof block, file)) > 0;)
        append_bytes(out, block, size);
    insist(!ferror(file) && fclose(file) == 0, "read a file");
}

/* Truncating a file first would make some file systems flush it. */
void write_file(const char *path, const buffer *bytes) {
    FILE *file = fopen(path, "r+b");
    insist(file && fwrite(string_of(bytes), 1, bytes->size, file) == bytes->size &&
               fclose(file) == 0 && truncate(path, (off_t)bytes->size) == 0,
           "write a file");
}

long setting(const char *name, long otherwise) {
    const char *text = getenv(name);
    if (!text)
        return otherwise;
    char *end;
    long number = strtol(text, &end, 10);
    insist(end > text && !*end && number > 0, "read a positive number from the environment");
    return number;
}
