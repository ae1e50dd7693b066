/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each frame is matched at every lag against the path's impulse response. One frame says little: a
 * vowel matches at each pitch period. So the lags are chosen together, by Viterbi's algorithm, as
 * the sequence whose matches outweigh a cost for each change. */
#include "follow.h"

#include "fft.h"
#include "kernels.h"
#include "level.h"
#include "peak.h"
#include "viterbi.h"

#include <string.h>

#define SHORTEST_FRAME_S 0.11
#define ACTIVE_SHARE 1e-3
#define RESPONSE_REACH_S 0.032
#define RESPONSE_FRAMES 48
#define RESPONSE_FLOOR 4.0F
#define SAME_WAVEFORM 0.95
#define TONE_BINS 12
#define TONE_SHARE 0.95
/* The rest is in standard deviations of chance. */
#define CHANCE 2.5F
#define MATCH 3.5
#define JUMP_COST 8.0F
#define GLIDE_COST_PER_S 2400.0F
/* Of two equal matches, as a periodic signal gives, the one nearer to the seed wins. */
#define FAR_S 0.3F
#define FAR_DISCOUNT 0.15F
/* Matches are kept as bytes, in steps of this fraction. */
#define STEPS_PER_UNIT 4.0F

typedef struct {
  gssize first;
  double power;
  const DspTrackPoint *seed; /* the nearest */
} Frame;

typedef struct {
  const DspCoarse *x;
  const DspCoarse *y;
  gssize length; /* of a frame, and of a tile of lags; a transform is twice that */
  gssize first_bin;
  gssize n_used_bins;
  gssize lowest_lag;
  gssize n_lags;
  GArray *frames;
  float *values;
  float complex *x_bins;
  float complex *bins;
  float complex *cross;
  float complex *response;
} Follower;

static void
choose_frames (Follower *follower, const GArray *seeds)
{
  const DspTrackPoint *seed = (const DspTrackPoint *) seeds->data, *last = seed + seeds->len - 1;
  const gssize length = follower->length;
  GArray *frames = follower->frames;
  double energy = 0, squares = 0;
  guint n_active = 0;

  for (gssize first = 0; first < (gssize) follower->x->signal.length; first += length) {
    const double time_s = (double) (2 * first + length) / 2 / follower->x->rate_hz;
    while (seed < last && seed[1].time_s - time_s < time_s - seed->time_s)
      seed++;
    const Frame frame = { first, dsp_coarse_energy (follower->x, first, (gsize) length), seed };
    energy += frame.power;
    squares += frame.power * frame.power;
    g_array_append_val (frames, frame);
  }
  for (guint i = 0; i < frames->len; i++)
    if (g_array_index (frames, Frame, i).power * energy > ACTIVE_SHARE * squares)
      g_array_index (frames, Frame, n_active++) = g_array_index (frames, Frame, i);
  g_array_set_size (frames, n_active);
}

static void
transform_frame (Follower *follower, const Frame *frame)
{
  dsp_coarse_differences (follower->x, frame->first, (gsize) follower->length, follower->values);
  memset (follower->values + follower->length, 0, follower->length * sizeof (float));
  dsp_fft_forward (follower->values, follower->x_bins, 2 * follower->length);
}

/* The whitened cross spectrum of the transformed frame with y from the sample @first on. */
static void
cross_with (Follower *follower, gssize first)
{
  dsp_coarse_differences (follower->y, first, 2 * follower->length, follower->values);
  dsp_fft_forward (follower->values, follower->bins, 2 * follower->length);
  memset (follower->cross, 0, follower->n_used_bins * sizeof *follower->cross);
  dsp_add_cross (follower->cross, follower->x_bins + follower->first_bin,
      follower->bins + follower->first_bin, follower->n_used_bins);
  dsp_whiten (follower->cross, follower->n_used_bins);
}

/* Adds the frame's cross spectrum to the response, with its seed's lag taken out. */
static void
add_to_response (Follower *follower, const Frame *frame)
{
  const double lag = frame->seed->lag_s * follower->x->rate_hz;
  const gssize lowest = lround (lag) - follower->length / 2;
  const double angle = G_PI * (lag - (double) lowest) / (double) follower->length;
  const double complex step = cexp (I * angle);
  double complex turn = cexp (I * angle * (double) follower->first_bin);

  transform_frame (follower, frame);
  cross_with (follower, frame->first + lowest);
  for (gssize i = 0; i < follower->n_used_bins; i++, turn *= step)
    follower->response[follower->first_bin + i] += follower->cross[i] * (float complex) turn;
}

/* The path's response around the seeds' lags. Taps that chance could give are left out, or each
 * frame would match its own share of them. */
static void
estimate_response (Follower *follower)
{
  const gssize size = 2 * follower->length;
  const gssize reach = lround (RESPONSE_REACH_S * follower->x->rate_hz);
  g_autoptr (GPtrArray) seeded = g_ptr_array_new ();

  for (guint i = 0; i < follower->frames->len; i++) {
    Frame *frame = &g_array_index (follower->frames, Frame, i);
    const double time_s = (double) (2 * frame->first + follower->length) / 2 / follower->x->rate_hz;
    if (fabs (time_s - frame->seed->time_s) <= frame->seed->length_s / 2)
      g_ptr_array_add (seeded, frame);
  }
  const guint count = MIN (seeded->len, RESPONSE_FRAMES);
  for (guint i = 0; i < count; i++)
    add_to_response (follower, seeded->pdata[i * seeded->len / count]);
  dsp_fft_inverse (follower->response, follower->values, size);

  const float floor = RESPONSE_FLOOR * sqrtf (2.0F * (float) (count * follower->n_used_bins));
  for (gssize i = 1; i < size; i++)
    if (MIN (i, size - i) > reach || fabsf (follower->values[i]) < floor)
      follower->values[i] = 0;
  dsp_fft_forward (follower->values, follower->response, size);

  float *used = (float *) (follower->response + follower->first_bin);
  const double norm = sqrt (2 * dsp_dot (used, used, 2 * follower->n_used_bins));
  for (gssize i = 0; i < 2 * follower->n_used_bins; i++)
    used[i] *= norm > 0 ? (float) (1 / norm) : 0;
}

/* Whether the transformed frame is one tone, such as a beep. That matches at every period. */
static gboolean
is_tone (const Follower *follower)
{
  float *powers = follower->values + TONE_BINS;
  gssize peak = 0;

  memset (follower->values, 0, 2 * follower->length * sizeof (float));
  dsp_add_power (powers, follower->x_bins + follower->first_bin, follower->n_used_bins);
  for (gssize i = 1; i < follower->n_used_bins; i++)
    peak = powers[i] > powers[peak] ? i : peak;
  return dsp_sum (powers + peak - TONE_BINS, 2 * TONE_BINS + 1) >
      TONE_SHARE * dsp_sum (powers, follower->n_used_bins);
}

/* How well the frame matches at each lag. */
static void
match_frame (Follower *follower, const Frame *frame, gint8 *matches)
{
  transform_frame (follower, frame);
  if (is_tone (follower)) {
    memset (matches, 0, follower->n_lags);
    return;
  }
  for (gssize tile = 0; tile < follower->n_lags; tile += follower->length) {
    cross_with (follower, frame->first + follower->lowest_lag + tile);
    memset (follower->bins, 0, (follower->length + 1) * sizeof *follower->bins);
    dsp_add_cross (follower->bins + follower->first_bin, follower->response + follower->first_bin,
        follower->cross, follower->n_used_bins);
    dsp_fft_inverse (follower->bins, follower->values, 2 * follower->length);
    dsp_to_bytes (matches + tile, follower->values, STEPS_PER_UNIT, follower->length);
  }
}

static void
add_matches (const Follower *follower, const Frame *frame, const gint8 *matches, float *gains,
    DspViterbi *viterbi)
{
  const float seed =
      (float) (frame->seed->lag_s * follower->x->rate_hz - (double) follower->lowest_lag);
  const float far = FAR_S * (float) follower->x->rate_hz;

  memset (gains, 0, follower->n_lags * sizeof *gains);
  for (gssize i = 0; i < follower->n_lags; i++)
    if (matches[i] > (int) (CHANCE * STEPS_PER_UNIT))
      gains[i] = ((float) matches[i] / STEPS_PER_UNIT - CHANCE) *
          (1 - FAR_DISCOUNT * MIN (fabsf ((float) i - seed) / far, 1));
  dsp_viterbi_add (viterbi, gains, lroundf (seed));
}

/* Whether the waveforms agree as well at the seed's lag as at another. A sweep is too narrow in one
 * frame to show its lag, and may seem to be elsewhere. */
static gboolean
is_better_at_seed (const Follower *follower, const Frame *frame, double lag)
{
  const DspCoarse *x = follower->x, *y = follower->y;
  const gsize length = (gsize) follower->length;
  const double seed_lag = frame->seed->lag_s * x->rate_hz;

  if (fabs (lag - seed_lag) < DSP_SMALLEST_STEP_S / 2 * x->rate_hz)
    return FALSE;
  const double at_seed = dsp_coarse_likeness (x, y, frame->first, length, lround (seed_lag));
  return at_seed > SAME_WAVEFORM &&
      at_seed >= dsp_coarse_likeness (x, y, frame->first, length, lround (lag));
}

static DspTrackPoint
point_at (const Follower *follower, const Frame *frame, const gint8 *matches, gssize index)
{
  const double rate_hz = follower->x->rate_hz;
  const gsize length = (gsize) follower->length;

  index = CLAMP (index, 2, follower->n_lags - 3);
  index += matches[index + 1] > matches[index] ? 1 : matches[index - 1] > matches[index] ? -1 : 0;

  const float around[] = { matches[index - 1], matches[index], matches[index + 1] };
  const DspPeak peak = dsp_peak_estimate (around, 1);
  const double strength = MIN (peak.value, 1.5 * around[1]) / STEPS_PER_UNIT;
  const double lag = (double) (follower->lowest_lag + index - 1) + peak.position;
  const gboolean found = strength >= MATCH && !is_better_at_seed (follower, frame, lag);

  return (DspTrackPoint){ ((double) frame->first + (double) length / 2) / rate_hz,
    (double) length / rate_hz, lag / rate_hz, found ? strength : 0, frame->power };
}

static void
find_lags (Follower *follower, DspTrackPoint *points)
{
  Frame *frames = (Frame *) follower->frames->data;
  const gssize count = follower->frames->len, n_lags = follower->n_lags;
  g_autofree gint8 *matches = g_new (gint8, count * n_lags);
  g_autofree float *gains = g_new (float, n_lags);
  g_autoptr (DspViterbi) viterbi =
      dsp_viterbi_new (count, n_lags, GLIDE_COST_PER_S / (float) follower->x->rate_hz, JUMP_COST);

  for (gssize i = 0; i < count; i++) {
    match_frame (follower, &frames[i], matches + i * n_lags);
    add_matches (follower, &frames[i], matches + i * n_lags, gains, viterbi);
  }
  g_autofree gssize *lags = dsp_viterbi_trace_back (viterbi);
  for (gssize i = 0; i < count; i++)
    points[i] = point_at (follower, &frames[i], matches + i * n_lags, lags[i]);
}

static void
choose_lags (Follower *follower, const GArray *seeds, double reach_s)
{
  double lowest_s = INFINITY, highest_s = -INFINITY;

  for (guint i = 0; i < seeds->len; i++) {
    lowest_s = MIN (lowest_s, g_array_index (seeds, DspTrackPoint, i).lag_s);
    highest_s = MAX (highest_s, g_array_index (seeds, DspTrackPoint, i).lag_s);
  }
  const double wanted = (highest_s - lowest_s + 2 * reach_s) * follower->x->rate_hz;
  follower->n_lags = (gssize) ceil (wanted / (double) follower->length) * follower->length;
  follower->lowest_lag =
      lround ((lowest_s + highest_s) / 2 * follower->x->rate_hz) - follower->n_lags / 2;
}

GArray *
dsp_follow (const DspCoarse *x, const DspCoarse *y, const GArray *seeds, double reach_s)
{
  const gssize length = (gssize) dsp_fft_size ((gsize) (SHORTEST_FRAME_S * x->rate_hz));
  const double bin_hz = x->rate_hz / 2 / (double) length;
  const gssize first_bin = (gssize) (x->range.low_hz / bin_hz);
  g_autoptr (GArray) frames = g_array_new (FALSE, FALSE, sizeof (Frame));
  dsp_fft_auto float *values = dsp_fft_alloc_real (2 * length);
  dsp_fft_auto float complex *x_bins = dsp_fft_alloc_complex (length + 1);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (length + 1);
  dsp_fft_auto float complex *cross = dsp_fft_alloc_complex (length + 1);
  dsp_fft_auto float complex *response = dsp_fft_alloc_complex (length + 1);
  Follower follower = { .x = x,
    .y = y,
    .length = length,
    .first_bin = first_bin,
    .n_used_bins = MIN ((gssize) (x->range.high_hz / bin_hz), length) - first_bin,
    .frames = frames,
    .values = values,
    .x_bins = x_bins,
    .bins = bins,
    .cross = cross,
    .response = response };
  GArray *points = g_array_new (FALSE, TRUE, sizeof (DspTrackPoint));

  choose_frames (&follower, seeds);
  if (frames->len == 0)
    return points;
  choose_lags (&follower, seeds, reach_s);
  estimate_response (&follower);
  g_array_set_size (points, frames->len);
  find_lags (&follower, (DspTrackPoint *) points->data);
  return points;
}
