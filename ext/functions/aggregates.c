/* The aggregate functions. */
#include "analysis/tree.h"
#include "base/bits.h"
#include "functions/subjects.h"
#include "query/columns.h"

typedef struct {
    const char *name;
    size_t state_size;
    sam_status (*step)(sam_function_state *, sqlite3_context *, void *state, int count,
                       sqlite3_value **values);
    /* Also frees the state, which is NULL if there were no rows. */
    sam_status (*finish)(sam_function_state *, sqlite3_context *, void *state);
} aggregate;

typedef struct {
    sam_texts texts;
    bool has_text, unordered, failed;
} group;

static sam_status add_to_group(sam_connection *connection, group *self, int count,
                               sqlite3_value **values) {
    size_t rows = self->texts.values.count;
    sam_label label = {.id = (int64_t)rows + 1};
    sam_text text;
    if (count < 1 || count > 2)
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "wrong number of arguments; call it as sam_group(x [, id])");
    if (sqlite3_value_type(values[0]) == SQLITE_NULL)
        return sam_refuse_whole_row(connection, values[0]);
    sam_value_kind kind = sam_value_kind_of(values[0]);
    if (kind != SAM_PLAIN_VALUE)
        return SAM_FAIL(connection, SQLITE_ERROR, "x must be a text or a BLOB, not a %s",
                        kind == SAM_SOURCE_VALUE
                            ? "handle from sam_group or sam_table"
                            : "pattern from sam_query, sam_fuzzy or sam_regexp");
    if (count == 2 && !sam_value_integer(values[1], &label.id))
        return SAM_FAIL(connection, SQLITE_ERROR, "id must be an integer");
    if (rows == 0) /* earlier statements' groups make room for this one */
        sam_runs_sweep(&connection->runs);
    self->has_text |= sqlite3_value_type(values[0]) != SQLITE_BLOB;
    self->unordered |= rows > 0 && label.id < self->texts.values.items[rows - 1].label.id;
    SAM_TRY(sam_value_text(values[0], &text));
    return sam_texts_add(&connection->env, &self->texts, label, text, 0);
}

static sam_status group_step(sam_function_state *functions, sqlite3_context *context, void *state,
                             int count, sqlite3_value **values) {
    sam_status status = add_to_group(functions->connection, state, count, values);
    (void)context;
    ((group *)state)->failed |= status != SAM_OK;
    return status;
}

static sam_status return_group(sam_function_state *functions, sqlite3_context *context, group *self,
                               sam_texts *recast) {
    sam_texts *texts = &self->texts;
    sam_cached_text *cached;
    if (!self->has_text || self->unordered) {
        SAM_TRY(sam_texts_recast(&functions->connection->env, texts,
                                 self->has_text ? SAM_UTF8 : SAM_BYTES, recast));
        texts = recast;
    }
    SAM_TRY(sam_text_cache_keep(&functions->text_cache, "group", texts, &cached));
    sam_status status = sam_return_group(&functions->handles, cached, context);
    sam_cached_text_unpin(cached);
    return status;
}

static sam_status group_finish(sam_function_state *functions, sqlite3_context *context,
                               void *state) {
    group *self = state;
    if (!self || (self->texts.values.count == 0 && !self->failed))
        return sam_return_group(&functions->handles, NULL, context);
    sam_texts recast = {0};
    sam_status status = self->failed ? SAM_OK : return_group(functions, context, self, &recast);
    sam_texts_free(&functions->connection->env, &recast);
    sam_texts_free(&functions->connection->env, &self->texts);
    return status;
}

typedef struct {
    SAM_VECTOR(sam_tree_node) nodes;
    bool failed;
} tree;

static sam_status add_node(sam_connection *connection, tree *self, int count,
                           sqlite3_value **values) {
    enum { ID, PARENT, LABEL };
    if (count != LABEL + 1)
        return SAM_FAIL(
            connection, SQLITE_ERROR,
            "wrong number of arguments; call it as sam_tree_distinct(id, parent, label)");
    sam_tree_node node = {.is_root = sqlite3_value_type(values[PARENT]) == SQLITE_NULL};
    if (!sam_value_integer(values[ID], &node.id) ||
        (!node.is_root && !sam_value_integer(values[PARENT], &node.parent)))
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "id and parent must be integers, with parent NULL at the root");
    sam_text label;
    size_t end = 0;
    SAM_TRY(sam_value_text(values[LABEL], &label));
    if (label.size > 0)
        node.symbol = sam_decode(label, &end, SAM_UTF8);
    if (end == 0 || end < label.size)
        return SAM_FAIL(connection, SQLITE_ERROR, "the label of node %lld must be one character",
                        (sqlite3_int64)node.id);
    return self->nodes.count > SAM_MAX_TREE_WORK ? SAM_OK
                                                 : SAM_PUSH(&connection->env, &self->nodes, node);
}

static sam_status tree_step(sam_function_state *functions, sqlite3_context *context, void *state,
                            int count, sqlite3_value **values) {
    sam_status status = add_node(functions->connection, state, count, values);
    (void)context;
    ((tree *)state)->failed |= status != SAM_OK;
    return status;
}

static sam_status refuse_tree(sam_connection *connection, const sam_tree_result *result) {
    sqlite3_int64 id = result->culprit.id;
    switch (result->flaw) {
    case SAM_TREE_REPEATED_ID:
        return SAM_FAIL(connection, SQLITE_ERROR, "id %lld is given twice", id);
    case SAM_TREE_UNKNOWN_PARENT:
        return SAM_FAIL(connection, SQLITE_ERROR, "node %lld has the unknown parent %lld", id,
                        (sqlite3_int64)result->culprit.parent);
    case SAM_TREE_CYCLE:
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "node %lld is on a cycle; a tree's root has parent NULL", id);
    case SAM_TREE_SECOND_ROOT:
        return SAM_FAIL(connection, SQLITE_ERROR,
                        "node %lld is a second root; give one tree at a time, with GROUP BY", id);
    default:
        return SAM_FAIL(connection, SQLITE_TOOBIG,
                        "the tree is too large: leaves times nodes is over the limit of %d",
                        SAM_MAX_TREE_WORK);
    }
}

static sam_status tree_finish(sam_function_state *functions, sqlite3_context *context,
                              void *state) {
    sam_connection *connection = functions->connection;
    tree *self = state;
    sam_tree_result result = {0};
    sam_status status = SAM_OK;
    if (self && !self->failed)
        status = sam_tree_distinct(&connection->env, self->nodes.items, self->nodes.count, &result);
    if (self)
        sam_release(&connection->env, self->nodes.items);
    sqlite3_result_int64(context, (sqlite3_int64)result.distinct);
    return status || !result.flaw ? status : refuse_tree(connection, &result);
}

static void step(sqlite3_context *context, int count, sqlite3_value **values) {
    const sam_binding *binding = sqlite3_user_data(context);
    const aggregate *function = binding->definition;
    void *state = sqlite3_aggregate_context(context, (int)function->state_size);
    sam_status status =
        state ? function->step(binding->functions, context, state, count, values) : SAM_NOMEM;
    if (status)
        sam_report_to_function(binding->functions->connection, status, function->name, context);
}

static void finish(sqlite3_context *context) {
    const sam_binding *binding = sqlite3_user_data(context);
    const aggregate *function = binding->definition;
    sam_status status =
        function->finish(binding->functions, context, sqlite3_aggregate_context(context, 0));
    sam_report_to_function(binding->functions->connection, status, function->name, context);
}

sam_status sam_register_aggregates(sam_function_state *functions) {
    static const aggregate all[] = {{"sam_group", sizeof(group), group_step, group_finish},
                                    {"sam_tree_distinct", sizeof(tree), tree_step, tree_finish}};
    sam_connection *connection = functions->connection;
    for (size_t i = 0; i < SAM_COUNT_OF(all); i++) {
        sam_binding *binding = sam_binding_new(functions, &all[i]);
        if (!binding)
            return SAM_NOMEM;
        SAM_TRY(sam_check(connection,
                          sqlite3_create_function_v2(connection->db, all[i].name, -1,
                                                     SQLITE_UTF8 | SQLITE_INNOCUOUS, binding, NULL,
                                                     step, finish, sam_binding_free)));
    }
    return SAM_OK;
}
