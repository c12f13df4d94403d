/* Large automata are read at random, and with small pages most reads also miss the processor's
 * cache of addresses. */
#ifndef SAM_EXT_HOST_HUGE_PAGES_H
#define SAM_EXT_HOST_HUGE_PAGES_H

#include <stddef.h>

/* Asks the system to back a block with huge pages, if it is large enough and the system has them.
 * `block` may be NULL. */
void sam_prefer_huge_pages(void *block, size_t size);

#endif
