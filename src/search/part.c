#include "search/part.h"

#include "automaton/online.h"
#include "packed/pack.h"
#include "packed/packed.h"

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

/* The index of the first value whose id is at least `id`. */
static uint32_t seek(const sam_part *part, int64_t id) {
    uint32_t low = 0;
    for (uint32_t high = sam_part_size(part); low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (sam_part_name(part, middle).id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

sam_status sam_part_kill(sam_part *part, int64_t id) {
    uint32_t first = seek(part, id);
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
