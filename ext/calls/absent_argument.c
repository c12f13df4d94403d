#include "calls/absent_argument.h"

#include "calls/reach.h"
#include "table/sql_token.h"

typedef struct {
    sam_connection *connection;
    char column[32];
} absent_argument;

/* Those whose result is NULL if an operand is, so not IS. `<=` and its like come as two tokens. */
static bool is_operator(sam_token token) {
    static const char *const operators[] = {
        "=", "<",   ">",  "!",    "+",    "-",       "*",     "/",      "%", "|",
        "&", "NOT", "IN", "LIKE", "GLOB", "BETWEEN", "MATCH", "REGEXP", NULL};
    return sam_token_is_one_of(token, operators);
}

static sam_status check_sql(void *context, int schema, const char *sql) {
    const absent_argument *self = context;
    bool after_operator = false;
    (void)schema;
    for (sam_token token = sam_next_token(sql), next; token.kind != SAM_TOKEN_END; token = next) {
        next = sam_next_token(token.end);
        if (sam_token_names(token, self->column) && (after_operator || is_operator(next)))
            return SAM_FAIL(
                self->connection, SQLITE_ERROR,
                "%s was not given; pass it as an argument, or set it with =", self->column);
        if (!sam_token_is(token, ".") && !sam_token_is(next, ".")) /* else it only qualifies */
            after_operator = is_operator(token);
    }
    return SAM_OK;
}

sam_status sam_check_absent_argument(sam_connection *connection, const char *parameter) {
    absent_argument self = {.connection = connection};
    sqlite3_snprintf(sizeof self.column, self.column, "sam_%s", parameter);
    return sam_visit_reachable_sql(connection, check_sql, &self);
}
