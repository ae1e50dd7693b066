/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibration.h"

#include <gst/ecall/bench/procedure.h>
#include <gst/ecall/bench/steps.h>
#include <gst/ecall/rig/rigfile.h>
#include <gst/ecall/util/file.h>

#define USUAL_CALIBRATOR_DBSPL 94

struct _GstEcallCalibration {
  GstEcallJob parent;
  char *rig_path;
  GStrv steps;
  double calibrator_dbspl, tone_dbm0;
  gboolean prompts;
  GStrv failed_steps;
};

enum {
  PROP_STEPS = 1,
  PROP_CALIBRATOR_DBSPL,
  PROP_TONE_DBM0,
  PROP_PROMPTS,
  N_PROPERTIES,
};

G_DEFINE_TYPE (GstEcallCalibration, gst_ecall_calibration, GST_ECALL_TYPE_JOB)

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallCalibration *self = GST_ECALL_CALIBRATION (object);

  if (id == PROP_STEPS) {
    g_strfreev (self->steps);
    self->steps = g_value_dup_boxed (value);
  } else if (id == PROP_CALIBRATOR_DBSPL) {
    self->calibrator_dbspl = g_value_get_double (value);
  } else if (id == PROP_TONE_DBM0) {
    self->tone_dbm0 = g_value_get_double (value);
  } else {
    self->prompts = g_value_get_boolean (value);
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstEcallCalibration *self = GST_ECALL_CALIBRATION (object);

  if (id == PROP_STEPS)
    g_value_set_boxed (value, self->steps);
  else if (id == PROP_CALIBRATOR_DBSPL)
    g_value_set_double (value, self->calibrator_dbspl);
  else if (id == PROP_TONE_DBM0)
    g_value_set_double (value, self->tone_dbm0);
  else
    g_value_set_boolean (value, self->prompts);
}

static void
finalize (GObject *object)
{
  GstEcallCalibration *self = GST_ECALL_CALIBRATION (object);

  g_free (self->rig_path);
  g_strfreev (self->steps);
  g_strfreev (self->failed_steps);
  G_OBJECT_CLASS (gst_ecall_calibration_parent_class)->finalize (object);
}

static GstEcallRig *
open_rig (const char *path, GError **error)
{
  if (!path || g_str_equal (path, "sim")) {
    g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        path ? "The rig \"sim\" is built in and calibrated. Work on a copy of sim.rig."
             : "The calibration has no rig file. Make it with gst_ecall_calibration_new().");
    return NULL;
  }

  g_autoptr (GstEcallRig) rig = ecall_rig_new_for_calibration (path, error);

  return rig && ecall_bench_check (rig, error) ? g_steal_pointer (&rig) : NULL;
}

static GPtrArray *
choose_steps (GstEcallCalibration *self, GError **error)
{
  g_autoptr (GstEcallRig) rig = open_rig (self->rig_path, error);

  return rig ? ecall_steps_choose (rig, self->steps, error) : NULL;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallCalibration *self = GST_ECALL_CALIBRATION (job);
  g_autoptr (GPtrArray) steps = choose_steps (self, error);

  g_clear_pointer (&self->failed_steps, g_strfreev);
  if (!steps || !ecall_file_check_writable (self->rig_path, error))
    return NULL;

  const EcallProcedure procedure = { g_strdup (self->rig_path), g_steal_pointer (&steps),
    self->calibrator_dbspl, self->tone_dbm0, self->prompts, g_strv_builder_new () };

  return g_memdup2 (&procedure, sizeof procedure);
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autofree EcallProcedure *procedure = state;

  GST_ECALL_CALIBRATION (job)->failed_steps = g_strv_builder_end (procedure->failed);
  g_strv_builder_unref (procedure->failed);
  g_ptr_array_unref (procedure->steps);
  g_free (procedure->rig_path);
}

static void
install_properties (GObjectClass *class)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS;
  GParamSpec *specs[N_PROPERTIES] = {
    [PROP_STEPS] = g_param_spec_boxed ("steps", "Steps",
        "The steps to take, such as \"mrp\"; NULL for all that the rig has roles for", G_TYPE_STRV,
        flags),
    [PROP_CALIBRATOR_DBSPL] = g_param_spec_double ("calibrator-dbspl", "Calibrator level",
        "The sound calibrator's level, in dB SPL", 60, 140, USUAL_CALIBRATOR_DBSPL, flags),
    [PROP_TONE_DBM0] = g_param_spec_double (
        "tone-dbm0", "Tone level", "The electrical test tone's level, in dBm0", -60, 10, 0, flags),
    [PROP_PROMPTS] = g_param_spec_boolean ("prompts", "Prompts",
        "Ask for each step's arrangement; at first, whether the rig is live", TRUE, flags),
  };

  g_object_class_install_properties (class, N_PROPERTIES, specs);
}

/**
 * GstEcallCalibration:steps:
 *
 * The steps to take, such as "mrp" or "mouth". %NULL takes all that the rig has roles for.
 */

/**
 * GstEcallCalibration:calibrator-dbspl:
 *
 * The level of the sound calibrator that is put on each microphone, in dB SPL.
 */

/**
 * GstEcallCalibration:tone-dbm0:
 *
 * The level of the test tone that is fed to each electrical input, in dBm0.
 */

/**
 * GstEcallCalibration:prompts:
 *
 * Whether each step first asks a person to arrange it, and asks again after a failure.
 * gst_ecall_calibration_new() sets it if the rig is live.
 */

static void
gst_ecall_calibration_class_init (GstEcallCalibrationClass *class)
{
  static const EcallJobStages stages = { prepare, ecall_procedure_run, conclude };
  GObjectClass *object_class = G_OBJECT_CLASS (class);
  GType type = G_TYPE_FROM_CLASS (class);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  install_properties (object_class);

  /**
   * GstEcallCalibration::step-started:
   * @calibration: the calibration
   * @step: the step's name
   *
   * Comes once for each step, before its prompt.
   */
  g_signal_new (
      "step-started", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 1, G_TYPE_STRING);

  /**
   * GstEcallCalibration::step-failed:
   * @calibration: the calibration
   * @step: the step's name
   * @reason: the cause and the cure
   *
   * Comes after each attempt that fails.
   */
  g_signal_new ("step-failed", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 2,
      G_TYPE_STRING, G_TYPE_STRING);

  /**
   * GstEcallCalibration::saved:
   * @calibration: the calibration
   * @section: a section of the rig file
   * @key: a key in it
   * @value: what the file now holds
   * @previous: (nullable): what it held before
   *
   * Comes for each key that a step has written.
   */
  g_signal_new ("saved", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 4,
      G_TYPE_STRING, G_TYPE_STRING, G_TYPE_STRING, G_TYPE_STRING);
}

static void
gst_ecall_calibration_init (GstEcallCalibration *self)
{
}

/**
 * gst_ecall_calibration_new:
 * @rig_path: (type filename): the rig file, which a run rewrites
 * @error: says why the rig cannot be read or played
 *
 * Makes a calibration for gst_ecall_job_run(). It prompts if the rig is live.
 *
 * Returns: (transfer full): a calibration of all that the rig has roles for
 */
GstEcallCalibration *
gst_ecall_calibration_new (const char *rig_path, GError **error)
{
  g_return_val_if_fail (rig_path != NULL, NULL);
  g_autoptr (GstEcallRig) rig = open_rig (rig_path, error);

  if (!rig)
    return NULL;

  GstEcallCalibration *self =
      g_object_new (GST_ECALL_TYPE_CALIBRATION, "prompts", gst_ecall_rig_is_live (rig), NULL);

  self->rig_path = g_strdup (rig_path);
  return self;
}

/**
 * gst_ecall_calibration_list_steps:
 * @calibration: a calibration
 * @error: says what is wrong with the rig or with #GstEcallCalibration:steps
 *
 * Lists the steps that a run would take.
 *
 * Returns: (transfer full) (array zero-terminated=1): their names, in the run's order
 */
char **
gst_ecall_calibration_list_steps (GstEcallCalibration *calibration, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_CALIBRATION (calibration), NULL);
  g_autoptr (GPtrArray) steps = choose_steps (calibration, error);
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  for (guint i = 0; steps && i < steps->len; i++)
    g_strv_builder_add (names, ((const EcallStep *) steps->pdata[i])->name);
  return steps ? g_strv_builder_end (names) : NULL;
}

/**
 * gst_ecall_calibration_get_failed_steps:
 * @calibration: a calibration
 *
 * Gets the steps of the last run that failed and did not succeed later, however the run ended.
 *
 * Returns: (transfer none) (array zero-terminated=1) (nullable): their names; %NULL during a run,
 * and if none has started
 */
const char *const *
gst_ecall_calibration_get_failed_steps (GstEcallCalibration *calibration)
{
  g_return_val_if_fail (GST_ECALL_IS_CALIBRATION (calibration), NULL);
  return (const char *const *) calibration->failed_steps;
}
