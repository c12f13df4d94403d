#include "table/progress.h"

#include <stdio.h>

enum { BAR_WIDTH = 40 };

/* A bar that cannot be written is no reason to fail a build, so errors are ignored. */
void sam_progress_advance(sam_progress *progress, uint64_t steps) {
    static const char full[BAR_WIDTH + 1] = "########################################";
    progress->done += steps;
    if (!progress->visible || progress->total == 0)
        return;
    int percent =
        progress->done < progress->total ? (int)(progress->done * 100 / progress->total) : 100;
    if (progress->drawn && percent <= progress->percent)
        return;
    (void)fprintf(stderr, "\rsam: %s %s [%-*.*s] %3d%%",
                  progress->action ? progress->action : "indexing", progress->name, BAR_WIDTH,
                  percent * BAR_WIDTH / 100, full, percent);
    (void)fflush(stderr);
    progress->percent = percent;
    progress->drawn = true;
}

void sam_progress_finish(sam_progress *progress, bool complete) {
    if (!progress->drawn)
        return;
    if (complete)
        sam_progress_advance(progress, progress->total);
    (void)fputc('\n', stderr);
}
