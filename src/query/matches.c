#include "query/matches.h"

#include "base/bits.h"
#include "base/sort.h"

sam_status sam_load_row(const sam_workspace *space, const sam_query *query, const sam_part *part,
                        uint32_t row, bool *found) {
    *found = true;
    if (sam_query_reads_part(query, part))
        return sam_row_from_part(space->row, part, row);
    int64_t id = sam_part_name(part, row).id;
    SAM_TRY(sam_part_fault(part, SAM_OK));
    return space->source.read(space->source.host, id, space->row, found);
}

sam_status sam_find_matches(const sam_workspace *space, const sam_query *query, uint64_t enough,
                            uint64_t *count, sam_matching_rows *out) {
    sam_listing *listing = space->listing;
    *count = 0;
    for (uint32_t i = 0; i < space->corpus->count && *count < enough; i++) {
        sam_part *part = space->corpus->parts[i];
        SAM_TRY(sam_listing_look_up(listing, query, part, space->lister));
        SAM_TRY(sam_listing_list(listing));
        if (listing->exact && !out) {
            *count = SAM_MIN(enough, *count + listing->rows.count);
            continue;
        }
        for (size_t j = 0; j < listing->rows.count && *count < enough; j++) {
            uint32_t row = listing->rows.items[j];
            bool matches = true;
            if (!listing->exact)
                SAM_TRY(sam_load_row(space, query, part, row, &matches));
            if (!listing->exact && matches)
                SAM_TRY(sam_query_test(query, space->row, &matches));
            *count += matches;
            if (matches && out)
                SAM_TRY(SAM_PUSH(part->env, out,
                                 ((sam_matching_row){sam_part_name(part, row).id, i, row})));
        }
        SAM_TRY(sam_part_fault(part, SAM_OK));
    }
    return out ? SAM_SORT(space->corpus->env, out) : SAM_OK;
}
