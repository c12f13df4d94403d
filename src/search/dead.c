#include "search/dead.h"

#include "base/bits.h"
#include "packed/packed.h"

/* Spelling one symbol takes about as long as listing this many places. */
enum { PLACES_PER_SYMBOL = 8 };

void sam_dead_drop_marks(sam_env *env, sam_dead *dead) {
    sam_release(env, dead->prefixes);
    sam_release(env, dead->ranks);
    dead->prefixes = NULL;
    dead->ranks = NULL;
    dead->listed = 0;
}

void sam_dead_free(sam_env *env, sam_dead *dead) {
    sam_dead_drop_marks(env, dead);
    sam_release(env, dead->values);
    *dead = (sam_dead){0};
}

uint64_t sam_dead_marks_bytes(const sam_dead *dead, const sam_automaton *automaton) {
    uint64_t words = dead->prefixes ? sam_bitmap_words(automaton->prefix_count) : 0;
    return words * (sizeof *dead->prefixes + sizeof *dead->ranks);
}

sam_status sam_dead_add(sam_dead *dead, sam_automaton *automaton, uint32_t value, bool starts_row) {
    if (!dead->values)
        dead->values = sam_allocate_zeroed(automaton->env, sam_bitmap_words(automaton->value_count),
                                           sizeof(uint64_t));
    if (!dead->values)
        return SAM_NOMEM;
    if (sam_bit(dead->values, value))
        return SAM_OK;
    sam_label label = automaton->form->label(automaton, value);
    SAM_TRY(sam_fault(automaton, SAM_OK));
    sam_set_bit(dead->values, value);
    sam_totals_count(&dead->totals, &label, starts_row);
    sam_dead_drop_marks(automaton->env, dead);
    return SAM_OK;
}

typedef struct {
    sam_automaton *automaton;
    uint32_t value;
    uint64_t symbols; /* so far, over all values */
    uint64_t *marks;
    sam_bytes text;
    uint64_t digest;
} speller;

static sam_status spell_dead(const sam_dead *dead, speller *self, sam_prefix_visitor visit) {
    for (self->value = 0; dead->values && self->value < self->automaton->value_count;
         self->value++) {
        if (sam_bit(dead->values, self->value))
            SAM_TRY(sam_packed_spell(self->automaton, self->value, visit, self));
        if (self->symbols > self->automaton->prefix_count)
            return SAM_CORRUPT; /* values that overlap could make this quadratic */
    }
    return SAM_OK;
}

static sam_status mark_prefix(void *context, uint32_t index, uint32_t symbol) {
    speller *self = context;
    (void)symbol;
    self->symbols++;
    sam_set_bit(self->marks, index);
    return SAM_OK;
}

sam_status sam_dead_consider_marks(sam_dead *dead, sam_automaton *automaton) {
    sam_env *env = automaton->env;
    size_t words = sam_bitmap_words(automaton->prefix_count);
    if (dead->prefixes || dead->listed <= PLACES_PER_SYMBOL * dead->totals.symbols + words)
        return SAM_OK;
    speller self = {.automaton = automaton,
                    .marks = sam_allocate_zeroed(env, words, sizeof(uint64_t))};
    uint32_t *ranks = sam_allocate(env, words, sizeof *ranks);
    sam_status status = self.marks && ranks ? spell_dead(dead, &self, mark_prefix) : SAM_NOMEM;
    dead->prefixes = self.marks;
    dead->ranks = ranks;
    if (status) {
        sam_dead_drop_marks(env, dead);
        return status;
    }
    uint32_t before = 0;
    for (size_t word = 0; word < words; word++) {
        ranks[word] = before;
        before += sam_popcount(self.marks[word], env->cpu & SAM_CPU_POPCOUNT);
    }
    return SAM_OK;
}

static uint32_t marks_before(const sam_dead *dead, const sam_env *env, uint32_t index) {
    uint64_t below = dead->prefixes[index / 64] & sam_low_bits(index % 64);
    return dead->ranks[index / 64] + sam_popcount(below, env->cpu & SAM_CPU_POPCOUNT);
}

uint32_t sam_dead_marks_in(const sam_dead *dead, const sam_env *env, sam_state state) {
    return marks_before(dead, env, state.high) - marks_before(dead, env, state.low);
}

static sam_status digest_symbol(void *context, uint32_t index, uint32_t symbol) {
    speller *self = context;
    (void)index;
    self->symbols++;
    if (symbol != SAM_NO_SYMBOL)
        return sam_append_symbol(self->automaton->env, &self->text, symbol, SAM_UTF8);
    sam_label label = self->automaton->form->name(self->automaton, self->value);
    self->digest += sam_value_digest(&label, sam_text_of(&self->text));
    self->text.count = 0;
    return SAM_OK;
}

sam_status sam_dead_digest(const sam_dead *dead, sam_automaton *automaton, uint64_t *digest) {
    speller self = {.automaton = automaton};
    sam_status status = spell_dead(dead, &self, digest_symbol);
    sam_release(automaton->env, self.text.items);
    *digest = self.digest;
    return sam_fault(automaton, status);
}
