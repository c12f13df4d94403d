#include "query/plan.h"

#include "index/snapshot.h"

/* Costs are in SQLite's unit, about one row read. The pattern is not known yet, so a search is
 * taken to find one row in a hundred. */
enum { ASSUMED_ROWS = 100000, MIN_ROWS = 1000, SELECTIVITY = 100, LOOKUP_COST = 4, WALK_COST = 8 };

/* SQLite checks any later constraints itself. */
enum { MAX_OMITTED = 16 };

/* With MATCH left to SQLite, every row is read, and hits and rank are unknown. */
#define LAST_RESORT_COST 1e18
#define MAX_ROWS 1e15

static const char *const spellings[] = {"MATCH", "LIKE", "GLOB", "CONTAINS", "=",
                                        ">",     ">=",   "<",    "<="};

static sam_operator id_operator(unsigned char op) {
    switch (op) {
    case SQLITE_INDEX_CONSTRAINT_EQ:
    case SQLITE_INDEX_CONSTRAINT_IS:
        return SAM_ID_EQ;
    case SQLITE_INDEX_CONSTRAINT_GT:
        return SAM_ID_GT;
    case SQLITE_INDEX_CONSTRAINT_GE:
        return SAM_ID_GE;
    case SQLITE_INDEX_CONSTRAINT_LT:
        return SAM_ID_LT;
    case SQLITE_INDEX_CONSTRAINT_LE:
        return SAM_ID_LE;
    default:
        return SAM_UNUSED;
    }
}

static sam_operator text_operator(unsigned char op) {
    switch (op) {
    case SQLITE_INDEX_CONSTRAINT_MATCH:
        return SAM_MATCH;
    case SQLITE_INDEX_CONSTRAINT_LIKE:
        return SAM_LIKE;
    case SQLITE_INDEX_CONSTRAINT_GLOB:
        return SAM_GLOB;
    case SQLITE_INDEX_CONSTRAINT_FUNCTION:
        return SAM_CONTAINS;
    default:
        return SAM_UNUSED;
    }
}

static sam_constraint classify(const sam_table *table,
                               const struct sqlite3_index_constraint *given) {
    int columns = table->options.column_count;
    if (given->iColumn < 0)
        return (sam_constraint){id_operator(given->op), SAM_ANY_COLUMN};
    if (given->iColumn < columns)
        return (sam_constraint){text_operator(given->op), given->iColumn};
    bool matches =
        given->iColumn == columns + SAM_COLUMN_TABLE &&
        (given->op == SQLITE_INDEX_CONSTRAINT_MATCH || given->op == SQLITE_INDEX_CONSTRAINT_EQ);
    return (sam_constraint){matches ? SAM_MATCH : SAM_UNUSED, SAM_ANY_COLUMN};
}

typedef struct {
    int used, searches, bounds;
    bool one_row, match_left, matches;
} summary;

static void estimate(const sam_table *table, const summary *plan, sqlite3_index_info *info) {
    const sam_snapshot *snapshot = table->snapshot;
    double rows = snapshot->serial ? (double)snapshot->indexed.rows + (double)snapshot->tail.seq
                                   : ASSUMED_ROWS;
    rows = SAM_MAX(MIN_ROWS, SAM_MIN(rows, MAX_ROWS)); /* a damaged log can claim any length */
    for (int i = 0; i < SAM_MIN(plan->bounds, 2); i++)
        rows *= plan->searches > 0 ? 0.9 : 0.25; /* a search lists whole segments all the same */
    if (plan->searches > 0)
        rows = rows / SELECTIVITY / plan->searches + 1;
    info->estimatedCost =
        plan->one_row ? LOOKUP_COST : LOOKUP_COST + rows + WALK_COST * plan->searches;
    info->estimatedRows = plan->one_row ? 1 : (sqlite3_int64)rows;
    /* A plan for an OR would leave MATCH to SQLite, which can neither check t(pattern) nor rank and
     * highlight. So where a hidden column is used, none may displace this plan. */
    if (plan->matches && info->colUsed >> SAM_MIN(table->options.column_count, 63)) {
        info->estimatedCost = plan->one_row ? 1 : 1.5;
        info->estimatedRows = plan->one_row ? 1 : 2;
    }
    if (plan->match_left)
        info->estimatedCost = LAST_RESORT_COST;
}

static void take_order(sqlite3_index_info *info, sqlite3_str *text) {
    if (info->nOrderBy == 0 || info->aOrderBy[0].iColumn >= 0)
        return;
    /* A GROUP BY arrives as an order too, and the rowid is unique, so later terms never matter. */
    info->orderByConsumed = 1;
    info->idxNum |= SAM_PLAN_FIRST_ROWS | (info->aOrderBy[0].desc ? SAM_PLAN_DESCENDING : 0);
    sqlite3_str_appendf(text, " ORDER BY rowid%s", info->aOrderBy[0].desc ? " DESC" : "");
}

/* With IN, a row that holds two patterns would come twice. A second argument is a test of rank. */
static bool is_plain_call(const sam_table *table, sqlite3_index_info *info, int index) {
    const struct sqlite3_index_constraint *next = &info->aConstraint[index + 1];
    bool has_second = index + 1 < info->nConstraint && next->op == SQLITE_INDEX_CONSTRAINT_EQ &&
                      next->iColumn == table->options.column_count + SAM_COLUMN_RANK;
    return index < MAX_OMITTED && !has_second && !sqlite3_vtab_in(info, index, -1);
}

static int take_constraints(sam_table *table, sqlite3_index_info *info, summary *plan,
                            sam_constraint *taken, sqlite3_str *text) {
    for (int i = 0; i < info->nConstraint; i++) {
        const struct sqlite3_index_constraint *given = &info->aConstraint[i];
        if (given->op == SQLITE_INDEX_CONSTRAINT_LIMIT)
            info->idxNum |= SAM_PLAN_FIRST_ROWS;
        sam_constraint constraint = classify(table, given);
        bool called = constraint.operation == SAM_MATCH && given->op == SQLITE_INDEX_CONSTRAINT_EQ;
        if (called && !is_plain_call(table, info, i))
            return sam_table_report(
                table, SAM_FAIL(table->connection, SQLITE_ERROR,
                                "\"%w\"(pattern) takes one pattern and few other terms; write t "
                                "MATCH a AND t MATCH b, or t MATCH a OR t MATCH b",
                                table->name));
        if (called && !given->usable)
            return SQLITE_CONSTRAINT;
        plan->match_left |= constraint.operation == SAM_MATCH && !given->usable;
        if (constraint.operation == SAM_UNUSED || !given->usable)
            continue;
        bool on_id = constraint.operation >= SAM_ID_EQ;
        const char *column = on_id                   ? "rowid"
                             : constraint.column < 0 ? table->name
                                                     : table->options.columns[constraint.column];
        sqlite3_str_appendf(text, "%s%s %s ?", plan->used ? " AND " : "", column,
                            spellings[constraint.operation]);
        taken[plan->used++] = constraint;
        info->aConstraintUsage[i].argvIndex = plan->used;
        info->aConstraintUsage[i].omit = on_id || constraint.operation == SAM_MATCH;
        plan->matches |= constraint.operation == SAM_MATCH;
        plan->one_row |= constraint.operation == SAM_ID_EQ;
        plan->bounds += on_id;
        plan->searches += !on_id;
    }
    if (plan->used == 0)
        sqlite3_str_appendall(text, "every row");
    return SQLITE_OK;
}

/* idxStr is the text that EXPLAIN QUERY PLAN shows; the constraints follow its NUL. */
int sam_table_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
    sam_table *table = (sam_table *)vtab;
    sam_constraint *taken = sam_allocate(table->env, (size_t)info->nConstraint, sizeof *taken);
    if (!taken)
        return SQLITE_NOMEM;
    summary plan = {0};
    sqlite3_str *text = sqlite3_str_new(NULL);
    int code = take_constraints(table, info, &plan, taken, text);
    take_order(info, text);
    sqlite3_str_appendchar(text, 1, '\0');
    sqlite3_str_append(text, (const char *)taken, plan.used * (int)sizeof *taken);
    sam_release(table->env, taken);
    if (code == SQLITE_OK)
        code = sqlite3_str_errcode(text);
    char *encoded = sqlite3_str_finish(text);
    if (code != SQLITE_OK) {
        sqlite3_free(encoded);
        return code;
    }
    info->idxStr = encoded;
    info->needToFreeIdxStr = 1;
    estimate(table, &plan, info);
    return SQLITE_OK;
}

sam_constraint sam_plan_constraint(const char *plan, int index) {
    sam_constraint constraint;
    memcpy(&constraint, plan + strlen(plan) + 1 + (size_t)index * sizeof constraint,
           sizeof constraint);
    return constraint;
}
