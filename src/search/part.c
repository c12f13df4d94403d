#include "search/part.h"

#include "automaton/online.h"
#include "base/bits.h"
#include "packed/pack.h"
#include "packed/packed.h"
#include "text/words.h"

/* Beyond this the online form's states no longer fit the processor's caches, and packing is
 * quicker. */
enum { MAX_ONLINE_PLACES = 1 << 17 };

static void forget_first_hits(sam_part *part) {
    sam_release(part->env, part->first_hits);
    part->first_hits = NULL;
}

void sam_part_free(sam_part *part) {
    sam_automaton_destroy(part->automaton);
    part->automaton = NULL;
    sam_dead_free(part->env, &part->dead);
    forget_first_hits(part);
    sam_release(part->env, part->word_starts.items);
    memset(&part->word_starts, 0, sizeof part->word_starts);
}

uint64_t sam_part_bytes(const sam_part *part) {
    if (!part->automaton)
        return 0;
    return part->automaton->form->bytes(part->automaton) +
           sam_dead_marks_bytes(&part->dead, part->automaton) +
           (part->first_hits ? SAM_REMEMBERED_HITS * sizeof *part->first_hits : 0);
}

uint64_t sam_part_memory(const sam_texts *texts) {
    uint64_t places = sam_texts_places(texts);
    return places <= MAX_ONLINE_PLACES ? places * SAM_ONLINE_BYTES
                                       : sam_pack_memory(&texts->totals);
}

sam_status sam_part_build(sam_part *part) {
    if (part->automaton)
        return SAM_OK;
    if (sam_texts_places(part->texts) <= MAX_ONLINE_PLACES)
        return sam_online_build(part->env, part->texts, &part->automaton);
    return sam_packed_build(part->env, part->texts, &part->automaton);
}

static sam_status add_word_starts(sam_part *part, sam_transitions *symbols) {
    sam_automaton *automaton = part->automaton;
    SAM_TRY(sam_fault(automaton, sam_sorted_transitions(automaton, automaton->start, symbols)));
    SAM_TRY(SAM_PUSH(part->env, &part->word_starts, ((sam_state){0, automaton->value_count})));
    for (size_t i = 0; i < symbols->count; i++) {
        sam_state *last = &part->word_starts.items[part->word_starts.count - 1];
        sam_state range = symbols->items[i].target;
        if (sam_joins_word((uint32_t)symbols->items[i].symbol))
            continue;
        if (last->high == range.low)
            last->high = range.high;
        else
            SAM_TRY(SAM_PUSH(part->env, &part->word_starts, range));
    }
    return SAM_OK;
}

sam_status sam_part_word_starts(sam_part *part) {
    if (part->word_starts.count > 0)
        return SAM_OK;
    sam_transitions symbols = {0};
    sam_status status = add_word_starts(part, &symbols);
    sam_release(part->env, symbols.items);
    if (status)
        part->word_starts.count = 0;
    return status;
}

/* The first value from `low` up to `high` whose id is at least `id`. */
static uint32_t seek(const sam_part *part, int64_t id, uint32_t low, uint32_t high) {
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (sam_part_name(part, middle).id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint32_t sam_part_seek(const sam_part *part, int64_t id) {
    uint32_t size = sam_part_size(part);
    if (!part->automaton || !part->automaton->consecutive)
        return seek(part, id, 0, size);
    int64_t first = sam_part_name(part, 0).id;
    return id <= first ? 0 : (uint32_t)SAM_MIN((uint64_t)id - (uint64_t)first, size);
}

/* Only NULLs keep a row from starting as many values back as the column's number. */
uint32_t sam_part_row_of(const sam_part *part, uint32_t value, sam_label name) {
    uint32_t earliest = value - SAM_MIN(value, name.column);
    if (earliest == value || sam_part_name(part, earliest).id == name.id)
        return earliest;
    return seek(part, name.id, earliest + 1, value);
}

uint32_t sam_part_row_end(const sam_part *part, uint32_t row) {
    if (sam_part_rows_are_values(part))
        return row + 1;
    sam_label before = sam_part_name(part, row);
    while (++row < sam_part_size(part)) {
        sam_label name = sam_part_name(part, row);
        if (!sam_same_row(&before, &name))
            break;
        before = name;
    }
    return row;
}

sam_status sam_part_kill(sam_part *part, int64_t id) {
    uint32_t first = sam_part_seek(part, id);
    for (uint32_t value = first; value < sam_part_size(part) && sam_part_name(part, value).id == id;
         value++) {
        forget_first_hits(part);
        SAM_TRY(sam_dead_add(&part->dead, part->automaton, value, value == first));
    }
    return sam_part_fault(part, SAM_OK);
}

sam_totals sam_corpus_totals(const sam_corpus *corpus) {
    sam_totals totals = {0};
    for (size_t i = 0; i < corpus->count; i++) {
        sam_totals_add(&totals, &corpus->parts[i]->totals);
        sam_totals_subtract(&totals, &corpus->parts[i]->dead.totals);
    }
    return totals;
}
