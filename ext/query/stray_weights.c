#include "query/stray_weights.h"

#include "table/sql_token.h"

#include <string.h>

/* The kinds of operand that matter, as bits. */
enum { RANK = 1, WEIGHTS = 2, PARAMETER = 4 };

/* Moves past `*token` if it is this keyword or punctuation. */
static bool take(sam_token *token, const char *text) {
    bool found = sam_token_is(*token, text);
    if (found)
        *token = sam_next_token(token->end);
    return found;
}

/* The token after the parenthesis that closes the one which `token` is in. */
static sam_token past_closing(sam_token token) {
    for (int depth = 1; depth > 0 && token.kind != SAM_TOKEN_END; token = sam_next_token(token.end))
        depth += sam_token_is(token, "(") - sam_token_is(token, ")");
    return token;
}

/* Whether `LEFT JOIN table` starts at `token`. `*alias` is then what follows the table and its
 * arguments, which is its alias if it has one. */
static bool is_outer_join_of(sam_token token, const char *table, sam_token *alias) {
    if (!take(&token, "LEFT") && !take(&token, "FULL"))
        return false;
    take(&token, "OUTER");
    if (!take(&token, "JOIN"))
        return false;
    *alias = sam_next_token(token.end);
    if (take(alias, ".")) {
        token = *alias;
        *alias = sam_next_token(token.end);
    }
    if (take(alias, "("))
        *alias = past_closing(*alias);
    take(alias, "AS");
    return sam_token_names(token, table);
}

/* Moves past one token, or a qualified name, and says which of the kinds it is; 0 for none. */
static unsigned take_operand(sam_token *token, const char *table, sam_token alias) {
    sam_token last = *token;
    bool ours = true;
    for (*token = sam_next_token(last.end); take(token, "."); *token = sam_next_token(last.end)) {
        ours = sam_token_names(last, table) || sam_tokens_alike(last, alias);
        last = *token;
    }
    if (*last.start == '\'')
        return sam_token_is(sam_next_token(last.start + 1), "bm25") ? WEIGHTS : 0;
    if (last.kind != SAM_TOKEN_END && strchr("?:@$", *last.start)) {
        for (; token->start == last.end && (token->kind == SAM_TOKEN_WORD || *token->start == ':');
             *token = sam_next_token(last.end))
            last = *token; /* the rest of ?1, :name or $::name */
        return PARAMETER;
    }
    return ours && sam_token_names(last, "rank") ? RANK : 0;
}

/* Moves past an operand, or past `a = b` or `a IS b`. If one side is rank, gives the other's kind.
 */
static unsigned take_comparison(sam_token *token, const char *table, sam_token alias) {
    unsigned left = take_operand(token, table, alias);
    if (!left || !(take(token, "=") || take(token, "IS")))
        return 0;
    take(token, "=");
    unsigned both = left | (sam_token_is(*token, "(") ? 0 : take_operand(token, table, alias));
    return both & RANK ? both - RANK : 0;
}

/* Looks through the WHERE clause of the SELECT that `alias` is in, but not its subqueries. */
static unsigned comparisons_in_where(const char *table, sam_token alias) {
    unsigned found = 0;
    bool in_where = false;
    int depth = 0;
    for (sam_token token = alias; depth >= 0 && token.kind != SAM_TOKEN_END;) {
        if (take(&token, "SELECT")) {
            token = past_closing(token);
            depth--;
        } else if (take(&token, "(")) {
            depth++;
        } else if (take(&token, ")")) {
            depth--;
        } else {
            in_where |= sam_token_is(token, "WHERE");
            unsigned compared = take_comparison(&token, table, alias);
            found |= in_where ? compared : 0;
        }
    }
    return found;
}

/* The kinds of operand that the statement compares with the rank of an outer-joined `table`. */
static unsigned comparisons_in(const char *sql, const char *table) {
    unsigned found = 0;
    sam_token alias;
    /* Nearly every statement ends here, far sooner than its tokens could be read. */
    if (!sql || (sqlite3_strlike("%LEFT%JOIN%WHERE%rank%", sql, 0) != 0 &&
                 sqlite3_strlike("%FULL%JOIN%WHERE%rank%", sql, 0) != 0))
        return 0;
    for (sam_token token = sam_next_token(sql); token.kind != SAM_TOKEN_END;
         token = sam_next_token(token.end))
        if (is_outer_join_of(token, table, &alias))
            found |= comparisons_in_where(table, alias);
    return found;
}

sam_status sam_refuse_stray_weights(const sam_table *table) {
    sqlite3 *db = table->connection->db;
    for (sqlite3_stmt *busy = NULL; (busy = sam_next_busy_statement(db, busy));) {
        unsigned found = comparisons_in(sqlite3_sql(busy), table->name);
        if (found == PARAMETER) {
            char *bound = sqlite3_expanded_sql(busy); /* NULL in builds that lack it, too */
            found = comparisons_in(bound, table->name);
            sqlite3_free(bound);
        }
        if (found & WEIGHTS)
            return SAM_FAIL(table->connection, SQLITE_ERROR,
                            "weights in WHERE cannot reach \"%w\" on the right of a LEFT JOIN; put "
                            "rank MATCH 'bm25(...)' in the join's ON",
                            table->name);
    }
    return SAM_OK;
}
