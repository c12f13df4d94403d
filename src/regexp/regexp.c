#include "regexp/regexp.h"

#include "base/bits.h"
#include "regexp/engine.h"

#include <stdio.h>
#include <time.h>

/* Work is counted in units of about a nanosecond: one for each byte passed over. */
enum {
    CALLOUT_WORK = 8,
    WORK_PER_TEXT = 1 << 28,
    QUICK_WORK_PER_TEXT = 1 << 26,
    WORK_PER_TICK = 32,
    WORK_PER_BYTE = 32,
    WORK_PER_START = 4096,
    QUICK_MATCH_LIMIT = 1000,
    QUICK_MATCH_AREA = 1 << 30, /* the same limit, times the bytes that each step could pass over */
    UNCOUNTED_MATCH_LIMIT = 1 << 26, /* shared out among the positions that one call tries */
    WINDOW_AREA = 1 << 26, /* a window's positions, times the bytes that each could pass over */
    MIN_WINDOW = 256,
    MAX_STACK_BYTES = 1 << 28
};

/* What a text holds. Each kind has its own programs, since narrower ones are quicker. */
typedef enum { ASCII, VALID_UTF8, WITH_STRAYS, ALPHABET_COUNT } alphabet;

typedef enum { QUICK, COUNTED, TIER_COUNT } tier;

typedef struct {
    pcre2_code *code;
    bool ready;  /* JIT compilation has been tried */
    bool native; /* and has succeeded */
} program;

struct sam_regexp {
    sam_engine engine;
    sam_bytes source;
    program programs[ALPHABET_COUNT][TIER_COUNT]; /* made on demand */
    pcre2_match_context *contexts[TIER_COUNT];
    alphabet least;   /* for text that is all ASCII */
    bool anchored;    /* in valid text it is tried at one position only */
    bool resumable;   /* a search may stop at any position, and start again from there */
    bool uncountable; /* with callouts it is too large to compile */
    /* The search of one text: */
    sam_text text;
    uint8_t *copy;  /* of a text with stray bytes */
    size_t run_end; /* of the valid characters being searched */
    alphabet alphabet;
    bool hard; /* the quick program has given up on it */
    uint64_t work, quick_work;
    size_t position;
    sam_status stopped;
    pcre2_jit_stack *stack; /* NULL while 32 KiB of the thread's own are enough */
};

/* The extra work allowed for getting this far. Each position adds enough to try all of the
 * expression, so a search that makes steady progress never fails. */
static uint64_t earned(const sam_regexp *self, size_t position) {
    return (uint64_t)position * (WORK_PER_START + CALLOUT_WORK * self->source.count);
}

static int count_work(pcre2_callout_block *block, void *context) {
    sam_regexp *self = context;
    size_t at = block->current_position;
    uint64_t work = CALLOUT_WORK + SAM_MAX(at, self->position) - SAM_MIN(at, self->position);
    self->position = at;
    self->work += work;
    if (self->work > WORK_PER_TEXT + (uint64_t)WORK_PER_BYTE * block->subject_length +
                         earned(self, block->start_match))
        self->stopped = SAM_MATCH_LIMIT;
    else
        self->stopped = sam_tick(self->engine.env, 1 + work / WORK_PER_TICK);
    return self->stopped ? PCRE2_ERROR_CALLOUT : 0;
}

static sam_status compile(sam_regexp *self, tier which) {
    pcre2_code **code = &self->programs[self->alphabet][which].code;
    uint32_t options = PCRE2_USE_OFFSET_LIMIT | (self->alphabet == ASCII ? 0 : SAM_UNICODE_OPTIONS);
    if (self->alphabet == WITH_STRAYS)
        options |= PCRE2_MATCH_INVALID_UTF | (self->resumable ? 0 : PCRE2_NO_DOTSTAR_ANCHOR);
    sam_text source = sam_regexp_source(self);
    if (which == COUNTED) {
        sam_status status =
            sam_engine_compile(&self->engine, source, options | PCRE2_AUTO_CALLOUT, code);
        if (status != SAM_BAD_PATTERN)
            return status;
        self->uncountable = true;
    }
    return sam_engine_compile(&self->engine, source, options, code);
}

static sam_status prepare(sam_regexp *self, tier which) {
    program *wanted = &self->programs[self->alphabet][which];
    if (!wanted->code)
        SAM_TRY(compile(self, which));
    wanted->native = sam_engine_jit(&self->engine, wanted->code);
    wanted->ready = true;
    return SAM_OK;
}

/* False if it is already large, or cannot be. */
static bool enlarge_stack(sam_regexp *self) {
    if (self->stack)
        return false;
    self->stack = pcre2_jit_stack_create(1 << 16, MAX_STACK_BYTES, self->engine.memory);
    pcre2_jit_stack_assign(self->contexts[COUNTED], NULL, self->stack);
    return self->stack;
}

/* Tries the positions from `from` to `last`, both included. */
static sam_status run(sam_regexp *self, tier which, size_t from, size_t last, uint32_t options,
                      bool *found) {
    const program *chosen = &self->programs[self->alphabet][which];
    pcre2_match_context *context = self->contexts[which];
    sam_text text = self->text;
    if (!chosen->ready)
        SAM_TRY(prepare(self, which));
    pcre2_set_offset_limit(context, last < text.size ? last : PCRE2_UNSET);
    if (which == COUNTED)
        pcre2_set_match_limit(
            context, self->uncountable ? (uint32_t)(UNCOUNTED_MATCH_LIMIT / (last - from + 1)) + 1
                                       : UINT32_MAX);
    self->position = from;
    options |= self->alphabet == WITH_STRAYS ? 0 : PCRE2_NO_UTF_CHECK;
    int result;
    do {
        result = (chosen->native ? pcre2_jit_match : pcre2_match)(
            chosen->code, text.bytes, text.size, from, options, self->engine.match, context);
    } while (result == PCRE2_ERROR_JIT_STACKLIMIT && which == COUNTED && enlarge_stack(self));
    *found = result >= 0;
    if (*found || result == PCRE2_ERROR_NOMATCH)
        return SAM_OK;
    if (result == PCRE2_ERROR_CALLOUT)
        return self->stopped;
    bool no_stack = result == PCRE2_ERROR_JIT_STACKLIMIT && which == COUNTED && !self->stack;
    return result == PCRE2_ERROR_NOMEMORY || no_stack ? SAM_NOMEM : SAM_MATCH_LIMIT;
}

static uint64_t nanoseconds(void) {
#ifdef TIME_UTC
    struct timespec now = {0};
    (void)timespec_get(&now, TIME_UTC);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
#else
    return (uint64_t)clock() * (1000000000 / CLOCKS_PER_SEC);
#endif
}

/* The quick program cannot say how hard it worked, so the windows of a long text are timed. Time
 * alone never fails a search: it only decides when to move to the counted program. */
static sam_status search_window(sam_regexp *self, size_t from, size_t last, uint32_t options,
                                bool *found) {
    bool timed = last < self->text.size || self->uncountable;
    uint64_t began = timed ? nanoseconds() : 0;
    sam_status status = run(self, QUICK, from, last, options, found);
    if (status == SAM_MATCH_LIMIT) {
        self->hard = true;
        status = run(self, COUNTED, from, last, options, found);
    }
    SAM_TRY(status);
    size_t reached = *found ? pcre2_get_ovector_pointer(self->engine.match)[1] : last;
    if (!timed) /* a long expression may try as many alternatives at each position */
        return sam_tick(self->engine.env,
                        (uint64_t)(1 + reached - from) * (1 + self->source.count / 128));
    uint64_t work = (uint32_t)(nanoseconds() - began); /* the clock may be set meanwhile */
    self->quick_work += work;
    self->hard |= self->quick_work > QUICK_WORK_PER_TEXT + earned(self, reached);
    return sam_tick(self->engine.env, 1 + work / WORK_PER_TICK);
}

/* Tries the positions from `from` to `end`, both included. `options` are for the first. */
static sam_status search_between(sam_regexp *self, size_t from, size_t end, uint32_t options,
                                 bool *found) {
    sam_text text = self->text;
    bool anchored = self->anchored && (self->resumable || self->alphabet != WITH_STRAYS);
    bool whole = anchored || (uint64_t)text.size * text.size <= WINDOW_AREA;
    size_t window = whole ? text.size : SAM_MAX(WINDOW_AREA / text.size, MIN_WINDOW);
    self->hard |= !whole && !self->resumable;
    while (!self->hard || (self->uncountable && self->resumable)) {
        size_t last = SAM_MIN(from + window, end);
        SAM_TRY(search_window(self, from, last, options, found));
        if (*found || last == end)
            return SAM_OK;
        options = 0;
        for (from = last + 1; !sam_is_boundary(text, from); from++) {
        }
    }
    return run(self, COUNTED, from, end, options, found);
}

/* The first stray byte from a position on, or the end of the text. */
static size_t next_stray(sam_text text, size_t at) {
    for (size_t next = at; at < text.size && sam_decode(text, &next, SAM_UTF8) < SAM_STRAY_BYTE;)
        at = next;
    return at;
}

/* PCRE2's JIT tries a leading .* only where a search or a line starts, as if it could pass a stray
 * byte. So the search starts again after each. */
static sam_status search(sam_regexp *self, size_t from, uint32_t options, bool *found) {
    for (;; from = self->run_end + 1, options = 0) {
        if (from > self->run_end)
            self->run_end = next_stray(self->text, from);
        SAM_TRY(search_between(self, from, self->run_end, options, found));
        if (*found || self->run_end == self->text.size)
            return SAM_OK;
    }
}

/* To settle \b beside a cut character, the JIT of PCRE2 10.42 reads past the end of the text. */
static sam_status pad_text(sam_regexp *self) {
    self->copy = sam_allocate_zeroed(self->engine.env,
                                     self->text.size + (size_t)2 * SAM_MAX_SYMBOL_BYTES, 1);
    if (!self->copy)
        return SAM_NOMEM;
    self->text.bytes = memcpy(self->copy + SAM_MAX_SYMBOL_BYTES, self->text.bytes, self->text.size);
    return SAM_OK;
}

static sam_status begin(sam_regexp *self, sam_text text) {
    bool valid;
    size_t length = sam_measure(text, SAM_UTF8, &valid);
    self->text = text;
    self->alphabet = !valid ? WITH_STRAYS : length == text.size ? self->least : VALID_UTF8;
    pcre2_set_match_limit(self->contexts[QUICK],
                          text.size <= QUICK_MATCH_AREA / QUICK_MATCH_LIMIT
                              ? QUICK_MATCH_LIMIT
                              : (uint32_t)(QUICK_MATCH_AREA / text.size) + 1);
    self->run_end = valid || !self->resumable ? text.size : next_stray(text, 0);
    self->hard = false;
    self->work = self->quick_work = 0;
    return valid ? SAM_OK : pad_text(self);
}

static sam_status end(sam_regexp *self, sam_status status) {
    sam_release(self->engine.env, self->copy);
    self->copy = NULL;
    if (self->stack) {
        pcre2_jit_stack_assign(self->contexts[COUNTED], NULL, NULL);
        pcre2_jit_stack_free(self->stack);
        self->stack = NULL;
    }
    return status;
}

sam_status sam_regexp_test(sam_regexp *regexp, sam_text text, bool *matches) {
    SAM_TRY(begin(regexp, text));
    return end(regexp, search(regexp, 0, 0, matches));
}

static sam_status search_all(sam_regexp *self, sam_spans *out) {
    const size_t *match = pcre2_get_ovector_pointer(self->engine.match);
    uint32_t options = 0;
    for (size_t from = 0; from < self->text.size; from = match[1]) {
        bool found;
        SAM_TRY(search(self, from, options, &found));
        if (!found || match[1] < from || (match[1] == from && options))
            break;
        options = match[0] < match[1] && from < match[1] ? 0 : PCRE2_NOTEMPTY_ATSTART;
        sam_span span = {.start = (uint32_t)SAM_MAX(match[0], from), .end = (uint32_t)match[1]};
        if (span.start < span.end)
            SAM_TRY(SAM_PUSH(self->engine.env, out, span));
    }
    return SAM_OK;
}

sam_status sam_regexp_spans(sam_regexp *regexp, sam_text text, sam_spans *out) {
    SAM_TRY(begin(regexp, text));
    return end(regexp, search_all(regexp, out));
}

static bool has_pair(sam_text text, const char *pair) {
    for (size_t i = 1; i < text.size; i++) {
        if (memcmp(text.bytes + i - 1, pair, 2) == 0)
            return true;
    }
    return false;
}

/* On ASCII text an ASCII expression means the same without Unicode, but for (?i)[[:upper:]]. One
 * that names a character such as \x{17F} does not compile that way. */
static sam_status consider_ascii(sam_regexp *self) {
    sam_text source = sam_regexp_source(self);
    self->least = VALID_UTF8;
    if (sam_measure(source, SAM_UTF8, NULL) < source.size || has_pair(source, "[:"))
        return SAM_OK;
    self->alphabet = ASCII;
    sam_status status = compile(self, QUICK);
    self->least = status ? VALID_UTF8 : ASCII;
    return status == SAM_BAD_PATTERN ? SAM_OK : status;
}

static sam_status set_up(sam_env *env, sam_regexp *self, sam_text expression) {
    uint32_t options = 0;
    SAM_TRY(sam_engine_open(env, &self->engine));
    SAM_TRY(sam_bytes_append(env, &self->source, expression.bytes, expression.size));
    self->alphabet = VALID_UTF8;
    SAM_TRY(compile(self, QUICK));
    SAM_TRY(consider_ascii(self));
    pcre2_pattern_info(self->programs[VALID_UTF8][QUICK].code, PCRE2_INFO_ALLOPTIONS, &options);
    self->anchored = options & PCRE2_ANCHORED;
    /* \G and verbs such as (*COMMIT) can tell where a search began. */
    self->resumable = !has_pair(expression, "\\G") && !has_pair(expression, "(*");
    for (size_t i = 0; i < TIER_COUNT; i++) {
        self->contexts[i] = pcre2_match_context_create(self->engine.memory);
        if (!self->contexts[i])
            return SAM_NOMEM;
        pcre2_set_heap_limit(self->contexts[i], MAX_STACK_BYTES / 1024);
    }
    pcre2_set_callout(self->contexts[COUNTED], count_work, self);
    return SAM_OK;
}

sam_status sam_regexp_compile(sam_env *env, sam_text expression, sam_regexp **out,
                              sam_regexp_error *error) {
    if (expression.size > SAM_MAX_REGEXP_BYTES) {
        (void)snprintf(error->reason, sizeof error->reason, "it is longer than %d bytes",
                       SAM_MAX_REGEXP_BYTES);
        error->position =
            sam_measure(sam_slice(expression, 0, SAM_MAX_REGEXP_BYTES), SAM_UTF8, NULL);
        return SAM_BAD_PATTERN;
    }
    sam_regexp *self = sam_allocate_zeroed(env, 1, sizeof *self);
    if (!self)
        return SAM_NOMEM;
    sam_status status = set_up(env, self, expression);
    if (status == SAM_BAD_PATTERN) {
        size_t offset = SAM_MIN(self->engine.error_offset, expression.size);
        pcre2_get_error_message(self->engine.error, (uint8_t *)error->reason, sizeof error->reason);
        error->position = sam_measure(sam_slice(expression, 0, offset), SAM_UTF8, NULL);
    }
    if (status)
        sam_regexp_destroy(self);
    else
        *out = self;
    return status;
}

void sam_regexp_destroy(sam_regexp *regexp) {
    if (!regexp)
        return;
    sam_env *env = regexp->engine.env;
    for (size_t i = 0; i < TIER_COUNT; i++) {
        for (size_t j = 0; j < ALPHABET_COUNT; j++)
            pcre2_code_free(regexp->programs[j][i].code);
        pcre2_match_context_free(regexp->contexts[i]);
    }
    sam_engine_close(&regexp->engine);
    sam_release(env, regexp->source.items);
    sam_release(env, regexp);
}

sam_text sam_regexp_source(const sam_regexp *regexp) {
    return sam_text_of(&regexp->source);
}
