/* A dqlite node with sam: node ID ADDRESS FOLDER. Node 1 starts a cluster, and others wait to be
 * added. It prints a line once it listens, and exits when its input ends, so it outlives no test.
 */
#include "sam.h"

#include <dqlite.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

/* An election starts after about 4 s of silence, which is too long for a busy machine to cause.
 * Snapshots are so frequent that a node which comes back is sent one. */
enum { LATENCY_MS = 250, SNAPSHOT_EVERY = 32, KEPT_ENTRIES = 32 };

int main(int argc, char **argv) {
    dqlite_node *node = NULL;
    if (argc != 4 || signal(SIGPIPE, SIG_IGN) == SIG_ERR)
        return EXIT_FAILURE;
    /* go-dqlite also turns off SQLite's mutexes. */
    if (sqlite3_config(SQLITE_CONFIG_SINGLETHREAD) ||
        sqlite3_auto_extension((void (*)(void))sqlite3_sam_init) ||
        dqlite_node_create(strtoull(argv[1], NULL, 10), argv[2], argv[3], &node) ||
        dqlite_node_set_bind_address(node, argv[2]) ||
        dqlite_node_set_network_latency_ms(node, LATENCY_MS) ||
        dqlite_node_set_snapshot_params(node, SNAPSHOT_EVERY, KEPT_ENTRIES) ||
        dqlite_node_start(node)) {
        (void)fprintf(stderr, "node %s: %s\n", argv[1], node ? dqlite_node_errmsg(node) : "failed");
        return EXIT_FAILURE;
    }
    if (puts("listening") == EOF || fflush(stdout))
        return EXIT_FAILURE;
    while (getchar() != EOF) {
    }
    _Exit(EXIT_SUCCESS);
}
