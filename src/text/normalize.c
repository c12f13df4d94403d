#include "text/normalize.h"

#include "base/bits.h"
#include "base/sort.h"
#include "text/byte_masks.h"
#include "text/unicode.h"

enum { CHUNK_BYTES = 1 << 16 };

/* How a cluster ends so far, which decides what may join it. Zeroed, the cluster is empty. */
typedef struct {
    uint32_t base;       /* its last starter, composed with the starters before it */
    uint32_t mark_class; /* of its last mark, if one has been kept since `base` */
    bool disordered;     /* its marks need sorting */
} ending;

static bool joins(const ending *end, uint32_t part) {
    if (part == ' ')
        return end->base == ' ' && !end->mark_class;
    return sam_may_attach(part) &&
           (sam_combining_class(part) || (!end->mark_class && sam_composite(end->base, part)));
}

/* Adds a part to the cluster. False if it is dropped. */
static bool extend(ending *end, uint32_t part, unsigned folding) {
    uint32_t mark_class = sam_combining_class(part);
    if (mark_class ? sam_drops_mark(end->base, part, folding) : part == ' ' && joins(end, part))
        return false;
    if (mark_class) {
        end->disordered |= mark_class < end->mark_class;
    } else {
        uint32_t composite = end->mark_class ? 0 : sam_composite(end->base, part);
        end->base = composite ? composite : part;
    }
    end->mark_class = mark_class;
    return true;
}

/* Whether something that joins the cluster could change the symbols it has. */
static bool is_open(const ending *end, unsigned folding) {
    return end->mark_class || sam_may_take_more(end->base, folding);
}

typedef struct {
    uint32_t symbol;
    bool verbatim; /* it is copied as it is, and nothing joins it */
    uint32_t count;
    uint32_t parts[SAM_MAX_EXPANSION];
} character;

/* A character that would vanish stays if a stray continuation byte follows, and is read together
 * with it. Otherwise stray bytes on its two sides could meet, and spell a character. */
static void read_character(sam_text text, size_t *at, unsigned folding, character *out) {
    out->symbol = sam_decode(text, at, SAM_UTF8);
    out->verbatim = out->symbol == 0 || out->symbol >= SAM_STRAY_BYTE;
    out->count = out->verbatim ? 1 : sam_decompose(out->symbol, folding, out->parts);
    if (out->count == 0 && *at < text.size && sam_is_continuation(text.bytes[*at])) {
        out->verbatim = true;
        out->count = 2;
        *at += 1;
    }
}

static bool starts_cluster(const ending *end, const character *next) {
    return next->verbatim || (next->count > 0 && !joins(end, next->parts[0]));
}

/* Leaves only the parts that are kept. */
static void extend_by(ending *end, character *next, unsigned folding) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < next->count; i++)
        if (extend(end, next->parts[i], folding))
            next->parts[kept++] = next->parts[i];
    next->count = kept;
}

sam_text sam_normalized_stable_part(sam_text literal, unsigned folding) {
    size_t start = 0;
    character next;
    for (size_t at = 0; at < literal.size;) {
        read_character(literal, &at, folding, &next);
        if (next.verbatim || (next.count > 0 && !sam_may_attach(next.parts[0])))
            break;
        if (next.count > 0)
            start = at;
    }
    size_t stop = start;
    ending end = {0};
    for (size_t at = start; at < literal.size;) {
        size_t before = at;
        read_character(literal, &at, folding, &next);
        if (starts_cluster(&end, &next)) {
            stop = before;
            end = (ending){0};
        }
        if (!next.verbatim)
            extend_by(&end, &next, folding);
        if (!is_open(&end, folding))
            stop = at;
    }
    return sam_slice(literal, start, stop);
}

static bool may_join(const uint32_t *parts, uint32_t count) {
    return count == 0 || parts[0] == ' ' || sam_may_attach(parts[0]);
}

/* The marks of one character's decomposition are in order already. */
sam_folded_character sam_normalize_character(uint32_t symbol, unsigned folding) {
    if (symbol >= SAM_STRAY_BYTE)
        return (sam_folded_character){.symbols = {symbol}, .count = 1};
    character alone;
    ending end = {0};
    alone.count = sam_decompose(symbol, folding, alone.parts);
    sam_folded_character out = {.joins = may_join(alone.parts, alone.count)};
    extend_by(&end, &alone, folding);
    out.open = is_open(&end, folding);
    out.count = (uint32_t)sam_compose(alone.parts, alone.count, folding);
    memcpy(out.symbols, alone.parts, out.count * sizeof *out.symbols);
    return out;
}

typedef struct {
    sam_env *env;
    sam_text text;
    unsigned folding;
    sam_bytes *out;
    const sam_cluster_visitor *visitor;
    size_t at;
    size_t settled;  /* no cluster reaches back before this byte */
    sam_u32s parts;  /* of one cluster */
    size_t origin;   /* where the output begins */
    size_t measured; /* its bytes up to here have `length` symbols */
    size_t length;
} normalizer;

static sam_status order_marks(sam_env *env, sam_u32s *parts) {
    struct {
        int64_t key;
        uint32_t part;
    } *keyed = sam_allocate(env, parts->count, sizeof *keyed);
    if (!keyed)
        return SAM_NOMEM;
    int64_t starters = 0;
    for (size_t i = 0; i < parts->count; i++) {
        uint32_t mark_class = sam_combining_class(parts->items[i]);
        starters += mark_class == 0;
        keyed[i].key = starters << 8 | mark_class;
        keyed[i].part = parts->items[i];
    }
    sam_status status = sam_sort(env, keyed, parts->count, sizeof *keyed);
    for (size_t i = 0; i < parts->count; i++)
        parts->items[i] = keyed[i].part;
    sam_release(env, keyed);
    return status;
}

/* Reads into `parts` the cluster that `next` begins. Characters that vanish belong to it only if
 * they are inside it or are marks, as a variation selector is; else they make a cluster alone. */
static sam_status gather(normalizer *self, character *next) {
    ending end = {0};
    bool vanishes = next->count == 0;
    for (size_t at = self->at, before = at;;) {
        if (next->count > 0 || vanishes || (before == self->at && sam_is_mark(next->symbol)))
            self->at = at;
        extend_by(&end, next, self->folding);
        SAM_TRY(sam_tick(self->env, 1));
        SAM_TRY(SAM_RESERVE(self->env, &self->parts, self->parts.count + SAM_MAX_EXPANSION));
        for (uint32_t i = 0; i < next->count; i++)
            self->parts.items[self->parts.count++] = next->parts[i];
        if (self->parts.count > SAM_MAX_LENGTH + SAM_MAX_EXPANSION)
            return SAM_TOOBIG;
        if (at == self->text.size)
            break;
        before = at;
        read_character(self->text, &at, self->folding, next);
        if (vanishes ? next->count > 0 : starts_cluster(&end, next))
            break;
    }
    return end.disordered ? order_marks(self->env, &self->parts) : SAM_OK;
}

static sam_status put_parts(normalizer *self) {
    sam_bytes *out = self->out;
    SAM_TRY(SAM_RESERVE(self->env, out, out->count + self->parts.count * SAM_MAX_SYMBOL_BYTES));
    for (size_t i = 0; i < self->parts.count; i++)
        out->count += sam_encode(self->parts.items[i], SAM_UTF8, out->items + out->count);
    return SAM_OK;
}

static sam_status report_irregular(const normalizer *self, size_t from, size_t symbols) {
    const sam_cluster_visitor *visitor = self->visitor;
    return visitor ? visitor->visit(visitor->context, from, self->at, symbols) : SAM_OK;
}

static sam_status fold_cluster(normalizer *self) {
    size_t from = self->at;
    character first;
    read_character(self->text, &self->at, self->folding, &first);
    size_t first_end = self->at;
    size_t symbols = first.count;
    if (first.verbatim) {
        SAM_TRY(sam_bytes_append(self->env, self->out, self->text.bytes + from, self->at - from));
    } else {
        self->parts.count = 0;
        SAM_TRY(gather(self, &first));
        symbols = sam_compose(self->parts.items, self->parts.count, self->folding);
        self->parts.count = symbols;
        SAM_TRY(put_parts(self));
    }
    self->settled = self->at;
    return symbols == 1 && self->at == first_end ? SAM_OK : report_irregular(self, from, symbols);
}

/* Folds up to eight bytes at once, as far as they are ASCII or the ideographs from U+4000 to
 * U+9FFF, and no white space follows other. Returns how many it took, but writes all eight. */
static size_t fold_word(uint64_t word, bool after_space, unsigned folding, uint8_t *to) {
    uint64_t controls = sam_bytes_within(word, '\t', '\r');
    uint64_t spaces = sam_bytes_within(word, ' ', ' ') | controls;
    uint64_t stops = (sam_lead_bytes(word) & ~sam_bytes_within(word, 0xE4, 0xE9)) |
                     (spaces & (spaces << 8 | (uint64_t)after_space << 7));
    word = (word & ~((controls >> 7) * 0x0F)) | controls >> 2;
    sam_store_word(to, folding & SAM_FOLD_CASE ? sam_lower_ascii(word) : word);
    return stops ? sam_lowest_bit(stops) / 8 : 8;
}

typedef enum { SIMPLE, STARTS_CLUSTER, MAY_JOIN } character_kind;

/* A simple character folds to one symbol, which replaces `*symbol`, and joins nothing before it. */
static character_kind classify(uint32_t *symbol, unsigned folding, bool after_space) {
    if (sam_never_folds(sam_hiragana(*symbol))) {
        *symbol = sam_hiragana(*symbol);
        return SIMPLE;
    }
    uint32_t parts[SAM_MAX_EXPANSION];
    uint32_t count = sam_decompose(*symbol, folding, parts);
    if (count == 0 || (parts[0] == ' ' ? after_space : sam_may_attach(parts[0])))
        return MAY_JOIN;
    *symbol = parts[0];
    return count == 1 ? SIMPLE : STARTS_CLUSTER;
}

/* Folds simple characters, up to about `stop`, and says what kind of character came next. */
static character_kind fold_simple(normalizer *self, size_t stop) {
    sam_text text = self->text;
    unsigned folding = self->folding;
    size_t at = self->at;
    uint8_t *to = self->out->items + self->out->count;
    const uint8_t *origin = self->out->items + self->origin;
    character_kind kind = SIMPLE;
    while (at < stop && kind == SIMPLE) {
        bool after_space = to > origin && to[-1] == ' ';
        if (text.bytes[at] < 0xC0 || sam_within(text.bytes[at], 0xE4, 0xE9)) {
            size_t size = SAM_MIN(text.size - at, 8);
            uint8_t last[8] = {0};
            const uint8_t *bytes = size < 8 ? memcpy(last, text.bytes + at, size) : text.bytes + at;
            size_t taken = fold_word(sam_load_word(bytes), after_space, folding, to);
            taken = SAM_MIN(taken, size);
            at += taken;
            to += taken;
            if (taken > 0)
                continue;
            kind = MAY_JOIN; /* white space after other */
            break;
        }
        size_t next = at;
        uint32_t symbol = sam_decode(text, &next, SAM_UTF8);
        kind = classify(&symbol, folding, after_space);
        if (kind == SIMPLE) {
            at = next;
            to += sam_encode(symbol, SAM_UTF8, to);
        }
    }
    self->at = at;
    self->out->count = (size_t)(to - self->out->items);
    return kind;
}

/* The commonest irregular cluster is ASCII white space before more ASCII, as in an indented line.
 * If the last simple character began one, its folding is written already: this moves past it. */
static bool skip_indent(normalizer *self) {
    sam_text text = self->text;
    size_t end = self->at - 1;
    while (end < text.size && (text.bytes[end] == ' ' || sam_within(text.bytes[end], '\t', '\r')))
        end++;
    if (end <= self->at || (end < text.size && text.bytes[end] >= 0x80))
        return false;
    self->settled = self->at = end;
    return true;
}

static sam_text output_from(const normalizer *self, size_t byte) {
    return (sam_text){self->out->items + byte, self->out->count - byte};
}

/* Takes back the last simple character, since the next may join it. */
static void step_back(normalizer *self) {
    sam_text folded = output_from(self, self->origin);
    self->at = sam_symbol_start(self->text, self->at - 1);
    self->out->count = self->origin + sam_symbol_start(folded, folded.size - 1);
}

/* Fails as soon as the output is too long, before it has taken eighteen times the memory. */
static sam_status check_length(normalizer *self) {
    if (self->out->count - self->origin <= SAM_MAX_LENGTH)
        return SAM_OK;
    sam_text added = output_from(self, self->measured);
    self->length += sam_measure(added, SAM_UTF8, NULL);
    self->measured = self->out->count;
    return self->length > SAM_MAX_LENGTH ? SAM_TOOBIG : SAM_OK;
}

static sam_status fold_all(normalizer *self) {
    while (self->at < self->text.size) {
        size_t from = self->at;
        size_t size = SAM_MIN(self->text.size - from, CHUNK_BYTES);
        /* No simple character more than doubles, and the last step may pass the chunk by a word. */
        SAM_TRY(SAM_RESERVE(self->env, self->out, self->out->count + 2 * size + 16));
        character_kind kind = fold_simple(self, from + size);
        SAM_TRY(sam_tick(self->env, (self->at - from) / 8));
        if (kind == SIMPLE)
            continue;
        if (kind == MAY_JOIN && self->at > self->settled) {
            size_t last = self->at - 1;
            if (skip_indent(self)) {
                SAM_TRY(report_irregular(self, last, 1));
                continue;
            }
            step_back(self);
        }
        SAM_TRY(fold_cluster(self));
        SAM_TRY(check_length(self));
    }
    return check_length(self);
}

sam_status sam_normalize(sam_env *env, sam_text text, unsigned folding, sam_bytes *out,
                         const sam_cluster_visitor *visitor) {
    normalizer self = {.env = env,
                       .text = text,
                       .folding = folding,
                       .out = out,
                       .visitor = visitor,
                       .origin = out->count,
                       .measured = out->count};
    sam_status status = fold_all(&self);
    if (self.parts.items)
        sam_release(env, self.parts.items);
    return status;
}
