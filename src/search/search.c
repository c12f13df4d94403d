#include "search/search.h"

#include "base/sort.h"

#include <string.h>

static sam_status probe_in(const sam_corpus *corpus, size_t part, sam_text pattern,
                           sam_probe *out) {
    return sam_probe_part(corpus->parts[part], pattern, corpus->encoding, out);
}

sam_status sam_count(const sam_corpus *corpus, sam_text pattern, uint64_t enough, uint64_t *count) {
    *count = 0;
    for (size_t i = 0; i < corpus->count && *count < enough; i++) {
        sam_probe probe;
        uint64_t here;
        SAM_TRY(probe_in(corpus, i, pattern, &probe));
        SAM_TRY(sam_probe_count(&probe, enough, &here));
        *count += here;
    }
    return SAM_OK;
}

sam_status sam_keep_first(const sam_probe *probe, uint32_t length, sam_first_so_far *first) {
    const sam_part *part = probe->part;
    bool here = !probe->absent && (!first->found || sam_part_name(part, 0).id < first->hit.id);
    uint32_t value;
    uint32_t place;
    if (here)
        SAM_TRY(sam_probe_first(probe, &here, &value, &place));
    if (!here)
        return sam_part_fault(part, SAM_OK);
    sam_label label = sam_part_label(part, value);
    if (!first->found || label.id < first->hit.id) {
        sam_label next = value + 1 < sam_part_size(part) ? sam_part_name(part, value + 1)
                                                         : (sam_label){.id = ~label.id};
        *first = (sam_first_so_far){sam_hit_at(&label, place, length), true,
                                    next.id == label.id && next.column == label.column};
    }
    return sam_part_fault(part, SAM_OK);
}

sam_status sam_first(const sam_corpus *corpus, sam_text pattern, bool *found, sam_hit *hit) {
    uint32_t length = (uint32_t)sam_measure(pattern, corpus->encoding, NULL);
    sam_first_so_far first = {0};
    for (size_t i = 0; i < corpus->count; i++) {
        sam_probe probe;
        SAM_TRY(probe_in(corpus, i, pattern, &probe));
        SAM_TRY(sam_keep_first(&probe, length, &first));
    }
    *found = first.found;
    *hit = first.hit;
    if (!first.shares_id)
        return SAM_OK;
    sam_finder all = {0};
    sam_status status = sam_finder_begin(&all, corpus, pattern);
    *found = !status && sam_finder_next(&all, hit);
    sam_finder_free(corpus->env, &all);
    return status;
}

static sam_status add_followers(const sam_probe *probe, sam_transitions *transitions,
                                sam_followers *followers) {
    sam_automaton *automaton = probe->part->automaton;
    SAM_TRY(
        sam_fault(automaton, automaton->form->transitions(automaton, probe->state, transitions)));
    for (size_t i = 0; i < transitions->count; i++) {
        sam_follower follower = {transitions->items[i].symbol, 0};
        sam_probe longer = sam_probe_state(probe->part, transitions->items[i].target);
        SAM_TRY(sam_probe_count(&longer, UINT64_MAX, &follower.count));
        if (follower.count > 0)
            SAM_TRY(SAM_PUSH(automaton->env, followers, follower));
    }
    return SAM_OK;
}

static sam_status list_followers(const sam_probe *probe, sam_followers *followers) {
    sam_transitions transitions = {0};
    sam_status status = probe->absent ? SAM_OK : add_followers(probe, &transitions, followers);
    sam_release(probe->part->env, transitions.items);
    return status;
}

sam_status sam_next(const sam_corpus *corpus, sam_text pattern, sam_followers *followers) {
    for (size_t i = 0; i < corpus->count; i++) {
        sam_probe probe;
        SAM_TRY(probe_in(corpus, i, pattern, &probe));
        SAM_TRY(list_followers(&probe, followers));
    }
    SAM_TRY(SAM_SORT(corpus->env, followers));
    size_t kept = 0;
    for (size_t i = 0; i < followers->count; i++) {
        if (kept > 0 && followers->items[kept - 1].symbol == followers->items[i].symbol)
            followers->items[kept - 1].count += followers->items[i].count;
        else
            followers->items[kept++] = followers->items[i];
    }
    followers->count = kept;
    return SAM_OK;
}

static bool some_text_ends_with(const sam_texts *texts, sam_text pattern, sam_encoding encoding) {
    for (size_t i = 0; i < texts->values.count; i++) {
        sam_text text = sam_texts_at(texts, i);
        size_t at = text.size - pattern.size;
        if (pattern.size <= text.size && !memcmp(text.bytes + at, pattern.bytes, pattern.size) &&
            (encoding == SAM_BYTES || sam_is_boundary(text, at)))
            return true;
    }
    return false;
}

/* An occurrence that no symbol follows ends its value. */
static sam_status is_terminal(const sam_probe *probe, bool *terminal) {
    sam_followers followers = {0};
    uint64_t left = 0;
    sam_status status = sam_probe_count(probe, UINT64_MAX, &left);
    if (!status)
        status = list_followers(probe, &followers);
    for (size_t i = 0; i < followers.count; i++)
        left -= followers.items[i].count;
    sam_release(probe->part->env, followers.items);
    *terminal = left > 0;
    return status;
}

sam_status sam_is_suffix(const sam_corpus *corpus, sam_text pattern, bool *found) {
    *found = false;
    for (size_t i = 0; i < corpus->count && !*found; i++) {
        sam_probe probe;
        SAM_TRY(probe_in(corpus, i, pattern, &probe));
        if (probe.absent)
            continue;
        if (probe.direct)
            *found = some_text_ends_with(probe.part->texts, pattern, corpus->encoding);
        else
            SAM_TRY(is_terminal(&probe, found));
    }
    return SAM_OK;
}
