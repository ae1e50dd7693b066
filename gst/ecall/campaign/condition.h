/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A test condition: the rows of a table that share a codec and the errors of both directions. */
#pragma once

#include "table.h"

#define CONDITION_MAX_COUNT 256

typedef struct {
  char *title;
  GPtrArray *rows; /* of const TableRow, in the table's order */
  VoiceChannelSettings channels[VOICE_DIRECTIONS]; /* without what differs from row to row */
  ErrorPattern *patterns[VOICE_DIRECTIONS];
  gboolean error_free;
} Condition;

/* Groups the rows whose Index is from @first to @last, loads their error patterns from the folder
 * of @table_path, and checks that this build has their codecs. Gives an array of Condition. */
GPtrArray *conditions_collect (
    const GArray *rows, guint first, guint last, const char *table_path, GError **error);

/* How many of the conditions of TS 26.269 table 1 are there; with @error_free_only, how many of its
 * error-free ones. Pattern files with errors are taken at their word, as any of their codec. */
guint conditions_count_standard (const GPtrArray *conditions, gboolean error_free_only);

/* Whether either direction has these errors. */
gboolean condition_uses (const Condition *condition, const char *errors);
