#include "calls/table_scope.h"

#include "calls/reach.h"
#include "table/sql_token.h"

#include <string.h>

typedef struct {
    const char *arguments[2]; /* the name, and the schema or NULL */
    bool trusted;
    bool from_application; /* whose own SQL may name any schema */
    int file;              /* one whose view, trigger or table may have made the call */
    bool several_files;
} callers;

/* Whether a call, whose arguments follow `token`, could be the one that was made. */
static sam_status could_be_call(const callers *self, sam_token token, bool *could) {
    for (int i = 0; i < 2; i++) {
        sam_token argument = sam_next_token(token.end);
        token = sam_next_token(argument.end);
        bool is_last = sam_token_is(token, ")");
        *could = true;
        if (argument.kind != SAM_TOKEN_QUOTED || *argument.start != '\'' ||
            !(is_last || sam_token_is(token, ",")))
            return SAM_OK; /* not a literal */
        char *literal = sam_token_name(argument);
        if (!literal)
            return SAM_NOMEM;
        *could = strcmp(literal, self->arguments[i]) == 0 && is_last == (i || !self->arguments[1]);
        sqlite3_free(literal);
        if (!*could || is_last)
            return SAM_OK;
    }
    return SAM_OK;
}

static sam_status note_caller(void *context, int schema, const char *sql) {
    callers *self = context;
    bool calls = false;
    for (sam_token token = sam_next_token(sql); !calls && token.kind != SAM_TOKEN_END;) {
        bool named = sam_token_names(token, "sam_table");
        token = sam_next_token(token.end);
        if (named && sam_token_is(token, "("))
            SAM_TRY(could_be_call(self, token, &calls));
    }
    if (!calls)
        return SAM_OK;
    if (schema == SAM_NO_SCHEMA || schema == SAM_TEMP_SCHEMA ||
        (schema == SAM_MAIN_SCHEMA && self->trusted)) {
        self->from_application = true;
    } else {
        self->several_files |= self->file != SAM_NO_SCHEMA && self->file != schema;
        self->file = schema;
    }
    return SAM_OK;
}

sam_status sam_table_scope(sam_connection *connection, const char *schema, const char *name,
                           const char **out) {
    sqlite3 *db = connection->db;
    callers self = {{name, schema}, sam_schema_is_trusted(connection), .file = SAM_NO_SCHEMA};
    *out = schema;
    if (!sqlite3_db_name(db, SAM_TEMP_SCHEMA + 1))
        return SAM_OK;
    SAM_TRY(sam_visit_reachable_sql(connection, note_caller, &self));
    if (self.file == SAM_NO_SCHEMA)
        return self.from_application
                   ? SAM_OK
                   : SAM_FAIL(connection, SQLITE_ERROR,
                              "cannot tell which database's view or trigger asks for \"%w\"", name);
    const char *file = sqlite3_db_name(db, self.file);
    int usual = schema ? sam_schema_number(db, schema) : self.file;
    if (!schema && self.from_application)
        SAM_TRY(sam_schema_of_table(connection, name, &usual));
    /* A file calls itself main. */
    if (schema && usual != self.file && usual != SAM_MAIN_SCHEMA)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "a view or trigger in \"%w\" cannot use a table in \"%w\"", file, schema);
    if (self.several_files || (self.from_application && usual != self.file))
        return SAM_FAIL(
            connection, SQLITE_ERROR,
            "\"%w\" is ambiguous, since a view or trigger in \"%w\" asks for its own in "
            "the same words; use separate statements, or spell one call differently",
            name, file);
    *out = file;
    return SAM_OK;
}
