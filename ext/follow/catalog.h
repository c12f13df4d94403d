/* A copy of one database's sqlite_schema, which a connection's sam tables in that database share.
 *
 * That table has no index, so without the copy each of n tables would read all n tables' objects.
 */
#ifndef SAM_EXT_FOLLOW_CATALOG_H
#define SAM_EXT_FOLLOW_CATALOG_H

#include "table/table.h"

typedef enum { SAM_TABLE, SAM_VIRTUAL_TABLE, SAM_VIEW, SAM_INDEX, SAM_TRIGGER } sam_object_kind;

typedef struct {
    sam_object_kind kind;
    char *name;        /* holds the other two */
    const char *table; /* that an index or a trigger is on */
    const char *sql;   /* empty for an index that a constraint made */
} sam_object;

/* Objects by the hash of a name, and then in the order they were made. */
typedef struct {
    int64_t hash;
    const sam_object *object;
} sam_object_key;

typedef SAM_VECTOR(sam_object_key) sam_object_keys;

struct sam_catalog {
    sam_catalog *next, **list;
    sam_connection *connection;
    char *schema;
    unsigned references;
    sqlite3_stmt *statement;
    /* New whenever SQLite has expired the connection's statements: after any change of schema, of
     * authorizer, or of a PRAGMA that is a flag. 0 while there is no copy. */
    uint64_t serial;
    SAM_VECTOR(sam_object) objects; /* in the order they were made */
    sam_object_keys by_name, by_table;
    uint64_t made_by_users; /* how many are not SQLite's own */
};

/* Gives the table a catalog from the connection's `list`, and reads nothing. */
sam_status sam_catalog_open(sam_table *table, sam_catalog **list);
void sam_catalog_close(sam_catalog *catalog);

/* Brings the copy up to date. Objects last until the next call. */
sam_status sam_catalog_refresh(sam_catalog *catalog);

/* The trigger, or the object of any other kind, called `name` followed by `suffix`; or NULL. */
const sam_object *sam_catalog_trigger(const sam_catalog *catalog, const char *name,
                                      const char *suffix);
const sam_object *sam_catalog_find(const sam_catalog *catalog, const char *name,
                                   const char *suffix);

/* The next object of this kind on `table`, from the start if `after` is NULL; or NULL. */
const sam_object *sam_catalog_next_on(const sam_catalog *catalog, const char *table,
                                      sam_object_kind kind, const sam_object *after);

#endif
