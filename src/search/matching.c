#include "search/matching.h"

#include "base/bits.h"
#include "base/hash.h"

/* Clears `*found` if the state occurs only in dead values. */
static sam_status check_live(sam_part *part, sam_state state, bool *found) {
    if (!*found || !part->dead.values)
        return part->automaton->fault;
    sam_probe probe = sam_probe_state(part, state);
    uint64_t live;
    SAM_TRY(sam_probe_count(&probe, 1, &live));
    *found = live > 0;
    return SAM_OK;
}

static sam_status try_step(sam_part *part, sam_matcher *self, uint32_t symbol, bool *stepped) {
    sam_state target = self->state;
    *stepped = part->automaton->form->step(part->automaton, &target, symbol);
    SAM_TRY(check_live(part, target, stepped));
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
            return SAM_OK;
        uint32_t shorter = automaton->form->link(automaton, &self->state);
        if (shorter >= self->length)
            return SAM_CORRUPT;
        self->length = shorter;
    }
}

typedef struct {
    sam_part *part;
    sam_text text;
    sam_encoding encoding;
    sam_extract *extract;
} text_and_part;

/* Walks the bytes from `start` to `end` afresh. Sets `out` if they are found. */
static sam_status walk(const text_and_part *self, size_t start, size_t end, sam_matcher *out,
                       bool *found) {
    sam_automaton *automaton = self->part->automaton;
    sam_matcher now = {automaton->start, 0, start};
    for (*found = true; *found && now.at < end; now.length++) {
        SAM_TRY(sam_tick(automaton->env, 1));
        *found = automaton->form->step(automaton, &now.state,
                                       sam_decode(self->text, &now.at, self->encoding));
    }
    SAM_TRY(check_live(self->part, now.state, found));
    if (*found)
        *out = now;
    return sam_extract_charge(self->extract, self->part, self->text, self->encoding, now.length);
}

/* Enters a part's longest match at `position`. */
static sam_status record(sam_part *part, const sam_matcher *match, uint32_t position,
                         sam_matches *out) {
    uint32_t best = out->lengths[position];
    out->lengths[position] = SAM_MAX(best, match->length);
    if (!out->counts || match->length == 0 || match->length < best)
        return SAM_OK;
    sam_probe probe = sam_probe_state(part, match->state);
    uint64_t count;
    SAM_TRY(sam_probe_count(&probe, UINT64_MAX, &count));
    out->counts[position] = count + (match->length == best ? out->counts[position] : 0);
    return SAM_OK;
}

static sam_status match_by_links(const text_and_part *self, sam_matches *out) {
    sam_matcher match = {.state = self->part->automaton->start};
    for (uint32_t position = 0; position < out->size; position++) {
        SAM_TRY(advance(self->part, &match, sam_decode(self->text, &match.at, self->encoding)));
        SAM_TRY(record(self->part, &match, position, out));
    }
    return SAM_OK;
}

/* What a match became when it could not go on by a symbol. A run such as "-----" meets the same
 * mismatch at every position. */
typedef struct {
    sam_state from, to;
    uint32_t from_length, to_length;
    uint32_t symbol;
} mismatch;

enum { REMEMBERED_MISMATCHES = 128 };

/* Matches without links. Positions count symbols. */
typedef struct {
    text_and_part with;
    const uint32_t *offsets; /* the byte at each position, and at the end */
    uint32_t earliest;       /* no match from here on starts before this position */
    bool matched;            /* `match` starts there, and has reached the last position */
    sam_matcher match, in_extract;
    mismatch mismatches[REMEMBERED_MISMATCHES]; /* by a hash; unused while `to_length` is 0 */
} walker;

/* Finds the longest match up to `end`, unless it is shorter than `wanted`. Most are short, so the
 * search doubles before it halves. */
static sam_status search(walker *self, uint32_t end, uint32_t wanted) {
    uint32_t found_length = 0;
    uint32_t too_long = end - self->earliest + 1;
    for (uint32_t length = wanted;
         found_length < length && length < too_long && length >= wanted;) {
        bool found;
        SAM_TRY(walk(&self->with, self->offsets[end - length], self->offsets[end], &self->match,
                     &found));
        *(found ? &found_length : &too_long) = length;
        length = SAM_MIN(2 * found_length + 8, (found_length + too_long) / 2);
    }
    self->matched = found_length > 0;
    self->earliest = end - (too_long - 1);
    return SAM_OK;
}

/* Takes the match one symbol on to `end`, or else searches for a shorter one. */
static sam_status go_on(walker *self, uint32_t end, uint32_t wanted) {
    sam_matcher *match = &self->match;
    sam_matcher before = *match;
    uint32_t symbol = sam_decode(self->with.text, &match->at, self->with.encoding);
    uint64_t hash = sam_hash_mix((uint64_t)before.state.low << 32 | before.length, symbol);
    mismatch *seen = &self->mismatches[hash % REMEMBERED_MISMATCHES];
    if (seen->to_length > 0 && sam_same_state(seen->from, before.state) &&
        seen->from_length == before.length && seen->symbol == symbol) {
        match->state = seen->to;
        match->length = seen->to_length;
        self->earliest = end - seen->to_length;
        return SAM_OK;
    }
    SAM_TRY(try_step(self->with.part, match, symbol, &self->matched));
    if (self->matched)
        return SAM_OK;
    self->earliest++;
    SAM_TRY(search(self, end, wanted));
    if (self->matched)
        *seen = (mismatch){before.state, match->state, before.length, match->length, symbol};
    return SAM_OK;
}

/* Takes the match up to `end` from the extract if it is long, and else learns that it is not. */
static sam_status ask_extract(walker *self, uint32_t end, sam_matches *out, bool *is_long) {
    sam_part *part = &self->with.extract->part;
    sam_matcher *match = &self->in_extract;
    if (match->at == 0)
        *match = (sam_matcher){part->automaton->start, 0, self->offsets[self->earliest]};
    while (match->at < self->offsets[end])
        SAM_TRY(advance(part, match, sam_decode(self->with.text, &match->at, self->with.encoding)));
    *is_long = match->length >= SAM_LONG_STRETCH;
    uint32_t longest = SAM_MAX(match->length, SAM_LONG_STRETCH - 1);
    self->matched &= !*is_long && end - self->earliest <= longest;
    self->earliest = end - SAM_MIN(end - self->earliest, longest);
    return *is_long ? record(part, match, end - 1, out) : SAM_OK;
}

/* A match shorter than an earlier part's is of no use, and is not looked for. So a long stretch
 * that is only in another part costs this one a single failed walk. */
static sam_status match_at(walker *self, uint32_t position, sam_matches *out) {
    const text_and_part *with = &self->with;
    bool is_long = false;
    if (with->extract->part.automaton)
        SAM_TRY(ask_extract(self, position + 1, out, &is_long));
    if (is_long)
        return SAM_OK;
    uint32_t wanted = SAM_MAX(out->lengths[position] + !out->counts, 1);
    SAM_TRY(self->matched ? go_on(self, position + 1, wanted) : search(self, position + 1, wanted));
    return self->matched ? record(with->part, &self->match, position, out) : SAM_OK;
}

/* `*offsets` is made for the first part that needs it. */
static sam_status match_by_walks(text_and_part with, uint32_t **offsets, sam_matches *out) {
    sam_env *env = with.part->env;
    if (!*offsets) {
        *offsets = sam_allocate(env, (size_t)out->size + 1, sizeof **offsets);
        if (!*offsets)
            return SAM_NOMEM;
        size_t at = 0;
        for (uint32_t position = 0; position < out->size; position++) {
            (*offsets)[position] = (uint32_t)at;
            sam_decode(with.text, &at, with.encoding);
        }
        (*offsets)[out->size] = (uint32_t)at;
    }
    sam_extract extract = {0};
    with.extract = &extract;
    walker self = {.with = with, .offsets = *offsets};
    sam_status status = SAM_OK;
    for (uint32_t position = 0; position < out->size && !status; position++) {
        status = sam_tick(env, 1);
        if (!status)
            status = match_at(&self, position, out);
    }
    sam_extract_free(env, &extract);
    return status;
}

static sam_status match_part(text_and_part with, uint32_t **offsets, sam_matches *out) {
    sam_automaton *automaton = with.part->automaton;
    if (out->counts)
        SAM_TRY(sam_prepare(automaton));
    return automaton->form->link ? match_by_links(&with, out) : match_by_walks(with, offsets, out);
}

sam_status sam_match(const sam_corpus *corpus, sam_text text, bool with_counts, sam_matches *out) {
    *out = (sam_matches){.size = (uint32_t)sam_measure(text, corpus->encoding, NULL)};
    out->lengths = sam_allocate_zeroed(corpus->env, out->size, sizeof *out->lengths);
    if (with_counts)
        out->counts = sam_allocate_zeroed(corpus->env, out->size, sizeof *out->counts);
    sam_status status = !out->lengths || (with_counts && !out->counts) ? SAM_NOMEM : SAM_OK;
    uint32_t *offsets = NULL;
    for (size_t i = 0; i < corpus->count && !status; i++) {
        text_and_part with = {corpus->parts[i], text, corpus->encoding, NULL};
        status = sam_part_fault(with.part, match_part(with, &offsets, out));
    }
    sam_release(corpus->env, offsets);
    return status;
}

/* Moves the matcher to `end`. In most parts the stretch fails within a few symbols, and the rest is
 * skipped. If it fails later the matcher goes on by links, so that the next stretch need not walk
 * the same symbols again. */
static sam_status reach_by_links(const text_and_part *self, size_t start, size_t end,
                                 sam_matcher *matcher) {
    enum { FEW_SYMBOLS = 32 };
    if (matcher->at <= start) {
        *matcher = (sam_matcher){self->part->automaton->start, 0, start};
        for (bool stepped = true; matcher->at < end && matcher->length < FEW_SYMBOLS;) {
            SAM_TRY(try_step(self->part, matcher,
                             sam_decode(self->text, &matcher->at, self->encoding), &stepped));
            if (!stepped) {
                *matcher = (sam_matcher){0};
                return SAM_OK;
            }
        }
    }
    while (matcher->at < end)
        SAM_TRY(advance(self->part, matcher, sam_decode(self->text, &matcher->at, self->encoding)));
    return SAM_OK;
}

/* The stretches of a run are all alike, and comparing is much quicker than walking. */
static sam_status reach_by_walk(const text_and_part *self, size_t start, size_t end,
                                sam_part_locator *own, bool *found) {
    enum { BYTES_PER_STEP = 256 };
    const uint8_t *bytes = self->text.bytes;
    *found = own->walked.at - own->walked_from == end - start &&
             !memcmp(bytes + own->walked_from, bytes + start, end - start);
    if (*found)
        return sam_extract_charge(self->extract, self->part, self->text, self->encoding,
                                  (end - start) / BYTES_PER_STEP);
    SAM_TRY(walk(self, start, end, &own->walked, found));
    own->walked_from = *found ? start : own->walked_from;
    return SAM_OK;
}

static sam_status locate_in(text_and_part with, sam_part_locator *own, size_t start, size_t end,
                            uint32_t length, sam_first_so_far *out) {
    if (out->found && sam_part_name(with.part, 0).id > out->hit.id)
        return SAM_OK;
    if (length >= SAM_LONG_STRETCH && with.extract->part.automaton)
        with.part = &with.extract->part;
    bool linked = with.part->automaton->form->link;
    bool found;
    if (linked) {
        SAM_TRY(reach_by_links(&with, start, end, &own->matcher));
        found = own->matcher.length == length;
    } else {
        SAM_TRY(reach_by_walk(&with, start, end, own, &found));
    }
    if (!found)
        return SAM_OK;
    sam_probe probe = sam_probe_state(with.part, linked ? own->matcher.state : own->walked.state);
    SAM_TRY(sam_prepare(with.part->automaton));
    return sam_keep_first(&probe, length, out);
}

sam_status sam_locate(sam_locator *locator, const sam_corpus *corpus, sam_text text, size_t start,
                      size_t end, uint32_t length, sam_first_so_far *out) {
    *out = (sam_first_so_far){0};
    while (locator->parts.count < corpus->count)
        SAM_TRY(SAM_PUSH(corpus->env, &locator->parts, (sam_part_locator){0}));
    sam_status status = SAM_OK;
    for (size_t i = 0; i < corpus->count && !status; i++) {
        sam_part_locator *own = &locator->parts.items[i];
        text_and_part with = {corpus->parts[i], text, corpus->encoding, &own->extract};
        status = sam_part_fault(with.part, locate_in(with, own, start, end, length, out));
    }
    if (status)
        sam_locator_free(corpus->env, locator); /* its matchers may have stopped half way */
    return status;
}

void sam_locator_free(sam_env *env, sam_locator *locator) {
    for (size_t i = 0; i < locator->parts.count; i++)
        sam_extract_free(env, &locator->parts.items[i].extract);
    sam_release(env, locator->parts.items);
    *locator = (sam_locator){0};
}

void sam_matches_free(sam_env *env, sam_matches *matches) {
    sam_release(env, matches->lengths);
    sam_release(env, matches->counts);
    sam_release(env, matches->maxima);
    *matches = (sam_matches){0};
}

uint64_t sam_matches_bytes(const sam_matches *matches) {
    return (uint64_t)matches->size * (sizeof(uint32_t) + (matches->counts ? sizeof(uint64_t) : 0) +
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
