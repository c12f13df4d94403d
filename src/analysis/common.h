/* What the rows of a source share. Each function is one walk of the link tree. */
#ifndef SAM_ANALYSIS_COMMON_H
#define SAM_ANALYSIS_COMMON_H

#include "analysis/number.h"
#include "analysis/whole.h"

/* The longest substring that is in `min_rows` rows or more, the smallest on a tie. If there is none
 * its length is 0. */
sam_status sam_common(const sam_whole *whole, uint64_t min_rows, sam_substring *out);

/* The shortest substring that occurs once in each of two rows, the smallest on a tie. If there is
 * none its length is 0. */
sam_status sam_unique_common(const sam_whole *whole, sam_substring *out);

typedef SAM_VECTOR(sam_number) sam_numbers;

/* For each length from 1 that has any, the ways to pick an occurrence of one substring of that
 * length in every row. For the rows `aa` and `ab`, length 1 has two. `tuples` starts empty. */
sam_status sam_common_counts(const sam_whole *whole, sam_numbers *tuples);

#endif
