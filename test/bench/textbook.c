/* The yardstick for sam_lcs: a suffix automaton as textbooks give it, with a hash map in each
 * state.
 *
 * `textbook FIRST SECOND` prints the seconds that building and matching took, a newline, and the
 * longest substring of the two files' bytes, the earliest in SECOND on a tie.
 *
 * To be a fair opponent, the maps use open addressing, so each is one allocation and is cloned by
 * one copy; the states are allocated once; and reading the files and freeing are not timed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* No transition leads to the start, state 0, so a target of 0 marks an empty slot. */
typedef struct {
    uint32_t symbol;
    int32_t target;
} slot;

typedef struct {
    slot *slots;
    uint32_t capacity; /* 0 or a power of two */
    uint32_t used;
} map;

typedef struct {
    map next;
    int32_t link;
    int32_t length;
} state;

typedef struct {
    state *states;
    int32_t count;
    int32_t last;
} automaton;

typedef struct {
    unsigned char *bytes;
    size_t size;
} text;

static _Noreturn void fail(const char *subject) {
    perror(subject);
    exit(EXIT_FAILURE);
}

static void *zeroed(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory)
        fail("calloc");
    return memory;
}

/* The slot that holds `symbol`, or else the empty one where it belongs. */
static slot *map_slot(const map *table, uint32_t symbol) {
    uint32_t mask = table->capacity - 1;
    uint32_t at = (symbol * 2654435761U >> 16) & mask;
    while (table->slots[at].target && table->slots[at].symbol != symbol)
        at = (at + 1) & mask;
    return &table->slots[at];
}

static int32_t map_get(const map *table, uint32_t symbol) {
    return table->capacity ? map_slot(table, symbol)->target : 0;
}

static void map_grow(map *table) {
    uint32_t capacity = table->capacity ? table->capacity * 2 : 2;
    map grown = {zeroed(capacity, sizeof(slot)), capacity, table->used};
    for (uint32_t at = 0; at < table->capacity; at++)
        if (table->slots[at].target)
            *map_slot(&grown, table->slots[at].symbol) = table->slots[at];
    free(table->slots);
    *table = grown;
}

static void map_add(map *table, uint32_t symbol, int32_t target) {
    if ((table->used + 1) * 4 > table->capacity * 3)
        map_grow(table);
    *map_slot(table, symbol) = (slot){symbol, target};
    table->used++;
}

static map map_copy(const map *table) {
    map copy = *table;
    if (table->capacity) {
        copy.slots = zeroed(table->capacity, sizeof(slot));
        memcpy(copy.slots, table->slots, table->capacity * sizeof(slot));
    }
    return copy;
}

static void extend(automaton *machine, uint32_t symbol) {
    state *states = machine->states;
    int32_t from = machine->last;
    int32_t added = machine->last = machine->count++;
    states[added].length = states[from].length + 1;
    for (; from >= 0 && !map_get(&states[from].next, symbol); from = states[from].link)
        map_add(&states[from].next, symbol, added);
    if (from < 0)
        return;

    int32_t to = map_get(&states[from].next, symbol);
    if (states[to].length == states[from].length + 1) {
        states[added].link = to;
        return;
    }
    int32_t clone = machine->count++;
    states[clone] = (state){map_copy(&states[to].next), states[to].link, states[from].length + 1};
    for (; from >= 0 && map_get(&states[from].next, symbol) == to; from = states[from].link)
        map_slot(&states[from].next, symbol)->target = clone;
    states[to].link = states[added].link = clone;
}

static automaton build(text source) {
    automaton machine = {zeroed(2 * source.size + 1, sizeof(state)), 1, 0};
    machine.states[0].link = -1;
    for (size_t at = 0; at < source.size; at++)
        extend(&machine, source.bytes[at]);
    return machine;
}

static text longest_match(const state *states, text other) {
    text best = {other.bytes, 0};
    int32_t current = 0;
    size_t length = 0;
    for (size_t at = 0; at < other.size; at++) {
        int32_t target = map_get(&states[current].next, other.bytes[at]);
        while (!target && current) {
            current = states[current].link;
            length = (size_t)states[current].length;
            target = map_get(&states[current].next, other.bytes[at]);
        }
        current = target;
        length += target != 0;
        if (length > best.size)
            best = (text){other.bytes + at + 1 - length, length};
    }
    return best;
}

static text read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END))
        fail(path);
    long size = ftell(file);
    if (size < 0 || size > INT32_MAX / 2 || fseek(file, 0, SEEK_SET))
        fail(path);
    text content = {zeroed((size_t)size + 1, 1), (size_t)size};
    if (fread(content.bytes, 1, content.size, file) != content.size || fclose(file))
        fail(path);
    return content;
}

static double now(void) {
    struct timespec moment;
    if (!timespec_get(&moment, TIME_UTC))
        fail("timespec_get");
    return (double)moment.tv_sec + (double)moment.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        (void)fputs("usage: textbook FIRST SECOND\n", stderr);
        return EXIT_FAILURE;
    }
    text first = read_file(argv[1]);
    text second = read_file(argv[2]);

    double began = now();
    automaton machine = build(first);
    text best = longest_match(machine.states, second);
    if (printf("%.9f\n", now() - began) < 0 || fwrite(best.bytes, 1, best.size, stdout) < best.size)
        fail("stdout");

    for (int32_t at = 0; at < machine.count; at++)
        free(machine.states[at].next.slots);
    free(machine.states);
    free(first.bytes);
    free(second.bytes);
    return EXIT_SUCCESS;
}
