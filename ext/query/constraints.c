#include "query/constraints.h"

#include "base/bits.h"
#include "lookup/pattern_value.h"
#include "query/like.h"

static void rule_out(sam_constraints *self) {
    self->first_id = INT64_MAX;
    self->last_id = INT64_MIN;
}

static void bound_below(sam_constraints *self, int64_t id, bool strictly) {
    if (strictly && id == INT64_MAX)
        rule_out(self);
    else
        self->first_id = SAM_MAX(self->first_id, id + strictly);
}

static void bound_above(sam_constraints *self, int64_t id, bool strictly) {
    if (strictly && id == INT64_MIN)
        rule_out(self);
    else
        self->last_id = SAM_MIN(self->last_id, id - strictly);
}

/* Compares as SQLite compares a rowid with any value: text that is no number is above them all. */
static void bound_ids(sam_constraints *self, sam_operator operation, sqlite3_value *value) {
    int type = sqlite3_value_numeric_type(value);
    int64_t id = INT64_MAX;
    int beyond = 1; /* the sign of the value less `id` */
    if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
        double real = sqlite3_value_double(value);
        id = sqlite3_value_int64(value);
        beyond = type == SQLITE_INTEGER ? 0
                 : real >= 0x1p63       ? 1
                                        : (real > (double)id) - (real < (double)id);
    }
    if (operation != SAM_ID_LT && operation != SAM_ID_LE)
        bound_below(self, id, beyond > 0 || (beyond == 0 && operation == SAM_ID_GT));
    if (operation != SAM_ID_GT && operation != SAM_ID_GE)
        bound_above(self, id, beyond < 0 || (beyond == 0 && operation == SAM_ID_LT));
}

static sam_status read_rank(sam_constraints *self, sam_operator operation, sqlite3_value *value) {
    sam_connection *connection = self->table->connection;
    int type = sqlite3_value_numeric_type(value);
    if (operation != SAM_RANK_MATCH && (type == SQLITE_INTEGER || type == SQLITE_FLOAT)) {
        if (self->has_rank && self->rank != sqlite3_value_double(value))
            rule_out(self);
        self->has_rank = true;
        self->rank = sqlite3_value_double(value);
        return SAM_OK;
    }
    if (self->has_weights)
        return SAM_FAIL(connection, SQLITE_ERROR, "rank is given weights twice");
    self->has_weights = true;
    return sam_weights_parse(connection, value, &self->weights);
}

/* In a key, this is followed by the pattern's text. */
typedef struct {
    uint32_t operation, column, kind, flags;
    uint64_t size;
} key_entry;

static sam_status add_to_key(sam_constraints *self, sam_constraint constraint,
                             sqlite3_value *value) {
    sam_env *env = self->table->env;
    sam_pattern pattern = {.kind = SAM_LITERAL_PATTERN};
    if (constraint.operation == SAM_MATCH || constraint.operation == SAM_CONTAINS)
        SAM_TRY(sam_value_pattern(self->table->connection, value, &pattern));
    else if (sqlite3_value_type(value) == SQLITE_BLOB)
        return SAM_OK; /* what LIKE makes of one depends on how SQLite was built */
    else
        SAM_TRY(sam_value_text(value, &pattern.text));
    key_entry entry = {constraint.operation, (uint32_t)constraint.column, pattern.kind,
                       pattern.flags, pattern.text.size};
    SAM_TRY(sam_bytes_append(env, &self->key, &entry, sizeof entry));
    return sam_bytes_append(env, &self->key, pattern.text.bytes, pattern.text.size);
}

static sam_status add_constraint(sam_constraints *self, sam_operator operation, int column,
                                 sam_pattern pattern) {
    sam_query *query = &self->search->query;
    sam_pattern_place place = sam_place_in(self->table, column);
    query->folding = place.folding;
    if (operation == SAM_MATCH)
        return sam_search_add(self->search, pattern, &place);
    if (operation == SAM_CONTAINS)
        return sam_query_add_unfolded_hints(query, column, pattern);
    return sam_query_add_hints(query, operation == SAM_LIKE ? SAM_LIKE_SYNTAX : SAM_GLOB_SYNTAX,
                               column, pattern.text);
}

static sam_status compile(sam_constraints *self) {
    sam_search *search = self->search;
    sam_text key = sam_text_of(&self->key);
    if (search->key.count == key.size &&
        memcmp(sam_text_of(&search->key).bytes, key.bytes, key.size) == 0)
        return SAM_OK;
    sam_search_clear(search);
    self->compiled++;
    sam_status status = SAM_OK;
    for (size_t at = 0; at < key.size && !status;) {
        key_entry entry;
        memcpy(&entry, key.bytes + at, sizeof entry);
        at += sizeof entry + (size_t)entry.size;
        sam_pattern pattern = {entry.kind, entry.flags,
                               sam_slice(key, at - (size_t)entry.size, at)};
        status = add_constraint(self, entry.operation, (int)entry.column, pattern);
    }
    if (status) {
        sam_search_clear(search);
        return status;
    }
    sam_bytes compiled = self->key;
    self->key = search->key;
    search->key = compiled;
    return SAM_OK;
}

sam_status sam_constraints_read(sam_constraints *constraints, const char *plan, int count,
                                sqlite3_value **values) {
    constraints->first_id = INT64_MIN;
    constraints->last_id = INT64_MAX;
    constraints->has_weights = constraints->has_rank = false;
    constraints->key.count = constraints->weights.count = 0;
    if (!constraints->search)
        constraints->search = sam_search_new(constraints->table->connection);
    if (!constraints->search)
        return SAM_NOMEM;
    bool wants_no_rank = false;
    for (int i = 0; i < count; i++) {
        sam_constraint constraint = sam_plan_next(&plan);
        bool is_null = sqlite3_value_type(values[i]) == SQLITE_NULL;
        if (is_null && constraint.operation == SAM_RANK_IS)
            wants_no_rank = true;
        else if (is_null)
            rule_out(constraints);
        else if (sam_is_on_id(constraint.operation))
            bound_ids(constraints, constraint.operation, values[i]);
        else if (sam_is_on_rank(constraint.operation))
            SAM_TRY(read_rank(constraints, constraint.operation, values[i]));
        else
            SAM_TRY(add_to_key(constraints, constraint, values[i]));
    }
    SAM_TRY(compile(constraints));
    if (wants_no_rank && sam_query_has(&constraints->search->query, SAM_WANTED))
        rule_out(constraints);
    return SAM_OK;
}

void sam_constraints_free(sam_constraints *constraints) {
    sam_search_release(constraints->search);
    sam_release(constraints->table->env, constraints->weights.items);
    sam_release(constraints->table->env, constraints->key.items);
}
