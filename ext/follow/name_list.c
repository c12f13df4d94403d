#include "follow/name_list.h"

#include "table/sql_token.h"

sam_status sam_names_add(sam_env *env, sam_names *names, char *name) {
    sam_status status = name ? SAM_PUSH(env, names, name) : SAM_NOMEM;
    if (status)
        sqlite3_free(name);
    return status;
}

sam_status sam_names_add_copy(sam_env *env, sam_names *names, const char *name) {
    return sam_names_add(env, names, sqlite3_mprintf("%s", name));
}

bool sam_names_have(const sam_names *names, size_t first, const char *name) {
    for (size_t i = first; i < names->count; i++)
        if (sqlite3_stricmp(names->items[i], name) == 0)
            return true;
    return false;
}

sam_status sam_names_spell(sam_connection *connection, const sam_names *names, char **out) {
    sqlite3_str *builder = sqlite3_str_new(NULL);
    for (size_t i = 0; i < names->count; i++)
        sqlite3_str_appendf(builder, "%s\"%w\"", i ? " " : "", names->items[i]);
    return sam_str_finish(connection, builder, out);
}

sam_status sam_names_parse(sam_env *env, const char *spelled, sam_names *out) {
    for (sam_token token = sam_next_token(spelled ? spelled : ""); token.kind == SAM_TOKEN_QUOTED;
         token = sam_next_token(token.end))
        SAM_TRY(sam_names_add(env, out, sam_token_name(token)));
    return SAM_OK;
}

void sam_names_free(sam_names *names) {
    for (size_t i = 0; i < names->count; i++)
        sqlite3_free(names->items[i]);
    sqlite3_free((void *)names->items);
    *names = (sam_names){0};
}
