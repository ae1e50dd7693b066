/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The modem's tables, from the user's copy of the ROM file of TS 26.268. */
#pragma once

#include "reading.h"

#include <gst/ecall/prelude.h>
#include <inband/tables.h>

#define ECALL_TABLES_MAX_BYTES (8 * 1024 * 1024)

/* The warning that every result made with the stand-ins carries. */
#define ECALL_STAND_IN_TABLES_CODE "stand-in-tables"
#define ECALL_STAND_IN_TABLES_TEXT \
  "The modem used stand-in tables, with which it can exchange an MSD only with " \
  "itself. " ECALL_TABLES_CURE
#define ECALL_TABLES_CURE \
  "For other equipment, download 3GPP TS 26.268 and run \"gst-ecall tables import ecall_rom.c\"."

typedef struct {
  InbandTables tables; /* with the reading applied */
  TablesReading reading; /* what the user has kept */
  gboolean stand_in; /* also if a file holds the same values as the stand-ins */
  char *path; /* NULL if no file was read */
  GPtrArray *differences; /* sentences on where the file differs from the built-in signals */
  GPtrArray *absent; /* the names of the optional arrays that it lacks */
} EcallTables;

/* For a `path` of NULL: what was imported, or else the stand-ins. */
EcallTables *ecall_tables_load (const char *path, GError **error);
/* `name` stands for the file in messages. */
EcallTables *ecall_tables_parse (GBytes *bytes, const char *name, GError **error);
void ecall_tables_free (EcallTables *tables);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallTables, ecall_tables_free)

/* Checks a file and keeps a copy at ecall_tables_stored_path(). A refused file changes nothing. */
EcallTables *ecall_tables_import (const char *path, GError **error);
char *ecall_tables_stored_path (void);

/* Writes the reading that `words` name at the end of the stored copy. */
gboolean ecall_tables_keep_reading (const char *words, GError **error);

/* Whether another make may read this part otherwise without being at fault. */
gboolean ecall_tables_leave_open (const EcallTables *tables, ReadingPart part);
