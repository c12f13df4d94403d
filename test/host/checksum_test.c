/* Every stored word is checked: changing one bit of any gives SQLITE_CORRUPT_VTAB. Tcl cannot see
 * that code, so sql/damage.test has only the rest. */
#include "support/scenes.h"

#include <stdlib.h>

enum { WORD = 8 };

#define CHECK "INSERT INTO idx(idx) VALUES('integrity-check')"

static bool flip_bit(sqlite3 *db, int64_t id, int bit) {
    sqlite3_blob *block;
    uint8_t byte = 0;
    REQUIRE(sqlite3_blob_open(db, "main", "idx_data", "block", id, 1, &block) == SQLITE_OK);
    bool flipped =
        sqlite3_blob_read(block, &byte, 1, bit / 8) == SQLITE_OK &&
        sqlite3_blob_write(block, &(uint8_t){byte ^ 1 << bit % 8}, 1, bit / 8) == SQLITE_OK;
    return sqlite3_blob_close(block) == SQLITE_OK && flipped;
}

static bool checks_block(sqlite3 *db, int64_t id, long size) {
    uint64_t seed = (uint64_t)id;
    for (int start = 0; start < size; start += WORD) {
        int bit = 8 * start + (int)random_below(&seed, 8 * WORD);
        REQUIRE(flip_bit(db, id, bit));
        REQUIRE(
            fails_with(db, SQLITE_CORRUPT, "sam: index \"idx\" is damaged; *'rebuild')", CHECK));
        REQUIRE(sqlite3_extended_errcode(db) == SQLITE_CORRUPT_VTAB);
        REQUIRE(flip_bit(db, id, bit));
    }
    return run(db, CHECK);
}

int main(void) {
    tally results = {0};
    buffer blocks = {0};
    sqlite3 *db = open_database(":memory:");
    define_noise(db);
    insist(ask(db, &blocks, "%s SELECT id, length(block) FROM idx_data", own_stage.sql) &&
               blocks.size > 0,
           "list the blocks");
    for (char *at = blocks.bytes; *at; at++) {
        int64_t id = strtoll(at, &at, 10);
        long size = strtol(at + 1, &at, 10);
        record(&results, "a block", checks_block(db, id, size));
    }
    buffer_free(&blocks);
    close_database(db);
    return finish(&results);
}
