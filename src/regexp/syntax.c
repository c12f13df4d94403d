#include "regexp/syntax.h"

#include "base/bits.h"
#include "text/fold.h"

/* Functions here return SAM_BAD_PATTERN for syntax that they do not know. */

enum { MAX_COPIES = 40, MAX_REPEAT_NODES = 2048, MAX_NODES = 1 << 16, UNBOUNDED = 1 << 20 };

typedef enum { PLAIN, LOOK, NEGATED } group_kind;

typedef struct {
    group_kind kind;
    uint32_t options; /* PCRE2's, as they stand here */
    uint32_t items;   /* the subtrees of this alternative that are not yet joined: at most two */
    bool alternatives;
} group;

typedef struct {
    sam_env *env;
    sam_classes *classes;
    sam_syntax *out;
    sam_text text;
    size_t at;
    group now;
    SAM_VECTOR(group) outer;
    bool quoting;  /* between \Q and \E */
    bool repeated; /* a quantifier came last, so that + or ? only modifies it */
} parser;

static uint8_t peek(const parser *self, size_t ahead) {
    return self->at + ahead < self->text.size ? self->text.bytes[self->at + ahead] : 0;
}

static bool take(parser *self, const char *wanted) {
    size_t size = strlen(wanted);
    if (self->text.size - self->at < size || memcmp(self->text.bytes + self->at, wanted, size) != 0)
        return false;
    self->at += size;
    return true;
}

static void skip_past(parser *self, uint8_t last) {
    while (self->at < self->text.size && self->text.bytes[self->at++] != last) {
    }
}

static bool is_one_of(uint32_t character, const char *set) {
    return character > 0 && character < 0x80 && strchr(set, (int)character);
}

/* Building the tree */

static sam_status emit(parser *self, sam_syntax_kind kind, uint32_t value) {
    uint32_t index = (uint32_t)self->out->nodes.count;
    const sam_syntax_node *nodes = self->out->nodes.items;
    sam_syntax_node node = {.kind = kind, .value = value, .size = 1};
    if (kind >= SAM_NODE_OPTIONAL)
        node.size += nodes[index - 1].size;
    if (kind >= SAM_NODE_SEQUENCE)
        node.size += nodes[sam_first_child(nodes, index)].size;
    self->out->loose |= kind == SAM_NODE_GAP || kind == SAM_NODE_LOOK;
    return SAM_PUSH(self->env, &self->out->nodes, node);
}

static uint32_t last_size(const parser *self) {
    return self->out->nodes.items[self->out->nodes.count - 1].size;
}

static sam_status drop_last(parser *self) {
    self->out->nodes.count -= last_size(self);
    return emit(self, SAM_NODE_EMPTY, 0);
}

/* An item is joined to those before it only when the next begins, as a quantifier may follow. */
static sam_status begin_item(parser *self) {
    self->repeated = false;
    if (self->now.items == 2)
        return emit(self, SAM_NODE_SEQUENCE, 0);
    self->now.items++;
    return SAM_OK;
}

static sam_status add_item(parser *self, sam_syntax_kind kind, uint32_t value) {
    SAM_TRY(begin_item(self));
    return emit(self, kind, value);
}

static sam_status add_unknown_condition(parser *self) {
    self->out->loose = true;
    return add_item(self, SAM_NODE_EMPTY, 0);
}

/* Where characters can vanish, a symbol's neighbours are not the stored character's. */
static sam_status add_assertion(parser *self, sam_assertion assertion) {
    bool of_value = assertion == SAM_AT_START || assertion >= SAM_AT_LAST_LINE_END;
    if (!of_value && !sam_keeps_positions(self->classes->unfolding->folding))
        return add_unknown_condition(self);
    return add_item(self, SAM_NODE_ASSERTION, assertion);
}

static sam_status add_class(parser *self, uint32_t index) {
    return add_item(self, self->classes->all.items[index].irregular ? SAM_NODE_GAP : SAM_NODE_CLASS,
                    index);
}

static sam_status add_literal(parser *self, uint32_t character) {
    uint32_t index;
    SAM_TRY(sam_class_of_literal(self->classes, character, self->now.options, &index));
    return add_class(self, index);
}

/* The class that is written from `start` to here. */
static sam_status add_source(parser *self, size_t start) {
    uint32_t options = self->now.options & (PCRE2_CASELESS | PCRE2_DOTALL);
    uint32_t index;
    SAM_TRY(sam_class_of_source(self->classes, sam_slice(self->text, start, self->at), options,
                                &index));
    return add_class(self, index);
}

static sam_status end_alternative(parser *self) {
    if (self->now.items != 1)
        SAM_TRY(emit(self, self->now.items ? SAM_NODE_SEQUENCE : SAM_NODE_EMPTY, 0));
    if (self->now.alternatives)
        SAM_TRY(emit(self, SAM_NODE_EITHER, 0));
    self->now.items = 0;
    self->now.alternatives = true;
    self->repeated = false;
    return SAM_OK;
}

/* Repeats */

static sam_status copy_subtree(parser *self, size_t first, uint32_t size) {
    SAM_TRY(SAM_RESERVE(self->env, &self->out->nodes, self->out->nodes.count + size));
    sam_syntax_node *nodes = self->out->nodes.items;
    memcpy(nodes + self->out->nodes.count, nodes + first, size * sizeof *nodes);
    self->out->nodes.count += size;
    return SAM_OK;
}

/* Puts a gap before the last subtree, which then stands for the last of any number of copies. */
static sam_status precede_with_gap(parser *self) {
    uint32_t size = last_size(self);
    SAM_TRY(emit(self, SAM_NODE_GAP, 0));
    sam_syntax_node *first = self->out->nodes.items + self->out->nodes.count - 1 - size;
    sam_syntax_node gap = first[size];
    memmove(first + 1, first, size * sizeof *first);
    *first = gap;
    return emit(self, SAM_NODE_SEQUENCE, 0);
}

/* Writes x{1,4} as (x(x(x)?)?)?x. */
static sam_status write_copies(parser *self, uint32_t least, uint32_t most) {
    uint32_t size = last_size(self);
    size_t first = self->out->nodes.count - size;
    if (most == UNBOUNDED) {
        SAM_TRY(emit(self, SAM_NODE_STAR, 0));
    } else if (most > least) {
        for (uint32_t i = least + 1; i < most; i++)
            SAM_TRY(copy_subtree(self, first, size));
        SAM_TRY(emit(self, SAM_NODE_OPTIONAL, 0));
        for (uint32_t i = least + 1; i < most; i++) {
            SAM_TRY(emit(self, SAM_NODE_SEQUENCE, 0));
            SAM_TRY(emit(self, SAM_NODE_OPTIONAL, 0));
        }
    }
    for (uint32_t i = most == least; i < least; i++) {
        SAM_TRY(copy_subtree(self, first, size));
        SAM_TRY(emit(self, SAM_NODE_SEQUENCE, 0));
    }
    return SAM_OK;
}

static sam_status repeat(parser *self, uint32_t least, uint32_t most) {
    if (self->now.items == 0)
        return SAM_BAD_PATTERN;
    self->repeated = true;
    if (most == 0)
        return drop_last(self);
    uint32_t room = self->out->nodes.count < MAX_NODES ? MAX_REPEAT_NODES / last_size(self) : 0;
    uint32_t copies = SAM_MIN(room, MAX_COPIES) + 1;
    if ((most == UNBOUNDED ? least + 1 : most) <= copies)
        return write_copies(self, least, most);
    self->out->loose = true;
    if (least > 0 && copies == 1)
        return precede_with_gap(self);
    return write_copies(self, SAM_MIN(least, copies - 1), UNBOUNDED);
}

static uint32_t read_number(parser *self) {
    uint32_t number = 0;
    for (; sam_is_ascii_digit(peek(self, 0)); self->at++)
        number = SAM_MIN(number * 10 + (uint32_t)(peek(self, 0) - '0'), UNBOUNDED);
    return number;
}

/* Versions of PCRE2 differ on whether {,2} and { 2} are quantifiers or text. */
static sam_status read_brace(parser *self) {
    if (!sam_is_ascii_digit(peek(self, 0)))
        return is_one_of(peek(self, 0), ", \t") ? SAM_BAD_PATTERN : add_literal(self, '{');
    uint32_t least = read_number(self);
    uint32_t most = least;
    if (take(self, ","))
        most = sam_is_ascii_digit(peek(self, 0)) ? read_number(self) : UNBOUNDED;
    return take(self, "}") ? repeat(self, least, most) : SAM_BAD_PATTERN;
}

static sam_status read_quantifier(parser *self, uint32_t sign) {
    if (!self->repeated)
        return repeat(self, sign == '+', sign == '?' ? 1 : UNBOUNDED);
    self->repeated = false;
    self->out->loose |= sign == '+'; /* possessive, so it gives nothing back */
    return sign == '*' ? SAM_BAD_PATTERN : SAM_OK;
}

/* Groups */

static sam_status open_group(parser *self, group_kind kind, uint32_t options) {
    SAM_TRY(begin_item(self));
    SAM_TRY(SAM_PUSH(self->env, &self->outer, self->now));
    self->now = (group){.kind = kind, .options = options};
    return SAM_OK;
}

static sam_status close_group(parser *self) {
    group_kind kind = self->now.kind;
    if (self->outer.count == 0)
        return SAM_BAD_PATTERN;
    SAM_TRY(end_alternative(self));
    self->now = self->outer.items[--self->outer.count];
    self->out->loose |= kind != PLAIN;
    if (kind == NEGATED)
        return drop_last(self);
    return kind == LOOK ? emit(self, SAM_NODE_LOOK, 0) : SAM_OK;
}

static uint32_t option_named(uint8_t letter) {
    return letter == 'i'   ? PCRE2_CASELESS
           : letter == 'm' ? PCRE2_MULTILINE
           : letter == 's' ? PCRE2_DOTALL
           : letter == 'x' ? PCRE2_EXTENDED
                           : 0;
}

/* After the "(?" of (?i) or (?i-s:…). */
static sam_status read_options(parser *self) {
    uint32_t options = take(self, "^") ? 0 : self->now.options;
    for (bool unset = false; is_one_of(peek(self, 0), "imsxnJU-"); self->at++) {
        uint8_t letter = peek(self, 0);
        if (letter == 'x' && peek(self, 1) == 'x')
            return SAM_BAD_PATTERN;
        unset |= letter == '-';
        options = unset ? options & ~option_named(letter) : options | option_named(letter);
    }
    if (take(self, ":"))
        return open_group(self, PLAIN, options);
    self->now.options = options;
    return take(self, ")") ? SAM_OK : SAM_BAD_PATTERN;
}

static sam_status read_group(parser *self) {
    uint32_t options = self->now.options;
    if (peek(self, 0) == '*' || take(self, "?<*"))
        return SAM_BAD_PATTERN;
    if (!take(self, "?") || take(self, "|"))
        return open_group(self, PLAIN, options);
    if (take(self, "=") || take(self, "<="))
        return open_group(self, LOOK, options);
    if (take(self, "!") || take(self, "<!"))
        return open_group(self, NEGATED, options);
    if (take(self, "#")) {
        skip_past(self, ')');
        return SAM_OK;
    }
    if (take(self, ">"))
        self->out->loose = true;
    else if (take(self, "<") || take(self, "P<"))
        skip_past(self, '>');
    else if (take(self, "'"))
        skip_past(self, '\'');
    else
        return read_options(self);
    return open_group(self, PLAIN, options);
}

/* Classes and escapes */

/* Only finds where the class ends. */
static sam_status read_brackets(parser *self, size_t start) {
    take(self, "^");
    take(self, "]");
    while (!take(self, "]")) {
        if (take(self, "[:")) {
            take(self, "^");
            while (sam_is_ascii_letter(peek(self, 0)))
                self->at++;
            if (!take(self, ":]"))
                return SAM_BAD_PATTERN;
            continue;
        }
        bool escape = peek(self, 0) == '\\';
        if (self->at + escape >= self->text.size || (escape && is_one_of(peek(self, 1), "QEc")))
            return SAM_BAD_PATTERN;
        self->at += 1 + (size_t)escape;
    }
    return add_source(self, start);
}

static sam_status read_hexadecimal(parser *self) {
    bool braced = take(self, "{");
    uint32_t code = 0;
    for (size_t digits = 0;
         (braced || digits < 2) && is_one_of(peek(self, 0), "0123456789abcdefABCDEF"); digits++) {
        uint32_t digit = self->text.bytes[self->at++];
        code = code * 16 + (sam_is_ascii_digit(digit) ? digit - '0' : (digit | 0x20) - 'a' + 10);
    }
    return braced && !take(self, "}") ? SAM_BAD_PATTERN : add_literal(self, code);
}

static sam_status read_escape(parser *self, size_t start) {
    static const char controls[] = "a\ae\033f\fn\nr\rt\t";
    if (self->at == self->text.size)
        return SAM_BAD_PATTERN;
    uint32_t letter = sam_decode(self->text, &self->at, SAM_UTF8);
    if (!sam_is_ascii_letter(letter) && !sam_is_ascii_digit(letter))
        return add_literal(self, letter);
    if (is_one_of(letter, "aefnrt"))
        return add_literal(self, (uint32_t)strchr(controls, (int)letter)[1]);
    if (is_one_of(letter, "dDwWsShHvVN")) /* \N{U+41} is a character */
        return letter == 'N' && take(self, "{") ? SAM_BAD_PATTERN : add_source(self, start);
    /* With more digits a back reference might be an octal number. */
    if (is_one_of(letter, "RX") ||
        (is_one_of(letter, "123456789") && !sam_is_ascii_digit(peek(self, 0))))
        return add_item(self, SAM_NODE_GAP, 0);
    switch (letter) {
    case 'p':
    case 'P':
        skip_past(self, take(self, "{") ? '}' : peek(self, 0));
        return add_source(self, start);
    case 'x':
        return read_hexadecimal(self);
    case 'A':
        return add_assertion(self, SAM_AT_START);
    case 'b':
        return add_assertion(self, SAM_AT_WORD_EDGE);
    case 'B':
        return add_assertion(self, SAM_AT_NO_WORD_EDGE);
    case 'Z':
        return add_assertion(self, SAM_AT_LAST_LINE_END);
    case 'z':
        return add_assertion(self, SAM_AT_END);
    case 'G':
    case 'K':
        return add_unknown_condition(self);
    case 'Q':
        self->quoting = true;
        return SAM_OK;
    default:
        return SAM_BAD_PATTERN;
    }
}

/* What (?x) ignores. */
static bool is_layout(uint32_t character) {
    return is_one_of(character, " \t\n\v\f\r#") || character == 0x85 || character == 0x200E ||
           character == 0x200F || character == 0x2028 || character == 0x2029;
}

static sam_status read_token(parser *self) {
    size_t start = self->at;
    bool lines = self->now.options & PCRE2_MULTILINE;
    if (take(self, "\\E")) {
        self->quoting = false;
        return SAM_OK;
    }
    uint32_t character = sam_decode(self->text, &self->at, SAM_UTF8);
    if (self->quoting)
        return add_literal(self, character);
    if (self->now.options & PCRE2_EXTENDED && is_layout(character)) {
        if (character == '#')
            skip_past(self, '\n');
        return SAM_OK;
    }
    switch (character) {
    case '\\':
        return read_escape(self, start);
    case '[':
        return read_brackets(self, start);
    case '.':
        return add_source(self, start);
    case '(':
        return read_group(self);
    case ')':
        return close_group(self);
    case '|':
        return end_alternative(self);
    case '{':
        return read_brace(self);
    case '*':
    case '+':
    case '?':
        return read_quantifier(self, character);
    case '^':
        return add_assertion(self, lines ? SAM_AT_LINE_START : SAM_AT_START);
    case '$':
        return add_assertion(self, lines ? SAM_AT_LINE_END : SAM_AT_LAST_LINE_END);
    default:
        return add_literal(self, character);
    }
}

static void link_nodes(sam_syntax_node *nodes, uint32_t count) {
    nodes[count - 1].next = count;
    for (uint32_t i = count - 1; i > 0; i--) {
        sam_syntax_kind kind = nodes[i].kind;
        if (kind >= SAM_NODE_OPTIONAL)
            nodes[i - 1].next = kind == SAM_NODE_STAR   ? i
                                : kind == SAM_NODE_LOOK ? count
                                                        : nodes[i].next;
        if (kind >= SAM_NODE_SEQUENCE)
            nodes[sam_first_child(nodes, i)].next =
                kind == SAM_NODE_SEQUENCE ? i - 1 : nodes[i].next;
    }
}

static sam_status parse(parser *self) {
    while (self->at < self->text.size) {
        SAM_TRY(sam_tick(self->env, 16));
        SAM_TRY(read_token(self));
    }
    if (self->outer.count > 0)
        return SAM_BAD_PATTERN;
    SAM_TRY(end_alternative(self));
    link_nodes(self->out->nodes.items, (uint32_t)self->out->nodes.count);
    return SAM_OK;
}

sam_status sam_parse_regexp(sam_classes *classes, sam_text expression, sam_syntax *syntax) {
    parser self = {
        .env = classes->engine.env, .classes = classes, .out = syntax, .text = expression};
    sam_status status = parse(&self);
    sam_release(self.env, self.outer.items);
    if (status)
        syntax->nodes.count = 0;
    return status == SAM_BAD_PATTERN ? SAM_OK : status;
}
