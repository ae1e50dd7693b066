/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a test found, in plain C. gst/ecall turns it into the public result. */
#pragma once

#include <glib.h>
#include <math.h>

typedef struct {
  double min; /* NAN: none */
  double max;
  gboolean strict; /* the limit itself is outside */
} P1140Limit;

#define P1140_AT_MOST(max) ((P1140Limit){ NAN, (max), FALSE })
#define P1140_BELOW(max) ((P1140Limit){ NAN, (max), TRUE })
#define P1140_AT_LEAST(min) ((P1140Limit){ (min), NAN, FALSE })
#define P1140_ABOVE(min) ((P1140Limit){ (min), NAN, TRUE })
#define P1140_WITHIN(centre, reach) ((P1140Limit){ (centre) - (reach), (centre) + (reach), FALSE })

typedef enum {
  P1140_SHOULD, /* shown; fails nothing */
  P1140_SHALL
} P1140Force;

typedef struct {
  const char *name;
  double value;
  const char *unit;
  P1140Limit limit;
  gboolean binding;
  gboolean ok;
} P1140Check;

typedef struct {
  const char *code;
  char *message;
} P1140Warning;

typedef struct {
  const char *name;
  double number;
  const char *text; /* if not NULL, it stands for the number */
} P1140Detail;

/* NAN is a gap in any series but x. */
typedef struct {
  const char *name;
  const char *x_unit;
  const char *y_unit;
  gboolean log_x;
  GArray *x;
  GArray *y;
  GArray *lower;
  GArray *upper;
} P1140Curve;

/* Names, units, codes and texts are static strings. */
typedef struct {
  double value;
  const char *unit;
  const char *invalid_code; /* with the reason; NULL while the recording is good */
  char *reason;
  char *withheld; /* why there is no pass; a failure stands */
  GArray *checks;
  GArray *warnings;
  GArray *details;
  GPtrArray *curves;
} P1140Result;

P1140Result *p1140_result_new (void);
void p1140_result_free (P1140Result *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (P1140Result, p1140_result_free)

/* The first reason stays. Returns FALSE, for "return p1140_invalid (...)". */
gboolean p1140_invalid (P1140Result *result, const char *code, const char *format, ...)
    G_GNUC_PRINTF (3, 4);

/* The first warning with each code stays. */
void p1140_warn (P1140Result *result, const char *code, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
void p1140_drop_warning (P1140Result *result, const char *code);

/* A warning that also withholds the pass. The first reason stays. */
void p1140_withhold (P1140Result *result, const char *code, const char *format, ...)
    G_GNUC_PRINTF (3, 4);

gboolean p1140_is_within (double value, P1140Limit limit);

/* Whether a binding check does not hold. */
gboolean p1140_fails (const P1140Result *result);

void p1140_set_value (P1140Result *result, double value, const char *unit);
void p1140_check (P1140Result *result, P1140Force force, const char *name, double value,
    const char *unit, P1140Limit limit);
void p1140_detail (P1140Result *result, const char *name, double number);
void p1140_detail_text (P1140Result *result, const char *name, const char *text);

/* A curve against frequency, or with another @x_unit against that. Add its points in order. */
P1140Curve *p1140_add_curve (
    P1140Result *result, const char *name, const char *x_unit, const char *y_unit);
void p1140_curve_add (P1140Curve *curve, double x, double y, double lower, double upper);

/* Adds evenly spaced @values, thinned to what a plot can show with their extremes kept. */
void p1140_curve_add_series (P1140Curve *curve, double first_x, double step_x, const float *values,
    gsize count, P1140Limit limit);
