/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "table.h"

#include "standard.h"

#include <gst/ecall/msd/hex.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

#define COLUMNS 12
#define RESULT_COLUMNS 15
#define FIRST_LEG_COLUMN 4
#define LEG_COLUMNS 4

static const char *const column_names[COLUMNS] = { "Index", "MSD", "Codec_Type", "Codec_Mode",
  "UL_delay1", "UL_delay2", "UL_EP", "UL_EP_index", "DL_delay1", "DL_delay2", "DL_EP",
  "DL_EP_index" };

typedef struct {
  const char *name;
  guint number;
  guint count;
  char *fields[RESULT_COLUMNS];
} TableLine;

TableMsd
table_format_msd (const guint8 *msd)
{
  g_autofree char *upper = ecall_hex_format (msd, INBAND_PAYLOAD_BYTES);
  TableMsd hex = { { 0 } };

  for (int i = 0; i < TABLE_MSD_DIGITS; i++)
    hex.text[i] = g_ascii_tolower (upper[i]);
  return hex;
}

gboolean
table_parse_msd (const char *text, guint8 *msd)
{
  MsdBytes bytes;

  if (!ecall_hex_parse (text, &bytes, NULL) || bytes.size != INBAND_PAYLOAD_BYTES)
    return FALSE;
  memcpy (msd, bytes.data, INBAND_PAYLOAD_BYTES);
  return TRUE;
}

static TableRow
generate_row (guint32 seed, guint condition, guint trial)
{
  g_autoptr (GRand) random = g_rand_new_with_seed_array ((guint32[]){ seed, condition, trial }, 3);
  TableRow row = { .codec = standard_conditions[condition].codec };

  for (int i = 0; i < INBAND_PAYLOAD_BYTES; i++)
    row.msd[i] = (guint8) g_rand_int (random);
  for (TableLeg *leg = row.legs; leg < row.legs + VOICE_DIRECTIONS; leg++) {
    leg->delay1_samples = g_rand_int_range (random, 0, VOICE_MAX_DELAY1_SAMPLES + 1);
    leg->delay2_samples = g_rand_int_range (random, 0, VOICE_MAX_DELAY2_SAMPLES + 1);
    leg->pattern_index = g_rand_int_range (random, 0, STANDARD_PATTERN_FRAMES);
    g_strlcpy (leg->errors, standard_conditions[condition].errors, sizeof leg->errors);
  }
  return row;
}

GArray *
table_generate (guint trials, guint32 seed)
{
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (TableRow));

  for (guint condition = 0; condition < STANDARD_CONDITIONS; condition++) {
    for (guint trial = 0; trial < trials; trial++) {
      TableRow row = generate_row (seed, condition, trial);

      row.index = rows->len + 1;
      g_array_append_val (rows, row);
    }
  }
  return rows;
}

static double
rate_kbit_s (SpeechCodecId codec)
{
  return speech_codec_info (codec)->frame_bits * SPEECH_FRAMES_PER_S / 1000.0;
}

void
table_append_row (GString *text, const TableRow *row)
{
  gboolean gsm = row->codec == SPEECH_CODEC_GSM_FR;

  g_string_append_printf (text, "%u %s %s %s", row->index, table_format_msd (row->msd).text,
      gsm ? "GSM_FR" : "FR_AMR", gsm ? "13.0" : ecall_rounded (rate_kbit_s (row->codec), 3).text);
  for (const TableLeg *leg = row->legs; leg < row->legs + VOICE_DIRECTIONS; leg++)
    g_string_append_printf (text, " %u %u %s %u", leg->delay1_samples, leg->delay2_samples,
        leg->errors, leg->pattern_index);
}

static char *
unquote (char *field)
{
  gsize length = strlen (field);

  if (length < 2 || field[0] != '"' || field[length - 1] != '"')
    return field;
  field[length - 1] = '\0';
  return field + 1;
}

/* Blanks separate the columns, or a spreadsheet's semicolons or commas. Beside another separator,
 * a comma is a decimal mark. */
static void
split (char *text, TableLine *line)
{
  guint commas = 0;
  char *rest;

  for (const char *c = text; *c; c++)
    commas += *c == ',';
  const char *separators = commas >= COLUMNS - 1 ? " \t;," : " \t;";

  line->count = 0;
  for (char *field = strtok_r (text, separators, &rest); field;
       field = strtok_r (NULL, separators, &rest)) {
    if (*field == '#')
      break;
    if (line->count < RESULT_COLUMNS)
      line->fields[line->count] = unquote (field);
    line->count++;
  }
}

static gboolean
refuse (const TableLine *line, guint column, const char *expected, GError **error)
{
  g_autofree char *value = g_utf8_substring (
      line->fields[column], 0, MIN (g_utf8_strlen (line->fields[column], -1), 40));

  return ecall_text_fail (error, line->name, line->number, "%s (column %u) is \"%s%s\". Give %s.",
      column_names[column], column + 1, value,
      g_str_equal (value, line->fields[column]) ? "" : "...", expected);
}

static gboolean
parse_count (const TableLine *line, guint column, guint max, guint *count, GError **error)
{
  gint64 value;

  if (ecall_integer_parse (line->fields[column], 0, max, &value)) {
    *count = (guint) value;
    return TRUE;
  }
  g_autofree char *expected = g_strdup_printf ("a whole number from 0 to %u", max);
  return refuse (line, column, expected, error);
}

/* An AMR mode goes by its rate (12.2), its number (7) or its name (MR122), as in PD3 5 and 7.1.1.
 */
static gboolean
names_mode (const char *text, SpeechCodecId codec)
{
  double number;
  char name[8];

  if (ecall_number_parse (text, &number))
    return fabs (number - rate_kbit_s (codec)) < 1e-6 ||
        (strlen (text) == 1 && number == speech_codec_info (codec)->mode);
  int hundredths = (int) lround (100 * rate_kbit_s (codec));
  g_snprintf (name, sizeof name, "MR%d", hundredths % 10 ? hundredths : hundredths / 10);
  return g_ascii_strcasecmp (text, name) == 0;
}

static gboolean
parse_codec (const TableLine *line, SpeechCodecId *codec, GError **error)
{
  g_autofree char *type = g_strdelimit (g_ascii_strup (line->fields[2], -1), "-", '_');

  if (g_strv_contains ((const char *[]){ "GSM_FR", "FR", "GSM", NULL }, type)) {
    *codec = SPEECH_CODEC_GSM_FR;
    return names_mode (line->fields[3], *codec) || refuse (line, 3, "13.0 for GSM_FR", error);
  }
  if (!g_strv_contains ((const char *[]){ "FR_AMR", "AMR_FR", "AMR", NULL }, type))
    return refuse (line, 2, "GSM_FR or FR_AMR", error);
  for (*codec = SPEECH_CODEC_AMR_4_75; *codec <= SPEECH_CODEC_AMR_12_2; ++*codec)
    if (names_mode (line->fields[3], *codec))
      return TRUE;
  return refuse (line, 3, "4.75, 5.15, 5.9, 6.7, 7.4, 7.95, 10.2 or 12.2", error);
}

static gboolean
parse_leg (const TableLine *line, guint column, TableLeg *leg, GError **error)
{
  const char *errors = line->fields[column + 2];

  if (!*errors || g_strlcpy (leg->errors, errors, sizeof leg->errors) >= sizeof leg->errors)
    return refuse (
        line, column + 2, "a name of 1 to " G_STRINGIFY (TABLE_MAX_NAME_BYTES) " bytes", error);
  return parse_count (line, column, VOICE_MAX_DELAY1_SAMPLES, &leg->delay1_samples, error) &&
      parse_count (line, column + 1, VOICE_MAX_DELAY2_SAMPLES, &leg->delay2_samples, error) &&
      parse_count (line, column + 3, G_MAXINT32, &leg->pattern_index, error);
}

static gboolean
parse_row (const TableLine *line, TableRow *row, GError **error)
{
  if (line->count != COLUMNS && line->count != RESULT_COLUMNS)
    return ecall_text_fail (error, line->name, line->number,
        "there are %u columns. Give the %d of PD3 6.1, from Index to DL_EP_index, and begin any "
        "other line with #.",
        line->count, COLUMNS);
  row->line = line->number;
  return parse_count (line, 0, G_MAXINT32, &row->index, error) &&
      (table_parse_msd (line->fields[1], row->msd) ||
          refuse (line, 1, "140 bytes as 280 hexadecimal digits", error)) &&
      parse_codec (line, &row->codec, error) &&
      parse_leg (line, FIRST_LEG_COLUMN, &row->legs[VOICE_UPLINK], error) &&
      parse_leg (line, FIRST_LEG_COLUMN + LEG_COLUMNS, &row->legs[VOICE_DOWNLINK], error);
}

static gboolean
parse_lines (EcallLines *lines, const char *name, GArray *rows, GError **error)
{
  g_autoptr (GHashTable) indices = g_hash_table_new (NULL, NULL);

  for (char *text; (text = ecall_lines_next (lines));) {
    TableLine line = { name, lines->number };
    TableRow row = { 0 };

    split (text, &line);
    if (line.count == 0 || g_ascii_strcasecmp (line.fields[0], column_names[0]) == 0)
      continue;
    if (rows->len == TABLE_MAX_ROWS)
      return ecall_text_fail (error, name, line.number,
          "a table has at most %d rows. Split it into several.", TABLE_MAX_ROWS);
    if (!parse_row (&line, &row, error))
      return FALSE;
    if (!g_hash_table_add (indices, GUINT_TO_POINTER (row.index)))
      return ecall_text_fail (error, name, line.number,
          "Index %u is there twice. Give each trial a number of its own.", row.index);
    g_array_append_val (rows, row);
  }
  return rows->len > 0 ||
      ecall_text_fail (error, name, 0,
          "there are no trials. A campaign without --config writes an example, config.txt.");
}

GArray *
table_parse (const void *data, gsize size, const char *name, GError **error)
{
  g_autofree char *text = ecall_text_decode (data, size, name, error);
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (TableRow));
  EcallLines lines = { text, 0 };

  return text && parse_lines (&lines, name, rows, error) ? g_steal_pointer (&rows) : NULL;
}

GArray *
table_load (const char *path, GError **error)
{
  g_autoptr (GBytes) bytes = ecall_file_read (path, TABLE_MAX_BYTES, error);

  return bytes ? table_parse (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), path, error)
               : NULL;
}
