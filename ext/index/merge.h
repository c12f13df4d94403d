/* Chooses the segments to pack again along with the logged rows. It only decides; index/sync.h
 * acts.
 *
 * A segment is rewritten when it joins one several times its size, so each row is packed a
 * logarithmic number of times and the segments below full size stay logarithmic in number. One that
 * is a third dead is rewritten to give the space back. */
#ifndef SAM_EXT_INDEX_MERGE_H
#define SAM_EXT_INDEX_MERGE_H

#include "index/snapshot.h"

typedef enum {
    SAM_MERGE_ONCE,   /* for a commit: a brief merge, or one segment that is a third dead */
    SAM_MERGE_AS_DUE, /* up to a full segment, and every one that is a third dead */
    SAM_MERGE_ALL     /* every segment that is not full, has anything dead or has an older format */
} sam_merge_effort;

/* Sets `chosen` for each segment. `pending` is the weight of the logged rows. */
sam_status sam_choose_merge(const sam_table *table, sam_merge_effort effort, uint64_t pending,
                            bool *chosen);

#endif
