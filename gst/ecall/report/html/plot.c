/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Curves and their limit lines as inline SVG. */
#include "html.h"

#include "../describe.h"
#include "../fields.h"
#include "../markup.h"
#include "axis.h"

#include <gst/ecall/util/number.h>
#include <math.h>

#define WIDTH 860
#define HEIGHT 246
#define LEFT 58
#define RIGHT 846
#define TOP 8
#define BOTTOM 206
#define MAX_CURVES 4 /* as many as there are colours */
#define MAX_MARKED_POINTS 64
#define MAX_SPAN_DB 120 /* digital silence would flatten the rest */
#define MIN_SPAN_DB 4 /* or rounding noise would look like ripple */

#define PX(value) ecall_fixed (value, 1).text

typedef struct {
  const char *name;
  const double *x, *y, *lower, *upper;
  gsize n_points;
} Series;

typedef struct {
  GString *out;
  const GstEcallResult *result;
  Series series[MAX_CURVES];
  int n_series;
  Series guide; /* the headline figure's limit; its `y` is NULL if the plot has none */
  EcallAxis x, y;
} Plot;

static const double *
points_of (GBytes *bytes)
{
  return bytes ? g_bytes_get_data (bytes, NULL) : NULL;
}

static gboolean
shows (const Plot *plot, const Series *series, const double *y, gsize i)
{
  return y && i < series->n_points && ecall_axis_can_show (&plot->x, series->x[i]) &&
      ecall_axis_can_show (&plot->y, y[i]);
}

static void
include (Plot *plot, const Series *series)
{
  const double *const lines[] = { series->y, series->lower, series->upper };

  for (gsize line = 0; line < G_N_ELEMENTS (lines); line++) {
    for (gsize i = 0; i < series->n_points; i++) {
      if (shows (plot, series, lines[line], i)) {
        ecall_axis_include (&plot->x, series->x[i]);
        ecall_axis_include (&plot->y, lines[line][i]);
      }
    }
  }
}

/* A withheld figure's check does not bind, but it has its limit. */
static const GstEcallCheck *
find_limit (const GstEcallResult *result)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    if (ecall_checks_headline (result, item->data))
      return item->data;
  }
  return NULL;
}

/* Makes the plot's guide from its first series. Returns the points, which the caller frees. */
static double *
add_guide (Plot *plot, const EcallGuide *guide, const GstEcallCheck *check)
{
  const Series *series = &plot->series[0];
  const double limit = fmax (gst_ecall_check_get_min (check), gst_ecall_check_get_max (check));
  double *points = g_new (double, MAX (series->n_points, 1));

  for (gsize i = 0; i < series->n_points; i++) {
    if (guide->kind == ECALL_GUIDE_RATING)
      points[i] = series->y[i] + gst_ecall_check_get_value (check) - limit;
    else
      points[i] = guide->kind == ECALL_GUIDE_LOSS ? -limit : limit;
  }
  plot->guide = (Series){ guide->legend, series->x, points, .n_points = series->n_points };
  include (plot, &plot->guide);
  return points;
}

static double *
add_any_guide (Plot *plot)
{
  const EcallGuidance *guidance = ecall_guidance_of (plot->result);
  const GstEcallCheck *check = find_limit (plot->result);

  for (gsize i = 0; check && i < G_N_ELEMENTS (guidance->guides); i++) {
    if (g_strcmp0 (guidance->guides[i].curve, plot->series[0].name) == 0 &&
        !plot->series[0].lower && !plot->series[0].upper)
      return add_guide (plot, &guidance->guides[i], check);
  }
  return NULL;
}

static void
add_series (Plot *plot, const GstEcallCurve *curve)
{
  Series *series = &plot->series[plot->n_series++];
  gssize n_points = ecall_curve_count_points ((const GstStructure *) curve);

  *series = (Series){ gst_ecall_curve_get_name (curve), points_of (gst_ecall_curve_get_x (curve)),
    points_of (gst_ecall_curve_get_y (curve)), points_of (gst_ecall_curve_get_lower (curve)),
    points_of (gst_ecall_curve_get_upper (curve)), (gsize) MAX (n_points, 0) };
  include (plot, series);
}

static const char *
x_title (const char *unit)
{
  static const char *const titles[][2] = { { "Hz", "Frequency (Hz)" }, { "s", "Time (s)" },
    { "ms", "Time (ms)" } };

  for (gsize i = 0; i < G_N_ELEMENTS (titles); i++) {
    if (g_str_equal (unit, titles[i][0]))
      return titles[i][1];
  }
  return unit;
}

static void
draw_axes (Plot *plot, const char *x_unit, const char *y_unit)
{
  for (int i = 0; i < plot->x.n_ticks; i++) {
    EcallNumber px = ecall_fixed (ecall_axis_px (&plot->x, plot->x.ticks[i].value), 1);

    g_string_append_printf (
        plot->out, "<path class=\"grid\" d=\"M%s %dV%d\"/>", px.text, TOP, BOTTOM);
    if (plot->x.ticks[i].labelled)
      g_string_append_printf (plot->out, "<text x=\"%s\" y=\"%d\" text-anchor=\"middle\">%s</text>",
          px.text, BOTTOM + 16, ecall_rounded (plot->x.ticks[i].value, 7).text);
  }
  for (int i = 0; i < plot->y.n_ticks; i++) {
    double px = ecall_axis_px (&plot->y, plot->y.ticks[i].value);

    g_string_append_printf (plot->out,
        "<path class=\"grid\" d=\"M%d %sH%d\"/><text x=\"%d\" y=\"%s\" "
        "text-anchor=\"end\">%s</text>",
        LEFT, PX (px), RIGHT, LEFT - 6, PX (px + 4),
        ecall_rounded (plot->y.ticks[i].value, 7).text);
  }
  ecall_markup (plot->out,
      "\n<path class=\"frame\" d=\"M%d %dH%dV%dH%dZ\"/>"
      "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>"
      "<text transform=\"translate(12 %d) rotate(-90)\" text-anchor=\"middle\">%s</text>\n",
      LEFT, TOP, RIGHT, BOTTOM, LEFT, (LEFT + RIGHT) / 2, BOTTOM + 33, x_unit, (TOP + BOTTOM) / 2,
      y_unit);
}

static void
append_point (const Plot *plot, GString *path, char command, double x, double y)
{
  g_string_append_printf (
      path, "%c%s %s", command, PX (ecall_axis_px (&plot->x, x)), PX (ecall_axis_px (&plot->y, y)));
}

/* The path from point `first` to the next gap, whose index it returns. Of the points in one column
 * of pixels it keeps the lowest and the highest, so that no peak is lost. */
static gsize
trace (const Plot *plot, const Series *series, const double *y, gsize first, GString *path)
{
  gsize end = first;

  append_point (plot, path, 'M', series->x[first], y[first]);
  while (shows (plot, series, y, end)) {
    double column = floor (ecall_axis_px (&plot->x, series->x[end]));
    gsize lowest = end, highest = end;

    for (;
         shows (plot, series, y, end) && floor (ecall_axis_px (&plot->x, series->x[end])) == column;
         end++) {
      lowest = y[end] < y[lowest] ? end : lowest;
      highest = y[end] > y[highest] ? end : highest;
    }
    append_point (plot, path, 'L', series->x[MIN (lowest, highest)], y[MIN (lowest, highest)]);
    if (lowest != highest)
      append_point (plot, path, 'L', series->x[MAX (lowest, highest)], y[MAX (lowest, highest)]);
  }
  return end;
}

/* With an `edge_px`, also shades the side of the line that lies towards that edge. */
static gboolean
draw_line (Plot *plot, const Series *series, const double *y, const char *classes, int edge_px)
{
  g_autoptr (GString) line = g_string_new (NULL);
  g_autoptr (GString) shade = g_string_new (NULL);

  for (gsize i = 0; i < series->n_points; i++) {
    gsize first = i, start = line->len;

    if (!shows (plot, series, y, i))
      continue;
    i = trace (plot, series, y, first, line);
    if (edge_px && i == first + 1) /* A limit on one point alone would be too small to see. */
      g_string_append (line, "m-8 0h16");
    else if (edge_px)
      g_string_append_printf (shade, "%sV%dH%sZ", line->str + start, edge_px,
          PX (ecall_axis_px (&plot->x, series->x[first])));
  }
  if (shade->len > 0)
    g_string_append_printf (plot->out, "<path class=\"beyond\" d=\"%s\"/>\n", shade->str);
  if (line->len > 0)
    g_string_append_printf (plot->out, "<path class=\"line %s\" d=\"%s\"/>\n", classes, line->str);
  return line->len > 0;
}

static void
draw_markers (Plot *plot, const Series *series, int colour)
{
  for (gsize i = 0; i < series->n_points; i++) {
    gboolean beyond = (series->lower && series->y[i] < series->lower[i]) ||
        (series->upper && series->y[i] > series->upper[i]);

    if (shows (plot, series, series->y, i))
      g_string_append_printf (plot->out,
          "<circle class=\"s%d%s\" cx=\"%s\" cy=\"%s\" r=\"%s\"><title>%s: %s</title></circle>",
          colour, beyond ? " limit" : "", PX (ecall_axis_px (&plot->x, series->x[i])),
          PX (ecall_axis_px (&plot->y, series->y[i])), beyond ? "4" : "2.5",
          ecall_rounded (series->x[i], 5).text, ecall_fixed (series->y[i], 2).text);
  }
}

/* For a plot that no line can limit, such as a correlation. */
static void
explain_limit (const Plot *plot)
{
  const GstEcallCheck *check = find_limit (plot->result);
  const char *requirement = ecall_guidance_of (plot->result)->requirement;
  g_autofree char *limit = ecall_describe_limit (check);

  if (check)
    ecall_markup (plot->out,
        "<small>The limit is on the figure, not on this curve. %s: %s %s</small>",
        ecall_describe_check (check), limit, gst_ecall_check_get_unit (check));
  else if (requirement)
    ecall_markup (plot->out, "<small>This curve has no limit of its own. %s</small>", requirement);
}

static void
draw_series (Plot *plot)
{
  gboolean limited = FALSE;

  for (int i = 0; i < plot->n_series; i++) {
    limited |= draw_line (plot, &plot->series[i], plot->series[i].lower, "limit", BOTTOM);
    limited |= draw_line (plot, &plot->series[i], plot->series[i].upper, "limit", TOP);
  }
  const gboolean is_guided = draw_line (plot, &plot->guide, plot->guide.y, "limit", 0);
  for (int i = plot->n_series - 1; i >= 0; i--) {
    gboolean dense = plot->series[i].n_points > MAX_MARKED_POINTS;
    g_autofree char *classes = g_strdup_printf ("s%d%s", i, dense ? " dense" : "");

    draw_line (plot, &plot->series[i], plot->series[i].y, classes, 0);
    if (!dense)
      draw_markers (plot, &plot->series[i], i);
  }
  g_string_append (plot->out, "</svg><figcaption>");
  for (int i = 0; i < plot->n_series; i++)
    ecall_markup (plot->out, "<span class=\"s%d\"><i></i>%s</span>", i, plot->series[i].name);
  if (limited)
    g_string_append (plot->out, "<span class=\"limit\"><i></i>Limit</span>");
  if (is_guided)
    ecall_markup (plot->out, "<span class=\"limit\"><i></i>%s</span>", plot->guide.name);
  if (!limited && !is_guided)
    explain_limit (plot);
}

static void
draw_plot (Plot *plot, const char *x_unit, const char *y_unit)
{
  if (g_str_has_prefix (y_unit, "dB")) {
    double lack_db = MAX (0, MIN_SPAN_DB - (plot->y.high - plot->y.low));

    plot->y.low = MAX (plot->y.low, plot->y.high - MAX_SPAN_DB) - lack_db / 2;
    plot->y.high += lack_db / 2;
  }
  ecall_axis_finish (&plot->x, 0.015, 12);
  ecall_axis_finish (&plot->y, 0.08, 8);

  ecall_markup (plot->out, "<figure><svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n",
      WIDTH, HEIGHT, plot->series[0].name);
  draw_axes (plot, x_title (x_unit), y_unit);
  draw_series (plot);
  g_string_append (plot->out, "</figcaption></figure>\n");
}

static gboolean
share_axes (const GstEcallCurve *a, const GstEcallCurve *b)
{
  return g_str_equal (gst_ecall_curve_get_x_unit (a), gst_ecall_curve_get_x_unit (b)) &&
      g_str_equal (gst_ecall_curve_get_y_unit (a), gst_ecall_curve_get_y_unit (b)) &&
      gst_ecall_curve_is_log_x (a) == gst_ecall_curve_is_log_x (b);
}

void
ecall_html_plots (GString *out, const GstEcallResult *result)
{
  g_autoptr (GList) all = gst_ecall_result_get_curves (result);

  for (const GList *curves = all; curves;) {
    const GstEcallCurve *first = curves->data;
    Plot plot = { out, result, .x = ecall_axis_new (gst_ecall_curve_is_log_x (first), LEFT, RIGHT),
      .y = ecall_axis_new (FALSE, BOTTOM, TOP) };

    for (; curves && plot.n_series < MAX_CURVES && share_axes (first, curves->data);
         curves = curves->next)
      add_series (&plot, curves->data);

    G_GNUC_UNUSED g_autofree double *guide = add_any_guide (&plot);
    if (plot.y.low <= plot.y.high)
      draw_plot (&plot, gst_ecall_curve_get_x_unit (first), gst_ecall_curve_get_y_unit (first));
  }
}
