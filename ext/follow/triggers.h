/* The triggers through which a content table logs its changes. They are plain SQL, so they work in
 * programs that have not loaded sam. Their text is part of the stored format. Its first wording
 * called typeof and coalesce, which an application can replace; an index in format 1 keeps it.
 *
 * One more trigger, the watch, is on the log and is always created last. Schemas keep their order
 * through VACUUM and dumps, so a trigger that comes after the watch was dropped and made again, and
 * may have missed changes. With autosync=1 the watch also brings the index into each transaction.
 * Without, it keeps a tool that empties every table from emptying the log. */
#ifndef SAM_EXT_FOLLOW_TRIGGERS_H
#define SAM_EXT_FOLLOW_TRIGGERS_H

#include "follow/content.h"

sam_status sam_triggers_create(const sam_content *content, bool first_wording);
sam_status sam_triggers_drop(sam_table *table);

/* Lets the log be emptied. */
sam_status sam_triggers_release_log(const sam_table *table);

typedef struct {
    bool remade;     /* they may have missed changes before */
    bool uncertain;  /* a REPLACE can delete a row that they do not foresee */
    bool interposed; /* another trigger can run between logging such a row and its deletion */
    bool incurable;  /* only the user can remove what keeps them from following */
    bool surplus;    /* they still search the columns of a unique index that was dropped */
    bool first_wording;
} sam_trigger_risks;

/* Fails as sam_table_lost does if they would miss some change. */
sam_status sam_triggers_check(const sam_content *content, sam_trigger_risks *risks);

#endif
