#include "calls/scalars.h"

#include "base/bits.h"
#include "text/scan.h"

static void call_scalar(sqlite3_context *context, int count, sqlite3_value **values) {
    const sam_binding *binding = sqlite3_user_data(context);
    const sam_scalar *scalar = binding->definition;
    const sam_signature *signature = &scalar->signature;
    sam_call call = {.functions = binding->functions, .signature = signature, .context = context};
    bool is_null = true;
    sam_status status = count < signature->required || count > sam_parameter_count(signature)
                            ? sam_call_misused(&call, "wrong number of arguments")
                            : sam_call_open(&call, count, values, &is_null);
    if (!status && !is_null)
        status = scalar->run(&call);
    if (status)
        sam_report_to_function(call.functions->connection, sam_call_explain(&call, status),
                               signature->name, context);
    sam_call_close(&call);
}

/* sam_contains stands in for instr over whole tables, where for a short text the decoder would cost
 * more than the search. */
static void call_contains(sqlite3_context *context, int count, sqlite3_value **values) {
    if (count == 2 && sqlite3_value_type(values[0]) == SQLITE_TEXT &&
        sqlite3_value_type(values[1]) == SQLITE_TEXT) {
        const sam_binding *binding = sqlite3_user_data(context);
        sam_text text = {.size = (size_t)sqlite3_value_bytes(values[0])};
        sam_text pattern = {.size = (size_t)sqlite3_value_bytes(values[1])};
        bool found;
        if (text.size < SAM_SHORT_TEXT && pattern.size < SAM_SHORT_TEXT &&
            (text.bytes = sqlite3_value_text(values[0])) &&
            (pattern.bytes = sqlite3_value_text(values[1])) &&
            !sam_scan_contains(&binding->functions->connection->env, text, pattern, SAM_UTF8,
                               &found)) {
            sqlite3_result_int(context, found);
            return;
        }
    }
    call_scalar(context, count, values);
}

/* Each takes any number of arguments, so that a wrong number is answered with its signature. */
sam_status sam_register_scalar(sam_function_state *functions, const sam_scalar *scalar) {
    sam_connection *connection = functions->connection;
    sam_binding *binding = sam_binding_new(functions, scalar);
    if (!binding)
        return SAM_NOMEM;
    bool is_contains = strcmp(scalar->signature.name, "sam_contains") == 0;
    int flags =
        SQLITE_UTF8 | (scalar->flags ? scalar->flags : SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS);
    SAM_TRY(sam_check(connection,
                      sqlite3_create_function_v2(connection->db, scalar->signature.name, -1, flags,
                                                 binding, is_contains ? call_contains : call_scalar,
                                                 NULL, NULL, sam_binding_free)));
    if (is_contains) {
        connection->contains = call_contains;
        connection->contains_data = binding;
    }
    return SAM_OK;
}
