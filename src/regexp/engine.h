/* PCRE2, set up as every use of it here must be: \n as the only newline, and the host's allocator.
 *
 * An engine starts zeroed, and is closed even if it failed to open. PCRE2 keeps its address, so it
 * must not move, and must outlive all that was compiled with it. */
#ifndef SAM_REGEXP_ENGINE_H
#define SAM_REGEXP_ENGINE_H

#include "text/symbol.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#define PCRE2_STATIC
#include <pcre2.h>

enum { SAM_MAX_REGEXP_NESTING = 250, SAM_UNICODE_OPTIONS = PCRE2_UTF | PCRE2_UCP };

typedef struct {
    sam_env *env;
    pcre2_general_context *memory;
    pcre2_compile_context *compiling;
    pcre2_match_data *match;
    int error;           /* PCRE2's code for the last SAM_BAD_PATTERN, */
    size_t error_offset; /* and the byte at which it was noticed */
    uintptr_t jit_frame; /* where the stack stood when the JIT compiler began; 0 outside it */
} sam_engine;

sam_status sam_engine_open(sam_env *env, sam_engine *engine);
void sam_engine_close(sam_engine *engine);

/* The caller frees `*code` with pcre2_code_free. */
sam_status sam_engine_compile(sam_engine *engine, sam_text expression, uint32_t options,
                              pcre2_code **code);

/* Compiles `code` on to machine code. False if PCRE2 must interpret it instead: there is no JIT, or
 * no executable memory, or compiling would take too much of the thread's stack. */
bool sam_engine_jit(sam_engine *engine, pcre2_code *code);

#endif
