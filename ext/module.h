/* The `sam` virtual table module: a table's life from CREATE to DROP. */
#ifndef SAM_EXT_MODULE_H
#define SAM_EXT_MODULE_H

#include "host/connection.h"

sam_status sam_register_table(sam_connection *connection);

#endif
