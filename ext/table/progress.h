/* A progress bar on stderr, for sam_config('progress'). Zeroed, it draws nothing. */
#ifndef SAM_EXT_TABLE_PROGRESS_H
#define SAM_EXT_TABLE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *action; /* NULL for "indexing" */
    const char *name;   /* borrowed */
    uint64_t total, done;
    int percent;
    bool visible; /* set once the work has proved long */
    bool drawn;
} sam_progress;

void sam_progress_advance(sam_progress *progress, uint64_t steps);

/* Ends the line, if a bar was drawn. */
void sam_progress_finish(sam_progress *progress, bool complete);

#endif
