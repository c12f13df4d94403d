#include "table/options.h"

#include "base/hash.h"
#include "table/sql_token.h"
#include "text/fold.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_SEGMENT_SIZE = 16, DEFAULT_SEGMENT_SIZE = 8000000, MAX_SEGMENT_SIZE = 1 << 26 };

typedef enum {
    CONTENT,
    CONTENT_ROWID,
    CASE_SENSITIVE,
    NORMALIZE,
    REMOVE_DIACRITICS,
    AUTOSYNC,
    SEGMENT_SIZE,
    COMPACT,
    OPTION_COUNT
} option;

static const char *const option_names[OPTION_COUNT] = {
    "content",           "content_rowid", "case_sensitive", "normalize",
    "remove_diacritics", "autosync",      "segment_size",   "compact"};

typedef struct {
    sam_connection *connection;
    sam_options *out;
    char *values[OPTION_COUNT];
} parser;

static bool is_name(sam_token token) {
    return token.kind == SAM_TOKEN_WORD || token.kind == SAM_TOKEN_QUOTED;
}

static sam_status add_column(parser *self, sam_token token, bool unindexed) {
    sam_options *out = self->out;
    char *name = sam_token_name(token);
    if (!name)
        return SAM_NOMEM;
    out->unindexed[out->column_count] = unindexed;
    out->columns[out->column_count++] = name;
    for (int i = 0; i + 1 < out->column_count; i++)
        if (sqlite3_stricmp(name, out->columns[i]) == 0)
            return SAM_FAIL(self->connection, SQLITE_ERROR, "column \"%w\" is listed twice", name);
    return SAM_OK;
}

static bool is_reserved(const char *name) {
    return !sqlite3_stricmp(name, "rowid") || !sqlite3_stricmp(name, "rank") ||
           !sqlite3_stricmp(name, "hits");
}

sam_status sam_options_check_names(sam_connection *connection, const sam_options *options,
                                   const char *table) {
    const char *taken = is_reserved(table) ? table : NULL;
    for (int i = 0; i < options->column_count; i++)
        if (is_reserved(options->columns[i]) || sqlite3_stricmp(options->columns[i], table) == 0)
            taken = options->columns[i];
    if (!taken)
        return SAM_OK;
    return SAM_FAIL(connection, SQLITE_ERROR,
                    "the name \"%w\" is taken: a table has hidden columns named rowid, rank, hits "
                    "and after itself",
                    taken);
}

static sam_status set_option(parser *self, const char *name, sam_token value) {
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        if (sqlite3_stricmp(name, option_names[i]) != 0)
            continue;
        if (self->values[i])
            return SAM_FAIL(self->connection, SQLITE_ERROR, "option %s is given twice",
                            option_names[i]);
        if (!is_name(value) || sam_next_token(value.end).kind != SAM_TOKEN_END)
            return SAM_FAIL(self->connection, SQLITE_ERROR,
                            "option %s takes one name or number, not \"%s\"", option_names[i],
                            value.start);
        self->values[i] = sam_token_name(value);
        return self->values[i] ? SAM_OK : SAM_NOMEM;
    }
    return SAM_FAIL(
        self->connection, SQLITE_ERROR,
        "unknown option \"%w\"; the options are content, content_rowid, case_sensitive, "
        "normalize, remove_diacritics, autosync, segment_size and compact",
        name);
}

static sam_status read_argument(parser *self, const char *argument) {
    sam_token first = sam_next_token(argument);
    sam_token second = sam_next_token(first.end);
    bool unindexed = sam_token_is(second, "UNINDEXED");
    if (is_name(first) && (unindexed ? sam_next_token(second.end) : second).kind == SAM_TOKEN_END)
        return add_column(self, first, unindexed);
    if (!is_name(first) || !sam_token_is(second, "="))
        return SAM_FAIL(self->connection, SQLITE_ERROR,
                        "cannot read \"%s\": give a column's name, with no type, or option=value",
                        argument);
    char *name = sam_token_name(first);
    sam_status status = name ? set_option(self, name, sam_next_token(second.end)) : SAM_NOMEM;
    sqlite3_free(name);
    return status;
}

/* Leaves `*out` as it is if the option was not given. */
static sam_status read_number(const parser *self, option which, long least, long most, long *out) {
    const char *text = self->values[which];
    if (!text)
        return SAM_OK;
    char *end;
    *out = strtol(text, &end, 10);
    if (end > text && !*end && *out >= least && *out <= most)
        return SAM_OK;
    return SAM_FAIL(self->connection, SQLITE_ERROR, "option %s must be %ld %s %ld, not \"%s\"",
                    option_names[which], least, most == 1 ? "or" : "to", most, text);
}

static sam_status read_folding(const parser *self, unsigned *folding) {
    static const unsigned by_level[] = {0, SAM_FOLD_DIACRITICS, SAM_FOLD_MARKS};
    long case_sensitive = 0;
    long level = 0;
    SAM_TRY(read_number(self, CASE_SENSITIVE, 0, 1, &case_sensitive));
    SAM_TRY(read_number(self, REMOVE_DIACRITICS, 0, 2, &level));
    long normalize = level == 2;
    SAM_TRY(read_number(self, NORMALIZE, 0, 1, &normalize));
    if (level == 2 && !normalize)
        return SAM_FAIL(self->connection, SQLITE_ERROR,
                        "option remove_diacritics=2 includes normalize=1; leave out normalize=0");
    *folding = (case_sensitive ? 0U : SAM_FOLD_CASE) | (normalize ? SAM_FOLD_NORMALIZE : 0U) |
               by_level[level];
    return SAM_OK;
}

static sam_status settle(parser *self) {
    sam_options *out = self->out;
    long autosync = 0;
    long compact = 0;
    long segment_size = DEFAULT_SEGMENT_SIZE;
    SAM_TRY(read_folding(self, &out->folding));
    SAM_TRY(read_number(self, AUTOSYNC, 0, 1, &autosync));
    SAM_TRY(read_number(self, SEGMENT_SIZE, MIN_SEGMENT_SIZE, MAX_SEGMENT_SIZE, &segment_size));
    SAM_TRY(read_number(self, COMPACT, 0, 1, &compact));
    if (out->column_count == 0)
        return SAM_FAIL(self->connection, SQLITE_ERROR,
                        "name at least one column, as in sam(body)");
    if (!self->values[CONTENT] &&
        (self->values[CONTENT_ROWID] || (self->values[AUTOSYNC] && !autosync)))
        return SAM_FAIL(self->connection, SQLITE_ERROR, "option %s needs content=TABLE",
                        self->values[CONTENT_ROWID] ? "content_rowid" : "autosync=0");
    if (self->values[CONTENT] && !*self->values[CONTENT])
        return SAM_FAIL(self->connection, SQLITE_ERROR,
                        "option content needs a table's name; leave it out for a table that holds "
                        "its own text");
    out->content = self->values[CONTENT];
    out->content_rowid = self->values[CONTENT_ROWID];
    self->values[CONTENT] = self->values[CONTENT_ROWID] = NULL;
    out->autosync = autosync || !out->content;
    out->compact = compact;
    out->segment_size_given = self->values[SEGMENT_SIZE];
    out->segment_size = (uint32_t)segment_size;
    return SAM_OK;
}

sam_status sam_options_parse(sam_connection *connection, const char *table, int count,
                             const char *const *arguments, sam_options *out) {
    parser self = {.connection = connection, .out = out};
    *out = (sam_options){.columns = sam_allocate(&connection->env, (size_t)count, sizeof(char *)),
                         .unindexed = sam_allocate(&connection->env, (size_t)count, sizeof(bool))};
    sam_status status = out->columns && out->unindexed ? SAM_OK : SAM_NOMEM;
    for (int i = 0; i < count && !status; i++)
        status = read_argument(&self, arguments[i]);
    if (!status)
        status = settle(&self);
    if (!status)
        status = sam_options_check_names(connection, out, table);
    for (size_t i = 0; i < OPTION_COUNT; i++)
        sqlite3_free(self.values[i]);
    return status;
}

void sam_options_free(sam_options *options) {
    for (int i = 0; i < options->column_count; i++)
        sqlite3_free(options->columns[i]);
    sqlite3_free(options->columns);
    sqlite3_free(options->unindexed);
    sqlite3_free(options->content);
    sqlite3_free(options->content_rowid);
    *options = (sam_options){0};
}

static uint64_t mix_name(uint64_t hash, const char *name) {
    return name ? sam_hash(name, strlen(name), hash) : sam_hash_mix(hash, 1);
}

uint64_t sam_options_signature(const sam_options *options) {
    uint64_t hash = mix_name(mix_name(options->folding, options->content), options->content_rowid);
    for (int i = 0; i < options->column_count; i++)
        hash = mix_name(hash + options->unindexed[i], options->columns[i]);
    return hash;
}
