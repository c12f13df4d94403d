/* The change log: the ids of rows that may differ from what the segments hold.
 *
 * Between syncs it is only appended to, and each entry has a random nonce. So one entry's number
 * and nonce stand for the whole log up to there, and neither a rollback nor another connection can
 * make a different log look the same. */
#ifndef SAM_EXT_FOLLOW_LOG_H
#define SAM_EXT_FOLLOW_LOG_H

#include "table/table.h"

/* Zeroed, it is the start of any log. */
typedef struct {
    int64_t seq, nonce;
} sam_log_mark;

static inline bool sam_same_mark(sam_log_mark a, sam_log_mark b) {
    return a.seq == b.seq && a.nonce == b.nonce;
}

/* For a table's own text. A content table's triggers append for it. */
sam_status sam_log_append(sam_table *table, int64_t id);

/* Whether the nonces that this connection writes are random. Triggers get theirs from random(),
 * which an application can replace. The catalog must be fresh. */
sam_status sam_log_trusts_nonces(sam_table *table, bool *trusted);

sam_status sam_log_tail(sam_table *table, sam_log_mark *tail);

/* Whether the log still reaches back to this mark. */
sam_status sam_log_holds(sam_table *table, sam_log_mark mark, bool *holds);

/* Fills empty `ids`, sorted and distinct, with those logged after `seq`; `last` is the tail's. An
 * entry is `unnamed` if its id is NULL, as when an authorizer hid it from the writer. */
sam_status sam_log_read(sam_table *table, int64_t seq, int64_t last, sam_ids *ids, bool *unnamed);

#endif
