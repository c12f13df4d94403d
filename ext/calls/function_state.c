#include "calls/function_state.h"

void sam_function_state_release(sam_function_state *functions) {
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
        *binding = (sam_binding){.functions = functions, .definition = definition};
        functions->references++;
    }
    return binding;
}

void sam_binding_free(void *binding) {
    sam_function_state *functions = ((sam_binding *)binding)->functions;
    if (functions->connection->contains_data == binding)
        functions->connection->contains = NULL;
    sqlite3_free(binding);
    sam_function_state_release(functions);
}

sam_function_state *sam_function_state_new(sam_connection *connection) {
    sam_function_state *functions = sqlite3_malloc(sizeof *functions);
    if (!functions)
        return NULL;
    *functions = (sam_function_state){
        .connection = connection, .references = 1, .text_cache = {.connection = connection}};
    sam_handles_init(&functions->handles, &functions->text_cache);
    connection->references++;
    return functions;
}
