/* The SQL that the running statements may be executing: their own, and that of the views, triggers
 * and tables that they reach.
 *
 * SQLite does not say what it has expanded, so names are followed through the text. That may find
 * too much, such as a view that a file's CTE hides, but never too little of what is stored. */
#ifndef SAM_EXT_CALLS_REACH_H
#define SAM_EXT_CALLS_REACH_H

#include "host/connection.h"

/* Schemas are numbered as by sqlite3_db_name. */
enum { SAM_NO_SCHEMA = -1, SAM_MAIN_SCHEMA, SAM_TEMP_SCHEMA };

/* `schema` is where the SQL is stored, or SAM_NO_SCHEMA for a statement's own. */
typedef sam_status (*sam_sql_visitor)(void *context, int schema, const char *sql);

sam_status sam_visit_reachable_sql(sam_connection *connection, sam_sql_visitor visit,
                                   void *context);

/* The number of the schema with this name, or SAM_NO_SCHEMA. */
int sam_schema_number(sqlite3 *db, const char *name);

/* SQLite looks for a name in temp, then in main, then in the attached databases. */
static inline int sam_nth_searched_schema(int n) {
    return n <= SAM_TEMP_SCHEMA ? SAM_TEMP_SCHEMA - n : n;
}

/* The first schema, in SQLite's order of search, that has this table or view; or SAM_NO_SCHEMA. */
sam_status sam_schema_of_table(sam_connection *connection, const char *name, int *schema);

#endif
