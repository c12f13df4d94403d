/* The databases and statements that every kind of fault is tried on.
 *
 * SAM_FAULT_MOMENTS, and SAM_THREADED_FAULT_MOMENTS for the threaded scenes, take the place of
 * `most`. At 100000 every moment is tried. */
#ifndef SAM_TEST_HOST_SCENES_H
#define SAM_TEST_HOST_SCENES_H

#include "trial.h"

/* Each has several segments, dead rows and pending rows. */
extern const stage own_stage, content_stage;

/* Creating, changing rows, committing, the commands and dropping; see try_scenes. */
void try_writes(tally *results, fault kind, long most);

/* Builds, syncs and merges large enough to run on worker threads. */
void try_threaded_writes(tally *results, fault kind, long most);

/* Queries of a table, and every function on every kind of source. */
void try_queries(tally *results, fault kind, long most);

#endif
