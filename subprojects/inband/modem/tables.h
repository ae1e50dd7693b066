/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef INBAND_TABLES_PRIVATE_H
#define INBAND_TABLES_PRIVATE_H

#include <inband/tables.h>

/* Copies `given`, or the stand-ins if it is NULL. False if the modem cannot work with them. */
bool inband_tables_adopt (InbandTables *tables, const InbandTables *given);

#endif
