/* The SQL functions: scalar, aggregate and table-valued. */
#ifndef SAM_EXT_FUNCTIONS_FUNCTIONS_H
#define SAM_EXT_FUNCTIONS_FUNCTIONS_H

#include "host/connection.h"

sam_status sam_register_functions(sam_connection *connection);

#endif
