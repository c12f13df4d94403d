#include "buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void insist(bool worked, const char *what) {
    if (worked)
        return;
    printf("cannot %s\n", what);
    exit(EXIT_FAILURE);
}

static char *extend(buffer *text, size_t size) {
    if (text->size + size >= text->capacity) {
        text->capacity = 2 * (text->size + size) + 64;
        text->bytes = realloc(text->bytes, text->capacity);
        insist(text->bytes, "allocate");
    }
    text->size += size;
    text->bytes[text->size] = '\0';
    return text->bytes + text->size - size;
}

void append(buffer *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    insist(size >= 0, "format");
    va_start(arguments, format);
    (void)vsnprintf(extend(text, (size_t)size), (size_t)size + 1, format, arguments);
    va_end(arguments);
}

void append_bytes(buffer *text, const void *bytes, size_t size) {
    if (size > 0)
        memcpy(extend(text, size), bytes, size);
}

void buffer_free(buffer *text) {
    free(text->bytes);
    *text = (buffer){0};
}

const char *string_of(const buffer *text) {
    return text->size ? text->bytes : "";
}

bool same_bytes(const buffer *a, const buffer *b) {
    return a->size == b->size && memcmp(string_of(a), string_of(b), a->size) == 0;
}
