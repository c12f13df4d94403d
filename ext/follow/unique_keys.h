/* REPLACE deletes the rows that clash with a new one on a unique key, and fires no trigger for
 * them. This writes, for each such key, the condition that finds those rows from a BEFORE trigger.
 */
#ifndef SAM_EXT_FOLLOW_UNIQUE_KEYS_H
#define SAM_EXT_FOLLOW_UNIQUE_KEYS_H

#include "follow/content.h"

typedef struct {
    char *condition;
    const char *index; /* borrowed from the content; NULL for the rowid */
} sam_clash;

typedef struct {
    SAM_VECTOR(sam_clash) keys;
    bool *involved; /* by content column: a change to it can cause a clash */
    bool involves_generated;
    bool first_wording; /* see follow/triggers.h */
    /* A key's value for the new row may differ from what a BEFORE trigger can work out: it depends
     * on a rowid or a default not yet filled in, or on a column's affinity. */
    bool uncertain;
} sam_clashes;

/* The caller frees `out`, even after a failure. */
sam_status sam_clashes_read(const sam_content *content, bool first_wording, sam_clashes *out);
void sam_clashes_free(sam_clashes *clashes);

#endif
