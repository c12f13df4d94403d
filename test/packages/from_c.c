/* Runs the SQL in its argument with the installed static library, and prints its answer. */
#include <sam.h>
#include <stdio.h>

static int print_line(void *unused, int count, char **values, char **names) {
    (void)unused, (void)names;
    return count != 1 || !values[0] || puts(values[0]) == EOF;
}

int main(int argc, char **argv) {
    sqlite3 *db = NULL;
    int failed = argc != 2 || sqlite3_auto_extension((void (*)(void))sqlite3_sam_init) ||
                 sqlite3_open(":memory:", &db) || sqlite3_exec(db, argv[1], NULL, NULL, NULL) ||
                 sqlite3_exec(db, "SELECT line FROM answer", print_line, NULL, NULL);
    if (failed)
        printf("failed: %s\n", sqlite3_errmsg(db));
    return sqlite3_close(db) != SQLITE_OK || failed;
}
