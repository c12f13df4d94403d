/* The arguments of CREATE VIRTUAL TABLE … USING sam(…). */
#ifndef SAM_EXT_TABLE_OPTIONS_H
#define SAM_EXT_TABLE_OPTIONS_H

#include "host/connection.h"

/* Owns its strings. */
typedef struct {
    char **columns;
    bool *unindexed; /* by column: it is returned, but not searched */
    int column_count;
    char *content;       /* NULL if the table holds its own text */
    char *content_rowid; /* NULL for the rowid */
    unsigned folding;    /* SAM_FOLD_* */
    bool autosync;       /* always, for its own text */
    bool compact;
    uint32_t segment_size;
    bool segment_size_given;
} sam_options;

/* The caller frees `out`, even after a failure. */
sam_status sam_options_parse(sam_connection *connection, const char *table, int count,
                             const char *const *arguments, sam_options *out);
void sam_options_free(sam_options *options);

/* Fails if a table of this name could not have these columns. */
sam_status sam_options_check_names(sam_connection *connection, const sam_options *options,
                                   const char *table);

/* A hash of the options that decide what the index holds. */
uint64_t sam_options_signature(const sam_options *options);

#endif
