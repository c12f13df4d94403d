/* Connections, statements and files. Formats are those of sqlite3_mprintf. An answer is every value
 * of every row, each followed by "|". */
#ifndef SAM_TEST_HOST_DATABASE_H
#define SAM_TEST_HOST_DATABASE_H

#include "buffer.h"
#include "check.h"
#include "sam.h"

/* With sam loaded, and without. Neither waits for the disk. */
sqlite3 *open_database(const char *path);
sqlite3 *open_plain(const char *path);
void close_database(sqlite3 *db);

/* Runs statements until one fails, and returns its primary code. `answer` may be NULL. */
int attempt(sqlite3 *db, const char *sql, buffer *answer);

/* These say what went wrong, if anything does. */
bool run(sqlite3 *db, const char *format, ...);
bool ask(sqlite3 *db, buffer *answer, const char *format, ...);
bool answers(sqlite3 *db, const char *expected, const char *format, ...);
bool fails_with(sqlite3 *db, int code, const char *message_glob, const char *sql);

/* Adds the SQL function noise(seed, length): that many letters, the same for the same seed. */
void define_noise(sqlite3 *db);

/* This program's database file, which is made empty, and removed at exit. */
const char *fresh_file(void);

void read_file(const char *path, buffer *out);
void write_file(const char *path, const buffer *bytes);

/* The number that an environment variable holds, if it is set. */
long setting(const char *name, long otherwise);

#endif
