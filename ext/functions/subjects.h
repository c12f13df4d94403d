/* The functions of each file in this folder. functions.c registers them all. */
#ifndef SAM_EXT_FUNCTIONS_SUBJECTS_H
#define SAM_EXT_FUNCTIONS_SUBJECTS_H

#include "calls/rowset.h"
#include "calls/scalars.h"

enum { SAM_MAX_SUBJECT_FUNCTIONS = 8 };

/* Each list ends at its first empty entry, if it has one. */
typedef struct {
    sam_scalar scalars[SAM_MAX_SUBJECT_FUNCTIONS];
    const sam_rowset *rowsets[SAM_MAX_SUBJECT_FUNCTIONS];
} sam_subject;

extern const sam_subject sam_search_functions;
extern const sam_subject sam_pattern_functions;
extern const sam_subject sam_matching_functions;
extern const sam_subject sam_repeats_functions;
extern const sam_subject sam_structure_functions;
extern const sam_subject sam_analysis_functions;
extern const sam_subject sam_states_functions;
extern const sam_subject sam_info_functions;
extern const sam_subject sam_sync_functions;
extern const sam_subject sam_admin_functions;

sam_status sam_register_aggregates(sam_function_state *functions);

#endif
