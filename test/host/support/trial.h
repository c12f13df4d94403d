/* Runs one statement again and again from the same start, with a fault at each moment in turn.
 *
 * It must fail with the fault's code or give the answer of an undisturbed run. Then the text must
 * be as before it, or as after it if it succeeded; the index must be sound, on that connection and
 * on a new one; the statement must work when tried again; and no memory may be left. */
#ifndef SAM_TEST_HOST_TRIAL_H
#define SAM_TEST_HOST_TRIAL_H

#include "fault.h"

/* A database to start from. Its index is named idx, or would be. */
typedef struct {
    const char *name;
    const char *sql;
    const char *text; /* the table that holds the text */
} stage;

typedef struct {
    const stage *stage;
    const char *before; /* runs undisturbed, and may leave a transaction open */
    const char *sql;
} scene;

/* Records a result for each scene. Of more than `most` moments it tries that many, spread evenly.
 */
void try_scenes(tally *results, const scene *scenes, size_t count, fault kind, long most);

#endif
