/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of a calibration. Each measures, and sets keys of the rig without saving it. */
#pragma once

#include "probe.h"

#include <gst/ecall/rig/curve.h>

/* An equalisation that needs more is not safe. */
#define ECALL_STEP_MOST_CORRECTION_DB 20.0

typedef struct {
  const char *section, *key;
  char *previous; /* NULL if the key was not set */
} EcallRigChange;

/* One attempt at a step. */
typedef struct {
  EcallProbeRun *probe;
  double calibrator_dbspl;
  double tone_dbm0;
  GArray *changes; /* of EcallRigChange */
} EcallStepRun;

typedef struct {
  const char *name;
  gboolean (*measure) (const EcallStepRun *run, GstEcallRole role, GError **error);
  double usual_s;
  GstEcallRole role;
  EcallRoles also_needs;
  const char *arrangement; /* what the operator does first */
  const char *simulated; /* the same as properties of ivssim */
} EcallStep;

/* The EcallSteps that are named, or with no name all that the rig has roles for, in the order in
 * which they depend on each other. */
GPtrArray *ecall_steps_choose (GstEcallRig *rig, char **names, GError **error);

/* An input's scale, from a calibrator or from the network simulator's tone. */
gboolean ecall_step_input (const EcallStepRun *run, GstEcallRole role, GError **error);

gboolean ecall_step_downlink (const EcallStepRun *run, GstEcallRole role, GError **error);
gboolean ecall_step_loop_back (const EcallStepRun *run, GstEcallRole role, GError **error);

/* The scale and the equalisation of the mouth, or of a single noise loudspeaker. */
gboolean ecall_step_loudspeaker (const EcallStepRun *run, GstEcallRole role, GError **error);

gboolean ecall_step_hfrp (const EcallStepRun *run, GstEcallRole role, GError **error);

/* The same for any number of noise loudspeakers, with their filters. */
gboolean ecall_step_noise (const EcallStepRun *run, GstEcallRole role, GError **error);

/* How much longer that usually plays for the rig's loudspeakers than for one. */
double ecall_step_noise_extra_s (GstEcallRig *rig);

/* Roughly the scale of the noise loudspeaker on @channel alone, approached from below. */
gboolean ecall_step_find_noise_scale (
    const EcallStepRun *run, guint channel, double *scale_db, GError **error);

/* Whether @input has the scale that a step needs. */
gboolean ecall_step_check_scale (const EcallStepRun *run, GstEcallRole input, GError **error);

/* Writes @curve beside the rig, and makes it the equalisation of the static @section. */
gboolean ecall_step_save_curve (
    const EcallStepRun *run, const char *section, const EcallCurve *curve, GError **error);

/* These set a key of the rig, and add it to the changes. @section and @key must be static. */
gboolean ecall_step_set (const EcallStepRun *run, const char *section, const char *key,
    const char *value, GError **error);
gboolean ecall_step_set_number (
    const EcallStepRun *run, const char *section, const char *key, double value, GError **error);

/* Notes in @section how and when it was calibrated, which reports then show. */
gboolean ecall_step_note (const EcallStepRun *run, const char *section, GError **error,
    const char *format, ...) G_GNUC_PRINTF (4, 5);
