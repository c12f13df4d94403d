#include "search/probe.h"

#include "base/bits.h"
#include "base/hash.h"
#include "text/scan.h"

sam_status sam_probe_part(sam_part *part, sam_text pattern, sam_encoding encoding, sam_probe *out) {
    sam_automaton *automaton = part->automaton;
    *out = (sam_probe){.part = part,
                       .pattern = pattern,
                       .encoding = encoding,
                       .direct = !automaton,
                       .empty = pattern.size == 0,
                       .absent = part->totals.values <= part->dead.totals.values};
    if (!automaton)
        return SAM_OK;
    out->state = automaton->start;
    if (!out->absent && part->filter.page_count > 0)
        SAM_TRY(sam_gram_filter_rules_out(&part->filter, pattern, &out->absent));
    for (size_t at = 0; at < pattern.size && !out->absent;) {
        SAM_TRY(sam_tick(part->env, 1));
        out->absent =
            !automaton->form->step(automaton, &out->state, sam_decode(pattern, &at, encoding));
    }
    return sam_fault(automaton, out->absent ? SAM_OK : sam_prepare(automaton));
}

uint64_t sam_probe_bound(const sam_probe *probe) {
    sam_automaton *automaton = probe->part->automaton;
    if (probe->absent)
        return 0;
    return probe->direct ? probe->part->texts->bytes.count
                         : automaton->form->count(automaton, probe->state);
}

uint32_t sam_probe_listed(const sam_probe *probe) {
    sam_automaton *automaton = probe->part->automaton;
    if (probe->list_known)
        return probe->listed;
    bool has_state = !probe->absent && !probe->direct && !probe->empty && !probe->at_end;
    return has_state ? automaton->form->listed(automaton, probe->state) : 0;
}

uint64_t sam_probe_cost(const sam_probe *probe, sam_detail detail) {
    enum { LISTED_VALUES_PER_UNIT = 8, SCANNED_BYTES_PER_UNIT = 64 };
    uint64_t bound = sam_probe_bound(probe);
    if (bound == 0 || probe->direct)
        return (bound + SCANNED_BYTES_PER_UNIT - 1) / SCANNED_BYTES_PER_UNIT;
    uint64_t ready = detail != SAM_ANY_PER_VALUE ? 0
                     : probe->empty              ? sam_part_size(probe->part)
                                                 : sam_probe_listed(probe);
    if (ready > 0)
        return 1 + ready / LISTED_VALUES_PER_UNIT;
    return probe->at_end ? 1 + bound / 4 : bound * probe->part->automaton->place_cost;
}

typedef struct {
    const sam_probe *probe;
    sam_hit_visitor visit;
    void *context;
} listing;

/* Only the empty pattern can match a value that stands in for NULL. */
static bool is_null(const sam_probe *probe, uint32_t value) {
    return probe->empty && probe->part->totals.values < sam_part_size(probe->part) &&
           sam_part_name(probe->part, value).flags & SAM_VALUE_NULL;
}

static sam_status pass_live(const listing *self, const uint32_t *values, const uint32_t *places,
                            size_t count) {
    sam_dead *dead = &self->probe->part->dead;
    if (!dead->values && !self->probe->empty)
        return self->visit(self->context, values, places, count);
    uint32_t live_values[SAM_BATCH];
    uint32_t live_places[SAM_BATCH];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        live_values[kept] = values[i];
        live_places[kept] = places[i];
        kept +=
            !(dead->values && sam_bit(dead->values, values[i])) && !is_null(self->probe, values[i]);
    }
    dead->listed += count;
    return self->visit(self->context, live_values, live_places, kept);
}

static sam_status pass_places(void *context, const uint32_t *places, size_t count) {
    const listing *self = context;
    sam_automaton *automaton = self->probe->part->automaton;
    uint32_t values[SAM_BATCH];
    automaton->form->values_at(automaton, places, count, values);
    SAM_TRY(automaton->fault); /* before a damaged place can mislead the visitor */
    if (!self->probe->at_end)
        return pass_live(self, values, places, count);
    uint32_t ends[SAM_BATCH];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        sam_label label = automaton->form->label(automaton, values[i]);
        values[kept] = values[i];
        ends[kept] = places[i];
        kept += places[i] == label.start + label.length;
    }
    return pass_live(self, values, ends, kept);
}

static sam_status pass_values(void *context, const uint32_t *values, size_t count) {
    return pass_live(context, values, values, count);
}

static sam_status pass_all_values(listing *self) {
    const sam_part *part = self->probe->part;
    uint32_t values[SAM_BATCH];
    for (uint32_t next = 0; next < sam_part_size(part);) {
        size_t count = 0;
        while (count < SAM_BATCH && next < sam_part_size(part))
            values[count++] = next++;
        SAM_TRY(sam_tick(part->env, count));
        SAM_TRY(pass_values(self, values, count));
    }
    return SAM_OK;
}

/* The value that holds byte `offset`, at or after `from`. Doubling steps keep dense hits linear. */
static uint32_t value_holding(const sam_texts *texts, uint32_t from, size_t offset) {
    const sam_value *values = texts->values.items;
    size_t stride = 1;
    for (; from + stride < texts->values.count && values[from + stride].offset <= offset;
         stride *= 2)
        from += (uint32_t)stride;
    for (stride /= 2; stride > 0; stride /= 2)
        if (from + stride < texts->values.count && values[from + stride].offset <= offset)
            from += (uint32_t)stride;
    return from;
}

static sam_status pass_scanned(const listing *self, sam_scanner *scanner, sam_detail detail) {
    const sam_probe *probe = self->probe;
    const sam_texts *texts = probe->part->texts;
    uint32_t value = 0;
    uint32_t place = 0;
    size_t measured = 0; /* the bytes before `place` */
    for (size_t offset; sam_scan_next(scanner, &offset);) {
        value = value_holding(texts, value, offset);
        const sam_value *holder = &texts->values.items[value];
        size_t end = offset + probe->pattern.size;
        if (end > holder->offset + holder->size || is_null(probe, value))
            continue;
        if (detail == SAM_ANY_PER_VALUE)
            sam_scan_skip(scanner, (size_t)holder->offset + holder->size + 1);
        if (detail == SAM_EVERY_PLACE) {
            if (measured < holder->offset) {
                measured = holder->offset;
                place = holder->label.start;
            }
            place += (uint32_t)sam_measure(sam_slice(scanner->text, measured, end), probe->encoding,
                                           NULL);
            measured = end;
        }
        SAM_TRY(self->visit(self->context, &value, &place, 1));
    }
    return SAM_OK;
}

sam_status sam_probe_visit(const sam_probe *probe, sam_detail detail, sam_hit_visitor visit,
                           void *context) {
    sam_part *part = probe->part;
    listing self = {probe, visit, context};
    if (probe->absent)
        return SAM_OK;
    if (probe->empty && detail == SAM_ANY_PER_VALUE)
        return sam_part_fault(part, pass_all_values(&self));
    if (!probe->direct) {
        bool any = detail == SAM_ANY_PER_VALUE && !probe->at_end;
        sam_place_visitor visitor = {.places = pass_places,
                                     .values = any ? pass_values : NULL,
                                     .context = &self,
                                     .only_ends = probe->at_end};
        return sam_part_fault(
            part, part->automaton->form->places(part->automaton, probe->state, &visitor));
    }
    sam_text all = {part->texts->bytes.items, part->texts->bytes.count - 1};
    sam_scanner scanner = sam_scan(part->env, all, probe->pattern, probe->encoding);
    sam_status status = sam_unless_stopped(pass_scanned(&self, &scanner, detail));
    sam_status scanned = sam_scan_finish(&scanner);
    return status ? status : scanned;
}

typedef struct {
    uint64_t count, enough;
} tally;

static sam_status count_hits(void *context, const uint32_t *values, const uint32_t *places,
                             size_t count) {
    tally *self = context;
    (void)values;
    (void)places;
    self->count += count;
    return self->count >= self->enough ? SAM_STOP : SAM_OK;
}

sam_status sam_probe_count(const sam_probe *probe, uint64_t enough, uint64_t *count) {
    sam_part *part = probe->part;
    sam_dead *dead = &part->dead;
    *count = sam_probe_bound(probe);
    if (*count == 0 || (!probe->direct && !dead->values && !probe->empty))
        return SAM_OK;
    if (probe->empty && !probe->direct) {
        *count =
            part->totals.symbols + part->totals.values - dead->totals.symbols - dead->totals.values;
        return SAM_OK;
    }
    if (dead->values) {
        /* Listing has a fixed cost too, and a count that may not stop early pays for every place.
         */
        dead->listed += 32 + (enough > *count ? *count : 0);
        SAM_TRY(sam_dead_consider_marks(dead, part->automaton));
    }
    if (dead->prefixes) {
        *count -= sam_dead_marks_in(dead, part->env, probe->state);
        return SAM_OK;
    }
    tally found = {0, enough};
    SAM_TRY(sam_probe_visit(probe, SAM_EVERY_HIT, count_hits, &found));
    *count = found.count;
    return SAM_OK;
}

typedef struct {
    sam_first_hit hit;
    bool in_order;
} earliest;

static sam_status keep_earliest(void *context, const uint32_t *values, const uint32_t *places,
                                size_t count) {
    earliest *self = context;
    for (size_t i = 0; i < count; i++)
        if (!self->hit.known || places[i] < self->hit.place)
            self->hit = (sam_first_hit){self->hit.state, values[i], places[i], true};
    return self->in_order ? SAM_STOP : SAM_OK;
}

sam_status sam_probe_first(const sam_probe *probe, bool *found, uint32_t *value, uint32_t *place) {
    sam_part *part = probe->part;
    sam_first_hit *remembered = NULL;
    if (!probe->direct && sam_probe_bound(probe) > SAM_BATCH) {
        if (!part->first_hits)
            part->first_hits =
                sam_allocate_zeroed(part->env, SAM_REMEMBERED_HITS, sizeof *remembered);
        if (!part->first_hits)
            return SAM_NOMEM;
        uint64_t hash = sam_hash_mix((uint64_t)probe->state.low << 32, probe->state.high);
        remembered = &part->first_hits[hash % SAM_REMEMBERED_HITS];
    }
    earliest first = {{.state = probe->state}, probe->direct};
    if (remembered && remembered->known && sam_same_state(remembered->state, probe->state))
        first.hit = *remembered;
    else
        SAM_TRY(sam_probe_visit(probe, SAM_EVERY_PLACE, keep_earliest, &first));
    if (remembered)
        *remembered = first.hit;
    *found = first.hit.known;
    *value = first.hit.value;
    *place = first.hit.place;
    return SAM_OK;
}
