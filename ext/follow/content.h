/* The shape of a content table, as its schema has it now. */
#ifndef SAM_EXT_FOLLOW_CONTENT_H
#define SAM_EXT_FOLLOW_CONTENT_H

#include "table/table.h"

typedef struct {
    char *name;
    char *fallback; /* the default that ON CONFLICT REPLACE puts for NULL, or NULL */
    bool generated, primary, keeps_integers;
} sam_content_column;

typedef struct {
    char *name;
    bool partial;
} sam_unique_index;

/* Owns its vectors and their strings. */
typedef struct {
    sam_table *table;
    SAM_VECTOR(sam_content_column) columns;
    SAM_VECTOR(sam_unique_index) unique;
    const char *sql; /* its CREATE TABLE statement, in the catalog */
    bool has_pin, has_key_index;
    const char *rowid;       /* a name for the rowid that no column hides; NULL WITHOUT ROWID */
    const char *integer_key; /* the INTEGER PRIMARY KEY, if there is one */
    const char *id;          /* what identifies a row */
    bool id_is_rowid;
    bool id_may_repeat; /* it has lost its unique index since the sam table was created */
} sam_content;

/* Reads the table's content table, if it has one, and calls `act` on it unless that is NULL. Fails
 * with the cause if it cannot be indexed as the options say. sam_find_content must come first. */
sam_status sam_with_content(sam_table *table, sam_status (*act)(const sam_content *, void *),
                            void *context);

/* The start of the name of an empty index that keeps VACUUM from renumbering rows. */
#define SAM_PIN_PREFIX "sam_pin_"

/* NULL if there is no such column. */
const sam_content_column *sam_content_column_named(const sam_content *content, const char *name);

/* Whether VACUUM or a dump could give the rows other ids. */
static inline bool sam_content_ids_float(const sam_content *content) {
    return content->id_is_rowid && !content->integer_key;
}

#endif
