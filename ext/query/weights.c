#include "query/weights.h"

#include "table/sql_token.h"

#include <float.h>

/* Adds digits to the right of `*number`, and counts them. */
static int take_digits(const char **at, double *number) {
    int count = 0;
    for (; **at >= '0' && **at <= '9'; count++)
        *number = *number * 10 + (*(*at)++ - '0');
    return count;
}

static double take_sign(const char **at) {
    bool negative = **at == '-';
    *at += negative || **at == '+';
    return negative ? -1 : 1;
}

/* The C library's would follow the application's locale. */
static bool take_number(const char **at, double *out) {
    double sign = take_sign(at);
    double digits = 0;
    int whole = take_digits(at, &digits);
    *at += **at == '.';
    int decimals = take_digits(at, &digits);
    double exponent = 0;
    if ((**at | 0x20) == 'e') {
        ++*at;
        double direction = take_sign(at);
        if (take_digits(at, &exponent) == 0 || exponent > DBL_MAX_10_EXP)
            return false;
        exponent *= direction;
    }
    int shift = (int)exponent - decimals;
    double scale = 1;
    for (int i = 0; i < (shift < 0 ? -shift : shift); i++)
        scale *= 10;
    *out = sign * (shift < 0 ? digits / scale : digits * scale);
    return whole + decimals > 0 && *out >= -DBL_MAX && *out <= DBL_MAX;
}

static bool take(const char **at, const char *expected) {
    sam_token token = sam_next_token(*at);
    bool found = sam_token_is(token, expected);
    *at = found ? token.end : token.start;
    return found;
}

sam_status sam_weights_parse(sam_connection *connection, sqlite3_value *value,
                             sam_weight_list *out) {
    const char *text = (const char *)sqlite3_value_text(value);
    const char *at = text ? text : "";
    if (!text && sqlite3_value_bytes(value) > 0)
        return SAM_NOMEM;
    bool good = take(&at, "bm25") && take(&at, "(");
    while (good && !take(&at, ")")) {
        double weight = 0;
        good = out->count == 0 || take(&at, ",");
        at = sam_next_token(at).start;
        good = good && take_number(&at, &weight);
        SAM_TRY(SAM_PUSH(&connection->env, out, weight));
    }
    if (good && sam_next_token(at).kind == SAM_TOKEN_END)
        return SAM_OK;
    return SAM_FAIL(connection, SQLITE_ERROR,
                    "cannot read %.60Q as rank's weights, which are written 'bm25(5, 1)'; a search "
                    "takes one pattern",
                    text);
}
