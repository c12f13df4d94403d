#include "host/reload.h"

#include "host/sql.h"

bool sam_is_writing(const sam_connection *connection) {
    return sqlite3_txn_state(connection->db, NULL) == SQLITE_TXN_WRITE;
}

/* The pragma acts as it is prepared. To run it as well would abort the running statements. */
sam_status sam_reload_schema(sam_connection *connection) {
    sqlite3_stmt *pragma;
    int writable = 0;
    sqlite3_db_config(connection->db, SQLITE_DBCONFIG_WRITABLE_SCHEMA, -1, &writable);
    sam_status status = sam_sql_prepare(connection, &pragma, "PRAGMA writable_schema = RESET");
    sqlite3_finalize(pragma);
    if (writable)
        sqlite3_db_config(connection->db, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, NULL);
    return status;
}
