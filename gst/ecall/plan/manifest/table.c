/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "table.h"

#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/csv.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

#define MAX_SCALE_DB 200
#define MAX_TIME_S 1e7

typedef enum {
  TEST,
  ROLE,
  FILE_NAME,
  N_REQUIRED,
  CONDITION = N_REQUIRED,
  CHANNEL,
  SCALE,
  START,
  DURATION,
  SETTINGS,
  N_COLUMNS
} Column;

static const char *const column_names[N_COLUMNS + 1] = { "test", "role", "file", "condition",
  "channel", "scale-db", "start-s", "duration-s", "settings", NULL };

typedef struct {
  EcallCsvTable table;
  GstEcallRole inboard_ear;
  GPtrArray *rows;
  char *test, *condition; /* of the row above */
} ManifestReader;

#define REFUSE(reader, ...) ECALL_CSV_REFUSE (&(reader)->table, __VA_ARGS__)

static void
row_free (gpointer data)
{
  EcallManifestRow *row = data;

  g_free (row->test);
  g_free (row->condition);
  g_free (row->file);
  g_free (row->path);
  g_free (row->settings);
  g_free (row);
}

static const char *
cell (const ManifestReader *reader, Column column)
{
  return ecall_csv_cell (&reader->table, column);
}

static gboolean
read_number (const ManifestReader *reader, Column column, double min, double max, double *value)
{
  const char *text = cell (reader, column);

  return !*text || (ecall_number_parse (text, value) && *value >= min && *value <= max) ||
      REFUSE (reader, "%s is \"%.40s\". Give a number from %.0f to %.0f", column_names[column],
          text, min, max);
}

static gboolean
read_channel (const ManifestReader *reader, EcallManifestRow *row)
{
  double channel = -1;

  if (!read_number (reader, CHANNEL, 0, ECALL_MAX_FILE_CHANNELS - 1, &channel))
    return FALSE;
  row->channel = (int) channel;
  return row->channel == channel || REFUSE (reader, "channel must be a whole number");
}

static gboolean
read_role (const ManifestReader *reader, EcallManifestRow *row)
{
  g_autofree char *whole = ecall_csv_to_name (cell (reader, ROLE));

  row->is_baseline = g_str_has_prefix (whole, ECALL_BASELINE_PREFIX);

  const char *name = whole + (row->is_baseline ? strlen (ECALL_BASELINE_PREFIX) : 0);
  const int role =
      g_str_equal (name, "inboard-ear") ? (int) reader->inboard_ear : ecall_role_from_name (name);
  if (role < 0) {
    g_autofree char *roles = ecall_roles_to_string (ECALL_ROLE_BIT (ECALL_N_ROLES) - 1);
    return REFUSE (
        reader, "there is no role \"%.40s\". Give one of %s", cell (reader, ROLE), roles);
  }
  row->role = role;
  return TRUE;
}

/* They go into a pipeline, and a manifest may come from another lab. */
static gboolean
read_settings (const ManifestReader *reader, EcallManifestRow *row)
{
  g_auto (GStrv) words = g_strsplit (cell (reader, SETTINGS), " ", -1);
  g_autoptr (GString) kept = g_string_new (NULL);
  g_autoptr (GError) error = NULL;

  for (char **word = words; *word; word++) {
    if (!**word)
      continue;
    if (!g_regex_match_simple ("^(?!rig=|.*location=)[a-z][a-z-]*=[A-Za-z0-9.+-]+$", *word, 0, 0))
      return REFUSE (reader,
          "settings has \"%.40s\". Write PROPERTY=VALUE with blanks between, and name no files",
          *word);
    if (!g_str_has_prefix (*word, "sample-format="))
      g_string_append_printf (kept, "%s%s", kept->len ? " " : "", *word);
    else if (!ecall_sample_format_parse (strchr (*word, '=') + 1, &row->sample_format, &error))
      return REFUSE (reader, "%s", error->message);
  }
  row->settings = g_strdup (kept->str);
  return TRUE;
}

/* An empty test is that of the row above, as a spreadsheet saves merged cells. */
static void
note_test (ManifestReader *reader)
{
  if (*cell (reader, TEST)) {
    g_free (reader->test);
    reader->test = g_strdup (cell (reader, TEST));
  }
  if (*cell (reader, TEST) || *cell (reader, CONDITION)) {
    g_free (reader->condition);
    reader->condition = g_strdup (cell (reader, CONDITION));
  }
}

static gboolean
read_row (gpointer data)
{
  ManifestReader *reader = data;
  GPtrArray *rows = reader->rows;

  note_test (reader);
  if (!*cell (reader, FILE_NAME))
    return TRUE;
  if (!reader->test)
    return REFUSE (reader, "the test is missing");
  if (rows->len == ECALL_MANIFEST_MAX_ROWS)
    return REFUSE (reader, "more than %d rows", ECALL_MANIFEST_MAX_ROWS);

  EcallManifestRow *row = g_new0 (EcallManifestRow, 1);
  *row = (EcallManifestRow){ reader->table.line, g_strdup (reader->test),
    g_strdup (reader->condition), .file = g_strdup (cell (reader, FILE_NAME)),
    .path = ecall_side_file_find (cell (reader, FILE_NAME), reader->table.path), .scale_db = NAN };
  g_ptr_array_add (rows, row);
  return read_role (reader, row) && read_channel (reader, row) &&
      read_number (reader, SCALE, -MAX_SCALE_DB, MAX_SCALE_DB, &row->scale_db) &&
      read_number (reader, START, 0, MAX_TIME_S, &row->start_s) &&
      read_number (reader, DURATION, 0, MAX_TIME_S, &row->duration_s) &&
      read_settings (reader, row);
}

GPtrArray *
ecall_manifest_parse (const char *text, const char *path, GstEcallRole inboard_ear, GError **error)
{
  g_autoptr (GPtrArray) rows = g_ptr_array_new_with_free_func (row_free);
  ManifestReader reader = { { path, column_names, N_REQUIRED, error }, inboard_ear, rows };
  gboolean ok = ecall_csv_read (&reader.table, text, read_row, &reader);

  g_free (reader.test);
  g_free (reader.condition);
  if (ok && !reader.table.separator)
    ok = ecall_text_fail (error, path, 0,
        "no heading has the columns test, role and file. \"gst-ecall manifest\" prints a table to "
        "fill in");
  if (ok && rows->len == 0)
    ok = ecall_text_fail (error, path, 0, "no row names a file. Fill in the column \"file\"");
  return ok ? g_steal_pointer (&rows) : NULL;
}
