/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the rows of Hz and dB among all else that a calibration file holds. */
#pragma once

#include <glib.h>

#define ECALL_CURVE_MAX_ROWS 300000

typedef struct {
  double hz, db; /* at 0 Hz, db may be NAN */
  guint line;
} EcallCurveRow;

/* The EcallCurveRows of decoded text, in its order. @name stands for it in messages. */
GArray *ecall_curve_read_rows (const char *text, const char *name, GError **error);
