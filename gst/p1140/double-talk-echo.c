/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.10.3: echo during double talk, told from the near end by two interleaved combs of tones. */
#include "category.h"
#include "channel.h"
#include "signals/parameters.h"

#include <gst/dsp/level.h>
#include <gst/dsp/spectra.h>

static const P340Limits limits_db = { 27, 23, 17, 11 };
#define REQUIRED_TYPE P340_TYPE_2C
static const DspRange ranges[] = {
  [P1140_BAND_NARROW] = { 200, 3450 },
  [P1140_BAND_WIDE] = { 200, 6950 },
};

/* One period of the FM. In shorter frames the send comb leaks into the receive one. */
#define FRAME_S 1.0
#define FEWEST_FRAMES 2
/* The skirts of a tone's band, and how far beyond them the noise beside it is taken. */
#define SKIRT_HZ 8.0
#define BESIDE_HZ 50.0
#define ECHO_OVER_NOISE 2.0
#define HIGHEST_LOSS_DB 120.0

static DspRange
band_of (P1140CombTone tone, double skirt_hz)
{
  return (DspRange){ tone.centre_hz - tone.deviation_hz - skirt_hz,
    tone.centre_hz + tone.deviation_hz + skirt_hz };
}

static double
comb_power (const DspSpectra *spectra, const float *bins, P1140Comb comb)
{
  double power = 0;

  for (gsize i = 0; i < comb.n_tones; i++)
    power += dsp_spectra_sum (spectra, bins, band_of (comb.tones[i], SKIRT_HZ / 2));
  return power;
}

static gboolean
is_in_comb (P1140Comb comb, double hz)
{
  for (gsize i = 0; i < comb.n_tones; i++)
    if (fabs (hz - comb.tones[i].centre_hz) < comb.tones[i].deviation_hz + SKIRT_HZ)
      return TRUE;
  return FALSE;
}

/* The frames in which the reference is the receive comb, and not silence or training speech. */
static GArray *
find_frames (const P1140Input *input, P1140Comb comb, gsize length, gsize size)
{
  const P1140Channel *reference = p1140_reference (input);
  const DspSpan extent = p1140_extent (reference);
  const gssize end = MIN (extent.end, (gssize) p1140_measured (input)->signal.length);
  GArray *starts = g_array_new (FALSE, FALSE, sizeof (gssize));

  for (gssize start = extent.first; start + (gssize) length <= end; start += (gssize) length / 3) {
    /* The comb never pauses. */
    if (dsp_scan_percentile_power (p1140_scan (reference),
            (DspSpan){ start, start + (gssize) length },
            2) <= p1140_scan (reference)->active_power / 10)
      continue;
    g_autoptr (DspSpectra) frame =
        dsp_spectra_at (reference->signal, DSP_NO_SIGNAL, 0, &start, 1, length, size);
    if (comb_power (frame, frame->x, comb) > 0.9 * dsp_sum (frame->x, frame->n_bins))
      g_array_append_val (starts, start);
  }
  /* The echo of the first frame's start has not arrived in it yet. */
  if (starts->len > FEWEST_FRAMES)
    g_array_remove_index (starts, 0);
  return starts;
}

/* What the band of @tone would hold with no echo, from the bins beside it that neither comb uses.
 */
static double
noise_power (const DspSpectra *spectra, P1140CombTone tone, P1140Comb send, P1140Comb receive)
{
  const DspRange beside = band_of (tone, SKIRT_HZ + BESIDE_HZ);
  const gsize end = MIN ((gsize) (beside.high_hz / spectra->bin_hz), spectra->n_bins);
  double sum = 0, count = 0;

  for (gsize i = (gsize) (beside.low_hz / spectra->bin_hz); i < end; i++) {
    const double hz = (double) i * spectra->bin_hz;
    if (!is_in_comb (send, hz) && !is_in_comb (receive, hz)) {
      sum += spectra->y[i];
      count++;
    }
  }
  return count > 0 ? sum / count * 2 * tone.deviation_hz / spectra->bin_hz : 0;
}

static void
judge_bands (const P1140Input *input, const DspSpectra *spectra, P1140Comb send, P1140Comb receive,
    P1140Result *result)
{
  const DspRange range = ranges[input->settings.band];
  const double gain_db = p1140_reference (input)->scale_db - p1140_measured (input)->scale_db;
  const double limit_db = limits_db[REQUIRED_TYPE];
  P1140Curve *losses = p1140_add_curve (result, "Echo loss", "Hz", "dB");
  P1140Curve *floors = p1140_add_curve (result, "Noise alone", "Hz", "dB");
  DspPoint worst_heard = { NAN, INFINITY }, worst = { NAN, INFINITY };

  for (gsize i = 0; i < receive.n_tones; i++) {
    const P1140CombTone tone = receive.tones[i];
    if (tone.centre_hz < range.low_hz || tone.centre_hz > range.high_hz)
      continue;
    const double sent = dsp_spectra_sum (spectra, spectra->x, band_of (tone, 0));
    const double echo = dsp_spectra_sum (spectra, spectra->y, band_of (tone, 0));
    const double noise = noise_power (spectra, tone, send, receive);
    const DspPoint loss = { tone.centre_hz,
      MIN (dsp_db (sent) - dsp_db (echo) + gain_db, HIGHEST_LOSS_DB) };

    if (sent < 1e-6 * dsp_sum (spectra->x, spectra->n_bins)) {
      p1140_invalid (result, "wrong-stimulus",
          "The comb on %s has no tone at %g Hz. Use the one for this band.",
          p1140_reference (input)->name, tone.centre_hz);
      return;
    }
    worst = loss.db < worst.db ? loss : worst;
    if (echo > ECHO_OVER_NOISE * noise && loss.db < worst_heard.db)
      worst_heard = loss;
    p1140_curve_add (losses, loss.hz, loss.db, limit_db, NAN);
    p1140_curve_add (
        floors, loss.hz, MIN (dsp_db (sent) - dsp_db (noise) + gain_db, HIGHEST_LOSS_DB), NAN, NAN);
  }

  if (isinf (worst_heard.db)) {
    p1140_warn (result, "noise-limited",
        "No band's echo is above the noise, so the figure is a lower bound.");
    if (worst.db < limit_db)
      p1140_invalid (result, "noise",
          "The uplink's noise is only %.1f dB below the receive comb at %g Hz, and would hide an "
          "echo that fails. Check the uplink and the stimulus level.",
          worst.db, worst.hz);
    worst_heard = worst;
  }
  p1140_set_value (result, worst_heard.db, "dB");
  p1140_check (result, P1140_SHALL, "Echo loss in the worst band", worst_heard.db, "dB",
      P1140_AT_LEAST (limit_db));
  p1140_detail_text (result, "category", p340_category (limits_db, worst_heard.db));
  p1140_detail (result, "worst-band-hz", worst_heard.hz);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const gboolean wide = input->settings.band == P1140_BAND_WIDE;
  const P1140Comb send = p1140_comb (false, wide), receive = p1140_comb (true, wide);
  const gsize length = (gsize) dsp_signal_count (uplink->signal, FRAME_S);
  const gsize size = dsp_fft_size (length);
  g_autoptr (GArray) starts = find_frames (input, receive, length, size);

  if (starts->len < FEWEST_FRAMES) {
    p1140_invalid (result, "wrong-stimulus",
        "There are less than 2 s of the receive comb on %s. Use p1140src signal=am-fm.",
        reference->name);
    return;
  }
  if (reference->separate)
    p1140_warn (result, "reference-position-assumed",
        "The comb repeats, so the reference is taken to start with the window. Set start-s, or "
        "capture the reference.");

  /* Both signals are steady, so the echo's delay does not matter. */
  g_autoptr (DspSpectra) spectra = dsp_spectra_at (reference->signal, uplink->signal, 0,
      (const gssize *) starts->data, starts->len, length, size);
  const double near_end = comb_power (spectra, spectra->y, send);
  const double rest =
      dsp_sum (spectra->y, spectra->n_bins) - comb_power (spectra, spectra->y, receive);
  if (near_end <= 0.7 * rest || near_end < 1e-5 * dsp_sum (spectra->y, spectra->n_bins))
    p1140_warn (result, "no-near-end",
        "The send comb does not come through, so this was no double talk, or the unit mutes it. "
        "Check the mouth.");
  judge_bands (input, spectra, send, receive, result);

  const double level_dbm0 =
      p1140_level_db (input, P1140_REFERENCE, dsp_sum (spectra->x, spectra->n_bins));
  p1140_compare_stimulus_level (input, level_dbm0, P1140_RECEIVE_LEVEL_DBM0, result);
}

const P1140Test p1140_test_double_talk_echo = {
  .name = "echo",
  .title = "Echo loss in double talk",
  .clause = "8.10.3",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_UPLINK },
  .flags = P1140_MAY_MUTE,
  .analyse = analyse,
};
