#include "calls/rowset.h"

#include "base/bits.h"
#include "base/hash.h"
#include "calls/absent_argument.h"

typedef struct {
    sqlite3_vtab base;
    sam_function_state *functions;
    const sam_rowset *rowset;
    int column_count; /* the parameters follow, as hidden columns */
    bool splitting;   /* see best_index */
} rowset_table;

typedef struct {
    sqlite3_vtab_cursor base;
    sam_rows rows;
    sqlite3_value *arguments[SAM_MAX_PARAMETERS];
    bool started, at_end;
    unsigned read_as_null; /* a bit for each absent argument that has proved safe to read so */
    bool in_branch;        /* of an OR */
    uint64_t rowid_base;   /* for a call in a branch; 0 until it is needed */
} rowset_cursor;

/* A plan's number, from the lowest bit: USED_BITS for the columns that the query may read;
 * TERM_BITS for each term of ORDER BY, as 2 * (column + 1) + descending; and the flag IN_BRANCH. */
enum { USED_BITS = 16, TERM_BITS = 5, IN_BRANCH = 1 << 30 };

static int connect(sqlite3 *db, void *data, int count, const char *const *arguments,
                   sqlite3_vtab **out, char **error) {
    const sam_binding *binding = data;
    const sam_rowset *rowset = binding->definition;
    (void)count;
    (void)arguments;
    (void)error;
    sqlite3_str *builder = sqlite3_str_new(NULL);
    sqlite3_str_appendf(builder, "CREATE TABLE x(%s", rowset->columns);
    /* The prefix keeps these names from clashing with a joined table's. */
    for (int i = 0; i < sam_parameter_count(&rowset->signature); i++)
        sqlite3_str_appendf(builder, ", sam_%s HIDDEN", rowset->signature.parameters[i].name);
    sqlite3_str_appendall(builder, ")");
    char *sql = sqlite3_str_finish(builder);
    int code = sql ? sqlite3_declare_vtab(db, sql) : SQLITE_NOMEM;
    sqlite3_free(sql);
    if (code == SQLITE_OK)
        code = sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
    rowset_table *table = code == SQLITE_OK ? sqlite3_malloc(sizeof *table) : NULL;
    if (!table)
        return code == SQLITE_OK ? SQLITE_NOMEM : code;
    *table = (rowset_table){.functions = binding->functions, .rowset = rowset, .column_count = 1};
    for (const char *letter = rowset->columns; *letter; letter++)
        table->column_count += *letter == ',';
    *out = &table->base;
    return SQLITE_OK;
}

static int disconnect(sqlite3_vtab *vtab) {
    sqlite3_free(vtab->zErrMsg);
    sqlite3_free(vtab);
    return SQLITE_OK;
}

static bool gives_argument(const struct sqlite3_index_constraint *constraint) {
    return constraint->op == SQLITE_INDEX_CONSTRAINT_EQ ||
           constraint->op == SQLITE_INDEX_CONSTRAINT_IS;
}

/* The bits of the plan's number for the ORDER BY, or 0 if that is left to SQLite. */
static int plan_order(const rowset_table *table, const sqlite3_index_info *info) {
    int plan = 0;
    for (int i = 0; i < info->nOrderBy; i++) {
        int column = info->aOrderBy[i].iColumn;
        if (i == SAM_MAX_ORDER_TERMS || column < 0 || !(table->rowset->sortable >> column & 1))
            return 0;
        plan |= (2 * (column + 1) + (info->aOrderBy[i].desc != 0)) << (USED_BITS + i * TERM_BITS);
    }
    return plan;
}

static void read_plan(rowset_cursor *cursor, int plan) {
    sam_rows *rows = &cursor->rows;
    rows->used = (uint64_t)plan & sam_low_bits(USED_BITS);
    cursor->in_branch = plan & IN_BRANCH;
    for (int terms = (plan & ~IN_BRANCH) >> USED_BITS; terms; terms >>= TERM_BITS)
        rows->order[rows->order_terms++] =
            (sam_order_term){terms % (1 << TERM_BITS) / 2 - 1, terms & 1};
}

/* A missing argument is reported only when the plan runs, since each branch of an OR may give it:
 *
 *     FROM sam_find WHERE (sam_S = 'abc' AND sam_p = 'a') OR (sam_S = 'abc' AND sam_p = 'b')
 *
 * SQLite then plans each branch, and drops rows whose rowid it has already seen, so their rowids
 * must depend on the arguments. It does not say that a plan is for a branch, so every plan that
 * follows one with a missing argument is taken to be. */
static int best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
    rowset_table *table = (rowset_table *)vtab;
    int constraint_of[SAM_MAX_PARAMETERS] = {0};
    int given = 0;
    int offered = 0;
    for (int i = info->nConstraint - 1; i >= 0; i--) {
        int parameter = info->aConstraint[i].iColumn - table->column_count;
        if (parameter < 0 || !gives_argument(&info->aConstraint[i]))
            continue;
        offered |= 1 << parameter;
        if (info->aConstraint[i].usable) {
            given |= 1 << parameter;
            constraint_of[parameter] = i;
        }
    }
    if (offered != given)
        return SQLITE_CONSTRAINT;
    int count = 0;
    for (; given >> count & 1; count++)
        info->aConstraintUsage[constraint_of[count]] =
            (struct sqlite3_index_constraint_usage){count + 1, 1};
    int used = (int)(info->colUsed & sam_low_bits(USED_BITS));
    bool missing =
        count < table->rowset->signature.required || used >> (table->column_count + count) != 0;
    int order = table->splitting ? 0 : plan_order(table, info);
    info->orderByConsumed = order != 0;
    info->idxNum = used | order | (table->splitting ? IN_BRANCH : 0);
    table->splitting |= missing;
    info->estimatedCost = missing ? 1e18 : 1000;
    info->estimatedRows = 100;
    return SQLITE_OK;
}

static int open_cursor(sqlite3_vtab *vtab, sqlite3_vtab_cursor **out) {
    rowset_table *table = (rowset_table *)vtab;
    sam_env *env = &table->functions->connection->env;
    table->splitting = false; /* planning is over */
    rowset_cursor *cursor = sam_allocate_zeroed(env, 1, sizeof *cursor);
    void *state = sam_allocate(env, 1, table->rowset->state_size);
    if (!cursor || !state) {
        sam_release(env, cursor);
        sam_release(env, state);
        return SQLITE_NOMEM;
    }
    cursor->rows.state = state;
    *out = &cursor->base;
    return SQLITE_OK;
}

static const rowset_table *table_of(const rowset_cursor *cursor) {
    return (rowset_table *)cursor->base.pVtab;
}

static void end_call(rowset_cursor *cursor) {
    if (cursor->started)
        table_of(cursor)->rowset->finish(&cursor->rows);
    sam_call_close(&cursor->rows.call);
    for (size_t i = 0; i < SAM_MAX_PARAMETERS; i++) {
        sqlite3_value_free(cursor->arguments[i]);
        cursor->arguments[i] = NULL;
    }
    cursor->rows = (sam_rows){.state = cursor->rows.state};
    cursor->started = false;
    cursor->at_end = true;
}

static int close_cursor(sqlite3_vtab_cursor *base) {
    rowset_cursor *cursor = (rowset_cursor *)base;
    end_call(cursor);
    sqlite3_free(cursor->rows.state);
    sqlite3_free(cursor);
    return SQLITE_OK;
}

/* Every method ends here, so none returns to SQLite with a table's parts in use. */
static int report(rowset_cursor *cursor, sam_status status) {
    const rowset_table *table = table_of(cursor);
    if (cursor->rows.call.source.entered || cursor->rows.call.source.progress.visible)
        sam_source_pause(&cursor->rows.call.source);
    if (!status)
        return SQLITE_OK;
    return sam_take_error(table->functions->connection,
                          sam_call_explain(&cursor->rows.call, status),
                          table->rowset->signature.name, &cursor->base.pVtab->zErrMsg);
}

static sam_status move(rowset_cursor *cursor) {
    bool found = false;
    sam_status status = table_of(cursor)->rowset->next(&cursor->rows, &found);
    cursor->at_end = !found;
    return status;
}

static sam_status begin_call(rowset_cursor *cursor, int plan, int count, sqlite3_value **values) {
    const rowset_table *table = table_of(cursor);
    sam_call *call = &cursor->rows.call;
    bool is_null;
    call->functions = table->functions;
    call->signature = &table->rowset->signature;
    read_plan(cursor, plan);
    cursor->rowid_base = 0;
    if (count < call->signature->required)
        return sam_call_misused(call, "an argument is missing");
    /* Texts must outlive this call. Numbers are read from the originals: newer hosts crash when
     * asked to convert a copy, which has no connection. */
    sqlite3_value *readable[SAM_MAX_PARAMETERS];
    for (int i = 0; i < count; i++) {
        cursor->arguments[i] = sqlite3_value_dup(values[i]);
        if (!cursor->arguments[i])
            return SAM_NOMEM;
        readable[i] =
            call->signature->parameters[i].type >= SAM_INTEGER ? values[i] : cursor->arguments[i];
    }
    SAM_TRY(sam_call_open(call, count, readable, &is_null));
    if (is_null)
        return SAM_OK;
    memset(cursor->rows.state, 0, table->rowset->state_size);
    cursor->started = true;
    if (table->rowset->start)
        SAM_TRY(table->rowset->start(&cursor->rows));
    return move(cursor);
}

static int filter(sqlite3_vtab_cursor *base, int plan, const char *unused, int count,
                  sqlite3_value **values) {
    rowset_cursor *cursor = (rowset_cursor *)base;
    (void)unused;
    end_call(cursor);
    return report(cursor, begin_call(cursor, plan, count, values));
}

static int next(sqlite3_vtab_cursor *base) {
    rowset_cursor *cursor = (rowset_cursor *)base;
    cursor->rows.row++;
    return report(cursor, move(cursor));
}

static int eof(sqlite3_vtab_cursor *base) {
    return ((rowset_cursor *)base)->at_end;
}

static int column(sqlite3_vtab_cursor *base, sqlite3_context *context, int index) {
    rowset_cursor *cursor = (rowset_cursor *)base;
    const rowset_table *table = table_of(cursor);
    cursor->rows.call.context = context;
    if (index < table->column_count)
        return report(cursor, table->rowset->column(&cursor->rows, index));
    int parameter = index - table->column_count;
    if (cursor->arguments[parameter]) {
        sqlite3_result_value(context, cursor->arguments[parameter]);
    } else if (!(cursor->read_as_null >> parameter & 1)) {
        cursor->read_as_null |= 1U << parameter;
        return report(
            cursor, sam_check_absent_argument(table->functions->connection,
                                              table->rowset->signature.parameters[parameter].name));
    }
    return SQLITE_OK;
}

static sam_status hash_arguments(const rowset_cursor *cursor, uint64_t *hash) {
    const sam_call *call = &cursor->rows.call;
    for (int i = 0; i < call->count; i++) {
        sam_text text = {(const uint8_t *)&call->integers[i], sizeof call->integers[i]};
        bool is_blob = sqlite3_value_type(cursor->arguments[i]) == SQLITE_BLOB;
        if (call->signature->parameters[i].type < SAM_INTEGER)
            SAM_TRY(sam_value_text(cursor->arguments[i], &text));
        *hash = sam_hash(text.bytes, text.size, *hash + is_blob);
    }
    return SAM_OK;
}

/* Rows count from 1, but in the branches of an OR from a hash of the arguments. */
static int rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *out) {
    rowset_cursor *cursor = (rowset_cursor *)base;
    sam_status status = SAM_OK;
    if (cursor->in_branch && cursor->rowid_base == 0)
        status = hash_arguments(cursor, &cursor->rowid_base);
    *out = (sqlite3_int64)(cursor->rowid_base >> 2) + (sqlite3_int64)cursor->rows.row + 1;
    return report(cursor, status);
}

sam_status sam_return_hit(sam_rows *rows, sam_hit hit, int which) {
    enum { ID, COL };
    int64_t integer = hit.id;
    if (which == COL) {
        sam_source_return_column(&rows->call.source, hit.column, rows->call.context);
        return SAM_OK;
    }
    if (which != ID)
        SAM_TRY(sam_source_position(&rows->call.source, hit, &integer));
    sqlite3_result_int64(rows->call.context, integer);
    return SAM_OK;
}

static const sqlite3_module module = {.xConnect = connect,
                                      .xBestIndex = best_index,
                                      .xDisconnect = disconnect,
                                      .xOpen = open_cursor,
                                      .xClose = close_cursor,
                                      .xFilter = filter,
                                      .xNext = next,
                                      .xEof = eof,
                                      .xColumn = column,
                                      .xRowid = rowid};

sam_status sam_register_rowset(sam_function_state *functions, const sam_rowset *rowset) {
    sam_connection *connection = functions->connection;
    sam_binding *binding = sam_binding_new(functions, rowset);
    if (!binding)
        return SAM_NOMEM;
    return sam_check(connection, sqlite3_create_module_v2(connection->db, rowset->signature.name,
                                                          &module, binding, sam_binding_free));
}
