/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A transducer's frequency response in dB, from a curve file. Equalising subtracts it. */
#pragma once

#include <gst/dsp/curve.h>

#define ECALL_CURVE_MAX_BYTES (16 * 1024 * 1024)
#define ECALL_CURVE_MAX_POINTS 20000

typedef struct {
  DspPoint *points; /* by rising frequency */
  gsize n_points; /* at least two */
} EcallCurve;

/* Also refuses a curve of absolute levels. */
EcallCurve *ecall_curve_load (const char *path, GError **error);

/* @text is decoded already; @name stands for it in messages. */
EcallCurve *ecall_curve_parse (const char *text, const char *name, GError **error);
void ecall_curve_free (EcallCurve *curve);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallCurve, ecall_curve_free)

static inline DspCurve
ecall_curve_view (const EcallCurve *curve)
{
  return (DspCurve){ curve->points, curve->n_points };
}

/* "100:2.5 125:1.8 ...", the form that the equalisation property of p1140src takes. */
char *ecall_curve_to_property (const EcallCurve *curve);

/* Replaces the file in one step. @comment is one line, or NULL. */
gboolean ecall_curve_save (
    const EcallCurve *curve, const char *comment, const char *path, GError **error);
