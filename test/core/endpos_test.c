/* Both forms against the definition: a state is the set of places where some substring ends. */
#include "automaton/online.h"
#include "base/bits.h"
#include "occurrences.h"
#include "packed/packed.h"
#include "samples.h"

/* A set of places is one word. */
enum { MAX_PLACES = 64 };

typedef sam_status (*builder)(sam_env *, const sam_texts *, sam_automaton **);

typedef struct {
    sam_texts texts;
    sam_automaton *automaton;
    uint32_t places;
    uint32_t last[MAX_PLACES + 1]; /* each prefix's last symbol, if it has one */
    uint64_t sets[2 * MAX_PLACES]; /* those seen so far, and their states */
    sam_state states[2 * MAX_PLACES];
    size_t set_count, transition_count;
    sam_ids ends;
    sam_transitions transitions;
} subject;

static void read_symbols(subject *self) {
    for (size_t value = 0; value < self->texts.values.count; value++) {
        sam_text text = sam_texts_at(&self->texts, value);
        self->last[self->places++] = SAM_NO_SYMBOL;
        for (size_t at = 0; at < text.size;)
            self->last[self->places++] = sam_decode(text, &at, self->texts.encoding);
    }
    self->last[self->places] = SAM_NO_SYMBOL;
}

/* A substring is given by a place where it ends, and its length. */
static uint64_t endpos(const subject *self, uint32_t end, uint32_t length) {
    uint64_t set = 0;
    for (uint32_t place = length; place < self->places; place++)
        if (!memcmp(&self->last[place + 1 - length], &self->last[end + 1 - length],
                    length * sizeof *self->last))
            set |= (uint64_t)1 << place;
    return set;
}

static bool walk(const subject *self, uint32_t end, uint32_t length, sam_state *state) {
    *state = self->automaton->start;
    for (uint32_t place = end + 1 - length; place <= end; place++)
        REQUIRE(self->automaton->form->step(self->automaton, state, self->last[place]));
    return true;
}

static bool has_places(subject *self, sam_state state, uint64_t set) {
    REQUIRE(self->automaton->form->count(self->automaton, state) == sam_popcount(set, false));
    REQUIRE(list_ends(self->automaton, &self->texts, state, &self->ends));
    for (size_t i = 0; i < self->ends.count; i++, set &= set - 1)
        REQUIRE(set && self->ends.items[i] == sam_lowest_bit(set));
    return set == 0;
}

/* Every symbol that follows is stepped on by some walk, so it is enough that there are no others.
 */
static bool has_transitions(subject *self, sam_state state, uint64_t set) {
    size_t followers = 0;
    for (; set; set &= set - 1) {
        uint32_t symbol = self->last[sam_lowest_bit(set) + 1];
        bool is_last_such = symbol != SAM_NO_SYMBOL;
        for (uint64_t later = set & (set - 1); later; later &= later - 1)
            is_last_such &= self->last[sam_lowest_bit(later) + 1] != symbol;
        followers += is_last_such;
    }
    self->transition_count += followers;
    REQUIRE(!sam_sorted_transitions(self->automaton, state, &self->transitions));
    return self->transitions.count == followers;
}

/* Suffixes come shortest first, so a new set's link is the suffix one shorter. */
static bool check_substring(subject *self, uint32_t end, uint32_t length) {
    uint64_t set = endpos(self, end, length);
    sam_state state;
    REQUIRE(walk(self, end, length, &state));
    for (size_t i = 0; i < self->set_count; i++) {
        REQUIRE((self->sets[i] == set) == sam_same_state(self->states[i], state));
        if (self->sets[i] == set)
            return true;
    }
    REQUIRE(self->set_count < SAM_COUNT_OF(self->sets));
    self->sets[self->set_count] = set;
    self->states[self->set_count++] = state;
    REQUIRE(has_places(self, state, set) && has_transitions(self, state, set));
    if (length == 0)
        return true;
    sam_state link;
    REQUIRE(walk(self, end, length - 1, &link));
    REQUIRE(self->automaton->form->link(self->automaton, &state) == length - 1);
    return sam_same_state(state, link);
}

static bool check_automaton(subject *self) {
    REQUIRE(sam_texts_places(&self->texts) <= MAX_PLACES && !sam_prepare(self->automaton));
    read_symbols(self);
    REQUIRE(check_substring(self, 0, 0));
    for (uint32_t end = 1; end < self->places; end++)
        for (uint32_t length = 1; self->last[end + 1 - length] != SAM_NO_SYMBOL; length++)
            REQUIRE(check_substring(self, end, length));
    REQUIRE(self->automaton->state_count == self->set_count);
    REQUIRE(self->automaton->transition_count == self->transition_count);
    return sam_fault(self->automaton, SAM_OK) == SAM_OK;
}

static bool matches_definition(sam_env *env, const void *argument) {
    builder build = *(const builder *)argument;
    uint64_t seed = env->cpu;
    for (int round = 0; round < 300; round++) {
        recipe how = round % 3 ? random_recipe(&seed, 6, 9) : random_recipe(&seed, 2, 31);
        subject self = {0};
        bool matches = make_sample(env, how, &seed, &self.texts) &&
                       !build(env, &self.texts, &self.automaton) && check_automaton(&self);
        sam_automaton_destroy(self.automaton);
        sam_release(env, self.ends.items);
        sam_release(env, self.transitions.items);
        sam_texts_free(env, &self.texts);
        REQUIRE(matches);
    }
    return true;
}

typedef struct {
    uint64_t states, transitions;
} size;

/* Raises `most` to the size of the text's automaton. */
static bool measure(sam_env *env, builder build, sam_text text, size *most) {
    sam_texts texts = {0};
    sam_automaton *automaton = NULL;
    bool built = !sam_texts_add(env, &texts, (sam_label){.id = 1}, text, 0) &&
                 !build(env, &texts, &automaton);
    if (built)
        *most = (size){SAM_MAX(most->states, automaton->state_count),
                       SAM_MAX(most->transitions, automaton->transition_count)};
    sam_automaton_destroy(automaton);
    sam_texts_free(env, &texts);
    return built;
}

/* Of all texts over three letters, the largest automata meet the bounds exactly. */
static bool bounds_hold(sam_env *env, const void *argument) {
    uint8_t letters[7];
    for (uint32_t n = 3, texts = 27; n <= sizeof letters; n++, texts *= 3) {
        size most = {0};
        for (uint32_t number = 0; number < texts; number++) {
            for (uint32_t i = 0, digits = number; i < n; i++, digits /= 3)
                letters[i] = (uint8_t)('a' + digits % 3);
            REQUIRE(measure(env, *(const builder *)argument, (sam_text){letters, n}, &most));
        }
        REQUIRE(most.states == 2 * n - 1 && most.transitions == 3 * n - 4);
    }
    return true;
}

static bool bounds_are_reached(sam_env *env, const void *argument) {
    uint8_t letters[5000];
    sam_text text = {letters, sizeof letters};
    size most = {0};
    memset(letters, 'b', sizeof letters);
    letters[0] = 'a';
    REQUIRE(measure(env, *(const builder *)argument, text, &most));
    letters[sizeof letters - 1] = 'c';
    REQUIRE(measure(env, *(const builder *)argument, text, &most));
    return most.states == 2 * text.size - 1 && most.transitions == 3 * text.size - 4;
}

/* sam_info reports this, and a database may have an index on it, so it must be the same on every
 * platform and in every release. */
static bool size_is_fixed(sam_env *env, const void *unused) {
    sam_texts texts = {0};
    sam_automaton *automaton;
    (void)unused;
    REQUIRE(!sam_texts_add(env, &texts, (sam_label){.id = 1},
                           (sam_text){(const uint8_t *)"abracadabra", 11}, 0));
    REQUIRE(!sam_online_build(env, &texts, &automaton));
    uint64_t bytes = automaton->built_bytes;
    sam_automaton_destroy(automaton);
    sam_texts_free(env, &texts);
    return bytes == 816;
}

int main(void) {
    static const builder online = sam_online_build;
    static const builder packed = sam_packed_build;
    tally results = {0};
    run_on_each_cpu(&results, "online states are endpos sets", matches_definition, &online);
    run_on_each_cpu(&results, "packed states are endpos sets", matches_definition, &packed);
    run_on_each_cpu(&results, "online bounds hold", bounds_hold, &online);
    run_on_each_cpu(&results, "packed bounds hold", bounds_hold, &packed);
    run_on_each_cpu(&results, "online bounds are reached", bounds_are_reached, &online);
    run_on_each_cpu(&results, "packed bounds are reached", bounds_are_reached, &packed);
    run_on_each_cpu(&results, "the online size is fixed", size_is_fixed, NULL);
    return finish(&results);
}
