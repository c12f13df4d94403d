#include "query/plan.h"

#include "base/hash.h"
#include "index/snapshot.h"
#include "lookup/query_state.h"

/* The pattern is not known yet, so a search is taken to find one row in a hundred. Too few would
 * talk SQLite out of an automatic index on the other side of a join, which costs far more when
 * missing than when needless. */
enum { ASSUMED_ROWS = 100000, MIN_ROWS = 10000, SELECTIVITY = 100 };

/* In SQLite's own unit: it counts 3 for each row of a scan, and about 20 to find a row by rowid. */
enum { LISTED_ROW_COST = 1, SCANNED_ROW_COST = 6, LOOKUP_COST = 20, WALK_COST = 40 };

/* SQLite honours `omit` for only so many constraints, and checks any later ones itself. */
enum { MAX_OMITTED = 16 };

#define MAX_ROWS 1e12
#define RIVAL_PENALTY 1e15
/* With MATCH left to SQLite, every row is tested, and hits and rank are unknown. */
#define LAST_RESORT_COST 1e40

static const char *const spellings[] = {
    [SAM_MATCH] = "MATCH",       [SAM_LIKE] = "LIKE",        [SAM_GLOB] = "GLOB",
    [SAM_CONTAINS] = "CONTAINS", [SAM_RANK_MATCH] = "MATCH", [SAM_RANK_EQ] = "=",
    [SAM_RANK_IS] = "IS",        [SAM_ID_EQ] = "=",          [SAM_ID_GT] = ">",
    [SAM_ID_GE] = ">=",          [SAM_ID_LT] = "<",          [SAM_ID_LE] = "<="};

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

static sam_operator rank_operator(unsigned char op) {
    switch (op) {
    case SQLITE_INDEX_CONSTRAINT_MATCH:
        return SAM_RANK_MATCH;
    case SQLITE_INDEX_CONSTRAINT_EQ:
        return SAM_RANK_EQ;
    case SQLITE_INDEX_CONSTRAINT_IS:
        return SAM_RANK_IS;
    default:
        return SAM_UNUSED;
    }
}

static sam_constraint classify(const sam_table *table,
                               const struct sqlite3_index_constraint *given) {
    int hidden = given->iColumn - table->options.column_count;
    bool is_match = given->op == SQLITE_INDEX_CONSTRAINT_MATCH;
    bool is_equality = given->op == SQLITE_INDEX_CONSTRAINT_EQ;
    sam_constraint constraint = {SAM_UNUSED, SAM_ANY_COLUMN};
    if (given->op == SQLITE_INDEX_CONSTRAINT_LIMIT || given->op == SQLITE_INDEX_CONSTRAINT_OFFSET)
        return constraint;
    if (given->iColumn < 0)
        constraint.operation = id_operator(given->op);
    else if (hidden < 0 && (is_match || !table->options.unindexed[given->iColumn]))
        constraint = (sam_constraint){text_operator(given->op), given->iColumn};
    else if (hidden == SAM_COLUMN_TABLE && (is_match || is_equality))
        constraint.operation = SAM_MATCH;
    else if (hidden == SAM_COLUMN_RANK)
        constraint.operation = rank_operator(given->op);
    return constraint;
}

/* What is lost if the cursor is not given a constraint, and SQLite checks it on each row. */
enum {
    LOSES_NOTHING,
    LOSES_RANK, /* MATCH finds the same rows, but rank and highlight do not know its pattern */
    LOSES_ROWS  /* t(pattern) and weights are comparisons that no row passes */
};

typedef struct {
    sam_table *table;
    sqlite3_index_info *info;
    sqlite3_str *codes, *words; /* the two halves of idxStr */
    int used, searches, bounds;
    bool one_row, matches;
    bool needed_left; /* a constraint that the cursor should have is not usable in this order */
    int stake;
    uint64_t constraints; /* a hash of those offered, usable or not */
} planner;

typedef enum { WHOLE, WELCOME_SIDE, RIVAL_SIDE } role;

/* SQLite has two plans for `a AND (b OR c)`. The whole plan gives the cursor a, and checks the OR
 * on each row. The other runs one cursor for each side, b and c, and checks a on their rows. Either
 * way a cursor is given only some of the patterns, and rank and highlight know only those. So:
 *
 * - In `idx MATCH ? AND (rowid = 1 OR rowid = 2)` the sides are rivals, and are priced to lose.
 * - In `rowid > 5 AND (idx MATCH ? OR idx MATCH ?)` they are welcome, and are priced to win.
 *
 * SQLite asks about the sides right after the whole, and no argument says which it is asking about.
 * So the last whole is remembered, and other constraints for the same columns and order in the same
 * statement are taken for its sides. A second use of the table may be mistaken for one, which
 * can only change the order of its join. */
static role role_of(const planner *self, sam_planned_use *whole) {
    sam_planned_use now = {
        self->table,          sqlite3_next_stmt(self->table->connection->db, NULL),
        self->info->colUsed,  self->constraints,
        self->info->nOrderBy, self->stake};
    bool follows = whole->table == now.table && whole->statement == now.statement &&
                   whole->columns == now.columns && whole->order == now.order &&
                   self->info->nConstraint > 0;
    if (!follows || (whole->stake > LOSES_NOTHING && now.stake > whole->stake))
        *whole = now;
    if (whole->constraints == now.constraints)
        return WHOLE;
    return whole->stake > LOSES_NOTHING ? RIVAL_SIDE
           : now.stake > LOSES_NOTHING  ? WELCOME_SIDE
                                        : WHOLE;
}

static void estimate(const planner *self, sam_planned_use *whole) {
    const sam_snapshot *snapshot = self->table->snapshot;
    sqlite3_index_info *info = self->info;
    double rows = snapshot->serial ? (double)snapshot->indexed.rows + (double)snapshot->tail.seq
                                   : ASSUMED_ROWS;
    rows = SAM_MAX(MIN_ROWS, SAM_MIN(rows, MAX_ROWS)); /* a damaged log can claim any length */
    if (self->searches > 0)
        rows /= SELECTIVITY;
    for (int i = 0; i < SAM_MIN(self->bounds, 2); i++)
        rows *= self->searches > 0 ? 0.9 : 0.25; /* a search lists whole segments all the same */
    info->estimatedRows = self->one_row ? 1 : (sqlite3_int64)rows;
    bool reads_text =
        info->colUsed & sam_low_bits((uint32_t)SAM_MIN(self->table->options.column_count, 63));
    if (self->one_row)
        info->estimatedCost = LOOKUP_COST;
    else if (self->searches > 0)
        info->estimatedCost = WALK_COST + rows * (LISTED_ROW_COST + LOOKUP_COST * reads_text);
    else
        info->estimatedCost = LOOKUP_COST + rows * SCANNED_ROW_COST;
    role asked = role_of(self, whole);
    /* The penalty drowns the other tables' costs, so a lookup for each row stands in for them. */
    if (asked == RIVAL_SIDE)
        info->estimatedCost =
            (info->estimatedCost + (double)info->estimatedRows * LOOKUP_COST) * RIVAL_PENALTY;
    if (asked == WELCOME_SIDE) {
        info->estimatedCost = 1;
        info->estimatedRows = 1;
    }
    if (self->needed_left)
        info->estimatedCost = LAST_RESORT_COST;
}

/* A GROUP BY arrives as an order too. The rowid is unique, so terms after it never matter. */
static void take_order(const planner *self) {
    sqlite3_index_info *info = self->info;
    const struct sqlite3_index_orderby *term = info->aOrderBy;
    bool by_rank = info->nOrderBy > 0 && self->matches && !term->desc &&
                   term->iColumn == self->table->options.column_count + SAM_COLUMN_RANK;
    bool by_rowid = info->nOrderBy > by_rank && term[by_rank].iColumn < 0;
    if (!by_rowid && !(by_rank && info->nOrderBy == 1))
        return;
    bool descending = by_rowid && term[by_rank].desc;
    info->orderByConsumed = 1;
    info->idxNum |= (by_rank ? SAM_PLAN_BEST_FIRST : SAM_PLAN_FIRST_ROWS) |
                    (descending ? SAM_PLAN_DESCENDING : 0);
    sqlite3_str_appendf(self->words, " ORDER BY %s%s%s", by_rank ? "rank, " : "", "rowid",
                        descending ? " DESC" : "");
}

/* The column named after the table is NULL to SQLite, so no row would pass any other test of it. */
static sam_status check_table_column(const planner *self, int index) {
    const sam_table *table = self->table;
    unsigned char op = self->info->aConstraint[index].op;
    if (self->info->aConstraint[index].iColumn != table->options.column_count + SAM_COLUMN_TABLE ||
        op == SQLITE_INDEX_CONSTRAINT_MATCH || op == SQLITE_INDEX_CONSTRAINT_ISNULL ||
        op == SQLITE_INDEX_CONSTRAINT_LIMIT || op == SQLITE_INDEX_CONSTRAINT_OFFSET)
        return SAM_OK;
    if (op != SQLITE_INDEX_CONSTRAINT_EQ)
        return SAM_FAIL(
            table->connection, SQLITE_ERROR,
            "\"%w\" stands for the whole row, which only MATCH can search; name one of its columns",
            table->name);
    /* With IN, a row that holds two patterns would come twice. */
    if (index < MAX_OMITTED && !sqlite3_vtab_in(self->info, index, -1))
        return SAM_OK;
    return SAM_FAIL(table->connection, SQLITE_ERROR,
                    "\"%w\"(pattern) takes one pattern and few other terms; write t "
                    "MATCH a AND t MATCH b, or t MATCH a OR t MATCH b",
                    table->name);
}

/* For `col LIKE 'ab%'` SQLite adds the constraint col >= 'ab'. Such a LIKE must not be omitted: a
 * SQLite built with SQLITE_LIKE_DOESNT_MATCH_BLOBS would then test it after a LEFT JOIN, and lose
 * the unmatched rows. */
static bool has_derived_range(const sqlite3_index_info *info, int index) {
    const struct sqlite3_index_constraint *given = info->aConstraint;
    for (int i = 0; i < info->nConstraint; i++)
        if (given[i].op == SQLITE_INDEX_CONSTRAINT_GE && given[i].iColumn == given[index].iColumn)
            return given[index].op == SQLITE_INDEX_CONSTRAINT_LIKE;
    return false;
}

static void take_constraint(planner *self, int index, sam_constraint constraint) {
    const sam_table *table = self->table;
    bool on_text = sam_is_on_text(constraint.operation);
    const char *column = sam_is_on_id(constraint.operation) ? "rowid"
                         : !on_text                         ? "rank"
                         : constraint.column < 0            ? table->name
                                                 : table->options.columns[constraint.column];
    sqlite3_str_appendf(self->codes, "%c%d", 'a' + constraint.operation, constraint.column + 1);
    sqlite3_str_appendf(self->words, "%s%s %s ?", self->used ? " AND " : "", column,
                        spellings[constraint.operation]);
    self->info->aConstraintUsage[index].argvIndex = ++self->used;
    self->info->aConstraintUsage[index].omit =
        constraint.operation != SAM_CONTAINS && !has_derived_range(self->info, index);
    if (constraint.operation == SAM_LIKE || constraint.operation == SAM_GLOB)
        self->info->idxNum |= SAM_PLAN_LIKE;
    self->matches |= constraint.operation == SAM_MATCH;
    self->one_row |= constraint.operation == SAM_ID_EQ;
    self->bounds += sam_is_on_id(constraint.operation);
    self->searches += on_text;
}

static int stake_of(const planner *self, sam_constraint constraint, unsigned char op) {
    if (sam_is_on_rank(constraint.operation))
        return LOSES_ROWS;
    if (constraint.operation != SAM_MATCH)
        return LOSES_NOTHING;
    bool uses_hidden = self->info->colUsed >> SAM_MIN(self->table->options.column_count, 63);
    return op == SQLITE_INDEX_CONSTRAINT_EQ ? LOSES_ROWS : uses_hidden ? LOSES_RANK : LOSES_NOTHING;
}

static int take_constraints(planner *self) {
    sqlite3_index_info *info = self->info;
    for (int i = 0; i < info->nConstraint; i++) {
        const struct sqlite3_index_constraint *given = &info->aConstraint[i];
        sam_constraint constraint = classify(self->table, given);
        sam_status status = check_table_column(self, i);
        if (status)
            return sam_table_report(self->table, status);
        if (given->op == SQLITE_INDEX_CONSTRAINT_LIMIT)
            info->idxNum |= SAM_PLAN_FIRST_ROWS;
        if (constraint.operation == SAM_UNUSED ||
            (constraint.operation == SAM_RANK_EQ && sqlite3_vtab_in(info, i, -1)))
            continue;
        int stake = stake_of(self, constraint, given->op);
        self->stake = SAM_MAX(self->stake, stake);
        self->constraints +=
            sam_hash_mix(constraint.operation + 1, (uint64_t)given->iColumn << 8 | given->op);
        if (given->usable)
            take_constraint(self, i, constraint);
        else if (constraint.operation == SAM_MATCH && stake == LOSES_ROWS)
            return SQLITE_CONSTRAINT;
        else
            self->needed_left |= constraint.operation == SAM_MATCH || stake == LOSES_ROWS;
    }
    if (self->used == 0)
        sqlite3_str_appendall(self->words, "every row");
    return SQLITE_OK;
}

/* idxStr has a letter and a column for each constraint, then the same in words, for EXPLAIN QUERY
 * PLAN: "a1g0:body MATCH ? AND rowid = ?". */
int sam_table_best_index(sqlite3_vtab *vtab, sqlite3_index_info *info) {
    planner self = {(sam_table *)vtab, info, sqlite3_str_new(NULL), sqlite3_str_new(NULL),
                    .used = 0};
    sam_query_state *state = sam_query_state_of(self.table->connection);
    int code = state ? take_constraints(&self) : SQLITE_NOMEM;
    take_order(&self);
    if (code == SQLITE_OK)
        code = sqlite3_str_errcode(self.words);
    char *words = sqlite3_str_finish(self.words);
    sqlite3_str_appendf(self.codes, "%s%s", self.used ? ":" : "", words);
    sqlite3_free(words);
    if (code == SQLITE_OK)
        code = sqlite3_str_errcode(self.codes);
    char *plan = sqlite3_str_finish(self.codes);
    if (code != SQLITE_OK) {
        sqlite3_free(plan);
        return code;
    }
    info->idxStr = plan;
    info->needToFreeIdxStr = 1;
    estimate(&self, &state->planned);
    return SQLITE_OK;
}

sam_constraint sam_plan_next(const char **plan) {
    sam_constraint constraint = {(sam_operator)(*(*plan)++ - 'a'), 0};
    while (**plan >= '0' && **plan <= '9')
        constraint.column = constraint.column * 10 + *(*plan)++ - '0';
    constraint.column--;
    return constraint;
}
