#include "host/statement_value.h"

#include "base/bits.h"
#include "base/hash.h"

#include <string.h>

/* "smvalue", with the kind added to its first byte. */
#define MAGIC 0x65756C61766D7300U

enum { CHECKED_BYTES = 32 };

typedef struct {
    uint64_t magic;
    uint64_t check; /* of the size, and of what follows as far as CHECKED_BYTES */
    uint64_t secret[2];
    uint64_t run;
} header;

/* What SQLite is given starts at `head`. It destroys that, and none of its copies, through us. */
typedef struct {
    sam_run *run;
    header head;
    uint8_t payload[];
} original;

static uint64_t check_of(const void *value, size_t size, uint64_t magic) {
    size_t start = offsetof(header, secret);
    return sam_hash((const uint8_t *)value + start, SAM_MIN(size - start, CHECKED_BYTES),
                    magic + (size << 8));
}

static void destroy_original(void *value) {
    original *self = (original *)(void *)((char *)value - offsetof(original, head));
    sam_run *run = self->run;
    sqlite3_free(self);
    sam_run_drop_anchor(run);
}

sam_status sam_return_value_of_run(sam_connection *connection, sqlite3_context *context,
                                   sam_run *run, sam_value_kind kind, sam_text payload) {
    uint64_t *secret = connection->secret;
    original *self = sqlite3_malloc64(sizeof *self + payload.size);
    if (!self)
        return SAM_NOMEM;
    if (!secret[0] && !secret[1])
        sqlite3_randomness(sizeof connection->secret, secret);
    self->run = run;
    self->head = (header){MAGIC + kind, 0, {secret[0], secret[1]}, sam_run_serial(run)};
    if (payload.size > 0)
        memcpy(self->payload, payload.bytes, payload.size);
    char *value = (char *)self + offsetof(original, head);
    size_t size = sizeof(header) + payload.size;
    self->head.check = check_of(value, size, self->head.magic);
    sam_run_anchor(run);
    sqlite3_result_blob64(context, value, size, destroy_original);
    return SAM_OK;
}

sam_status sam_return_statement_value(sam_connection *connection, sqlite3_context *context,
                                      sam_value_kind kind, sam_text payload) {
    sam_run *run;
    SAM_TRY(sam_run_enter(&connection->runs, context, &run));
    sam_status status = sam_return_value_of_run(connection, context, run, kind, payload);
    sam_run_drop_anchor(run);
    return status;
}

static sam_value_kind decode(sqlite3_value *value, header *head, sam_text *payload) {
    if (sqlite3_value_type(value) != SQLITE_BLOB)
        return SAM_PLAIN_VALUE;
    size_t size = (size_t)sqlite3_value_bytes(value);
    const uint8_t *bytes = size >= sizeof *head ? sqlite3_value_blob(value) : NULL;
    if (!bytes)
        return SAM_PLAIN_VALUE;
    memcpy(head, bytes, sizeof *head);
    uint64_t kind = head->magic - MAGIC;
    if ((kind != SAM_SOURCE_VALUE && kind != SAM_PATTERN_VALUE) ||
        head->check != check_of(bytes, size, head->magic))
        return SAM_PLAIN_VALUE;
    *payload = (sam_text){bytes + sizeof *head, size - sizeof *head};
    return (sam_value_kind)kind;
}

sam_value_kind sam_value_kind_of(sqlite3_value *value) {
    header head;
    sam_text payload;
    return decode(value, &head, &payload);
}

sam_status sam_statement_value_payload(sam_connection *connection, sqlite3_value *value,
                                       sam_text *payload) {
    header head;
    sam_value_kind kind = decode(value, &head, payload);
    if (kind != SAM_PLAIN_VALUE &&
        memcmp(head.secret, connection->secret, sizeof head.secret) == 0 &&
        sam_runs_include(&connection->runs, head.run))
        return SAM_OK;
    return sam_value_expired(connection, kind);
}

sam_status sam_value_expired(sam_connection *connection, sam_value_kind kind) {
    if (kind == SAM_PATTERN_VALUE)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "the pattern has expired; call sam_query, sam_fuzzy or sam_regexp in the "
                        "statement that uses it, and store or bind only its text");
    return SAM_FAIL(
        connection, SQLITE_ERROR,
        "the handle has expired; call sam_group or sam_table in the statement that uses it, "
        "and if that statement makes many large groups, raise cache_bytes");
}
