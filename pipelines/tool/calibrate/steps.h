/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of gst-ecall calibrate. Each measures, and sets keys of the rig without saving it. */
#pragma once

#include "probe.h"

typedef struct {
  GstEcallRig *rig;
  const char *device; /* the rig's simulator, arranged for this step; or NULL */
  double calibrator_dbspl;
  double tone_dbm0;
} Calibration;

typedef gboolean (*StepFunc) (const Calibration *calibration, GstEcallRole role, GError **error);

/* An input's scale, from a calibrator or from the network simulator's tone. */
gboolean step_input (const Calibration *calibration, GstEcallRole role, GError **error);

gboolean step_downlink (const Calibration *calibration, GstEcallRole role, GError **error);
gboolean step_loop_back (const Calibration *calibration, GstEcallRole role, GError **error);

/* The scale and the equalisation of the mouth or of the noise loudspeakers. */
gboolean step_loudspeaker (const Calibration *calibration, GstEcallRole role, GError **error);

gboolean step_hfrp (const Calibration *calibration, GstEcallRole role, GError **error);

/* Sets @key in @section, and prints it beside the value that it had. */
gboolean step_set_number (
    GstEcallRig *rig, const char *section, const char *key, double value, GError **error);

/* Notes in @section how and when it was calibrated, which reports then show. */
gboolean step_note (GstEcallRig *rig, const char *section, GError **error, const char *format, ...)
    G_GNUC_PRINTF (4, 5);
