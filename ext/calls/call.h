/* One call of a function, scalar or table-valued: its signature, and its arguments once decoded. */
#ifndef SAM_EXT_CALLS_CALL_H
#define SAM_EXT_CALLS_CALL_H

#include "analysis/number.h"
#include "calls/source.h"
#include "query/pattern.h"

enum { SAM_MAX_PARAMETERS = 4 };

typedef enum {
    SAM_NO_PARAMETER,
    SAM_SOURCE,
    SAM_PATTERN,     /* text that is folded as the source is */
    SAM_ANY_PATTERN, /* the same, or a pattern from sam_query and its like */
    SAM_TEXT,        /* text that is left as it is */
    SAM_INTEGER,     /* this and the types below are read into `integers` */
    SAM_NATURAL,     /* 0 or more */
    SAM_POSITIVE,    /* 1 or more */
    SAM_FLAG         /* 0 or 1 */
} sam_parameter_type;

typedef struct {
    sam_parameter_type type;
    const char *name;
} sam_parameter;

/* sam_kth(S, k [, duplicates]) is
 *
 *     {"sam_kth", {{SAM_SOURCE, "S"}, {SAM_POSITIVE, "k"}, {SAM_FLAG, "duplicates"}},
 *      2, SAM_NEEDS_TEXTS}
 *
 * Only the first parameter can be a source, and only the second a pattern. */
typedef struct {
    const char *name;
    sam_parameter parameters[SAM_MAX_PARAMETERS];
    int required; /* how many parameters; the rest are optional */
    sam_need need;
} sam_signature;

/* Starts zeroed but for its first three fields, and must be closed whatever happened. */
typedef struct {
    sam_function_state *functions;
    const sam_signature *signature;
    sqlite3_context *context; /* where results go */
    sam_env *env;
    int count; /* of arguments */
    sam_encoding encoding;
    sam_source source;
    sam_text texts[SAM_MAX_PARAMETERS]; /* by parameter; they borrow the arguments */
    int64_t integers[SAM_MAX_PARAMETERS];
    sam_text pattern; /* the SAM_PATTERN, folded */
    sam_bytes folded;
    sam_pattern given_pattern; /* the SAM_ANY_PATTERN, as it was given */
} sam_call;

int sam_parameter_count(const sam_signature *signature);

/* Fails with the signature, as the cure for a wrong number of arguments. */
sam_status sam_call_misused(const sam_call *call, const char *cause);

/* Checks and reads the arguments, and opens the source. `is_null` says that one of them is NULL,
 * and then there is nothing to do. */
sam_status sam_call_open(sam_call *call, int count, sqlite3_value **values, bool *is_null);
void sam_call_close(sam_call *call);

/* Gives a damaged table's error its name. */
sam_status sam_call_explain(const sam_call *call, sam_status status);

static inline int64_t sam_call_integer(const sam_call *call, int index, int64_t unless_given) {
    return index < call->count ? call->integers[index] : unless_given;
}

/* Results in the call's encoding. sam_return_bytes frees `bytes`, and returns them if `status` is
 * good. */
void sam_return_text(const sam_call *call, sam_text text);
void sam_return_symbol(const sam_call *call, uint32_t symbol);
sam_status sam_return_bytes(const sam_call *call, sam_bytes *bytes, bool found, sam_status status);
sam_status sam_return_substring(const sam_call *call, sam_spelling *spelling,
                                sam_substring substring);
void sam_return_number(const sam_call *call, sam_number number);

#endif
