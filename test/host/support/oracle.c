#include "oracle.h"

#include <ctype.h>
#include <string.h>

enum { COLUMNS = 2 };

/* A value that is NULL reads as "~", which no pattern holds. */
bool read_rows(sqlite3 *db, const char *table, buffer *rows) {
    return ask(db, rows, "SELECT rowid, ifnull(title, '~'), ifnull(body, '~') FROM %s ORDER BY 1",
               table);
}

static bool starts_with(const char *text, const char *pattern, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (tolower((unsigned char)text[i]) != tolower((unsigned char)pattern[i]))
            return false;
    return true;
}

/* Counts the occurrences of a pattern that is not empty, and lists the rows if `ids` is given. */
static long scan(const buffer *rows, const char *pattern, size_t size, buffer *ids) {
    long count = 0;
    for (const char *at = string_of(rows); *at;) {
        const char *id = at;
        size_t id_size = strcspn(id, "|") + 1;
        long before = count;
        at += id_size;
        for (int column = 0; column < COLUMNS; at++) {
            count += starts_with(at, pattern, size);
            column += *at == '|';
        }
        if (ids && count > before)
            append_bytes(ids, id, id_size);
    }
    return count;
}

bool finds_pattern(sqlite3 *db, const char *index, const buffer *rows, const char *pattern) {
    buffer expected = {0};
    long count = scan(rows, pattern, strlen(pattern), &expected);
    append(&expected, "%ld|", count);
    bool right =
        answers(db, expected.bytes, "SELECT rowid FROM %s(%Q); SELECT sam_count(sam_table(%Q), %Q)",
                index, pattern, index, pattern);
    buffer_free(&expected);
    return right;
}

static const char *next_character(const char *at) {
    do
        at++;
    while ((*at & 0xC0) == 0x80);
    return at;
}

/* The window only ever grows or slides, so it keeps the length of the best stretch so far. */
bool finds_lcs(sqlite3 *db, const char *index, const buffer *rows, const char *text) {
    buffer expected = {0};
    append(&expected, "|");
    for (const char *start = text, *end = text; *end;) {
        end = next_character(end);
        if (scan(rows, start, (size_t)(end - start), NULL) > 0) {
            expected.size = 0;
            append(&expected, "%.*s|", (int)(end - start), start);
        } else {
            start = next_character(start);
        }
    }
    bool right = answers(db, expected.bytes, "SELECT sam_lcs(sam_table(%Q), %Q)", index, text);
    buffer_free(&expected);
    return right;
}

bool is_sound(sqlite3 *db, const char *index, const buffer *rows) {
    buffer held = {0};
    bool same = read_rows(db, index, &held) && same_bytes(&held, rows);
    if (!same)
        printf("%s holds %.600s\n  expected %.600s\n", index, string_of(&held), string_of(rows));
    buffer_free(&held);
    return same && finds_pattern(db, index, rows, "a") && finds_pattern(db, index, rows, "bca") &&
           finds_lcs(db, index, rows, "cabbad abacab") &&
           run(db, "INSERT INTO %s(%s) VALUES('integrity-check')", index, index);
}
