#include "calls/call.h"

#include "lookup/pattern_value.h"
#include "query/columns.h"
#include "text/fold.h"

int sam_parameter_count(const sam_signature *signature) {
    int count = 0;
    while (count < SAM_MAX_PARAMETERS && signature->parameters[count].type != SAM_NO_PARAMETER)
        count++;
    return count;
}

sam_status sam_call_misused(const sam_call *call, const char *cause) {
    const sam_signature *signature = call->signature;
    int count = sam_parameter_count(signature);
    sqlite3_str *builder = sqlite3_str_new(NULL);
    char *list;
    for (int i = 0; i < count; i++)
        sqlite3_str_appendf(builder, "%s%s%s", i == signature->required ? " [" : "", i ? ", " : "",
                            signature->parameters[i].name);
    SAM_TRY(sam_str_finish(call->functions->connection, builder, &list));
    return SAM_FAIL(call->functions->connection, SQLITE_ERROR, "%s; call it as %s(%z%s)", cause,
                    signature->name, list, count > signature->required ? "]" : "");
}

static sam_status read_integer(sam_call *call, int index, sqlite3_value *value) {
    static const struct {
        int64_t least, most;
        const char *description;
    } ranges[] = {{INT64_MIN, INT64_MAX, "an integer"},
                  {0, INT64_MAX, "an integer, 0 or more"},
                  {1, INT64_MAX, "an integer, 1 or more"},
                  {0, 1, "0 or 1"}};
    const sam_parameter *parameter = &call->signature->parameters[index];
    size_t range = parameter->type - SAM_INTEGER;
    int64_t *out = &call->integers[index];
    if (sam_value_integer(value, out) && *out >= ranges[range].least && *out <= ranges[range].most)
        return SAM_OK;
    return SAM_FAIL(call->functions->connection, SQLITE_ERROR, "%s must be %s", parameter->name,
                    ranges[range].description);
}

static bool is_text(sam_parameter_type type) {
    return type == SAM_PATTERN || type == SAM_ANY_PATTERN || type == SAM_TEXT;
}

static sam_status refuse_pattern(const sam_call *call, int index) {
    return SAM_FAIL(call->functions->connection, SQLITE_ERROR,
                    "%s cannot be a pattern from sam_query, sam_fuzzy or sam_regexp; those are for "
                    "MATCH, sam_contains, sam_rows and sam_spans",
                    call->signature->parameters[index].name);
}

static sam_status read_plain(sam_call *call, int index, sqlite3_value *value) {
    const sam_parameter *parameter = &call->signature->parameters[index];
    sam_value_kind kind = sam_value_kind_of(value);
    if (kind == SAM_PATTERN_VALUE && parameter->type != SAM_ANY_PATTERN)
        return refuse_pattern(call, index);
    if (!is_text(parameter->type))
        return read_integer(call, index, value);
    if (kind == SAM_SOURCE_VALUE)
        return SAM_FAIL(call->functions->connection, SQLITE_ERROR,
                        "%s must be a text or a BLOB, not a handle from sam_group or sam_table",
                        parameter->name);
    if (sqlite3_value_type(value) != SQLITE_BLOB || kind == SAM_PATTERN_VALUE)
        call->encoding = SAM_UTF8;
    if (parameter->type != SAM_ANY_PATTERN)
        return sam_value_text(value, &call->texts[index]);
    SAM_TRY(sam_value_pattern(call->functions->connection, value, &call->given_pattern));
    call->texts[index] = call->given_pattern.text;
    return SAM_OK;
}

static sam_status fold_pattern(sam_call *call, sam_text pattern) {
    call->pattern = pattern;
    if (!call->source.folding)
        return SAM_OK;
    SAM_TRY(sam_fold(call->env, pattern, call->source.folding, &call->folded));
    call->pattern = sam_text_of(&call->folded);
    return SAM_OK;
}

sam_status sam_call_open(sam_call *call, int count, sqlite3_value **values, bool *is_null) {
    const sam_parameter *parameters = call->signature->parameters;
    bool has_source = parameters[0].type == SAM_SOURCE;
    call->env = &call->functions->connection->env;
    call->count = count;
    call->encoding = SAM_BYTES; /* until something is not a BLOB */
    *is_null = false;
    for (int i = 0; i < count; i++)
        *is_null |= sqlite3_value_type(values[i]) == SQLITE_NULL;
    for (int i = 0; *is_null && i < count; i++)
        SAM_TRY(sam_refuse_whole_row(call->functions->connection, values[i]));
    if (*is_null)
        return SAM_OK;
    for (int i = has_source; i < count; i++)
        SAM_TRY(read_plain(call, i, values[i]));
    for (int i = 0; i < count; i++)
        if (is_text(parameters[i].type))
            SAM_TRY(sam_check_length(call->texts[i],
                                     has_source && sqlite3_value_type(values[0]) != SQLITE_BLOB
                                         ? SAM_UTF8
                                         : call->encoding));
    if (!has_source)
        return SAM_OK;
    if (sam_value_kind_of(values[0]) == SAM_PATTERN_VALUE)
        return refuse_pattern(call, 0);
    SAM_TRY(sam_source_open(&call->source, call->functions, call->context, values[0],
                            call->encoding == SAM_UTF8, call->signature->need));
    call->encoding = call->source.encoding;
    bool is_literal =
        parameters[1].type == SAM_PATTERN ||
        (parameters[1].type == SAM_ANY_PATTERN && call->given_pattern.kind == SAM_LITERAL_PATTERN);
    return count > 1 && is_literal ? fold_pattern(call, call->texts[1]) : SAM_OK;
}

void sam_call_close(sam_call *call) {
    sam_source_close(&call->source);
    if (call->folded.items)
        sam_release(call->env, call->folded.items);
}

sam_status sam_call_explain(const sam_call *call, sam_status status) {
    return call->source.table ? sam_table_explain(call->source.table, status) : status;
}

void sam_return_text(const sam_call *call, sam_text text) {
    sam_result_text(call->context, text, call->encoding);
}

void sam_return_symbol(const sam_call *call, uint32_t symbol) {
    uint8_t bytes[SAM_MAX_SYMBOL_BYTES];
    sam_return_text(call, (sam_text){bytes, sam_encode(symbol, call->encoding, bytes)});
}

sam_status sam_return_bytes(const sam_call *call, sam_bytes *bytes, bool found, sam_status status) {
    if (!status && found)
        sam_return_text(call, sam_text_of(bytes));
    sam_release(call->env, bytes->items);
    return status;
}

sam_status sam_return_substring(const sam_call *call, sam_spelling *spelling,
                                sam_substring substring) {
    sam_excerpt excerpt = {.text = {(const uint8_t *)"", 0}};
    if (substring.length > 0)
        SAM_TRY(sam_excerpt_of(&call->source.whole, spelling, substring, &excerpt));
    sam_return_text(call, excerpt.text);
    return SAM_OK;
}

void sam_return_number(const sam_call *call, sam_number number) {
    if (number.exact >= 0)
        sqlite3_result_int64(call->context, number.exact);
    else
        sqlite3_result_double(call->context, number.rough);
}
