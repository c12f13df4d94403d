#include "packed/census.h"

#include "sorted/shared.h"

sam_status sam_census_begin(sam_env *env, sam_census *census, uint32_t alphabet_size,
                            sam_list_writer *lists) {
    census->lists = lists;
    census->recent = sam_allocate(env, alphabet_size, sizeof *census->recent);
    if (!census->recent)
        return SAM_NOMEM;
    for (uint32_t rank = 0; rank < alphabet_size; rank++)
        census->recent[rank] = (sam_recent_symbol){0, (rank + alphabet_size - 1) % alphabet_size,
                                                   (rank + 1) % alphabet_size};
    census->last_shared = SAM_SHARES_ALL;
    return SAM_PUSH(env, &census->open, ((sam_open_state){0, 0}));
}

/* The symbols seen since prefix `first`. Each is a transition, so all calls together are linear. */
static inline uint32_t symbols_since(const sam_recent_symbol *recent, uint32_t first) {
    uint32_t count = 0;
    for (uint32_t rank = recent[0].older; recent[rank].seen > first; rank = recent[rank].older)
        count++;
    return count;
}

static inline void see_symbol(sam_recent_symbol *recent, uint32_t rank, uint32_t seen) {
    sam_recent_symbol *symbol = &recent[rank];
    recent[symbol->newer].older = symbol->older;
    recent[symbol->older].newer = symbol->newer;
    *symbol = (sam_recent_symbol){seen, 0, recent[0].older};
    recent[symbol->older].newer = rank;
    recent[0].older = rank;
}

sam_status sam_census_add(sam_env *env, sam_census *census, const uint32_t *shared,
                          const uint32_t *next, uint32_t count) {
    SAM_TRY(SAM_RESERVE(env, &census->open, census->open.count + count + 1));
    sam_census now = *census;
    sam_open_state *top = &now.open.items[now.open.count - 1];
    for (uint32_t i = 0; i < count; i++, now.count++) {
        uint32_t alone = !(now.last_shared & SAM_SHARES_ALL) & !(shared[i] & SAM_BEFORE_SHARES_ALL);
        now.states += alone;
        now.transitions += alone & (now.last_next != 0);
        sam_open_state opened = {shared[i] & SAM_SHARED_LENGTH, now.count - 1};
        for (; top->length > opened.length; top--) {
            opened.first = top->first;
            now.states++;
            now.transitions += symbols_since(now.recent, top->first);
            if (now.count - top->first >= SAM_MIN_LISTED_COUNT)
                SAM_TRY(sam_lists_offer(env, now.lists, (sam_state){top->first, now.count},
                                        SAM_MAX(top[-1].length, opened.length) + 1, top->length));
        }
        top[1] = opened;
        top += top->length < opened.length;
        if (next[i])
            see_symbol(now.recent, next[i], now.count + 1);
        now.last_shared = shared[i];
        now.last_next = next[i];
    }
    now.open.count = (size_t)(top - now.open.items) + 1;
    *census = now;
    return SAM_OK;
}

sam_status sam_census_end(sam_env *env, sam_census *census) {
    const uint32_t nothing = 0;
    SAM_TRY(sam_census_add(env, census, &nothing, &nothing, 1));
    census->states++;
    census->transitions += symbols_since(census->recent, 0);
    return SAM_OK;
}

void sam_census_free(sam_env *env, sam_census *census) {
    sam_release(env, census->open.items);
    sam_release(env, census->recent);
    *census = (sam_census){0};
}
