/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stimuli.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/util/parallel.h>
#include <gst/ecall/bench/pipeline.h>

#define MAX_DURATION_S 600
#define MAX_MEBIBYTES 2048

typedef struct {
  EcallStimulus stimulus;
  EcallStimuli *owner;
  char *fragment;
  const EcallAcquisition *first_user;
  GstEcallRole output;
  gboolean is_reference;
  GArray *samples;
} Rendering;

typedef const Rendering *AcquisitionRenderings[2][ECALL_N_OUTPUTS]; /* played, then as references */

struct EcallStimuli {
  GstEcallRig *rig;
  guint rate_hz;
  GPtrArray *renderings;
  AcquisitionRenderings *by_acquisition;
  gssize bytes; /* atomic */
};

static void
rendering_free (gpointer data)
{
  Rendering *rendering = data;
  g_free (rendering->stimulus.stand_in);
  g_free (rendering->fragment);
  g_array_unref (rendering->samples);
  g_free (rendering);
}

void
ecall_stimuli_free (EcallStimuli *stimuli)
{
  g_ptr_array_unref (stimuli->renderings);
  g_free (stimuli->by_acquisition);
  g_free (stimuli);
}

static gboolean
is_too_long (const Rendering *rendering)
{
  return rendering->samples->len > (gsize) MAX_DURATION_S * rendering->owner->rate_hz ||
      (gsize) g_atomic_pointer_get (&rendering->owner->bytes) >> 20 >= MAX_MEBIBYTES;
}

static GstFlowReturn
collect (const float *samples, gsize count, GstBuffer *buffer, gpointer data)
{
  Rendering *rendering = data;
  g_array_append_vals (rendering->samples, samples, (guint) count);
  g_atomic_pointer_add (&rendering->owner->bytes, count * sizeof (float));
  return is_too_long (rendering) ? GST_FLOW_ERROR : GST_FLOW_OK;
}

static void
read_description (EcallStimulus *stimulus, const GstStructure *message)
{
  if (!gst_structure_has_name (message, "ecall-stimulus"))
    return;
  guint limited = 0;
  gst_structure_get_uint (message, "clipped-samples", &limited);
  stimulus->limited_samples += limited;
  if (ecall_field_flag (message, "non-standard") && !stimulus->stand_in)
    stimulus->stand_in = g_strdup (ecall_field_text (message, "non-standard-reason"));
}

static gboolean
run_source (Rendering *rendering, GCancellable *cancellable, GError **error)
{
  g_autofree char *description = g_strconcat (rendering->fragment, " ! appsink name=tap", NULL);
  g_autoptr (EcallPipeline) pipeline = ecall_pipeline_new (description, error);
  if (!pipeline)
    return FALSE;
  ecall_pipeline_tap (pipeline, "tap", collect, rendering);
  gboolean ok = ecall_pipeline_run (pipeline, cancellable, error);
  for (guint i = 0; i < pipeline->messages->len; i++)
    read_description (&rendering->stimulus, pipeline->messages->pdata[i]);
  return ok;
}

static gboolean
render (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  Rendering *rendering = job;
  const EcallStimuli *stimuli = data;
  gboolean ok = run_source (rendering, cancellable, error);
  DspSignal signal = { (const float *) rendering->samples->data, rendering->samples->len,
    stimuli->rate_hz };
  rendering->stimulus.signal = signal;

  if (is_too_long (rendering) || (ok && signal.length == 0)) {
    g_clear_error (error);
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "a stimulus must have samples and end within %d s, and those of one run must fit in %d MiB",
        MAX_DURATION_S, MAX_MEBIBYTES);
    ok = FALSE;
  }
  if (ok &&
      (rendering->is_reference ||
          ecall_bench_check_ceiling (stimuli->rig, rendering->output, signal, error)))
    return TRUE;
  g_prefix_error (error,
      "Nothing was played. The %s of %s is refused: ", gst_ecall_role_get_name (rendering->output),
      rendering->first_user->name);
  return FALSE;
}

static gboolean
add (EcallStimuli *stimuli, const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    GstEcallRole output, gboolean as_reference, GError **error)
{
  g_autofree char *fragment =
      ecall_compose_stimulus (schedule, acquisition, output, as_reference, error);
  if (!fragment)
    return FALSE;
  const Rendering **slot = &stimuli->by_acquisition[acquisition->index][as_reference][output];
  for (guint i = 0; i < stimuli->renderings->len; i++) {
    *slot = stimuli->renderings->pdata[i];
    if ((*slot)->output == output && (*slot)->is_reference == as_reference &&
        g_str_equal ((*slot)->fragment, fragment))
      return TRUE;
  }

  Rendering *rendering = g_new0 (Rendering, 1);
  *rendering = (Rendering){ .owner = stimuli,
    .fragment = g_steal_pointer (&fragment),
    .first_user = acquisition,
    .output = output,
    .is_reference = as_reference,
    .samples = g_array_new (FALSE, FALSE, sizeof (float)) };
  g_ptr_array_add (stimuli->renderings, rendering);
  *slot = rendering;
  return TRUE;
}

EcallStimuli *
ecall_stimuli_new (const EcallSchedule *schedule, GPtrArray *acquisitions,
    GCancellable *cancellable, GError **error)
{
  g_autoptr (EcallStimuli) stimuli = g_new0 (EcallStimuli, 1);
  stimuli->rig = schedule->options.rig;
  stimuli->rate_hz = gst_ecall_rig_get_rate (stimuli->rig);
  stimuli->renderings = g_ptr_array_new_with_free_func (rendering_free);
  stimuli->by_acquisition = g_new0 (AcquisitionRenderings, schedule->acquisitions->len);
  for (guint i = 0; i < acquisitions->len; i++) {
    const EcallAcquisition *acquisition = acquisitions->pdata[i];
    for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
      if (acquisition->stimuli[output] &&
          !add (stimuli, schedule, acquisition, output, FALSE, error))
        return NULL;
      if ((acquisition->references & ECALL_ROLE_BIT (output)) &&
          !add (stimuli, schedule, acquisition, output, TRUE, error))
        return NULL;
    }
  }
  if (!ecall_for_each (
          stimuli->renderings, render, stimuli, ECALL_THREAD_PER_CORE, cancellable, error))
    return NULL;
  return g_steal_pointer (&stimuli);
}

const EcallStimulus *
ecall_stimuli_get (const EcallStimuli *stimuli, const EcallAcquisition *acquisition,
    GstEcallRole output, gboolean as_reference)
{
  const Rendering *rendering = stimuli->by_acquisition[acquisition->index][as_reference][output];
  return rendering ? &rendering->stimulus : NULL;
}

EcallPlayback
ecall_stimuli_lay_out (const EcallStimuli *stimuli, const EcallAcquisition *acquisition)
{
  EcallPlayback playback = { .length = (gsize) (acquisition->duration_s * stimuli->rate_hz) };
  for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
    const EcallStimulus *stimulus = ecall_stimuli_get (stimuli, acquisition, output, FALSE);
    for (guint channel = 0; stimulus && channel < ECALL_MAX_CHANNELS; channel++) {
      if (!gst_ecall_rig_has_channel (stimuli->rig, output, channel))
        continue;
      playback.channels[channel] = stimulus->signal;
      playback.length = MAX (playback.length, stimulus->signal.length);
    }
  }
  return playback;
}
