/* A growing string. It uses libc's memory, so that it works while SQLite's is made to fail, and
 * ends the program if that runs out. Zeroed, it is empty. */
#ifndef SAM_TEST_HOST_BUFFER_H
#define SAM_TEST_HOST_BUFFER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *bytes;
    size_t size, capacity;
} buffer;

void append(buffer *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void append_bytes(buffer *text, const void *bytes, size_t size);
void buffer_free(buffer *text);

const char *string_of(const buffer *text);
bool same_bytes(const buffer *a, const buffer *b);

/* Ends the program unless something that the test itself needs has worked. */
void insist(bool worked, const char *what);

#endif
