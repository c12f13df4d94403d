#include "analysis/phrases.h"

#include "analysis/repeats.h"
#include "base/heap.h"
#include "base/sort.h"

static bool saves_more(const void *context, const void *first, const void *second) {
    const sam_phrase *a = first;
    const sam_phrase *b = second;
    (void)context;
    if (sam_phrase_saving(a) != sam_phrase_saving(b))
        return sam_phrase_saving(a) > sam_phrase_saving(b);
    if (a->length != b->length)
        return a->length > b->length;
    uint32_t a_start = a->place - a->repeat.symbols;
    uint32_t b_start = b->place - b->repeat.symbols;
    return a_start != b_start ? a_start < b_start : a->place < b->place;
}

static size_t sink(sam_summary *self, size_t index) {
    return sam_heap_sink(SAM_HEAP(&self->waiting, saves_more, NULL), index);
}

static uint32_t room_for(const sam_summary *self, const sam_phrase *phrase) {
    return (uint32_t)SAM_MIN(phrase->uses, self->uncovered / phrase->repeat.symbols);
}

static sam_status gather(sam_summary *self, sam_walk *walk, uint64_t min_length) {
    SAM_TRY(sam_walk_begin(self->whole->automaton, false, walk));
    for (;;) {
        sam_maximal_repeat next;
        bool found;
        SAM_TRY(sam_next_repeat(self->whole, walk, min_length, &next, &found));
        if (!found)
            return SAM_OK;
        sam_phrase phrase = {{next.state.first, next.state.count, next.state.longest.length},
                             next.state.longest.place,
                             next.counted,
                             next.state.count};
        phrase.uses = room_for(self, &phrase);
        if (phrase.uses > 1)
            SAM_TRY(SAM_PUSH(self->whole->automaton->env, &self->waiting, phrase));
    }
}

sam_status sam_summary_begin(sam_summary *summary, const sam_whole *whole, uint64_t min_length) {
    sam_automaton *automaton = whole->automaton;
    sam_walk walk;
    summary->whole = whole;
    summary->uncovered = whole->texts->totals.symbols;
    sam_status status = gather(summary, &walk, min_length);
    sam_walk_free(&walk);
    if (status || summary->waiting.count == 0)
        return status;
    for (size_t i = summary->waiting.count / 2; i-- > 0;) {
        SAM_TRY(sam_tick(automaton->env, 1));
        sink(summary, i);
    }
    sam_label last = automaton->form->label(automaton, automaton->value_count - 1);
    return sam_place_set_init(automaton->env, &summary->covered, last.start + last.length);
}

void sam_summary_free(sam_env *env, sam_summary *summary) {
    sam_release(env, summary->waiting.items);
    sam_place_set_free(env, &summary->covered);
    sam_periodic_runs_free(env, &summary->periodic);
    sam_release(env, summary->places.items);
    sam_release(env, summary->used.items);
}

/* Uses each occurrence in a run that there is room for. */
static sam_status use_run(sam_summary *self, sam_periodic_run run, uint32_t period,
                          uint32_t symbols) {
    sam_env *env = self->whole->automaton->env;
    uint32_t from = self->used.count ? self->used.items[self->used.count - 1] : 0;
    for (from = SAM_MAX(from, run.start); from + symbols <= run.last;) {
        uint32_t end = from + symbols + (run.last - from - symbols) % period;
        from = sam_place_set_floor(&self->covered, end);
        SAM_TRY(sam_tick(env, 1));
        if (from + symbols <= end) {
            SAM_TRY(SAM_PUSH(env, &self->used, end));
            from = end;
        }
    }
    return SAM_OK;
}

static sam_status list_places(sam_summary *self, sam_repeat repeat) {
    sam_automaton *automaton = self->whole->automaton;
    self->places.count = 0;
    SAM_TRY(SAM_RESERVE(automaton->env, &self->places, repeat.count));
    for (uint32_t from = repeat.first, end = from + repeat.count; from < end; from += SAM_BATCH) {
        sam_prefix_batch batch;
        SAM_TRY(sam_read_prefixes(automaton, from, end, &batch));
        for (uint32_t i = 0; i < batch.count; i++)
            self->places.items[self->places.count++] = batch.items[i].place;
    }
    return SAM_SORT(automaton->env, &self->places);
}

static sam_status find_uses(sam_summary *self, sam_repeat repeat) {
    const sam_run_family *family = sam_run_family_of(&self->periodic, repeat);
    self->used.count = 0;
    if (family) {
        const sam_periodic_run *runs = &self->periodic.runs.items[family->first_run];
        for (size_t i = 0; i < family->run_count; i++)
            SAM_TRY(use_run(self, runs[i], family->period, repeat.symbols));
        return sam_tick(self->whole->automaton->env, family->run_count);
    }
    uint32_t gap = UINT32_MAX;
    SAM_TRY(list_places(self, repeat));
    for (size_t i = 0; i < self->places.count; i++) {
        uint32_t end = (uint32_t)self->places.items[i];
        gap = i ? SAM_MIN(gap, end - (uint32_t)self->places.items[i - 1]) : gap;
        SAM_TRY(use_run(self, (sam_periodic_run){end - repeat.symbols, end}, 1, repeat.symbols));
    }
    return sam_learn_runs(&self->periodic, self->whole->automaton, repeat, gap, &self->places);
}

static void drop_top(sam_summary *self) {
    self->waiting.items[0] = self->waiting.items[--self->waiting.count];
    sink(self, 0);
}

static sam_status cover_uses(sam_summary *self, uint32_t symbols) {
    for (size_t i = 0; i < self->used.count; i++) {
        SAM_TRY(sam_tick(self->whole->automaton->env, 1 + symbols / 16));
        sam_place_set_add(&self->covered, self->used.items[i] - symbols + 1, self->used.items[i]);
    }
    self->uncovered -= (uint64_t)self->used.count * symbols;
    return SAM_OK;
}

sam_status sam_summary_next(sam_summary *summary, sam_phrase *out, bool *found) {
    for (*found = false; summary->waiting.count > 0;) {
        sam_phrase *top = summary->waiting.items;
        uint32_t room = room_for(summary, top);
        bool counted = room == top->uses;
        SAM_TRY(sam_tick(summary->whole->automaton->env, 4));
        if (counted)
            SAM_TRY(find_uses(summary, top->repeat));
        top->uses = counted ? (uint32_t)summary->used.count : room;
        if (top->uses < 2) {
            drop_top(summary);
        } else if (sink(summary, 0) == 0 && counted) {
            *out = *top;
            *found = true;
            drop_top(summary);
            return cover_uses(summary, out->repeat.symbols);
        }
    }
    return SAM_OK;
}

uint32_t sam_summary_rows(const sam_summary *summary) {
    uint32_t rows = 0;
    uint32_t last_value = 0;
    sam_label last = {0};
    for (size_t i = 0; i < summary->used.count; i++) {
        uint32_t value;
        sam_label label = sam_label_at(summary->whole->automaton, summary->used.items[i], &value);
        rows += i == 0 || (value != last_value && !sam_same_row(&last, &label));
        last_value = value;
        last = label;
    }
    return rows;
}
