/* Reads the patterns of LIKE, GLOB and exact containment, to narrow the rows that they are run on.
 *
 * Each run of literal text becomes a hint: something that every accepted row holds, once folded.
 * `soup%leek_` gives two: the value starts with `soup`, and it holds `leek`. Hints may let through
 * rows that the pattern rejects, but never rule out one that it accepts. */
#ifndef SAM_QUERY_LIKE_H
#define SAM_QUERY_LIKE_H

#include "query/query.h"

typedef enum { SAM_LIKE_SYNTAX, SAM_GLOB_SYNTAX, SAM_NO_WILDCARDS } sam_wildcards;

sam_status sam_query_add_hints(sam_query *query, sam_wildcards syntax, int column,
                               sam_text pattern);

#endif
