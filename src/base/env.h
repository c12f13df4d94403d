/* What the core is given by its host: memory, a way to notice interrupts, and the CPU's features.
 *
 * The host owns the sam_env and keeps it alive as long as anything made with it. One thread uses an
 * env at a time; a worker takes a copy. */
#ifndef SAM_BASE_ENV_H
#define SAM_BASE_ENV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    SAM_OK,
    SAM_NOMEM,
    SAM_TOOBIG, /* a value has more than SAM_MAX_LENGTH characters */
    SAM_INTERRUPTED,
    SAM_CORRUPT,     /* stored bytes are not what was written */
    SAM_HOST,        /* a call to the host failed, and the host holds the details */
    SAM_BAD_PATTERN, /* a pattern cannot be compiled; its compiler gives the reason */
    SAM_MATCH_LIMIT, /* a regular expression backtracks too much on some value */
    SAM_STOP         /* a visitor has seen enough; the function that called it returns SAM_OK */
} sam_status;

/* Returns from the calling function unless the status is SAM_OK. */
#define SAM_TRY(expression)                                                                        \
    do {                                                                                           \
        sam_status tried = (expression);                                                           \
        if (tried != SAM_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

enum { SAM_CPU_POPCOUNT = 1, SAM_CPU_SSE2 = 2, SAM_CPU_AVX2 = 4 };

typedef struct sam_env sam_env;

/* Half 0 or 1 of some work. The two may run at once, each with its own env. */
typedef sam_status (*sam_half)(sam_env *env, void *context, uint32_t half);

struct sam_env {
    void *(*resize)(void *block, size_t size); /* as realloc; size is never 0 */
    void (*release)(void *block);
    /* Whether `size` bytes can be had. Long work asks first, so as not to fail half way. */
    bool (*affordable)(void *host, uint64_t size);
    bool (*interrupted)(void *host);
    void *host;
    unsigned cpu;  /* SAM_CPU_* features that may be used; 0 picks the portable code */
    uint64_t work; /* steps since `interrupted` was last asked */
    sam_status (*run_halves)(sam_env *env, sam_half run, void *context); /* NULL if it cannot */
    /* Runs library code that recurses deeply. NULL if the caller's stack must do. */
    void (*run_on_large_stack)(void (*run)(void *), void *context);
};

unsigned sam_cpu_features(void);

/* Both return NULL when memory runs out or the size overflows. */
void *sam_allocate(sam_env *env, size_t count, size_t size);
void *sam_allocate_zeroed(sam_env *env, size_t count, size_t size);
void sam_release(sam_env *env, void *block);

static inline sam_status sam_afford(sam_env *env, uint64_t size) {
    return env->affordable(env->host, size) ? SAM_OK : SAM_NOMEM;
}

/* Accounts for `steps` of work, each well under a microsecond. Every long loop calls it. */
static inline sam_status sam_tick(sam_env *env, uint64_t steps) {
    env->work += steps;
    if (env->work < (1U << 18))
        return SAM_OK;
    env->work = 0;
    return env->interrupted(env->host) ? SAM_INTERRUPTED : SAM_OK;
}

/* Runs both halves: at once if the host can and `steps` make it worth a thread. */
sam_status sam_run_halves(sam_env *env, uint64_t steps, sam_half run, void *context);

static inline sam_status sam_unless_stopped(sam_status status) {
    return status == SAM_STOP ? SAM_OK : status;
}

/* A growable array. Zeroed, it is empty; its owner releases `items`. The macros below take its
 * address, and evaluate that and `wanted` more than once:
 *
 *   sam_u32s lengths = {0};
 *   sam_status status = SAM_PUSH(env, &lengths, 7);
 *   sam_release(env, lengths.items); */
#define SAM_VECTOR(type)                                                                           \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

#define SAM_RESERVE(env, vector, wanted)                                                           \
    ((wanted) <= (vector)->capacity                                                                \
         ? SAM_OK                                                                                  \
         : sam_grow(env, &(vector)->items, &(vector)->capacity, wanted, sizeof(*(vector)->items)))

#define SAM_PUSH(env, vector, item)                                                                \
    (SAM_RESERVE(env, vector, (vector)->count + 1) != SAM_OK                                       \
         ? SAM_NOMEM                                                                               \
         : ((vector)->items[(vector)->count++] = (item), SAM_OK))

/* Gives back spare capacity. */
#define SAM_TRIM(env, vector)                                                                      \
    sam_set_capacity(env, &(vector)->items, &(vector)->capacity, (vector)->count + 1,              \
                     sizeof(*(vector)->items))

#define SAM_VECTOR_BYTES(vector) ((uint64_t)(vector)->capacity * sizeof(*(vector)->items))

/* `items` is the address of the vector's pointer. A failure leaves the vector as it was. */
sam_status sam_grow(sam_env *env, void *items, size_t *capacity, size_t wanted, size_t size);
sam_status sam_set_capacity(sam_env *env, void *items, size_t *capacity, size_t wanted,
                            size_t size);

typedef SAM_VECTOR(uint8_t) sam_bytes;
typedef SAM_VECTOR(uint32_t) sam_u32s;
typedef SAM_VECTOR(uint64_t) sam_words; /* machine words; for words of text see text/words.h */
typedef SAM_VECTOR(int64_t) sam_ids;

sam_status sam_bytes_append(sam_env *env, sam_bytes *bytes, const void *more, size_t size);

/* Extends `words` with zeros until it holds `count`. */
sam_status sam_words_extend(sam_env *env, sam_words *words, size_t count);

#endif
