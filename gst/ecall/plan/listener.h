/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a run tells of its work. The calls come from its own threads, and only ask() may block. */
#pragma once

#include <gst/ecall/plan/runner.h>

typedef struct {
  void (*progress) (const char *activity, double fraction, double remaining_s, gpointer data);
  void (*level) (GstEcallRole role, double rms_dbfs, double peak_dbfs, gpointer data);
  void (*result) (GstEcallTest *test, const GstEcallResult *result, gpointer data);
  GstEcallAnswer (*ask) (const char *request, gpointer data);
  gpointer data;
} EcallListener;
