/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "curve.h"

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

/* A frequency under 5 Hz is one in kHz, or one with a thousands separator such as 1,000. */
#define MIN_HZ 5.0
#define MAX_HZ 96000.0
#define MAX_ABS_DB 100.0
#define MAX_TITLE_LINES 20

void
ecall_curve_free (EcallCurve *curve)
{
  g_free (curve->points);
  g_free (curve);
}

/* The fields of a row. A comma parts them only where nothing else can: it may be a decimal mark. */
static GStrv
split_row (const char *line)
{
  const char *separators = " ";
  if (strpbrk (line, ";\t"))
    separators = ";\t";
  else if (strstr (line, "\",\""))
    separators = "\"";
  else if (strstr (line, ", ") || strstr (line, " ,") || !strchr (line, ' '))
    separators = ",";

  g_auto (GStrv) parts = g_strsplit_set (line, separators, -1);
  g_autoptr (GStrvBuilder) fields = g_strv_builder_new ();
  for (char **part = parts; *part; part++) {
    const char *field = ecall_text_strip (g_strdelimit (*part, "\"", ' '));
    if (field[strspn (field, ",")] != '\0')
      g_strv_builder_add (fields, field);
  }
  return g_strv_builder_end (fields);
}

static gboolean
add_point (EcallCurve *curve, GStrv fields, const char *name, guint line, GError **error)
{
  double hz, db;
  if (g_strv_length (fields) != 2 || !ecall_number_parse (fields[0], &hz) ||
      !ecall_number_parse (fields[1], &db))
    return ecall_text_fail (error, name, line,
        "expected two numbers, Hz and dB. With decimal commas, part them by a semicolon");
  if (hz < MIN_HZ || hz > MAX_HZ)
    return ecall_text_fail (error, name, line,
        "%s is not from %.0f to %.0f Hz. Give hertz, with no thousands separator", fields[0],
        MIN_HZ, MAX_HZ);
  if (fabs (db) > MAX_ABS_DB)
    return ecall_text_fail (error, name, line, "%s is beyond +-%.0f dB", fields[1], MAX_ABS_DB);
  if (curve->n_points > 0 && hz <= curve->points[curve->n_points - 1].hz)
    return ecall_text_fail (error, name, line, "the frequencies must rise. Sort the rows");
  if (curve->n_points == ECALL_CURVE_MAX_POINTS)
    return ecall_text_fail (error, name, line, "more than %d points", ECALL_CURVE_MAX_POINTS);
  curve->points[curve->n_points++] = (DspPoint){ hz, db };
  return TRUE;
}

/* A row that starts like a number is data, so that a mistyped first row is not taken for a title.
 */
static gboolean
is_title (const char *first_field)
{
  return !g_ascii_isdigit (first_field[strspn (first_field, "+-.,'")]);
}

EcallCurve *
ecall_curve_parse (const char *text, const char *name, GError **error)
{
  g_autoptr (EcallCurve) curve = g_new0 (EcallCurve, 1);
  gsize room = MIN (strlen (text) / 2 + 1, ECALL_CURVE_MAX_POINTS);
  curve->points = g_new0 (DspPoint, room);

  g_autofree char *scratch = g_strdup (text);
  EcallLines lines = { scratch, 0 };
  guint titles = 0;
  for (const char *line; (line = ecall_lines_next (&lines));) {
    if (line[0] == '#')
      continue;
    g_auto (GStrv) fields = split_row (line);
    if (!fields[0] || (curve->n_points == 0 && is_title (fields[0]) && titles++ < MAX_TITLE_LINES))
      continue;
    if (!add_point (curve, fields, name, lines.number, error))
      return NULL;
  }
  if (curve->n_points < 2) {
    ecall_text_fail (error, name, 0, "a curve needs at least two rows of Hz and dB");
    return NULL;
  }
  return g_steal_pointer (&curve);
}

EcallCurve *
ecall_curve_load (const char *path, GError **error)
{
  g_autofree char *text = ecall_text_read (path, ECALL_CURVE_MAX_BYTES, error);
  return text ? ecall_curve_parse (text, path, error) : NULL;
}

static char *
format_points (const EcallCurve *curve, const char *within, const char *between)
{
  GString *text = g_string_new (NULL);
  for (gsize i = 0; i < curve->n_points; i++)
    g_string_append_printf (text, "%s%s%s%s", i ? between : "",
        ecall_rounded (curve->points[i].hz, 10).text, within,
        ecall_rounded (curve->points[i].db, 6).text);
  return g_string_free (text, FALSE);
}

char *
ecall_curve_to_property (const EcallCurve *curve)
{
  return format_points (curve, ":", " ");
}

gboolean
ecall_curve_save (const EcallCurve *curve, const char *comment, const char *path, GError **error)
{
  g_autofree char *points = format_points (curve, "\t", "\n");
  g_autofree char *text =
      g_strdup_printf ("# %s\nHz\tdB\n%s\n", comment ? comment : "Frequency response", points);
  return ecall_file_write (path, text, -1, error);
}
