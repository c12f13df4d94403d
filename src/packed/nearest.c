/* The tree over the shared lengths, and the searches through it. */
#include "packed/lengths.h"

enum { FANOUT = 16, MAX_LEVELS = 8 };
#define NOWHERE UINT32_MAX

/* Level 0 is the directory. */
typedef struct {
    uint32_t size[MAX_LEVELS], first[MAX_LEVELS];
    uint32_t height, fields;
} tree_shape;

static tree_shape shape_of(uint32_t count) {
    tree_shape shape = {.size = {sam_block_count(count)}, .height = 1};
    for (; shape.size[shape.height - 1] > FANOUT; shape.height++) {
        shape.size[shape.height] = (shape.size[shape.height - 1] + FANOUT - 1) / FANOUT;
        shape.first[shape.height] = shape.fields;
        shape.fields += shape.size[shape.height];
    }
    return shape;
}

sam_status sam_lengths_write_tree(sam_env *env, const sam_words *words, uint32_t count,
                                  sam_words *tree) {
    tree_shape shape = shape_of(count);
    SAM_TRY(sam_words_extend(env, tree, shape.fields / 2 + 2));
    for (uint32_t level = 1; level < shape.height; level++) {
        for (uint32_t i = 0; i < shape.size[level]; i++) {
            uint32_t least = UINT32_MAX;
            for (uint32_t j = i * FANOUT; j < SAM_MIN((i + 1) * FANOUT, shape.size[level - 1]);
                 j++) {
                uint32_t field = shape.first[level - 1] + j;
                uint64_t word =
                    level == 1 ? words->items[j] : tree->items[field / 2] >> field % 2 * 32;
                least = SAM_MIN(least, (uint32_t)word);
            }
            sam_put_field(tree->items, shape.first[level] + i, 32, least);
        }
    }
    return SAM_OK;
}

typedef struct {
    sam_lengths *lengths;
    uint32_t bound;
    uint32_t stride; /* 1, or UINT32_MAX to go backwards */
} search;

/* Scans from `at` to the edge of its block. */
SAM_SPECIALIZED uint32_t scan_block(const search *self, uint32_t at) {
    sam_lengths *lengths = self->lengths;
    uint32_t first = at - at % SAM_BLOCK;
    uint32_t size = SAM_MIN(lengths->count - first, SAM_BLOCK);
    for (uint32_t index = at - first; index < size; index += self->stride)
        if (sam_lengths_get(lengths, first + index) < self->bound)
            return first + index;
    return NOWHERE;
}

/* Scans from `at` to the edge of a group of siblings. */
SAM_SPECIALIZED uint32_t scan_group(const search *self, const tree_shape *shape, uint32_t level,
                                    uint32_t group, uint32_t at) {
    for (; at / FANOUT == group && at < shape->size[level]; at += self->stride) {
        uint32_t least =
            level == 0 ? (uint32_t)sam_image_word(self->lengths->image, self->lengths->blocks + at)
                       : sam_image_field(self->lengths->image, self->lengths->tree,
                                         shape->first[level] + at, 32);
        if (least < self->bound)
            return at;
    }
    return NOWHERE;
}

/* Where a scan enters the children of `parent`. */
static uint32_t entry_point(const search *self, uint32_t parent, uint32_t fanout, uint32_t size) {
    return self->stride == 1 ? parent * fanout : SAM_MIN(parent * fanout + fanout, size) - 1;
}

SAM_SPECIALIZED uint32_t nearest_smaller(const search *self, uint32_t from) {
    uint64_t entry = sam_image_word(self->lengths->image, self->lengths->blocks + from / SAM_BLOCK);
    uint32_t found = (uint32_t)entry < self->bound ? scan_block(self, from) : NOWHERE;
    if (found != NOWHERE)
        return found;
    tree_shape shape = shape_of(self->lengths->count);
    uint32_t level = 0;
    for (uint32_t at = from / SAM_BLOCK;; at /= FANOUT) {
        found = scan_group(self, &shape, level, at / FANOUT, at + self->stride);
        if (found != NOWHERE)
            break;
        if (++level == shape.height)
            return NOWHERE;
    }
    while (level-- > 0 && found != NOWHERE)
        found = scan_group(self, &shape, level, found,
                           entry_point(self, found, FANOUT, shape.size[level]));
    if (found == NOWHERE)
        return NOWHERE;
    return scan_block(self, entry_point(self, found, SAM_BLOCK, self->lengths->count));
}

uint32_t sam_lengths_before(sam_lengths *lengths, uint32_t from, uint32_t bound) {
    uint32_t found = nearest_smaller(&(search){lengths, bound, UINT32_MAX}, from);
    return found == NOWHERE ? 0 : found;
}

uint32_t sam_lengths_after(sam_lengths *lengths, uint32_t from, uint32_t bound) {
    uint32_t found =
        from < lengths->count ? nearest_smaller(&(search){lengths, bound, 1}, from) : NOWHERE;
    return found == NOWHERE ? lengths->count : found;
}
