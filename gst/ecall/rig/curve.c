/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "curve.h"

#include "curverows.h"

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>

/* Beyond these, one row is kept to draw the line to, if its level is one. */
#define LOWEST_HZ 5.0
#define HIGHEST_HZ 96000.0
#define MAX_HZ 1e6
#define MAX_ABS_DB 100.0
/* A curve that begins below LOWEST_HZ and ends below this is in kHz. */
#define HIGHEST_KHZ 200.0
#define THINNED_PER_OCTAVE 384
/* Heads, mouths and microphones are close to their nominal sensitivity somewhere in this band. */
#define NOMINAL_FROM_HZ 190.0
#define NOMINAL_TO_HZ 1100.0
#define NOMINAL_REACH_DB 10.0

void
ecall_curve_free (EcallCurve *curve)
{
  g_free (curve->points);
  g_free (curve);
}

static gboolean
check_row (const EcallCurveRow *row, double previous_hz, const char *name, GError **error)
{
  if (row->hz < 0 || row->hz > MAX_HZ)
    return ecall_text_fail (error, name, row->line, "%s is not from 0 Hz to 1 MHz. Give hertz",
        ecall_rounded (row->hz, 10).text);
  if (row->hz <= previous_hz)
    return ecall_text_fail (error, name, row->line,
        "the frequencies must rise. Sort the rows, and give hertz with no thousands separator");
  return TRUE;
}

static gboolean
add_points (EcallCurve *curve, const GArray *rows, const char *name, GError **error)
{
  const EcallCurveRow *row = (const EcallCurveRow *) rows->data;

  for (guint i = 0; i < rows->len; i++, row++) {
    const gboolean is_audible = row->hz >= 20 && row->hz <= 20000;
    const gboolean is_needless = row->hz == 0 || (i + 1 < rows->len && row[1].hz <= LOWEST_HZ) ||
        (i > 0 && row[-1].hz >= HIGHEST_HZ);

    if (!check_row (row, i ? row[-1].hz : -1, name, error))
      return FALSE;
    if (fabs (row->db) > MAX_ABS_DB && is_audible)
      return ecall_text_fail (error, name, row->line,
          "%s is beyond +-%.0f dB. Subtract the level at 1 kHz from every row",
          ecall_rounded (row->db, 10).text, MAX_ABS_DB);
    if (!is_needless && fabs (row->db) <= MAX_ABS_DB)
      curve->points[curve->n_points++] = (DspPoint){ row->hz, row->db };
  }
  return TRUE;
}

/* An FFT's export has far more rows than its upper octaves need. Neighbours are averaged. */
static void
thin (EcallCurve *curve)
{
  const double step = exp2 (1.0 / THINNED_PER_OCTAVE);
  gsize kept = 0;

  for (gsize first = 0, end; first < curve->n_points; first = end) {
    DspPoint sum = { 0, 0 };

    for (end = first;
         end < curve->n_points && curve->points[end].hz < curve->points[first].hz * step; end++) {
      sum.hz += curve->points[end].hz;
      sum.db += curve->points[end].db;
    }
    curve->points[kept++] =
        (DspPoint){ sum.hz / (double) (end - first), sum.db / (double) (end - first) };
  }
  curve->n_points = kept;
}

EcallCurve *
ecall_curve_parse (const char *text, const char *name, GError **error)
{
  g_autoptr (GArray) rows = ecall_curve_read_rows (text, name, error);
  g_autoptr (EcallCurve) curve = g_new0 (EcallCurve, 1);

  if (!rows)
    return NULL;
  curve->points = g_new0 (DspPoint, rows->len + 1);
  if (!add_points (curve, rows, name, error))
    return NULL;

  const double first_hz = curve->points[0].hz;
  const double last_hz = curve->points[MAX (curve->n_points, 1) - 1].hz;
  if (rows->len >= 2 && g_array_index (rows, EcallCurveRow, 0).hz < LOWEST_HZ &&
      last_hz <= HIGHEST_KHZ)
    ecall_text_fail (error, name, 0,
        "the frequencies seem to be in kHz. Give hertz, with no thousands separator");
  else if (curve->n_points < 2)
    ecall_text_fail (error, name, 0, "a curve needs at least two rows of Hz and dB");
  else if (curve->n_points > ECALL_CURVE_MAX_POINTS && last_hz < 2 * first_hz)
    ecall_text_fail (
        error, name, 0, "more than %d points within an octave", ECALL_CURVE_MAX_POINTS);
  else {
    if (curve->n_points > ECALL_CURVE_MAX_POINTS)
      thin (curve);
    return g_steal_pointer (&curve);
  }
  return NULL;
}

/* The scale has the sensitivity already, so a curve that has it too would count it twice. */
static gboolean
check_normalised (const EcallCurve *curve, const char *path, GError **error)
{
  const DspCurve view = ecall_curve_view (curve);
  double mean_db = 0;

  /* The third octaves from 100 Hz to 10 kHz, over which gst-ecall calibrate leaves a mean of 0. */
  for (int band = 0; band <= 20; band++) {
    const double hz = 100 * pow (10, band / 10.0), db = dsp_curve_db (view, hz);

    if (hz > NOMINAL_FROM_HZ && hz < NOMINAL_TO_HZ && fabs (db) <= NOMINAL_REACH_DB)
      return TRUE;
    mean_db += db / 21;
  }
  if (fabs (mean_db) < 1)
    return TRUE;
  return ecall_text_fail (error, path, 0,
      "the curve is at %s dB at 1 kHz, like absolute levels in dBV/Pa or dB SPL, and all of that "
      "would be subtracted. Normalise it: from every row, subtract the level at the frequency "
      "where the channel's scale-db was calibrated",
      ecall_fixed (dsp_curve_db (view, 1000), 1).text);
}

EcallCurve *
ecall_curve_load (const char *path, GError **error)
{
  g_autofree char *text = ecall_text_read (path, ECALL_CURVE_MAX_BYTES, error);
  g_autoptr (EcallCurve) curve = text ? ecall_curve_parse (text, path, error) : NULL;

  return curve && check_normalised (curve, path, error) ? g_steal_pointer (&curve) : NULL;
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
