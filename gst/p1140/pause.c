/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pause.h"

#include <gst/dsp/level.h>

#define FRAME_S 0.08
#define TAIL_S 0.2
#define LONG_TAIL_S 0.6
#define FEWEST_FRAMES 4
#define FEWEST_LONG_FRAMES 12
#define DOUBT_DEVIATIONS 2.5

typedef struct {
  const P1140Channel *reference;
  const P1140Channel *measured;
  const DspAlignment *alignment;
  gssize length; /* of a frame */
  GArray *starts; /* of the frames, in the measured channel */
} PauseSearch;

static DspSpan
frame_at (const PauseSearch *search, guint index)
{
  const gssize start = g_array_index (search->starts, gssize, index);

  return (DspSpan){ start, start + search->length };
}

/* Finds the frames in @span of the reference that come @tail_s or more after its last sound. */
static guint
find_frames (const PauseSearch *search, DspSpan span, double tail_s, gboolean with_silence)
{
  const DspSignal x = search->reference->signal;
  const DspScan *activity = p1140_activity (search->reference);
  const gssize length = search->length, tail = dsp_signal_count (x, tail_s);

  g_array_set_size (search->starts, 0);
  for (gssize at = span.first; at + length <= span.end; at += length / 2) {
    const gssize start = dsp_alignment_map (search->alignment, x, at);
    const DspSpan frame = { start, start + length };
    /* Near a step the frame may lie earlier or later than it seems. */
    const gssize doubt = dsp_signal_count (
        x, MIN (dsp_alignment_doubt_s (search->alignment, (double) at / x.rate_hz), 1));

    if (start >= 0 && frame.end <= (gssize) search->measured->signal.length &&
        !dsp_scan_is_active (
            activity, (DspSpan){ at - tail - doubt, at + 3 * length / 2 + doubt }) &&
        (with_silence || dsp_scan_percentile_power (p1140_scan (search->measured), frame, 0) > 0))
      g_array_append_val (search->starts, start);
  }
  return search->starts->len;
}

static float *
frame_powers (const PauseSearch *search)
{
  float *powers = g_new (float, search->starts->len);

  for (guint i = 0; i < search->starts->len; i++)
    powers[i] = (float) dsp_scan_mean_power (p1140_scan (search->measured), frame_at (search, i));
  return powers;
}

static void
drop_loud_frames (const PauseSearch *search)
{
  g_autofree float *powers = frame_powers (search);
  const double highest = 4 * dsp_percentile (powers, search->starts->len, 50);
  gssize *starts = (gssize *) search->starts->data;
  guint n_kept = 0;

  for (guint i = 0; i < search->starts->len; i++)
    if (powers[i] <= highest)
      starts[n_kept++] = starts[i];
  g_array_set_size (search->starts, n_kept);
}

/* What the frames show, or what Gaussian noise of this spectrum would, since a few frames may
 * happen to agree. Not much more than they show, though: a hum is narrow, yet steady. */
static double
find_swing_db (const PauseSearch *search, const P1140Noise *noise)
{
  g_autofree float *powers = frame_powers (search);
  const DspSpectra *spectrum = noise->spectrum;
  const double median = dsp_percentile (powers, search->starts->len, 50);
  const double seen_db =
      dsp_db (dsp_percentile (powers, search->starts->len, 84)) - dsp_db (median);
  double squares = 0;

  if (noise->power <= 0 || median <= 0)
    return 0;
  for (gsize i = 0; i < spectrum->n_bins; i++)
    squares += (double) spectrum->x[i] * spectrum->x[i];
  const double bandwidth_hz = noise->power * noise->power / squares * spectrum->bin_hz;
  const double gaussian_db = dsp_db (1 + 1 / sqrt (bandwidth_hz * 0.07));
  return CLAMP (gaussian_db, seen_db, 3 * seen_db);
}

static P1140Noise
measure_noise (const PauseSearch *search, P1140Pauses pauses)
{
  const DspSpan all = dsp_scan_all (p1140_scan (search->reference));
  const gsize length = (gsize) search->length;
  P1140Noise noise = { NULL };

  /* Digital silence around the signal may be padding; within it, it is the unit's. */
  const gboolean found = pauses == P1140_PAUSES_LONG
      ? find_frames (search, all, LONG_TAIL_S, FALSE) >= FEWEST_LONG_FRAMES
      : find_frames (search, p1140_extent (search->reference), TAIL_S, TRUE) >= FEWEST_FRAMES;
  if (!found && find_frames (search, all, TAIL_S, FALSE) < FEWEST_FRAMES)
    return noise;
  if (pauses != P1140_PAUSES_WHOLE)
    drop_loud_frames (search);
  noise.spectrum = dsp_spectra_at (search->measured->signal, DSP_NO_SIGNAL, 0,
      (const gssize *) search->starts->data, search->starts->len, length, dsp_fft_size (length));
  noise.power = dsp_sum (noise.spectrum->x, noise.spectrum->n_bins);
  noise.duration_s = search->starts->len * FRAME_S / 2;
  noise.swing_db = find_swing_db (search, &noise);
  return noise;
}

static void
free_noise (gpointer data)
{
  P1140Noise *noise = data;

  g_clear_pointer (&noise->spectrum, dsp_spectra_free);
  g_free (noise);
}

const P1140Noise *
p1140_pause_noise (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, P1140Pauses pauses)
{
  g_autofree char *key = g_strdup_printf (
      "noise %s %a %d", p1140_memo_get_name (reference->memo), alignment->lag_s, pauses);
  const P1140Noise *kept = p1140_memo_find (measured->memo, key);

  if (kept)
    return kept;
  g_autoptr (GArray) starts = g_array_new (FALSE, FALSE, sizeof (gssize));
  const PauseSearch search = { reference, measured, alignment,
    dsp_signal_count (measured->signal, FRAME_S), starts };
  const P1140Noise noise = measure_noise (&search, pauses);
  return p1140_memo_keep (measured->memo, key, g_memdup2 (&noise, sizeof noise), free_noise);
}

double
p1140_noise_power (const P1140Noise *noise, DspRange band)
{
  return noise->spectrum ? dsp_spectra_sum (noise->spectrum, noise->spectrum->x, band) : 0;
}

/* The power of a noise of bandwidth B, over a time T, has a relative variance of 1 / (B T). A noise
 * that swings more than its bandwidth explains is less sure than that. */
double
p1140_noise_doubt (const P1140Noise *noise, DspRange band, double duration_s)
{
  if (!noise->spectrum)
    return 0;
  const double swing = dsp_power (noise->swing_db) - 1;
  const double per_second = MAX (1 / (band.high_hz - band.low_hz), swing * swing * FRAME_S);

  return DOUBT_DEVIATIONS * p1140_noise_power (noise, band) *
      sqrt (per_second * (1 / noise->duration_s + 1 / duration_s));
}

void
p1140_check_bounded (
    P1140Result *result, P1140Force force, const char *name, P1140Bounded figure, P1140Limit limit)
{
  const gboolean fails = !p1140_is_within (figure.best, limit);
  const gboolean passes = p1140_is_within (figure.worst, limit);

  if (fails && p1140_is_within (figure.value, limit))
    figure.value = figure.best;
  if (passes && !p1140_is_within (figure.value, limit))
    figure.value = figure.worst;
  p1140_set_value (result, figure.value, "dB");
  p1140_check (result, fails || passes ? force : P1140_SHOULD, name, figure.value, "dB", limit);
  if (!fails && !passes)
    p1140_withhold (result, "noise-limited",
        "Noise leaves the figure uncertain on both sides of its limit. Lower the noise in the "
        "cabin or on the line, and record again.");
}
