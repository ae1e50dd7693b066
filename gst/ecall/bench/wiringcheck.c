/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "wiringcheck.h"

#include <gst/ecall/bench/line.h>
#include <gst/ecall/bench/wiring.h>
#include <math.h>

/* One run. The worker writes the survey and the faults. */
typedef struct {
  GstEcallRig *rig;
  EcallSurvey *survey;
  GStrv faults;
} WiringRun;

struct _GstEcallWiringCheck {
  GstEcallJob parent;
  GstEcallRig *rig;
  WiringRun last;
};

enum {
  PROP_RIG = 1,
};

G_DEFINE_TYPE (GstEcallWiringCheck, gst_ecall_wiring_check, GST_ECALL_TYPE_JOB)

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (g_value_get_object (value))
    g_set_object (&GST_ECALL_WIRING_CHECK (object)->rig, g_value_get_object (value));
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  g_value_set_object (value, GST_ECALL_WIRING_CHECK (object)->rig);
}

static void
run_clear (WiringRun *run)
{
  g_clear_object (&run->rig);
  g_clear_pointer (&run->survey, g_free);
  g_clear_pointer (&run->faults, g_strfreev);
}

static void
finalize (GObject *object)
{
  GstEcallWiringCheck *self = GST_ECALL_WIRING_CHECK (object);

  g_object_unref (self->rig);
  run_clear (&self->last);
  G_OBJECT_CLASS (gst_ecall_wiring_check_parent_class)->finalize (object);
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallWiringCheck *self = GST_ECALL_WIRING_CHECK (job);

  run_clear (&self->last);
  if (!ecall_bench_check (self->rig, error))
    return NULL;

  WiringRun *run = g_new0 (WiringRun, 1);

  run->rig = g_object_ref (self->rig);
  return run;
}

static gboolean
check_wiring (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  WiringRun *run = state;
  EcallProbeRun probe = {
    .rig = run->rig, .work = work, .cancellable = cancellable, .activity = "Checking the wiring"
  };

  g_autoptr (EcallLine) line = NULL;

  if (ecall_rig_has_call (run->rig) &&
      !(probe.line = line =
              ecall_line_new (run->rig, ECALL_LINE_ANY_RATE, work, cancellable, error)))
    return FALSE;
  run->survey = ecall_survey_make (&probe, error);
  if (!run->survey)
    return FALSE;
  run->faults = ecall_wiring_find_faults (run->rig, run->survey);
  ecall_work_progress (work, probe.activity, 1, 0);
  return TRUE;
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autofree WiringRun *run = state;

  GST_ECALL_WIRING_CHECK (job)->last = *run;
}

/**
 * GstEcallWiringCheck:rig:
 *
 * The bench whose cables are checked. Until it is set, that is the simulated car.
 */

static void
gst_ecall_wiring_check_class_init (GstEcallWiringCheckClass *class)
{
  static const EcallJobStages stages = { prepare, check_wiring, conclude };
  GObjectClass *object_class = G_OBJECT_CLASS (class);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  g_object_class_install_property (object_class, PROP_RIG,
      g_param_spec_object ("rig", "Rig", "The bench; at first the simulator", GST_ECALL_TYPE_RIG,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
}

static void
gst_ecall_wiring_check_init (GstEcallWiringCheck *self)
{
  self->rig = g_object_new (GST_ECALL_TYPE_RIG, NULL);
}

/**
 * gst_ecall_wiring_check_new:
 * @rig: (nullable): the bench, or %NULL for the simulator
 *
 * Makes a wiring check for gst_ecall_job_run().
 *
 * Returns: (transfer full): the check
 */
GstEcallWiringCheck *
gst_ecall_wiring_check_new (GstEcallRig *rig)
{
  return g_object_new (GST_ECALL_TYPE_WIRING_CHECK, "rig", rig, NULL);
}

/**
 * gst_ecall_wiring_check_get_faults:
 * @check: a wiring check
 *
 * Gets a text for each fault of the last run. It starts with its kind and a colon: dead, swapped,
 * miswired, inverted, clipping or drift.
 *
 * Returns: (transfer none) (array zero-terminated=1) (nullable): the faults; %NULL unless the last
 * run came to its end
 */
const char *const *
gst_ecall_wiring_check_get_faults (GstEcallWiringCheck *check)
{
  g_return_val_if_fail (GST_ECALL_IS_WIRING_CHECK (check), NULL);
  return (const char *const *) check->last.faults;
}

/* The capture channel of @input in the last run, or -1. */
static int
surveyed_channel (const WiringRun *run, GstEcallRole input)
{
  if (!run->survey || (guint) input >= ECALL_N_ROLES || ecall_role_is_output (input))
    return -1;
  return gst_ecall_rig_get_channel (run->rig, input);
}

/**
 * gst_ecall_wiring_check_get_peak_dbfs:
 * @check: a wiring check
 * @input: an input of the rig
 *
 * Gets the largest sample that @input captured in the last run.
 *
 * Returns: the peak in dBFS; NaN if it was not captured, was digital silence, or was not finite
 */
double
gst_ecall_wiring_check_get_peak_dbfs (GstEcallWiringCheck *check, GstEcallRole input)
{
  g_return_val_if_fail (GST_ECALL_IS_WIRING_CHECK (check), NAN);
  const EcallSurvey *survey = check->last.survey;
  const int channel = surveyed_channel (&check->last, input);

  if (channel < 0 || survey->inputs[channel] == ECALL_CHANNEL_SILENT ||
      survey->inputs[channel] == ECALL_CHANNEL_NOT_FINITE)
    return NAN;
  return survey->peak_dbfs[channel];
}

static GstStructure *
describe_path (GstEcallRole output, guint channel, const EcallPath *path)
{
  return gst_structure_new ("path", "output", G_TYPE_STRING, gst_ecall_role_get_name (output),
      "channel", G_TYPE_INT, (int) channel, "delay-ms", G_TYPE_DOUBLE, path->delay_ms, "level-dbfs",
      G_TYPE_DOUBLE, path->level_dbfs, "inverted", G_TYPE_BOOLEAN, path->is_inverted, "drift-ppm",
      G_TYPE_DOUBLE, path->drift_ppm, NULL);
}

/**
 * gst_ecall_wiring_check_list_paths:
 * @check: a wiring check
 * @input: an input of the rig
 *
 * Lists the outputs that @input heard in the last run. Each structure has `output` (the role's
 * name), its playback `channel`, `delay-ms` (after the earliest sound on any input), `level-dbfs`,
 * `inverted` and `drift-ppm` (NaN if unknown).
 *
 * Returns: (transfer full) (element-type GstStructure): a structure for each output channel heard
 */
GList *
gst_ecall_wiring_check_list_paths (GstEcallWiringCheck *check, GstEcallRole input)
{
  g_return_val_if_fail (GST_ECALL_IS_WIRING_CHECK (check), NULL);
  const WiringRun *run = &check->last;
  const int to = surveyed_channel (run, input);
  GList *paths = NULL;

  for (GstEcallRole output = 0; to >= 0 && output < ECALL_N_OUTPUTS; output++)
    for (guint from = 0; from < run->survey->n_outputs; from++)
      if (gst_ecall_rig_has_channel (run->rig, output, from) &&
          run->survey->paths[from][to].is_heard)
        paths = g_list_append (paths, describe_path (output, from, &run->survey->paths[from][to]));
  return paths;
}
