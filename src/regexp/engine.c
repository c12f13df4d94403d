#include "regexp/engine.h"

#include <string.h>

/* PCRE2 writes `(\w+ ){0,1000}` as a thousand nested groups, and its JIT compiler recurses into
 * each with about 500 bytes of stack. It has no limit of its own, but it allocates on the way down
 * and gives up cleanly if refused. This much leaves room in the 128 KiB of a thread under musl. */
enum { MAX_JIT_COMPILER_STACK = 64 << 10 };

static void *allocate(size_t size, void *context) {
    const sam_engine *engine = context;
    bool too_deep =
        engine->jit_frame > (uintptr_t)__builtin_frame_address(0) + MAX_JIT_COMPILER_STACK;
    return too_deep ? NULL : sam_allocate(engine->env, size, 1);
}

static void release(void *block, void *context) {
    const sam_engine *engine = context;
    sam_release(engine->env, block);
}

sam_status sam_engine_open(sam_env *env, sam_engine *engine) {
    engine->env = env;
    engine->memory = pcre2_general_context_create(allocate, release, engine);
    if (!engine->memory)
        return SAM_NOMEM;
    engine->compiling = pcre2_compile_context_create(engine->memory);
    engine->match = pcre2_match_data_create(1, engine->memory);
    if (!engine->compiling || !engine->match)
        return SAM_NOMEM;
    /* These defaults depend on how the library was built. */
    pcre2_set_newline(engine->compiling, PCRE2_NEWLINE_LF);
    pcre2_set_bsr(engine->compiling, PCRE2_BSR_UNICODE);
    pcre2_set_parens_nest_limit(engine->compiling, SAM_MAX_REGEXP_NESTING);
    return SAM_OK;
}

void sam_engine_close(sam_engine *engine) {
    pcre2_match_data_free(engine->match);
    pcre2_compile_context_free(engine->compiling);
    pcre2_general_context_free(engine->memory);
    *engine = (sam_engine){0};
}

typedef struct {
    sam_engine *engine;
    sam_text expression;
    uint32_t options;
    pcre2_code *code;
    int jit_error;
} compilation;

static void run_with_stack(void (*run)(void *), compilation *job, bool large) {
    if (large && job->engine->env->run_on_large_stack)
        job->engine->env->run_on_large_stack(run, job);
    else
        run(job);
}

static void run_compilation(void *context) {
    compilation *job = context;
    sam_engine *engine = job->engine;
    job->code = pcre2_compile(job->expression.bytes, job->expression.size, job->options,
                              &engine->error, &engine->error_offset, engine->compiling);
}

/* PCRE2's compiler recurses into a group that is nested in another or called from it, with up to
 * 700 bytes of stack each time. A group with a count in braces becomes many nested ones. */
static bool may_recurse_deeply(sam_text expression) {
    enum { FEW_GROUPS = 64 };
    size_t groups = 0;
    for (size_t i = 0; i < expression.size; i++)
        groups += expression.bytes[i] == '(';
    return groups > FEW_GROUPS || (groups > 0 && memchr(expression.bytes, '{', expression.size));
}

sam_status sam_engine_compile(sam_engine *engine, sam_text expression, uint32_t options,
                              pcre2_code **code) {
    /* \C matches one byte, and so could end a match inside a character. */
    compilation job = {engine, expression, options | PCRE2_NEVER_BACKSLASH_C, NULL, 0};
    run_with_stack(run_compilation, &job, may_recurse_deeply(expression));
    *code = job.code;
    if (*code)
        return SAM_OK;
    return engine->error == PCRE2_ERROR_HEAP_FAILED ? SAM_NOMEM : SAM_BAD_PATTERN;
}

static void run_jit(void *context) {
    compilation *job = context;
    job->engine->jit_frame = (uintptr_t)__builtin_frame_address(0);
    job->jit_error = pcre2_jit_compile(job->code, PCRE2_JIT_COMPLETE);
    job->engine->jit_frame = 0;
}

static size_t size_info(const pcre2_code *code, uint32_t what) {
    size_t size;
    return pcre2_pattern_info(code, what, &size) == 0 ? size : 0;
}

/* The JIT compiler also recurses, without allocating, into each optional item at the start, as in
 * `a?a?a?`. That takes up to 72 bytes of stack for each byte of code. */
bool sam_engine_jit(sam_engine *engine, pcre2_code *code) {
    compilation job = {.engine = engine, .code = code};
    run_with_stack(run_jit, &job, size_info(code, PCRE2_INFO_SIZE) > MAX_JIT_COMPILER_STACK / 72);
    /* An expression that starts with (*NO_JIT) gives no error, and no machine code. */
    return job.jit_error == 0 && size_info(code, PCRE2_INFO_JITSIZE) > 0;
}
