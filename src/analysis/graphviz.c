#include "analysis/graphviz.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

sam_status sam_is_terminal(sam_automaton *automaton, uint32_t number, sam_transitions *transitions,
                           bool *terminal) {
    sam_state state = sam_numbered_state(number);
    uint32_t followed = 0;
    SAM_TRY(sam_sorted_transitions(automaton, state, transitions));
    for (size_t i = 0; i < transitions->count; i++)
        followed += automaton->form->count(automaton, transitions->items[i].target);
    *terminal = automaton->form->count(automaton, state) > followed;
    return SAM_OK;
}

static sam_status put(sam_env *env, sam_bytes *out, const char *text) {
    return sam_bytes_append(env, out, text, strlen(text));
}

/* Writes a symbol so that it shows as itself inside a quoted label, or else as its number. */
static sam_status put_label(sam_env *env, sam_bytes *out, uint32_t symbol, sam_encoding encoding) {
    char escape[16];
    bool is_byte = symbol >= SAM_STRAY_BYTE || (encoding == SAM_BYTES && symbol > '~');
    bool unseen =
        symbol < ' ' || (symbol > '~' && symbol < 0xA0) || symbol == 0xFFFE || symbol == 0xFFFF;
    if (is_byte || unseen) {
        (void)snprintf(escape, sizeof escape, is_byte ? "0x%02" PRIX32 : "U+%04" PRIX32,
                       is_byte ? symbol & 0xFF : symbol);
        return put(env, out, escape);
    }
    if (symbol == '&')
        return put(env, out, "&amp;");
    if (symbol == '"' || symbol == '\\')
        SAM_TRY(put(env, out, "\\"));
    return sam_append_symbol(env, out, symbol, encoding);
}

static sam_status put_edge(sam_env *env, sam_bytes *out, uint32_t from, uint32_t to,
                           const char *style) {
    char edge[48];
    (void)snprintf(edge, sizeof edge, "  %" PRIu32 " -> %" PRIu32 " ", from, to);
    SAM_TRY(put(env, out, edge));
    return put(env, out, style);
}

static sam_status put_state(sam_automaton *automaton, uint32_t number, sam_encoding encoding,
                            sam_transitions *transitions, sam_bytes *out) {
    sam_env *env = automaton->env;
    uint32_t link = sam_online_graph(automaton)->nodes.items[number].link;
    bool terminal;
    char node[48];
    SAM_TRY(sam_is_terminal(automaton, number, transitions, &terminal));
    (void)snprintf(node, sizeof node, "  %" PRIu32 "%s;\n", number,
                   terminal ? " [shape=doublecircle]" : "");
    SAM_TRY(put(env, out, node));
    for (size_t i = 0; i < transitions->count; i++) {
        SAM_TRY(put_edge(env, out, number, sam_state_number(transitions->items[i].target),
                         "[label=\""));
        SAM_TRY(put_label(env, out, (uint32_t)transitions->items[i].symbol, encoding));
        SAM_TRY(put(env, out, "\"];\n"));
    }
    if (link == SAM_NO_STATE)
        return SAM_OK;
    return put_edge(env, out, number, link, "[style=dashed, color=gray60, constraint=false];\n");
}

sam_status sam_dot(sam_automaton *automaton, sam_encoding encoding, size_t max_size,
                   sam_bytes *out) {
    sam_env *env = automaton->env;
    sam_transitions transitions = {0};
    SAM_TRY(sam_prepare(automaton));
    sam_status status = put(env, out, "digraph sam {\n  rankdir=LR;\n  node [shape=circle];\n");
    for (uint32_t number = 0; number < automaton->state_count && !status; number++)
        status = out->count > max_size ? SAM_STOP
                                       : put_state(automaton, number, encoding, &transitions, out);
    sam_release(env, transitions.items);
    return status ? status : put(env, out, "}\n");
}
