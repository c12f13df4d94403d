#include "calls/reach.h"

#include "host/sql.h"
#include "table/sql_token.h"

typedef struct {
    int schema;
    bool is_table, is_trigger, reached, followed;
    char *table; /* its name, or for a trigger that of its table */
    char *sql;
} object;

typedef struct {
    sam_connection *connection;
    SAM_VECTOR(object) objects;
    sam_bytes loaded; /* by schema. Each is read only if it must be, since that takes a lock */
    int loading;
    sam_bytes in_from;
    bool writes; /* some statement may fire triggers */
} search;

int sam_schema_number(sqlite3 *db, const char *name) {
    for (int i = 0; sqlite3_db_name(db, i); i++)
        if (sqlite3_stricmp(name, sqlite3_db_name(db, i)) == 0)
            return i;
    return sqlite3_stricmp(name, "main") == 0 ? SAM_MAIN_SCHEMA : SAM_NO_SCHEMA;
}

static sam_status add_object(void *context, sqlite3_stmt *row) {
    enum { IS_TABLE, IS_TRIGGER, TABLE, SQL };
    search *self = context;
    const char *table;
    const char *sql;
    SAM_TRY(sam_column_string(row, TABLE, &table));
    SAM_TRY(sam_column_string(row, SQL, &sql));
    SAM_TRY(SAM_RESERVE(&self->connection->env, &self->objects, self->objects.count + 1));
    object *added = &self->objects.items[self->objects.count++];
    *added = (object){.schema = self->loading,
                      .is_table = sqlite3_column_int(row, IS_TABLE),
                      .is_trigger = sqlite3_column_int(row, IS_TRIGGER),
                      .table = sqlite3_mprintf("%s", table),
                      .sql = sqlite3_mprintf("%s", sql)};
    return added->table && added->sql ? SAM_OK : SAM_NOMEM;
}

static sam_status load(search *self, int schema) {
    while (self->loaded.count <= (size_t)schema)
        SAM_TRY(SAM_PUSH(&self->connection->env, &self->loaded, false));
    if (self->loaded.items[schema])
        return SAM_OK;
    self->loaded.items[schema] = true;
    self->loading = schema;
    return sam_sql_each(self->connection, add_object, self,
                        "SELECT type = 'table' COLLATE NOCASE, type = 'trigger' COLLATE NOCASE,"
                        " tbl_name, sql FROM \"%w\".sqlite_schema WHERE type <> 'index'",
                        sqlite3_db_name(self->connection->db, schema));
}

static void free_search(search *self) {
    for (size_t i = 0; i < self->objects.count; i++) {
        sqlite3_free(self->objects.items[i].table);
        sqlite3_free(self->objects.items[i].sql);
    }
    sam_release(&self->connection->env, self->objects.items);
    sam_release(&self->connection->env, self->loaded.items);
    sam_release(&self->connection->env, self->in_from.items);
}

/* Reaches the table or view of this name, if the schema has one, and the triggers on it. */
static sam_status reach_in(search *self, int schema, const char *name, bool *found) {
    SAM_TRY(load(self, schema));
    if (self->writes)
        SAM_TRY(load(self, SAM_TEMP_SCHEMA));
    for (size_t i = 0; i < self->objects.count; i++) {
        object *other = &self->objects.items[i];
        bool applies = other->is_trigger ? self->writes && (other->schema == schema ||
                                                            other->schema == SAM_TEMP_SCHEMA)
                                         : other->schema == schema;
        if (applies && sqlite3_stricmp(other->table, name) == 0) {
            other->reached = true;
            *found |= !other->is_trigger;
        }
    }
    return sam_tick(&self->connection->env, self->objects.count);
}

static sam_status reach_first(search *self, const char *name, int *schema) {
    for (int i = 0; sqlite3_db_name(self->connection->db, i); i++) {
        bool found = false;
        *schema = sam_nth_searched_schema(i);
        SAM_TRY(reach_in(self, *schema, name, &found));
        if (found)
            return SAM_OK;
    }
    *schema = SAM_NO_SCHEMA;
    return SAM_OK;
}

sam_status sam_schema_of_table(sam_connection *connection, const char *name, int *schema) {
    search self = {.connection = connection};
    sam_status status = reach_first(&self, name, schema);
    free_search(&self);
    return status;
}

/* Reaches what `name` or `name.name` means in SQL that is stored in `home`. */
static sam_status reach_named(search *self, int home, sam_token token) {
    int schema = home == SAM_TEMP_SCHEMA ? SAM_NO_SCHEMA : home;
    sam_token dot = sam_next_token(token.end);
    bool found = false;
    char *name = sam_token_name(token);
    if (name && sam_token_is(dot, ".")) {
        int named = sam_schema_number(self->connection->db, name);
        sqlite3_free(name);
        if (schema == SAM_NO_SCHEMA && named == SAM_NO_SCHEMA)
            return SAM_OK;
        schema = schema == SAM_NO_SCHEMA ? named : schema;
        name = sam_token_name(sam_next_token(dot.end));
    }
    if (!name)
        return SAM_NOMEM;
    sam_status status = schema == SAM_NO_SCHEMA ? reach_first(self, name, &schema)
                                                : reach_in(self, schema, name, &found);
    sqlite3_free(name);
    return status;
}

/* Whether the tokens after a name are those of a CTE: [(columns)] AS [NOT] [MATERIALIZED] ( */
static bool defines_cte(sam_token name) {
    static const char *const bodies[] = {"(", "NOT", "MATERIALIZED", NULL};
    sam_token token = sam_next_token(name.end);
    if (sam_token_is(token, "(")) {
        while (token.kind != SAM_TOKEN_END && !sam_token_is(token, ")"))
            token = sam_next_token(token.end);
        token = sam_next_token(token.end);
    }
    return sam_token_is(token, "AS") && sam_token_is_one_of(sam_next_token(token.end), bodies);
}

static bool names_cte(const char *sql, sam_token name) {
    static const char *const openers[] = {"WITH", "RECURSIVE", ",", NULL};
    for (sam_token before = sam_next_token(sql); before.kind != SAM_TOKEN_END;) {
        sam_token token = sam_next_token(before.end);
        if (sam_tokens_alike(token, name) && sam_token_is_one_of(before, openers) &&
            defines_cte(token))
            return !sam_token_is(sam_next_token(name.end), ".");
        before = token;
    }
    return false;
}

/* A table's name follows certain words, or stands in the list of a FROM clause. `in_from` says for
 * each open parenthesis whether it is in such a list. */
static sam_status follow(search *self, int home, const char *sql) {
    static const char *const before_table[] = {"IN",   "INTO",   "UPDATE",  "ROLLBACK", "ABORT",
                                               "FAIL", "IGNORE", "REPLACE", NULL};
    static const char *const after_from[] = {"WHERE",     "GROUP", "HAVING", "ORDER",
                                             "LIMIT",     "SET",   "SELECT", "VALUES",
                                             "RETURNING", ";",     NULL};
    sam_bytes *in_from = &self->in_from;
    bool listed = false;
    bool named = false;
    in_from->count = 0;
    SAM_TRY(SAM_PUSH(&self->connection->env, in_from, false));
    for (sam_token token = sam_next_token(sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end)) {
        uint8_t *here = &in_from->items[in_from->count - 1];
        if (sam_token_is_one_of(token, after_from))
            *here = false;
        else if (token.kind != SAM_TOKEN_OTHER &&
                 (named || (listed && !sam_token_is(sam_next_token(token.end), "("))) &&
                 (home != SAM_NO_SCHEMA || !names_cte(sql, token)))
            SAM_TRY(reach_named(self, home, token));
        named = sam_token_is_one_of(token, before_table);
        if (sam_token_is(token, "(")) {
            SAM_TRY(SAM_PUSH(&self->connection->env, in_from, listed));
            continue;
        }
        in_from->count -= in_from->count > 1 && sam_token_is(token, ")");
        listed = sam_token_is(token, "FROM") || sam_token_is(token, "JOIN") ||
                 (*here && sam_token_is(token, ","));
        *here |= listed;
    }
    return SAM_OK;
}

/* A foreign key's action writes to the table that has the key. */
static sam_status reach_if_child(search *self, object child, const char *parent) {
    for (sam_token token = sam_next_token(child.sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end)) {
        if (sam_token_is(token, "REFERENCES") && sam_token_names(sam_next_token(token.end), parent))
            return reach_in(self, child.schema, child.table, &(bool){false});
    }
    return SAM_OK;
}

static sam_status follow_object(search *self, object from) {
    SAM_TRY(follow(self, from.schema, from.sql));
    for (size_t i = 0; self->writes && from.is_table && i < self->objects.count; i++) {
        object other = self->objects.items[i];
        if (other.schema == from.schema && !other.reached && other.is_table &&
            sqlite3_strlike("%REFERENCES%", other.sql, 0) == 0)
            SAM_TRY(reach_if_child(self, other, from.table));
    }
    return SAM_OK;
}

/* An integrity check runs the CHECK constraints of every table in the schema that it names, or in
 * all. */
static sam_status reach_checked(search *self, sam_token first) {
    sqlite3 *db = self->connection->db;
    int only = SAM_NO_SCHEMA;
    if (sam_token_is(sam_next_token(first.end), ".")) {
        char *name = sam_token_name(first);
        if (!name)
            return SAM_NOMEM;
        only = sam_schema_number(db, name);
        sqlite3_free(name);
    }
    for (int i = 0; sqlite3_db_name(db, i); i++)
        if (only == SAM_NO_SCHEMA || i == only)
            SAM_TRY(load(self, i));
    for (size_t i = 0; i < self->objects.count; i++) {
        object *other = &self->objects.items[i];
        other->reached |= other->is_table && (only == SAM_NO_SCHEMA || other->schema == only);
    }
    return SAM_OK;
}

static sam_status visit_all(search *self, sam_sql_visitor visit, void *context) {
    sqlite3 *db = self->connection->db;
    for (sqlite3_stmt *busy = NULL; (busy = sam_next_busy_statement(db, busy));)
        self->writes |= !sqlite3_stmt_readonly(busy);
    for (sqlite3_stmt *busy = NULL; (busy = sam_next_busy_statement(db, busy));) {
        const char *sql = sqlite3_sql(busy);
        if (!sql)
            continue;
        sam_token first = sam_next_token(sql);
        if (sam_token_is(first, "PRAGMA")) {
            SAM_TRY(reach_checked(self, sam_next_token(first.end)));
        } else {
            SAM_TRY(visit(context, SAM_NO_SCHEMA, sql));
            SAM_TRY(follow(self, SAM_NO_SCHEMA, sql));
        }
    }
    for (size_t i = 0; i < self->objects.count;) {
        object next = self->objects.items[i++];
        if (next.reached && !next.followed) {
            self->objects.items[i - 1].followed = true;
            SAM_TRY(visit(context, next.schema, next.sql));
            SAM_TRY(follow_object(self, next));
            i = 0;
        }
    }
    return SAM_OK;
}

sam_status sam_visit_reachable_sql(sam_connection *connection, sam_sql_visitor visit,
                                   void *context) {
    search self = {.connection = connection};
    sam_status status = visit_all(&self, visit, context);
    free_search(&self);
    return status;
}
