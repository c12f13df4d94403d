#include "functions/functions.h"

#include "base/bits.h"
#include "functions/subjects.h"

static sam_status register_all(sam_function_state *functions) {
    static const sam_subject *const subjects[] = {&sam_search_functions,    &sam_pattern_functions,
                                                  &sam_matching_functions,  &sam_repeats_functions,
                                                  &sam_structure_functions, &sam_analysis_functions,
                                                  &sam_states_functions,    &sam_info_functions,
                                                  &sam_sync_functions,      &sam_admin_functions};
    SAM_TRY(sam_register_aggregates(functions));
    for (size_t i = 0; i < SAM_COUNT_OF(subjects); i++) {
        const sam_subject *subject = subjects[i];
        for (size_t j = 0; j < SAM_MAX_SUBJECT_FUNCTIONS && subject->rowsets[j]; j++)
            SAM_TRY(sam_register_rowset(functions, subject->rowsets[j]));
        for (size_t j = 0; j < SAM_MAX_SUBJECT_FUNCTIONS && subject->scalars[j].run; j++)
            SAM_TRY(sam_register_scalar(functions, &subject->scalars[j]));
    }
    return SAM_OK;
}

sam_status sam_register_functions(sam_connection *connection) {
    sam_function_state *functions = sam_function_state_new(connection);
    if (!functions)
        return SAM_NOMEM;
    sam_status status = register_all(functions);
    sam_function_state_release(functions);
    return status;
}
