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
  gboolean is_standard; /* it stands for a condition of TS 26.269 table 1 */
  gboolean is_standard_error_free; /* for one of the two of 5.2.1.2 */
} Condition;

/* Groups the rows whose Index is from @first to @last, loads their error patterns from the folder
 * of @table_path, and checks that this build has their codecs. Gives an array of Condition. */
GPtrArray *conditions_collect (
    const GArray *rows, guint first, guint last, const char *table_path, GError **error);

/* As the table names them. */
const char *condition_errors (const Condition *condition, VoiceDirection direction);

/* Whether either direction has these errors. */
gboolean condition_uses (const Condition *condition, const char *errors);
