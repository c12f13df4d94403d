/* A probe is a pattern that has been looked up in one part. It can then count or visit the
 * occurrences: from the automaton's state if the part has an automaton, or else by searching its
 * text. Dead values are never reported. */
#ifndef SAM_SEARCH_PROBE_H
#define SAM_SEARCH_PROBE_H

#include "search/part.h"

/* It borrows the pattern. */
typedef struct {
    sam_part *part;
    sam_text pattern;
    sam_encoding encoding;
    bool direct; /* the text is searched, and `state` means nothing */
    bool empty;  /* the pattern is '' */
    bool absent; /* known not to occur */
    bool at_end; /* only the occurrences that end a value are visited; not if it is direct */
    bool list_known;
    uint32_t listed; /* if `list_known`: see sam_probe_listed */
    sam_state state;
} sam_probe;

sam_status sam_probe_part(sam_part *part, sam_text pattern, sam_encoding encoding, sam_probe *out);

/* The same for any string of a state other than the start. The automaton is prepared. */
static inline sam_probe sam_probe_state(sam_part *part, sam_state state) {
    return (sam_probe){.part = part, .state = state};
}

/* An upper bound on the occurrences, at no cost. */
uint64_t sam_probe_bound(const sam_probe *probe);

/* Receives at most SAM_BATCH occurrences: each one's value, and the place where it ends. */
typedef sam_status (*sam_hit_visitor)(void *context, const uint32_t *values, const uint32_t *places,
                                      size_t count);

typedef enum {
    SAM_ANY_PER_VALUE, /* each value at least once; the places mean nothing */
    SAM_EVERY_HIT,     /* each occurrence once; the places mean nothing */
    SAM_EVERY_PLACE    /* each occurrence once, with its place */
} sam_detail;

/* How many values the automaton has ready for this probe, dead ones included; 0 if it has no list.
 */
uint32_t sam_probe_listed(const sam_probe *probe);

/* Saves looking for the list each time that it is asked about. */
static inline void sam_probe_find_list(sam_probe *probe) {
    probe->listed = sam_probe_listed(probe);
    probe->list_known = true;
}

/* About how long a visit takes. The unit, here and wherever costs are compared, is the time to list
 * one occurrence from an ordinary segment. */
uint64_t sam_probe_cost(const sam_probe *probe, sam_detail detail);

/* Visits the occurrences: in order if the search is direct, else in none. */
sam_status sam_probe_visit(const sam_probe *probe, sam_detail detail, sam_hit_visitor visit,
                           void *context);

/* Counts the occurrences, and may stop once there are `enough`. */
sam_status sam_probe_count(const sam_probe *probe, uint64_t enough, uint64_t *count);

/* The first occurrence's value and place. */
sam_status sam_probe_first(const sam_probe *probe, bool *found, uint32_t *value, uint32_t *place);

#endif
