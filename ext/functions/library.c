#include "functions/library.h"

#include "functions/functions.h"

static void release(sam_library *library) {
    if (--library->references > 0)
        return;
    sam_handles_free(&library->handles);
    sam_shelf_free(&library->shelf);
    sam_connection_release(library->connection);
    sqlite3_free(library);
}

sam_binding *sam_binding_new(sam_library *library, const void *definition) {
    sam_binding *binding = sqlite3_malloc(sizeof *binding);
    if (binding) {
        *binding = (sam_binding){library, definition};
        library->references++;
    }
    return binding;
}

void sam_binding_free(void *binding) {
    sam_library *library = ((sam_binding *)binding)->library;
    if (library->connection->contains_data == binding)
        library->connection->contains = NULL;
    sqlite3_free(binding);
    release(library);
}

sam_status sam_register_functions(sam_connection *connection) {
    sam_library *library = sqlite3_malloc(sizeof *library);
    if (!library)
        return SAM_NOMEM;
    *library = (sam_library){.connection = connection,
                             .references = 1,
                             .shelf = {.connection = connection},
                             .handles = {.shelf = &library->shelf}};
    connection->references++;
    sam_status status = sam_register_table_functions(library);
    if (!status)
        status = sam_register_aggregates(library);
    if (!status)
        status = sam_register_scalars(library);
    release(library);
    return status;
}
