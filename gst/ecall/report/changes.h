/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What differs between two reports, in words. */
#pragma once

#include "report.h"

typedef struct {
  char *clause, *name;
  char *before, *now; /* such as "48.20 dB PASS" */
  char *step; /* "+0.31", or empty */
  int trend; /* 1 if the verdict is worse, -1 if it is better */
} EcallChange;

/* The EcallChange of each verdict, figure, check, warning, test not run, deviation, note, setting
 * and calibration that reads differently. Results pair by element, test, band, clause and
 * condition, then in order. */
GPtrArray *ecall_changes_between (GstEcallReport *earlier, GstEcallReport *later);
