/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stimuli.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/util/parallel.h>
#include <gst/ecall/bench/pipeline.h>

#define MAX_DURATION_S 600
#define MAX_MEBIBYTES 2048

typedef enum {
  USE_PLAYED,
  USE_REFERENCE,
  USE_ORIGINAL, /* of a noise, at the first microphone; those at the others follow */
  N_USES = USE_ORIGINAL + P1140_MAX_MICROPHONES
} Use;

typedef struct {
  EcallStimulus stimulus;
  EcallStimuli *owner;
  char *fragment;
  const EcallAcquisition *first_user;
  GstEcallRole output;
  Use use;
  GArray *samples;
  /* Of a first original that is played through the rig's filters: each loudspeaker's samples. */
  float *filtered[ECALL_MAX_CHANNELS];
} Rendering;

typedef Rendering *AcquisitionRenderings[N_USES][ECALL_N_OUTPUTS];

struct EcallStimuli {
  GstEcallRig *rig;
  guint rate_hz;
  GPtrArray *renderings;
  AcquisitionRenderings *by_acquisition;
  gssize bytes; /* atomic */
  /* Read at the first noise. */
  EcallNoiseField field;
  DspFilterMatrix *filters;
};

static void
rendering_free (gpointer data)
{
  Rendering *rendering = data;
  g_free (rendering->stimulus.stand_in);
  g_free (rendering->fragment);
  g_array_unref (rendering->samples);
  for (guint k = 0; k < ECALL_MAX_CHANNELS; k++)
    g_free (rendering->filtered[k]);
  g_free (rendering);
}

void
ecall_stimuli_free (EcallStimuli *stimuli)
{
  g_ptr_array_unref (stimuli->renderings);
  g_free (stimuli->by_acquisition);
  g_clear_pointer (&stimuli->filters, dsp_filter_matrix_free);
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
check_size (const Rendering *rendering, GError **error)
{
  if (rendering->samples->len > 0 && !is_too_long (rendering))
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "a stimulus must have samples and end within %d s, and those of one run must fit in %d MiB",
      MAX_DURATION_S, MAX_MEBIBYTES);
  return FALSE;
}

static gboolean
refuse (const Rendering *rendering, const char *detail, GError **error)
{
  g_prefix_error (error, "Nothing was played. The %s of %s is refused%s: ",
      gst_ecall_role_get_name (rendering->output), rendering->first_user->name, detail);
  return FALSE;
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

  if (ok || is_too_long (rendering)) {
    g_clear_error (error);
    ok = check_size (rendering, error);
  }
  if (ok &&
      (rendering->use != USE_PLAYED ||
          ecall_bench_check_ceiling (stimuli->rig, rendering->output, signal, error)))
    return TRUE;
  return refuse (rendering,
      rendering->use > USE_ORIGINAL
          ? " for a further microphone, whose channel of a file is set by file-channels in [noise]"
          : "",
      error);
}

static gboolean
filter_noise (gpointer job, gpointer data, GCancellable *cancellable, GError **error)
{
  Rendering *rendering = job;
  EcallStimuli *stimuli = data;
  DspSignal originals[P1140_MAX_MICROPHONES], signal = rendering->stimulus.signal;
  if (rendering->use != USE_ORIGINAL)
    return TRUE;

  ecall_stimuli_get_originals (stimuli, rendering->first_user, originals);
  for (guint k = 0; k < stimuli->field.n_loudspeakers; k++) {
    g_autofree char *detail = g_strdup_printf (" on channel %u", stimuli->field.channels[k]);
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    g_atomic_pointer_add (&stimuli->bytes, signal.length * sizeof (float));
    if (!check_size (rendering, error))
      return refuse (rendering, "", error);
    signal.samples = rendering->filtered[k] =
        dsp_filter_matrix_apply (stimuli->filters, k, originals);
    if (!ecall_bench_check_ceiling (stimuli->rig, GST_ECALL_ROLE_NOISE, signal, error))
      return refuse (rendering, detail, error);
  }
  return TRUE;
}

/* Takes @fragment, and fails if that is NULL. */
static gboolean
add (EcallStimuli *stimuli, const EcallAcquisition *acquisition, GstEcallRole output, Use use,
    char *fragment)
{
  g_autofree char *owned = fragment;
  if (!owned)
    return FALSE;
  Rendering **slot = &stimuli->by_acquisition[acquisition->index][use][output];
  for (guint i = 0; i < stimuli->renderings->len; i++) {
    *slot = stimuli->renderings->pdata[i];
    if ((*slot)->output == output && (*slot)->use == use && g_str_equal ((*slot)->fragment, owned))
      return TRUE;
  }

  Rendering *rendering = g_new0 (Rendering, 1);
  *rendering = (Rendering){ .owner = stimuli,
    .fragment = g_steal_pointer (&owned),
    .first_user = acquisition,
    .output = output,
    .use = use,
    .samples = g_array_new (FALSE, FALSE, sizeof (float)) };
  g_ptr_array_add (stimuli->renderings, rendering);
  *slot = rendering;
  return TRUE;
}

static gboolean
add_played (EcallStimuli *stimuli, const EcallSchedule *schedule,
    const EcallAcquisition *acquisition, GstEcallRole output, GError **error)
{
  return add (stimuli, acquisition, output, USE_PLAYED,
      ecall_compose_stimulus (schedule, acquisition, output, FALSE, error));
}

/* Without filters, all loudspeakers play one signal. */
static gboolean
add_noise (EcallStimuli *stimuli, const EcallSchedule *schedule,
    const EcallAcquisition *acquisition, GError **error)
{
  const GstEcallRole noise = GST_ECALL_ROLE_NOISE;
  EcallNoiseField *field = &stimuli->field;
  if (field->n_microphones == 0 &&
      !(ecall_noise_field_read (field, stimuli->rig, error) &&
          ecall_noise_field_load_filters (field, stimuli->rig, &stimuli->filters, error)))
    return FALSE;
  if (!stimuli->filters && !add_played (stimuli, schedule, acquisition, noise, error))
    return FALSE;

  AcquisitionRenderings *renderings = &stimuli->by_acquisition[acquisition->index];
  Rendering **played = &(*renderings)[USE_PLAYED][noise];
  Rendering **original = &(*renderings)[USE_ORIGINAL][noise];
  /* With no curve either, that signal is the first original. */
  if (!gst_ecall_rig_get_equalisation (stimuli->rig, noise))
    *original = *played;
  for (guint k = *original ? 1 : 0; k < field->n_microphones; k++)
    add (stimuli, acquisition, noise, USE_ORIGINAL + k,
        ecall_compose_original (schedule, acquisition, field, k, FALSE));
  if (stimuli->filters)
    *played = *original;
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
          !(output == GST_ECALL_ROLE_NOISE
                  ? add_noise (stimuli, schedule, acquisition, error)
                  : add_played (stimuli, schedule, acquisition, output, error)))
        return NULL;
      if ((acquisition->references & ECALL_ROLE_BIT (output)) &&
          !add (stimuli, acquisition, output, USE_REFERENCE,
              ecall_compose_stimulus (schedule, acquisition, output, TRUE, error)))
        return NULL;
    }
  }
  if (!ecall_for_each (
          stimuli->renderings, render, stimuli, ECALL_THREAD_PER_CORE, cancellable, error) ||
      (stimuli->filters &&
          !ecall_for_each (stimuli->renderings, filter_noise, stimuli, ECALL_THREAD_PER_CORE,
              cancellable, error)))
    return NULL;
  return g_steal_pointer (&stimuli);
}

const EcallStimulus *
ecall_stimuli_get (const EcallStimuli *stimuli, const EcallAcquisition *acquisition,
    GstEcallRole output, gboolean as_reference)
{
  const Rendering *rendering =
      stimuli
          ->by_acquisition[acquisition->index][as_reference ? USE_REFERENCE : USE_PLAYED][output];
  return rendering ? &rendering->stimulus : NULL;
}

guint
ecall_stimuli_get_originals (
    const EcallStimuli *stimuli, const EcallAcquisition *acquisition, DspSignal *originals)
{
  const guint count = acquisition->stimuli[GST_ECALL_ROLE_NOISE] ? stimuli->field.n_microphones : 0;
  for (guint k = 0; k < count; k++)
    originals[k] =
        stimuli->by_acquisition[acquisition->index][USE_ORIGINAL + k][GST_ECALL_ROLE_NOISE]
            ->stimulus.signal;
  return count;
}

EcallPlayback
ecall_stimuli_lay_out (const EcallStimuli *stimuli, const EcallAcquisition *acquisition)
{
  EcallPlayback playback = { .length = (gsize) (acquisition->duration_s * stimuli->rate_hz) };
  for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
    const Rendering *played = stimuli->by_acquisition[acquisition->index][USE_PLAYED][output];
    for (guint channel = 0, k = 0; played && channel < ECALL_MAX_CHANNELS; channel++) {
      if (!gst_ecall_rig_has_channel (stimuli->rig, output, channel))
        continue;
      playback.channels[channel] = played->stimulus.signal;
      playback.length = MAX (playback.length, played->stimulus.signal.length);
      if (played->use == USE_ORIGINAL) {
        playback.channels[channel].samples = played->filtered[k++];
        playback.noise = played->stimulus.signal;
      }
    }
  }
  return playback;
}
