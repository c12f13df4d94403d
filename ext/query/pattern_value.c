#include "query/pattern_value.h"

#include "host/sql.h"

/* The bytes of a payload. */
enum { KIND, FLAGS, TEXT };

sam_status sam_return_pattern(sam_connection *connection, sqlite3_context *context,
                              sam_pattern pattern) {
    sam_env *env = &connection->env;
    const uint8_t head[TEXT] = {(uint8_t)pattern.kind, (uint8_t)pattern.flags};
    sam_bytes payload = {0};
    SAM_TRY(SAM_RESERVE(env, &payload, TEXT + pattern.text.size));
    sam_status status = sam_bytes_append(env, &payload, head, TEXT);
    if (!status)
        status = sam_bytes_append(env, &payload, pattern.text.bytes, pattern.text.size);
    if (!status)
        status = sam_return_statement_value(connection, context, SAM_PATTERN_VALUE,
                                            sam_text_of(&payload));
    sam_release(env, payload.items);
    return status;
}

sam_status sam_value_pattern(sam_connection *connection, sqlite3_value *value, sam_pattern *out) {
    sam_value_kind kind = sam_value_kind_of(value);
    sam_text payload;
    *out = (sam_pattern){.kind = SAM_LITERAL_PATTERN};
    if (kind == SAM_PLAIN_VALUE)
        return sam_value_text(value, &out->text);
    if (kind == SAM_SOURCE_VALUE)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "a handle from sam_group or sam_table is a source, not a pattern");
    SAM_TRY(sam_statement_value_payload(connection, value, &payload));
    if (payload.size < TEXT || payload.bytes[KIND] >= SAM_PATTERN_KINDS)
        return sam_value_expired(connection, SAM_PATTERN_VALUE);
    *out = (sam_pattern){payload.bytes[KIND], payload.bytes[FLAGS],
                         sam_slice(payload, TEXT, payload.size)};
    return SAM_OK;
}
