#include "table/sql_token.h"

#include "host/host.h"

#include <string.h>

static const char *past(const char *sql, const char *closer) {
    const char *found = strstr(sql, closer);
    return found ? found + strlen(closer) : sql + strlen(sql);
}

static const char *skip_blank(const char *sql) {
    for (;;) {
        sql += strspn(sql, " \t\n\r\f");
        if (sql[0] == '-' && sql[1] == '-')
            sql = past(sql, "\n");
        else if (sql[0] == '/' && sql[1] == '*')
            sql = past(sql + 2, "*/");
        else if (strncmp(sql, "\xEF\xBB\xBF", 3) == 0) /* a byte order mark */
            sql += 3;
        else
            return sql;
    }
}

static bool is_word_byte(char byte) {
    unsigned char code = (unsigned char)byte;
    return code >= 0x80 || code == '_' || code == '$' || (code >= '0' && code <= '9') ||
           ((code | 0x20) >= 'a' && (code | 0x20) <= 'z');
}

static sam_token quotation(const char *start) {
    int closer = *start == '[' ? ']' : *start;
    for (const char *end = start + 1; (end = strchr(end, closer)); end += 2)
        if (closer == ']' || end[1] != closer)
            return (sam_token){SAM_TOKEN_QUOTED, start, end + 1};
    return (sam_token){SAM_TOKEN_OTHER, start, start + strlen(start)};
}

sam_token sam_next_token(const char *sql) {
    const char *start = skip_blank(sql);
    const char *end = start;
    if (!*start)
        return (sam_token){SAM_TOKEN_END, start, end};
    if (strchr("'\"`[", *start))
        return quotation(start);
    while (is_word_byte(*end))
        end++;
    return end > start ? (sam_token){SAM_TOKEN_WORD, start, end}
                       : (sam_token){SAM_TOKEN_OTHER, start, start + 1};
}

bool sam_tokens_alike(sam_token a, sam_token b) {
    return a.end - a.start == b.end - b.start &&
           sqlite3_strnicmp(a.start, b.start, (int)(a.end - a.start)) == 0;
}

bool sam_token_is(sam_token token, const char *text) {
    return sam_tokens_alike(token, (sam_token){token.kind, text, text + strlen(text)});
}

bool sam_token_is_one_of(sam_token token, const char *const *texts) {
    while (*texts && !sam_token_is(token, *texts))
        texts++;
    return *texts != NULL;
}

bool sam_token_names(sam_token token, const char *name) {
    if (token.kind != SAM_TOKEN_QUOTED)
        return sam_token_is(token, name);
    for (const char *at = token.start + 1; at < token.end - 1; at++) {
        if (sqlite3_strnicmp(at, name++, 1) != 0)
            return false;
        at += *at == token.end[-1];
    }
    return !*name;
}

char *sam_token_name(sam_token token) {
    bool quoted = token.kind == SAM_TOKEN_QUOTED;
    char *name = sqlite3_malloc64((sqlite3_uint64)(token.end - token.start) + 1);
    if (!name)
        return NULL;
    char *to = name;
    for (const char *from = token.start + quoted; from < token.end - quoted; from++) {
        *to++ = *from;
        from += quoted && *from == token.end[-1];
    }
    *to = '\0';
    return name;
}
