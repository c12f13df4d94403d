#include "packed/places.h"

#include "packed/bitvector.h"

enum { GROUP = 64 };

typedef struct {
    sam_env *env;
    const sam_places *source;
    const sam_place_visitor *visitor;
    sam_transitions ranges; /* those `depth` steps on, then those one further */
    uint32_t depth, last_depth;
    uint32_t filled;
    uint32_t batch[SAM_BATCH];
} collector;

static sam_status flush(collector *found) {
    uint32_t filled = found->filled;
    found->filled = 0;
    SAM_TRY(*found->source->image->fault);
    SAM_TRY(sam_tick(found->env, filled));
    return found->visitor->places(found->visitor->context, found->batch, filled);
}

static void prefetch_sample(const sam_places *source, uint32_t sample) {
    sam_image_prefetch(source->image,
                       source->samples + (uint32_t)((uint64_t)sample * source->sample_width / 64));
}

static sam_status collect_samples(collector *found, uint32_t first, uint32_t left) {
    const sam_places *source = found->source;
    uint32_t stride_bits = source->stride_bits;
    uint32_t offset = (1U << stride_bits) - 1 - found->depth;
    while (left > 0) {
        uint32_t taken = SAM_MIN(left, SAM_BATCH - found->filled);
        uint32_t *out = found->batch + found->filled;
        sam_image_fields(source->image, source->samples, first, source->sample_width, taken, out);
        for (uint32_t i = 0; i < taken; i++)
            out[i] = (out[i] << stride_bits) + offset;
        first += taken;
        left -= taken;
        found->filled += taken;
        if (found->filled == SAM_BATCH)
            SAM_TRY(flush(found));
    }
    return SAM_OK;
}

/* The samples that a range has. Most small ranges have none, which a summary shows by itself. */
static inline sam_state samples_in(const sam_places *source, sam_state range) {
    const sam_image *image = source->image;
    if (source->summary) {
        uint32_t four = range.low / SAM_SUMMARIZED_BITS;
        if (four == (range.high - 1) / SAM_SUMMARIZED_BITS &&
            !sam_bitvector_bit(image, source->summary, four))
            return (sam_state){0, 0};
        range.low = sam_summarized_index(image, source->summary, range.low);
        range.high = sam_summarized_index(image, source->summary, range.high);
    }
    return (sam_state){sam_bitvector_rank(image, source->sampled, range.low),
                       sam_bitvector_rank(image, source->sampled, range.high)};
}

static inline void prefetch_marks(const sam_places *source, uint32_t index) {
    sam_image_prefetch(source->image,
                       source->summary
                           ? source->summary + sam_bitvector_word(index / SAM_SUMMARIZED_BITS)
                           : source->sampled + sam_bitvector_word(index));
}

/* Collects the stored places of a group of ranges, and gives the ranges that have others. Each
 * stage takes the whole group, so that their waits for memory overlap. */
static sam_status collect_group(collector *found, sam_transition *group, size_t count,
                                sam_transition **unfinished) {
    const sam_places *source = found->source;
    const sam_image *image = source->image;
    sam_state samples[GROUP];
    size_t with_samples = 0;
    SAM_TRY(sam_tick(found->env, count));
    for (size_t i = 0; i < count; i++)
        prefetch_marks(source, group[i].target.low);
    for (size_t i = 0; i < count; i++) {
        sam_state range = group[i].target;
        sam_list list;
        if (found->visitor->values && sam_lists_find(image, source->lists, range, &list)) {
            SAM_TRY(sam_list_visit(found->env, image, list, found->visitor));
            continue;
        }
        sam_state run = samples_in(source, range);
        if (run.high - run.low > range.high - range.low)
            return SAM_CORRUPT;
        samples[with_samples] = run;
        with_samples += run.high != run.low;
        (*unfinished)->target = range;
        *unfinished += run.high - run.low < range.high - range.low;
    }
    for (size_t i = 0; i < with_samples; i++)
        prefetch_sample(source, samples[i].low);
    for (size_t i = 0; i < with_samples; i++)
        SAM_TRY(collect_samples(found, samples[i].low, samples[i].high - samples[i].low));
    return SAM_OK;
}

/* Collects the stored places of the ranges, and keeps those that have others. */
static sam_status collect_depth(collector *found, sam_transition *ranges, size_t *count) {
    sam_transition *kept = ranges;
    for (size_t next = 0; next < *count; next += GROUP)
        SAM_TRY(collect_group(found, ranges + next, SAM_MIN(*count - next, GROUP), &kept));
    *count = (size_t)(kept - ranges);
    return SAM_OK;
}

/* The most recent step that led to `range`, or NULL. */
static const sam_noted_step *step_to(const sam_places *source, sam_state range) {
    for (uint32_t age = 1; age <= SAM_MIN(source->step_count, SAM_NOTED_STEPS); age++) {
        const sam_noted_step *step = &source->steps[(source->step_count - age) % SAM_NOTED_STEPS];
        if (sam_same_state(step->to, range))
            return step;
    }
    return NULL;
}

/* Whether taking the remaining steps back from `range` is likely to cost less than taking `count`
 * ranges forwards. If so, fills `way` with them. */
static bool find_way_back(const collector *found, sam_state range, size_t count,
                          sam_noted_step *way) {
    /* For each range that would go forwards: how many places can go back in the same time, and how
     * many pages they may be spread over. Fewer ranges than the last are cheap anyway. */
    enum { PLACES_PER_RANGE = 256, PAGES_PER_RANGE = 4, FEWEST_RANGES = 3 };
    uint64_t pages = 0;
    if (count < FEWEST_RANGES || range.high - range.low > PLACES_PER_RANGE * (uint64_t)count)
        return false;
    for (uint32_t i = 0; i < found->last_depth - found->depth; i++) {
        const sam_noted_step *step = step_to(found->source, range);
        if (!step)
            return false;
        way[i] = *step;
        range = step->from;
        pages += (range.high - range.low) / SAM_SPAN;
        if (pages > PAGES_PER_RANGE * (uint64_t)count)
            return false;
    }
    return true;
}

/* Collects the stored places among the prefixes `back` steps before the range's, and keeps the
 * indices of the rest. */
static sam_status collect_indices(collector *found, uint32_t back, uint32_t *indices,
                                  size_t *count) {
    const sam_places *source = found->source;
    sam_image image = *source->image;
    uint32_t summary = source->summary;
    uint32_t offset = (1U << source->stride_bits) - 1 + back;
    size_t kept = 0;
    for (size_t next = 0; next < *count;) {
        uint32_t *out = found->batch + found->filled;
        uint32_t taken = 0;
        for (size_t end = SAM_MIN(*count, next + SAM_BATCH - found->filled); next < end; next++) {
            uint32_t index = indices[kept] = indices[next];
            bool stored =
                !summary || sam_bitvector_bit(&image, summary, index / SAM_SUMMARIZED_BITS);
            if (summary && stored)
                index = sam_summarized_index(&image, summary, index);
            stored = stored && sam_bitvector_bit(&image, source->sampled, index);
            out[taken] = index;
            taken += stored;
            kept += !stored;
        }
        for (uint32_t i = 0; i < taken; i++) {
            uint32_t sample = sam_bitvector_rank(&image, source->sampled, out[i]);
            out[i] = (sam_image_field(&image, source->samples, sample, source->sample_width)
                      << source->stride_bits) +
                     offset;
        }
        found->filled += taken;
        if (found->filled > SAM_BATCH - GROUP)
            SAM_TRY(flush(found));
    }
    *count = kept;
    return SAM_OK;
}

static sam_status collect_back(collector *found, sam_state range, const sam_noted_step *way) {
    const sam_places *source = found->source;
    size_t count = range.high - range.low;
    uint32_t *indices = sam_allocate(found->env, count, sizeof *indices);
    if (!indices)
        return SAM_NOMEM;
    for (uint32_t i = 0; i < count; i++)
        indices[i] = range.low + i;
    sam_status status = SAM_OK;
    for (uint32_t i = 0; !status && count > 0 && i < found->last_depth - found->depth; i++) {
        sam_wavelet_step_back(source->image, source->wavelet, way[i].from, way[i].symbol, indices,
                              count);
        status = *source->image->fault;
        if (!status)
            status = collect_indices(found, i + 1, indices, &count);
    }
    sam_release(found->env, indices);
    return status;
}

/* Replaces the `count` ranges at the front with their successors. */
static sam_status step_forwards(collector *found, size_t count) {
    const sam_places *source = found->source;
    sam_transitions *ranges = &found->ranges;
    ranges->count = count;
    for (size_t next = 0; next < count; next += GROUP) {
        sam_state group[GROUP];
        size_t size = SAM_MIN(count - next, GROUP);
        for (size_t i = 0; i < size; i++)
            group[i] = ranges->items[next + i].target;
        SAM_TRY(sam_tick(found->env, size));
        SAM_TRY(sam_wavelet_successors(found->env, source->image, source->wavelet, group, size,
                                       ranges));
    }
    ranges->count -= count;
    memmove(ranges->items, ranges->items + count, ranges->count * sizeof *ranges->items);
    found->depth++;
    return SAM_OK;
}

static sam_status collect(collector *found, sam_state range) {
    sam_transition first = {0, range};
    size_t count = 1;
    SAM_TRY(collect_depth(found, &first, &count));
    if (count == 0 || found->last_depth == 0)
        return SAM_OK;
    /* Room for most listings, so that few must be copied. */
    SAM_TRY(SAM_RESERVE(found->env, &found->ranges,
                        SAM_MIN(2 * (size_t)(range.high - range.low) + SAM_MAX_RADIX, 4096)));
    SAM_TRY(SAM_PUSH(found->env, &found->ranges, first));
    while (count > 0 && found->depth < found->last_depth) {
        sam_noted_step way[1 << SAM_MAX_STRIDE_BITS];
        if (find_way_back(found, range, count, way))
            return collect_back(found, range, way);
        SAM_TRY(step_forwards(found, count));
        count = found->ranges.count;
        SAM_TRY(collect_depth(found, found->ranges.items, &count));
    }
    return SAM_OK;
}

sam_status sam_places_visit(sam_env *env, const sam_places *places, sam_state range,
                            const sam_place_visitor *visitor) {
    collector found; /* its batch is left unset */
    found.env = env;
    found.source = places;
    found.visitor = visitor;
    found.ranges = (sam_transitions){0};
    found.depth = found.filled = 0;
    found.last_depth = visitor->only_ends ? 0 : (1U << places->stride_bits) - 1;
    sam_status status = collect(&found, range);
    sam_release(env, found.ranges.items);
    return status ? status : flush(&found);
}

/* Both the steps to a sample and the pieces that a range falls into grow with the stride. */
uint32_t sam_place_cost(const sam_places *places) {
    return SAM_MAX(1, (1U << 2 * places->stride_bits) / 16);
}
