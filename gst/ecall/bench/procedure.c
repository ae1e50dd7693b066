/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "procedure.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/steps.h>
#include <gst/ecall/rig/rigfile.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

/* A script that answers every prompt would otherwise repeat a hopeless step for ever. */
#define MAX_ATTEMPTS 5

/* With a simulator for a bench, does what the operator would. NULL for any other bench. */
static char *
arrange_simulator (GstEcallRig *rig, const EcallStep *step, double calibrator_dbspl)
{
  g_autofree char *device = g_strdup (gst_ecall_rig_get_value (rig, "rig", "device"));
  g_autofree char *properties =
      g_strdup_printf ("%s calibrator-db=%s", step->simulated, ecall_exact (calibrator_dbspl).text);

  if (!device || !ecall_fragment_override (&device, "ivssim", properties))
    return NULL;
  return g_steal_pointer (&device);
}

static void
change_clear (gpointer change)
{
  g_free (((EcallRigChange *) change)->previous);
}

/* An attempt that fails may have set some keys, so each starts from the rig as it is on disk. */
static gboolean
attempt (
    const EcallProcedure *procedure, const EcallStep *step, EcallProbeRun probe, GError **error)
{
  g_autoptr (GstEcallRig) rig = ecall_rig_new_for_calibration (procedure->rig_path, error);

  if (!rig)
    return FALSE;

  g_autofree char *device = arrange_simulator (rig, step, procedure->calibrator_dbspl);
  g_autoptr (GArray) changes = g_array_new (FALSE, FALSE, sizeof (EcallRigChange));
  const EcallStepRun run = { &probe, procedure->calibrator_dbspl, procedure->tone_dbm0, changes };

  g_array_set_clear_func (changes, change_clear);
  probe.rig = rig;
  probe.device = device;
  if (!step->measure (&run, step->role, error) || !gst_ecall_rig_save (rig, error))
    return FALSE;
  for (guint i = 0; i < changes->len; i++) {
    const EcallRigChange *change = &g_array_index (changes, EcallRigChange, i);
    const char *value = gst_ecall_rig_get_value (rig, change->section, change->key);

    GST_INFO ("%s: [%s] %s=%s", step->name, change->section, change->key, value);
    ecall_work_emit (probe.work, "saved", change->section, change->key, value, change->previous);
  }
  return TRUE;
}

static gboolean
is_arranged (const EcallProcedure *procedure, const EcallStep *step, EcallWork *work)
{
  return !procedure->prompts ||
      ecall_work_ask (work, ECALL_TOPIC ("calibration-step", "step", step->name),
          step->arrangement) != GST_ECALL_ANSWER_SKIP;
}

/* An operator may try again or go on. When the attempts run out, the run ends, since later steps
 * build on this one. */
static gboolean
run_step (EcallProcedure *procedure, const EcallStep *step, EcallProbeRun probe, GError **error)
{
  g_autoptr (GError) failure = NULL;
  int attempts_left = procedure->prompts ? MAX_ATTEMPTS : 1;

  ecall_work_emit (probe.work, "step-started", step->name);
  for (; attempts_left > 0 && is_arranged (procedure, step, probe.work); attempts_left--) {
    g_autoptr (GError) cause = NULL;

    if (attempt (procedure, step, probe, &cause))
      return TRUE;
    if (g_cancellable_is_cancelled (probe.cancellable))
      break;
    GST_INFO ("%s failed: %s", step->name, cause->message);
    ecall_work_emit (probe.work, "step-failed", step->name, cause->message);
    g_clear_error (&failure);
    failure = g_steal_pointer (&cause);
  }
  if (failure)
    g_strv_builder_add (procedure->failed, step->name);
  if (g_cancellable_set_error_if_cancelled (probe.cancellable, error))
    return FALSE;
  if (attempts_left > 0)
    return TRUE;
  if (procedure->prompts)
    ecall_work_notice (probe.work,
        "The step %s has failed %d times, so the calibration stops. The finished steps are saved. "
        "Mend the cause, and calibrate again with the names of the steps that are left.",
        step->name, MAX_ATTEMPTS);
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

static double
usual_s (const EcallProcedure *procedure, const EcallStep *step)
{
  g_autoptr (GstEcallRig) rig = step->measure == ecall_step_noise
      ? gst_ecall_rig_new_from_file (procedure->rig_path, NULL)
      : NULL;

  return step->usual_s + (rig ? ecall_step_noise_extra_s (rig) : 0);
}

gboolean
ecall_procedure_run (EcallWork *work, gpointer data, GCancellable *cancellable, GError **error)
{
  EcallProcedure *procedure = data;
  EcallProbeRun probe = { .work = work, .cancellable = cancellable };

  for (guint i = 0; i < procedure->steps->len; i++)
    probe.total_s += usual_s (procedure, procedure->steps->pdata[i]);
  for (guint i = 0; i < procedure->steps->len; i++) {
    const EcallStep *step = procedure->steps->pdata[i];

    probe.activity = step->name;
    probe.from_s = probe.to_s;
    probe.to_s += usual_s (procedure, step);
    if (!run_step (procedure, step, probe, error))
      return FALSE;
    if (i + 1 == procedure->steps->len)
      ecall_work_progress (work, step->name, 1, 0);
  }
  return TRUE;
}
