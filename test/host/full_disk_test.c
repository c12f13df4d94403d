/* A full disk fails the statement and harms nothing. */
#include "support/scenes.h"

enum { MOMENTS = 12, THREADED_MOMENTS = 3 };

int main(void) {
    tally results = {0};
    install_faults();
    try_writes(&results, FAULT_PAGE_LIMIT, MOMENTS);
    try_writes(&results, FAULT_FULL_DISK, MOMENTS);
    try_threaded_writes(&results, FAULT_PAGE_LIMIT, THREADED_MOMENTS);
    return finish(&results);
}
