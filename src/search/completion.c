#include "search/completion.h"

#include "base/heap.h"
#include "base/sort.h"
#include "text/scan.h"
#include "text/words.h"

/* The kinds of symbol, as a set. A lone letter is a word by itself, as a Han character is. */
enum { JOINING = 1, LONE_LETTER = 2, SEPARATOR = 4, ANY_KIND = 7 };

/* In a BLOB every byte past ASCII joins, so that no character of UTF-8 is cut. */
static unsigned kind_of(const sam_completer *self, uint32_t symbol) {
    if ((self->corpus.encoding == SAM_BYTES && symbol >= 0x80) || sam_joins_word(symbol))
        return JOINING;
    return symbol >= 0x80 && sam_is_letter_or_digit(symbol) ? LONE_LETTER : SEPARATOR;
}

/* The kind of the symbol that ends at byte `at`, which is not 0. */
static unsigned kind_before(const sam_completer *self, sam_text text, size_t at) {
    at = self->corpus.encoding == SAM_UTF8 ? sam_symbol_start(text, at - 1) : at - 1;
    return kind_of(self, sam_decode(text, &at, self->corpus.encoding));
}

static sam_part *part_of(const sam_completer *self, sam_occurrences some) {
    return self->corpus.parts[some.part];
}

/* Adds to `found` the ways to go on from some occurrences by a symbol of these kinds. */
static sam_status step(sam_completer *self, sam_occurrences from, unsigned kinds) {
    sam_part *part = part_of(self, from);
    if (from.scanned) {
        sam_text value = sam_texts_at(part->texts, from.state.high);
        size_t at = from.state.low;
        if (at == value.size)
            return SAM_OK;
        from.symbol = sam_decode(value, &at, self->corpus.encoding);
        from.state.low = (uint32_t)at;
        SAM_TRY(sam_tick(part->env, 1));
        return kind_of(self, (uint32_t)from.symbol) & kinds
                   ? SAM_PUSH(part->env, &self->found, from)
                   : SAM_OK;
    }
    self->transitions.count = 0;
    SAM_TRY(sam_part_fault(
        part, part->automaton->form->transitions(part->automaton, from.state, &self->transitions)));
    for (size_t i = 0; i < self->transitions.count; i++) {
        from.symbol = self->transitions.items[i].symbol;
        from.state = self->transitions.items[i].target;
        if (kind_of(self, (uint32_t)from.symbol) & kinds)
            SAM_TRY(SAM_PUSH(part->env, &self->found, from));
    }
    return sam_tick(part->env, 1 + self->transitions.count);
}

static sam_status step_all(sam_completer *self, const sam_completion *from, unsigned kinds) {
    self->found.count = 0;
    for (size_t i = 0; i < from->size; i++)
        SAM_TRY(step(self, self->kept.items[from->first + i], kinds));
    return SAM_OK;
}

static sam_status count_live(const sam_completer *self, sam_completion *completion) {
    completion->count = 0;
    for (size_t i = 0; i < completion->size; i++) {
        sam_occurrences some = self->kept.items[completion->first + i];
        sam_probe probe = sam_probe_state(part_of(self, some), some.state);
        uint64_t count = 1;
        if (!some.scanned)
            SAM_TRY(sam_probe_count(&probe, UINT64_MAX, &count));
        completion->count += count;
    }
    return SAM_OK;
}

static bool is_commoner(const void *context, const void *first, const void *second) {
    const sam_completer *self = context;
    const sam_completion *a = first;
    const sam_completion *b = second;
    if (a->count != b->count)
        return a->count > b->count;
    return sam_compare(sam_completion_text(self, a), sam_completion_text(self, b),
                       self->corpus.encoding) < 0;
}

static sam_status offer(sam_completer *self, sam_completion completion) {
    if (completion.count == 0)
        return SAM_OK;
    SAM_TRY(SAM_PUSH(self->corpus.env, &self->heap, completion));
    sam_heap_lift_last(SAM_HEAP(&self->heap, is_commoner, self));
    return SAM_OK;
}

/* Gives `to` the text of `from` and one more symbol. The last text grows where it is. */
static sam_status spell(sam_completer *self, const sam_completion *from, uint32_t symbol,
                        sam_completion *to) {
    sam_bytes *all = &self->spellings;
    to->text_start = from->text_start;
    if (from->text_start + from->text_size != all->count) {
        SAM_TRY(SAM_RESERVE(self->corpus.env, all, all->count + from->text_size));
        memcpy(all->items + all->count, all->items + from->text_start, from->text_size);
        to->text_start = all->count;
        all->count += from->text_size;
    }
    SAM_TRY(sam_append_symbol(self->corpus.env, all, symbol, self->corpus.encoding));
    to->text_size = all->count - to->text_start;
    return SAM_OK;
}

/* Offers a longer string for each symbol in `found`, and then `from` itself for its occurrences
 * that are left over. */
static sam_status branch(sam_completer *self, sam_completion from) {
    sam_occurrence_list *found = &self->found;
    SAM_TRY(SAM_SORT(self->corpus.env, found));
    SAM_TRY(SAM_RESERVE(self->corpus.env, &self->kept, self->kept.count + found->count));
    for (size_t i = 0; i < found->count;) {
        uint32_t symbol = (uint32_t)found->items[i].symbol;
        sam_completion longer = {.first = self->kept.count,
                                 .finished = kind_of(self, symbol) != JOINING};
        for (; i < found->count && found->items[i].symbol == symbol; i++)
            self->kept.items[longer.first + longer.size++] = found->items[i];
        self->kept.count += longer.size;
        SAM_TRY(count_live(self, &longer));
        SAM_TRY(spell(self, &from, symbol, &longer));
        from.count -= SAM_MIN(from.count, longer.count);
        if (from.count == 0 && longer.size == found->count && longer.size <= from.size) {
            /* The only way on takes over the room, so that a long word needs no more. */
            memcpy(&self->kept.items[from.first], found->items, longer.size * sizeof *found->items);
            self->kept.count = longer.first;
            longer.first = from.first;
        }
        SAM_TRY(offer(self, longer));
    }
    from.finished = from.only_at_edge = true;
    return offer(self, from);
}

/* Keeps the occurrences of the text that follow on from a range. */
static sam_status keep_range(sam_completer *self, uint32_t part, sam_state range) {
    sam_automaton *automaton = self->corpus.parts[part]->automaton;
    for (size_t at = 0; at < self->text.size;) {
        SAM_TRY(sam_tick(automaton->env, 1));
        if (!automaton->form->step(automaton, &range,
                                   sam_decode(self->text, &at, self->corpus.encoding)))
            return SAM_OK;
    }
    return SAM_PUSH(automaton->env, &self->kept, ((sam_occurrences){0, range, part, false}));
}

static sam_status keep_word_starts(sam_completer *self, uint32_t index) {
    sam_part *part = self->corpus.parts[index];
    SAM_TRY(sam_part_word_starts(part));
    for (size_t i = 0; i < part->word_starts.count; i++)
        SAM_TRY(keep_range(self, index, part->word_starts.items[i]));
    return SAM_OK;
}

static sam_status keep_scanned_value(sam_completer *self, sam_scanner *scanner,
                                     sam_occurrences where) {
    for (size_t at; sam_scan_next(scanner, &at) && at < scanner->text.size;) {
        size_t next = at;
        where.state.low = (uint32_t)(at + self->text.size);
        if (at == 0 ||
            kind_of(self, sam_decode(scanner->text, &next, self->corpus.encoding)) != JOINING ||
            kind_before(self, scanner->text, at) != JOINING)
            SAM_TRY(SAM_PUSH(self->corpus.env, &self->kept, where));
    }
    return SAM_OK;
}

static sam_status keep_scanned(sam_completer *self, uint32_t part) {
    const sam_texts *texts = self->corpus.parts[part]->texts;
    for (uint32_t value = 0; value < texts->values.count; value++) {
        sam_scanner scanner = sam_scan(self->corpus.env, sam_texts_at(texts, value), self->text,
                                       self->corpus.encoding);
        sam_status status =
            keep_scanned_value(self, &scanner, (sam_occurrences){0, {0, value}, part, true});
        SAM_TRY(sam_scan_finish(&scanner));
        SAM_TRY(status);
    }
    return SAM_OK;
}

/* A part's word starts are those of UTF-8. */
static bool is_walked(const sam_completer *self, const sam_part *part) {
    return part->automaton && part->automaton->ranged && self->corpus.encoding == SAM_UTF8;
}

static sam_status keep_occurrences(sam_completer *self) {
    size_t at = 0;
    bool needs_edge = self->text.size == 0 ||
                      kind_of(self, sam_decode(self->text, &at, self->corpus.encoding)) == JOINING;
    for (uint32_t i = 0; i < self->corpus.count; i++) {
        sam_part *part = self->corpus.parts[i];
        if (!is_walked(self, part))
            SAM_TRY(keep_scanned(self, i));
        else
            SAM_TRY(sam_part_fault(part, needs_edge ? keep_word_starts(self, i)
                                                    : keep_range(self, i, part->automaton->start)));
    }
    return SAM_OK;
}

/* The empty text goes on to every word. A lone letter is one whatever comes before it. */
static sam_status step_into_words(sam_completer *self) {
    self->found.count = 0;
    for (size_t i = 0; i < self->kept.count; i++)
        SAM_TRY(step(self, self->kept.items[i],
                     self->kept.items[i].scanned ? JOINING | LONE_LETTER : JOINING));
    for (uint32_t i = 0; i < self->corpus.count; i++) {
        const sam_part *part = self->corpus.parts[i];
        if (is_walked(self, part))
            SAM_TRY(
                step(self, (sam_occurrences){0, part->automaton->start, i, false}, LONE_LETTER));
    }
    return SAM_OK;
}

sam_status sam_completer_begin(sam_completer *completer, const sam_corpus *corpus, sam_text text) {
    completer->corpus = *corpus;
    completer->text = text;
    completer->heap.count = completer->spellings.count = completer->kept.count = 0;
    SAM_TRY(keep_occurrences(completer));
    sam_completion all = {.size = completer->kept.count};
    if (text.size > 0 && kind_before(completer, text, text.size) == JOINING) {
        SAM_TRY(count_live(completer, &all));
        return offer(completer, all);
    }
    SAM_TRY(text.size > 0 ? step_all(completer, &all, ANY_KIND) : step_into_words(completer));
    return branch(completer, all);
}

/* No completion can be longer than this. Dead values count, since they are walked too. A stored
 * part's totals are not used, because nothing ties them to the size of its image. */
static uint64_t most_bytes(const sam_corpus *corpus) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < corpus->count; i++) {
        const sam_part *part = corpus->parts[i];
        bytes += part->texts ? part->texts->bytes.count
                             : (uint64_t)part->automaton->prefix_count * SAM_MAX_SYMBOL_BYTES;
    }
    return bytes;
}

sam_status sam_completer_next(sam_completer *completer, sam_completion *out, bool *found) {
    uint64_t longest = most_bytes(&completer->corpus);
    for (*found = false; completer->heap.count > 0;) {
        *out = completer->heap.items[0];
        completer->heap.items[0] = completer->heap.items[--completer->heap.count];
        sam_heap_sink(SAM_HEAP(&completer->heap, is_commoner, completer), 0);
        *found = out->finished;
        if (*found)
            break;
        if (out->text_size > longest)
            return SAM_CORRUPT; /* the transitions go round in a circle */
        SAM_TRY(step_all(completer, out, JOINING));
        SAM_TRY(branch(completer, *out));
    }
    return SAM_OK;
}

void sam_completer_free(sam_env *env, sam_completer *completer) {
    sam_release(env, completer->heap.items);
    sam_release(env, completer->spellings.items);
    sam_release(env, completer->kept.items);
    sam_release(env, completer->found.items);
    sam_release(env, completer->transitions.items);
}

typedef struct {
    const sam_part *part;
    uint32_t length; /* of the string whose occurrences are looked at */
    bool at_end;     /* it must end its value */
    bool found;
    sam_hit hit;
} finder;

static sam_status take_first(void *context, const uint32_t *values, const uint32_t *places,
                             size_t count) {
    finder *self = context;
    if (count == 0)
        return SAM_OK;
    sam_label label = sam_part_label(self->part, values[0]);
    self->hit = sam_hit_at(&label, places[0], self->length);
    self->found = true;
    return SAM_STOP;
}

static sam_status look_in(const sam_completer *self, sam_occurrences some, finder *search) {
    sam_part *part = part_of(self, some);
    search->part = part;
    if (!some.scanned) {
        sam_probe probe = sam_probe_state(part, some.state);
        probe.at_end = search->at_end;
        return sam_probe_visit(&probe, SAM_EVERY_PLACE, take_first, search);
    }
    sam_text value = sam_texts_at(part->texts, some.state.high);
    sam_label label = part->texts->values.items[some.state.high].label;
    search->found = !search->at_end || some.state.low == value.size;
    if (search->found) {
        size_t end = sam_measure(sam_slice(value, 0, some.state.low), self->corpus.encoding, NULL);
        search->hit = sam_hit_at(&label, label.start + (uint32_t)end, search->length);
    }
    return SAM_OK;
}

static uint32_t width_of(sam_occurrences some) {
    return some.scanned ? 1 : some.state.high - some.state.low;
}

/* Ranges are in order of what comes before, so the middle of the widest is a typical occurrence: in
 * the middle of a sentence, and not in a heading. One entry is also the quickest to place. */
static sam_status look_among(const sam_completer *self, const sam_occurrences *all, size_t count,
                             finder *search) {
    if (count == 0)
        return SAM_OK;
    sam_occurrences widest = all[0];
    for (size_t i = 1; i < count; i++)
        widest = width_of(all[i]) > width_of(widest) ? all[i] : widest;
    if (!widest.scanned) {
        widest.state.low += width_of(widest) / 2;
        widest.state.high = widest.state.low + 1;
    }
    SAM_TRY(look_in(self, widest, search));
    for (size_t i = 0; i < count && !search->found; i++)
        SAM_TRY(look_in(self, all[i], search));
    return SAM_OK;
}

sam_status sam_completion_hit(sam_completer *completer, const sam_completion *completion,
                              sam_hit *hit, uint32_t *length) {
    sam_encoding encoding = completer->corpus.encoding;
    *length = (uint32_t)(sam_measure(completer->text, encoding, NULL) +
                         sam_measure(sam_completion_text(completer, completion), encoding, NULL));
    finder search = {.length = *length + 1};
    if (completion->only_at_edge) {
        SAM_TRY(step_all(completer, completion, ANY_KIND & ~JOINING));
        SAM_TRY(look_among(completer, completer->found.items, completer->found.count, &search));
    }
    if (!search.found) {
        search = (finder){.length = *length, .at_end = completion->only_at_edge};
        SAM_TRY(look_among(completer, &completer->kept.items[completion->first], completion->size,
                           &search));
    }
    *hit = search.hit;
    return search.found ? SAM_OK : SAM_CORRUPT;
}
