/* A tclsh with SQLite built in, for the platforms that Debian has none for. */
#include <stddef.h>
#include <tcl.h>

int Sqlite3_Init(Tcl_Interp *interp);

static int add_packages(Tcl_Interp *interp) {
    return Tcl_Init(interp) == TCL_OK ? Sqlite3_Init(interp) : TCL_ERROR;
}

typedef struct {
    int count;
    char **values;
} arguments;

/* Ends the process. */
static void *run(void *context) {
    const arguments *given = context;
    Tcl_Main(given->count, given->values, add_packages);
    return NULL;
}

#ifdef _WIN32
int main(int argc, char **argv) {
    run(&(arguments){argc, argv});
}
#else
#include <pthread.h>

/* musl gives a thread only 128 KiB of stack, and programs call SQLite from such threads. */
int main(int argc, char **argv) {
    pthread_t thread;
    arguments given = {argc, argv};
    return pthread_create(&thread, NULL, run, &given) || pthread_join(thread, NULL);
}
#endif
