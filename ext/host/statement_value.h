/* Statement values: the sources and patterns that functions such as sam_table return.
 *
 * Pointer values do not survive a CTE or a sorter, so each is a BLOB: its kind, a check, this
 * connection's random secret, the serial of its statement's run, and a payload. So data is not
 * taken for one by chance, and one that was stored, or bound to a later statement, is an error. */
#ifndef SAM_EXT_HOST_STATEMENT_VALUE_H
#define SAM_EXT_HOST_STATEMENT_VALUE_H

#include "host/connection.h"
#include "text/symbol.h"

typedef enum { SAM_PLAIN_VALUE, SAM_SOURCE_VALUE, SAM_PATTERN_VALUE } sam_value_kind;

/* What a value was made as, by any connection at any time. */
sam_value_kind sam_value_kind_of(sqlite3_value *value);

/* Makes a value with a copy of `payload` the result of a scalar function. */
sam_status sam_return_statement_value(sam_connection *connection, sqlite3_context *context,
                                      sam_value_kind kind, sam_text payload);

/* The same for any function that has entered its run. The result anchors the run. */
sam_status sam_return_value_of_run(sam_connection *connection, sqlite3_context *context,
                                   sam_run *run, sam_value_kind kind, sam_text payload);

/* Borrows the payload from the value. Fails unless the statement that made it is still running.
 * SQL can alter a copy of a value, so the payload must be read with care. */
sam_status sam_statement_value_payload(sam_connection *connection, sqlite3_value *value,
                                       sam_text *payload);

/* Fails because a value of this kind is no longer good. */
sam_status sam_value_expired(sam_connection *connection, sam_value_kind kind);

#endif
