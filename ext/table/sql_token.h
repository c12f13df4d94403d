/* Splits SQL text just far enough to tell names, strings and punctuation apart. */
#ifndef SAM_EXT_TABLE_SQL_TOKEN_H
#define SAM_EXT_TABLE_SQL_TOKEN_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    SAM_TOKEN_END,
    SAM_TOKEN_WORD,   /* a bare name, a keyword or digits */
    SAM_TOKEN_QUOTED, /* in any of SQL's four styles */
    SAM_TOKEN_OTHER   /* one character, or a quotation that is never closed */
} sam_token_kind;

typedef struct {
    sam_token_kind kind;
    const char *start, *end;
} sam_token;

/* The first token of a C string, after any space and comments. The next starts at its `end`. */
sam_token sam_next_token(const char *sql);

/* Whether two are spelled the same, quotes included, in any letter case. */
bool sam_tokens_alike(sam_token a, sam_token b);

/* Whether it is this unquoted keyword or punctuation, in any letter case. */
bool sam_token_is(sam_token token, const char *text);

/* The same for a list that ends with NULL. */
bool sam_token_is_one_of(sam_token token, const char *const *texts);

/* Whether it is this name, bare or quoted, in any letter case. */
bool sam_token_names(sam_token token, const char *name);

/* The token without its quotes, for sqlite3_free. NULL if memory runs out. */
char *sam_token_name(sam_token token);

#endif
