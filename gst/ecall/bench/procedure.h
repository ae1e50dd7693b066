/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One calibration from start to end: prompts for each step, measures it, and saves the rig. */
#pragma once

#include <gst/ecall/util/work.h>

typedef struct {
  char *rig_path;
  GPtrArray *steps; /* of EcallStep */
  double calibrator_dbspl, tone_dbm0;
  gboolean prompts;
  GStrvBuilder *failed; /* receives the names of the steps whose last attempt failed */
} EcallProcedure;

/* Runs the EcallProcedure @data. Blocks, and sends the signals of GstEcallCalibration. */
gboolean ecall_procedure_run (
    EcallWork *work, gpointer data, GCancellable *cancellable, GError **error);
