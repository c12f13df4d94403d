#include "calls/function_state.h"

#include "functions/functions.h"

static void release(sam_function_state *functions) {
    if (--functions->references > 0)
        return;
    sam_handles_free(&functions->handles);
    sam_text_cache_free(&functions->text_cache);
    sam_connection_release(functions->connection);
    sqlite3_free(functions);
}

sam_binding *sam_binding_new(sam_function_state *functions, const void *definition) {
    sam_binding *binding = sqlite3_malloc(sizeof *binding);
    if (binding) {
        *binding = (sam_binding){functions, definition};
        functions->references++;
    }
    return binding;
}

void sam_binding_free(void *binding) {
    sam_function_state *functions = ((sam_binding *)binding)->functions;
    if (functions->connection->contains_data == binding)
        functions->connection->contains = NULL;
    sqlite3_free(binding);
    release(functions);
}

sam_status sam_register_functions(sam_connection *connection) {
    sam_function_state *functions = sqlite3_malloc(sizeof *functions);
    if (!functions)
        return SAM_NOMEM;
    *functions = (sam_function_state){.connection = connection,
                                      .references = 1,
                                      .text_cache = {.connection = connection},
                                      .handles = {.text_cache = &functions->text_cache}};
    connection->references++;
    sam_status status = sam_register_table_functions(functions);
    if (!status)
        status = sam_register_aggregates(functions);
    if (!status)
        status = sam_register_scalars(functions);
    release(functions);
    return status;
}
