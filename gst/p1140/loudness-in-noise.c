/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.4: the receive loudness rating in noise, with a recording of the noise alone subtracted. */
#include "conditions.h"
#include "sensitivity.h"

#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>
#include <gst/dsp/peak.h>
#include <gst/dsp/response.h>

/* 8.4.1 */
#define RLR_LIMIT P1140_AT_MOST (-8)
#define NOISE_LEAD_S 4.0

#define SHORTEST_LEAD_S 1.0
/* What is left of the noise makes the unit seem louder, and so better, than it is. */
#define LARGEST_RESIDUAL_EFFECT_DB 0.5

typedef struct {
  float *samples;
  P1140Memo *memo;
} Cleaned;

static void
cleaned_clear (Cleaned *cleaned)
{
  g_free (cleaned->samples);
  g_clear_pointer (&cleaned->memo, p1140_memo_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Cleaned, cleaned_clear)

/* The noise alone before the speech, in the ears' recording. */
static gboolean
find_lead (const P1140Input *input, DspSpan *lead, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *ear = p1140_measured (input);
  gssize speech = p1140_extent (reference).first;

  if (reference->separate) {
    const DspAlignment alignment = p1140_align (reference, ear);
    if (!p1140_require_related (&alignment, reference, ear, result))
      return FALSE;
    speech = dsp_alignment_map (&alignment, reference->signal, speech);
  }
  const gssize onset = MIN (p1140_noise_onset (ear, NOISE_LEAD_S), speech);
  const double lead_s = p1140_span_s (ear, (DspSpan){ onset, speech });
  if (lead_s < SHORTEST_LEAD_S)
    return p1140_invalid (result, "too-short",
        "There are %.1f s of noise before the speech. Start the noise, and the recording, %g s "
        "before it.",
        MAX (lead_s, 0), NOISE_LEAD_S);
  /* P.501's sequence begins with half a second of silence. */
  if (lead_s > NOISE_LEAD_S + 1)
    p1140_warn (result, "long-noise-lead",
        "The unit had %.1f s to raise its volume, where P.1140 gives it %g s.", lead_s,
        NOISE_LEAD_S);
  p1140_detail (result, "noise-lead-s", lead_s);
  *lead = (DspSpan){ MAX (onset, speech - dsp_signal_count (ear->signal, NOISE_LEAD_S)),
    speech - dsp_signal_count (ear->signal, 0.1) };
  return TRUE;
}

/* The position in the baseline, to a fraction of a sample, of the recording's first sample. */
static gboolean
find_baseline (const P1140Input *input, DspSpan lead, double *position, P1140Result *result)
{
  const P1140Channel *noise = &input->baseline.channels[P1140_MEASURED];
  g_autoptr (P1140Memo) memo = p1140_memo_new ();
  P1140Channel alone = *p1140_measured (input);
  double lag_s;

  alone.signal = dsp_signal_slice (alone.signal, lead.first, lead.end);
  alone.memo = memo;
  const DspAlignment alignment = p1140_locate (&alone, noise);
  if (!alignment.related)
    return p1140_invalid (result, "baseline-mismatch",
        "The noise before the speech is not in the baseline. Record the same noise, from its "
        "start, with nothing moved.");

  const DspSpectra *spectra = p1140_path_spectra (&alone, noise, &alignment, &lag_s);
  dsp_fft_auto float *correlation = dsp_response_correlation (spectra);
  const gssize middle = (gssize) spectra->size / 2, reach = dsp_signal_count (alone.signal, 0.001);
  const DspPeak peak =
      dsp_peak_find (correlation, spectra->size, (DspSpan){ middle - reach, middle + reach });
  *position = lag_s * alone.signal.rate_hz - (double) lead.first +
      (peak.value != 0 ? peak.position - (double) middle : 0);
  return TRUE;
}

/* The ear less the noise, over the part that the baseline covers. */
static void
subtract_noise (P1140Channel *ear, const P1140Channel *noise, double position, Cleaned *cleaned)
{
  const gsize length = ear->signal.length;
  const gssize first = CLAMP ((gssize) ceil (-position), 0, (gssize) length);
  const gssize end =
      CLAMP ((gssize) ((double) noise->signal.length - position), first, (gssize) length);

  g_autofree float *aligned = dsp_interpolate (noise->signal, position, length);

  cleaned->samples = g_new (float, length);
  dsp_subtract (cleaned->samples, ear->signal.samples, aligned, length);
  for (gssize i = 0; i < first; i++)
    cleaned->samples[i] = 0;
  cleaned->memo = p1140_memo_new ();
  ear->signal = (DspSignal){ cleaned->samples, (gsize) end, ear->signal.rate_hz };
  ear->memo = cleaned->memo;
}

static void
rate (const P1140Input *input, P1140Result *result)
{
  const P1140Rating rating = { "RLR in noise", &p79_receive, RLR_LIMIT };
  P1140Sensitivity sensitivity;

  if (!p1140_measure_sensitivity (input, P1140_PAUSES_WHOLE, &sensitivity, result) ||
      !p1140_judge_rating (input, &sensitivity, &rating, result))
    return;
  const double effect_db = p1140_rating_db (&rating, &sensitivity.signal) -
      p1140_rating_db (&rating, &sensitivity.bands);
  p1140_detail (result, "residual-effect-db", effect_db);
  if (effect_db > LARGEST_RESIDUAL_EFFECT_DB)
    p1140_invalid (result, "baseline-mismatch",
        "Too much noise is left after the baseline is subtracted: it moves the rating by more than "
        "%g dB. Record both again, on one clock and with nothing moved.",
        LARGEST_RESIDUAL_EFFECT_DB);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *noises = input->baseline.channels;
  P1140Input quiet = *input;
  P1140Channel *ears = quiet.recording.channels;
  g_auto (Cleaned) left = { NULL };
  g_auto (Cleaned) right = { NULL };
  DspSpan lead = { 0 };
  double position = 0;

  if (!p1140_has_baseline (input)) {
    p1140_invalid (result, "no-baseline",
        "This test subtracts a recording of the noise alone. Give it as baseline-location.");
    return;
  }
  if (!p1140_require_stimulus (input, SHORTEST_LEAD_S, result) ||
      !find_lead (input, &lead, result) || !find_baseline (input, lead, &position, result))
    return;
  subtract_noise (&ears[P1140_MEASURED], &noises[P1140_MEASURED], position, &left);
  subtract_noise (&ears[P1140_RIGHT_EAR], &noises[P1140_RIGHT_EAR], position, &right);

  const DspSignal before = dsp_signal_slice (p1140_measured (input)->signal, lead.first, lead.end);
  const DspSignal after = dsp_signal_slice (ears[P1140_MEASURED].signal, lead.first, lead.end);
  p1140_detail (
      result, "noise-dbpa", p1140_level_db (input, P1140_MEASURED, dsp_mean_power (before)));
  p1140_detail (
      result, "residual-dbpa", p1140_level_db (input, P1140_MEASURED, dsp_mean_power (after)));
  rate (&quiet, result);
}

const P1140Test p1140_test_rlr_in_noise = {
  .name = "receive-in-noise",
  .title = "Receive loudness rating in noise",
  .clause = "8.4",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_LEFT_EAR, P1140_POINT_RIGHT_EAR },
  .flags = P1140_USES_BASELINE | P1140_BASELINE_UNSTIMULATED,
  .analyse = analyse,
};
