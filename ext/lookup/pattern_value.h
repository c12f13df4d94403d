/* Patterns as SQL values: plain text, or what sam_query and its like return. */
#ifndef SAM_EXT_LOOKUP_PATTERN_VALUE_H
#define SAM_EXT_LOOKUP_PATTERN_VALUE_H

#include "host/statement_value.h"
#include "query/pattern.h"

sam_status sam_return_pattern(sam_connection *connection, sqlite3_context *context,
                              sam_pattern pattern);

/* `value` is not NULL, and the pattern borrows from it. Anything but a pattern is literal text. */
sam_status sam_value_pattern(sam_connection *connection, sqlite3_value *value, sam_pattern *out);

/* A pattern as bytes: its kind and its flags, then its text, which decoding borrows. */
enum { SAM_PATTERN_HEAD = 2 };

sam_status sam_pattern_encode(sam_env *env, sam_pattern pattern, sam_bytes *out);

static inline sam_pattern sam_pattern_decode(sam_text encoded) {
    return (sam_pattern){encoded.bytes[0], encoded.bytes[1],
                         sam_slice(encoded, SAM_PATTERN_HEAD, encoded.size)};
}

#endif
