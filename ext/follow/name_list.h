/* A list of SQL names, which owns them. It starts zeroed, and is freed even after a failure. */
#ifndef SAM_EXT_FOLLOW_NAME_LIST_H
#define SAM_EXT_FOLLOW_NAME_LIST_H

#include "table/table.h"

/* Takes `name` over. NULL means that memory ran out. */
sam_status sam_names_add(sam_env *env, sam_names *names, char *name);
sam_status sam_names_add_copy(sam_env *env, sam_names *names, const char *name);

/* Whether one of those from `first` on is `name`, in any letter case. */
bool sam_names_have(const sam_names *names, size_t first, const char *name);

/* To and from the stored form: quoted, with spaces between. The caller frees `*out`. `spelled` may
 * be NULL. */
sam_status sam_names_spell(sam_connection *connection, const sam_names *names, char **out);
sam_status sam_names_parse(sam_env *env, const char *spelled, sam_names *out);

void sam_names_free(sam_names *names);

#endif
