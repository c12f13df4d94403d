#include "search/matching.h"

#include "base/bits.h"

/* A transition that only dead values have is no transition. */
static sam_status try_step(sam_part *part, sam_matcher *self, uint32_t symbol, bool *stepped) {
    sam_automaton *automaton = part->automaton;
    sam_state target = self->state;
    *stepped = automaton->form->step(automaton, &target, symbol);
    if (*stepped && part->dead.values) {
        sam_probe probe = sam_probe_state(part, target);
        uint64_t live;
        SAM_TRY(sam_probe_count(&probe, 1, &live));
        *stepped = live > 0;
    }
    if (*stepped) {
        self->state = target;
        self->length++;
    }
    return SAM_OK;
}

static sam_status advance(sam_part *part, sam_matcher *self, uint32_t symbol) {
    sam_automaton *automaton = part->automaton;
    for (;;) {
        bool stepped;
        SAM_TRY(sam_tick(automaton->env, 1));
        SAM_TRY(try_step(part, self, symbol, &stepped));
        if (stepped || self->length == 0)
            return automaton->fault;
        uint32_t shorter = automaton->form->link(automaton, &self->state);
        if (shorter >= self->length)
            return SAM_CORRUPT;
        self->length = shorter;
    }
}

static sam_status match_part(sam_part *part, sam_text text, sam_encoding encoding,
                             sam_matches *out) {
    sam_matcher self = {.state = part->automaton->start};
    if (out->counts)
        SAM_TRY(sam_prepare(part->automaton));
    size_t at = 0;
    for (uint32_t position = 0; position < out->size; position++) {
        SAM_TRY(advance(part, &self, sam_decode(text, &at, encoding)));
        uint32_t best = out->lengths[position];
        out->lengths[position] = SAM_MAX(best, self.length);
        if (out->counts && self.length > 0 && self.length >= best) {
            sam_probe probe = sam_probe_state(part, self.state);
            uint64_t count;
            SAM_TRY(sam_probe_count(&probe, UINT64_MAX, &count));
            out->counts[position] = count + (self.length == best ? out->counts[position] : 0);
        }
    }
    return SAM_OK;
}

sam_status sam_match(const sam_corpus *corpus, sam_text text, bool with_counts, sam_matches *out) {
    *out = (sam_matches){.size = (uint32_t)sam_measure(text, corpus->encoding, NULL)};
    out->lengths = sam_allocate_zeroed(corpus->env, out->size, sizeof *out->lengths);
    if (with_counts)
        out->counts = sam_allocate_zeroed(corpus->env, out->size, sizeof *out->counts);
    if (!out->lengths || (with_counts && !out->counts))
        return SAM_NOMEM;
    for (size_t i = 0; i < corpus->count; i++) {
        sam_part *part = corpus->parts[i];
        SAM_TRY(sam_part_fault(part, match_part(part, text, corpus->encoding, out)));
    }
    return SAM_OK;
}

/* Most parts lose the stretch within a few symbols, and are let off the rest. One that loses it
 * later goes on, so that the next stretch need not walk the same symbols again. */
static sam_status locate_in(sam_part *part, sam_matcher *matcher, sam_text text, size_t start,
                            sam_encoding encoding, uint32_t length, sam_first_so_far *out) {
    enum { FEW_SYMBOLS = 32 };
    if (out->found && sam_part_name(part, 0).id > out->hit.id)
        return SAM_OK;
    if (matcher->at <= start) {
        *matcher = (sam_matcher){part->automaton->start, 0, start};
        for (bool stepped = true; matcher->at < text.size && matcher->length < FEW_SYMBOLS;) {
            SAM_TRY(try_step(part, matcher, sam_decode(text, &matcher->at, encoding), &stepped));
            if (!stepped) {
                matcher->at = 0;
                return SAM_OK;
            }
        }
    }
    while (matcher->at < text.size)
        SAM_TRY(advance(part, matcher, sam_decode(text, &matcher->at, encoding)));
    if (matcher->length != length)
        return SAM_OK;
    sam_probe probe = sam_probe_state(part, matcher->state);
    SAM_TRY(sam_prepare(part->automaton));
    return sam_keep_first(&probe, length, out);
}

sam_status sam_locate(sam_locator *locator, const sam_corpus *corpus, sam_text text, size_t start,
                      size_t end, uint32_t length, sam_first_so_far *out) {
    *out = (sam_first_so_far){0};
    while (locator->matchers.count < corpus->count)
        SAM_TRY(SAM_PUSH(corpus->env, &locator->matchers, (sam_matcher){0}));
    locator->matchers.count = 0; /* after a failure they are nowhere */
    for (size_t i = 0; i < corpus->count; i++) {
        sam_part *part = corpus->parts[i];
        SAM_TRY(sam_part_fault(part,
                               locate_in(part, &locator->matchers.items[i], sam_slice(text, 0, end),
                                         start, corpus->encoding, length, out)));
    }
    locator->matchers.count = corpus->count;
    return SAM_OK;
}

void sam_matches_free(sam_env *env, sam_matches *matches) {
    sam_release(env, matches->lengths);
    sam_release(env, matches->counts);
    sam_release(env, matches->maxima);
    *matches = (sam_matches){0};
}

uint64_t sam_matches_bytes(const sam_matches *matches) {
    return matches->size * (sizeof(uint32_t) + (matches->counts ? sizeof(uint64_t) : 0) +
                            (matches->maxima ? sizeof(uint32_t) : 0));
}

/* Of two positions, the one with the longer match, or else the earlier. */
static uint32_t better(const sam_matches *matches, uint32_t a, uint32_t b) {
    uint32_t at_a = matches->lengths[a];
    uint32_t at_b = matches->lengths[b];
    return at_a > at_b || (at_a == at_b && a < b) ? a : b;
}

/* Node i has children 2i and 2i + 1, and node size + p is position p. */
static uint32_t best_under(const sam_matches *matches, uint32_t node) {
    return node >= matches->size ? node - matches->size : matches->maxima[node];
}

static sam_status best_between(sam_env *env, sam_matches *matches, uint32_t from, uint32_t end,
                               uint32_t *best) {
    *best = from;
    if (!matches->maxima && end - from == matches->size) {
        for (uint32_t position = from; position < end; position++)
            *best = better(matches, *best, position);
        return SAM_OK;
    }
    if (!matches->maxima) {
        matches->maxima = sam_allocate(env, matches->size, sizeof *matches->maxima);
        if (!matches->maxima)
            return SAM_NOMEM;
        for (uint32_t node = matches->size - 1; node > 0; node--)
            matches->maxima[node] =
                better(matches, best_under(matches, 2 * node), best_under(matches, 2 * node + 1));
    }
    for (from += matches->size, end += matches->size; from < end; from /= 2, end /= 2) {
        if (from % 2)
            *best = better(matches, *best, best_under(matches, from++));
        if (end % 2)
            *best = better(matches, *best, best_under(matches, --end));
    }
    return SAM_OK;
}

sam_status sam_longest_match(sam_env *env, sam_matches *matches, uint32_t start, uint32_t end,
                             sam_stretch *out) {
    /* Matches start ever later, so those that the range cuts short come first. */
    uint32_t uncut = start;
    for (uint32_t high = end; uncut < high;) {
        uint32_t middle = uncut + (high - uncut) / 2;
        if (middle + 1 - matches->lengths[middle] < start)
            uncut = middle + 1;
        else
            high = middle;
    }
    *out = (sam_stretch){start, uncut - start};
    if (uncut < end) {
        uint32_t best;
        SAM_TRY(best_between(env, matches, uncut, end, &best));
        if (matches->lengths[best] > out->length)
            *out = (sam_stretch){best + 1 - matches->lengths[best], matches->lengths[best]};
    }
    return SAM_OK;
}

void sam_locator_free(sam_env *env, sam_locator *locator) {
    sam_release(env, locator->matchers.items);
    *locator = (sam_locator){0};
}
