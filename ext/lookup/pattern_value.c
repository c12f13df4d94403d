#include "lookup/pattern_value.h"

#include "host/sql.h"

sam_status sam_pattern_encode(sam_env *env, sam_pattern pattern, sam_bytes *out) {
    const uint8_t head[SAM_PATTERN_HEAD] = {(uint8_t)pattern.kind, (uint8_t)pattern.flags};
    SAM_TRY(SAM_RESERVE(env, out, out->count + sizeof head + pattern.text.size));
    SAM_TRY(sam_bytes_append(env, out, head, sizeof head));
    return sam_bytes_append(env, out, pattern.text.bytes, pattern.text.size);
}

sam_status sam_return_pattern(sam_connection *connection, sqlite3_context *context,
                              sam_pattern pattern) {
    sam_env *env = &connection->env;
    sam_bytes payload = {0};
    sam_status status = sam_pattern_encode(env, pattern, &payload);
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
    if (payload.size < SAM_PATTERN_HEAD || payload.bytes[0] >= SAM_PATTERN_KINDS)
        return sam_value_expired(connection, SAM_PATTERN_VALUE);
    *out = sam_pattern_decode(payload);
    return SAM_OK;
}
