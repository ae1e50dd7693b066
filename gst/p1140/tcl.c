/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.8.1: terminal coupling loss. */
#include "g122.h"
#include "p79.h"
#include "path.h"

#include <gst/dsp/level.h>

#define LIMIT_DB 46.0
#define OBJECTIVE_DB 50.0
#define NOISE_LIMIT_DBM0 (-63.0)
#define DISCARDED_S 17.0

/* P.501's sequence has this much silence at each end, and pauses around the 17 s mark. */
#define SILENT_END_S 0.5
#define SHORTEST_ANALYSED_S 3.0
#define HIGHEST_LOSS_DB 120.0
/* Noise sets the figure when it is half of what was measured. With the second margin, there is
 * more than the noise's estimate can be wrong by. */
#define NOISE_LIMITED_DB 3.0
#define SURE_ECHO_DB 1.5

static const DspRange ranges[] = {
  [P1140_BAND_NARROW] = { 300, 3400 },
  [P1140_BAND_WIDE] = { 100, 8000 },
};

typedef struct {
  DspPoint points[P79_BANDS + 2];
  gsize n_points;
} Losses;

static double
total_db (const Losses *losses)
{
  return g122_echo_loss_db ((DspCurve){ losses->points, losses->n_points });
}

static void
add_loss (Losses *losses, const P1140Input *input, const DspSpectra *sent, const DspSpectra *heard,
    const float *heard_bins, double hz, double centre_hz)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  DspRange band = dsp_third_octave (centre_hz);

  band.high_hz = MIN (band.high_hz, MIN (reference->bandwidth_hz, measured->bandwidth_hz));
  const double loss_db = dsp_db (dsp_spectra_sum (sent, sent->x, band)) + reference->scale_db -
      dsp_db (dsp_spectra_sum (heard, heard_bins, band)) - measured->scale_db;
  losses->points[losses->n_points++] = (DspPoint){ hz, MIN (loss_db, HIGHEST_LOSS_DB) };
}

/* Over third octaves, and over one centred on each end of the range that is no band's centre. */
static Losses
find_losses (const P1140Input *input, const DspSpectra *sent, const DspSpectra *heard,
    const float *heard_bins)
{
  const DspRange range = ranges[input->settings.band];
  const gboolean own_ends = input->settings.band == P1140_BAND_NARROW;
  Losses losses = { .n_points = 0 };

  if (own_ends)
    add_loss (&losses, input, sent, heard, heard_bins, range.low_hz, range.low_hz);
  for (int band = 1; band <= P79_BANDS; band++) {
    const double hz = dsp_band_nominal_hz (band);
    if (hz >= range.low_hz && hz <= range.high_hz)
      add_loss (&losses, input, sent, heard, heard_bins, hz, dsp_band_centre_hz (band));
  }
  if (own_ends)
    add_loss (&losses, input, sent, heard, heard_bins, range.high_hz, range.high_hz);
  return losses;
}

/* The 17 s count from the start of the test signal, which the recording need not show. P.501's
 * begins half a second before its first sound; any other is taken to begin with it. */
static gssize
find_cut (const P1140Channel *reference)
{
  const DspSignal signal = reference->signal;
  const gssize late = p1140_extent (reference).first + dsp_signal_count (signal, DISCARDED_S);
  const gssize early = late - dsp_signal_count (signal, SILENT_END_S);
  const DspSpan pause = { early - dsp_signal_count (signal, 0.25),
    early + dsp_signal_count (signal, 0.03) };

  return dsp_scan_is_active (p1140_scan (reference), pause) ? late : early;
}

static gboolean
covers_range (const P1140Input *input, const DspSpectra *sent, P1140Result *result)
{
  const DspRange range = ranges[input->settings.band];
  const double floor = dsp_sum (sent->x, sent->n_bins) * dsp_power (-70);

  for (int band = 1; band <= P79_BANDS; band++) {
    const double hz = dsp_band_nominal_hz (band);
    if (hz >= range.low_hz && hz <= range.high_hz &&
        dsp_spectra_sum (sent, sent->x, dsp_third_octave (dsp_band_centre_hz (band))) <= floor)
      return p1140_invalid (result, "wrong-stimulus",
          "The signal on %s has nothing at %g Hz. Use speech that fills the band.",
          p1140_reference (input)->name, hz);
  }
  return TRUE;
}

static void
draw (const char *name, const Losses *losses, P1140Result *result)
{
  P1140Curve *curve = p1140_add_curve (result, name, "Hz", "dB");

  for (gsize i = 0; i < losses->n_points; i++)
    p1140_curve_add (curve, losses->points[i].hz, losses->points[i].db, NAN, NAN);
}

/* 8.8.1.1: is what was measured echo, or only the noise that the pauses hold too? */
static void
weigh_against_noise (const P1140Input *input, const DspAlignment *alignment, const DspSpectra *sent,
    P1140Result *result)
{
  g_autoptr (DspSpectra) noise =
      p1140_pause_spectrum (p1140_reference (input), p1140_measured (input), alignment, TRUE);

  if (!noise) {
    p1140_warn (result, "noise-unknown",
        "The test signal has no pause, so echo cannot be told from noise.");
    if (result->value < LIMIT_DB && !alignment->related)
      p1140_invalid (result, "noise",
          "The loss reads %.1f dB, but the uplink does not follow the downlink, and may be noise. "
          "Use a test signal with pauses.",
          result->value);
    return;
  }
  const Losses losses = find_losses (input, sent, noise, noise->x);
  const double noise_only_db = total_db (&losses), margin_db = noise_only_db - result->value;
  const double echo_only_db = -dsp_db (dsp_power (-result->value) - dsp_power (-noise_only_db));
  const double noise_power = dsp_sum (noise->x, noise->n_bins);

  p1140_detail (result, "noise-only-loss-db", noise_only_db);
  if (noise_power > 0) {
    draw ("Noise alone", &losses, result);
    p1140_check (result, P1140_SHOULD, "Idle noise",
        p1140_level_db (input, P1140_MEASURED, noise_power), "dBm0",
        P1140_BELOW (NOISE_LIMIT_DBM0));
  }
  if (margin_db >= NOISE_LIMITED_DB || result->value >= HIGHEST_LOSS_DB - 0.01)
    return;
  p1140_warn (result, "noise-limited",
      "Noise, not echo, sets this figure: the noise alone reads %.1f dB. The true loss is higher.",
      noise_only_db);
  if (result->value < LIMIT_DB && (margin_db < SURE_ECHO_DB || echo_only_db >= LIMIT_DB))
    p1140_invalid (result, "noise",
        "The loss reads %.1f dB, but the uplink's noise alone reads %.1f dB and hides the echo. "
        "Bring the idle noise below %g dBm0, and check the stimulus level.",
        result->value, noise_only_db, NOISE_LIMIT_DBM0);
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *measured = p1140_measured (input);
  const DspSignal x = reference->signal;

  if (!p1140_require_stimulus (input, DISCARDED_S + SHORTEST_ANALYSED_S, result))
    return;
  const DspAlignment alignment = p1140_align_echo (reference, measured, result);
  const gssize cut = find_cut (reference), last_sound = p1140_extent (reference).end;
  const gssize lag = dsp_alignment_map (&alignment, x, cut) - cut;
  const gssize tail = dsp_signal_count (x, SILENT_END_S);
  /* A near-end burst may follow the test signal, so no more is taken than the echo needs. */
  const gssize heard_tail = reference->separate ? tail : MAX (tail - lag, tail / 2);
  const DspSignal heard =
      dsp_signal_slice (measured->signal, cut + lag, last_sound + lag + heard_tail);
  const DspSignal sent = dsp_signal_slice (x, cut, cut + (gssize) heard.length);

  if (cut + lag < 0 || dsp_signal_duration_s (sent) < SHORTEST_ANALYSED_S) {
    p1140_invalid (result, "too-short",
        "Too short: %s holds too little of the test signal after its first %g s. Record all of it.",
        measured->name, DISCARDED_S);
    return;
  }
  if (dsp_signal_duration_s (sent) < DISCARDED_S)
    p1140_warn (result, "short-stimulus",
        "%.1f s were analysed, where P.501's sequence gives 18 s.", dsp_signal_duration_s (sent));

  g_autoptr (DspSpectra) spectra = dsp_spectra_even (sent, heard, 0, 0, p1140_frame_size (x));
  if (!covers_range (input, spectra, result))
    return;
  const Losses losses = find_losses (input, spectra, spectra, spectra->y);
  p1140_set_value (result, total_db (&losses), "dB");
  p1140_check (
      result, P1140_SHALL, "Coupling loss", result->value, "dB", P1140_AT_LEAST (LIMIT_DB));
  p1140_check (result, P1140_SHOULD, "Performance objective", result->value, "dB",
      P1140_AT_LEAST (OBJECTIVE_DB));
  p1140_detail (result, "window-start-s", p1140_time_s (input, cut + lag));
  p1140_detail (result, "window-length-s", dsp_signal_duration_s (heard));
  p1140_detail (result, "echo-delay-ms", alignment.related ? 1000 * alignment.lag_s : NAN);
  p1140_note_stimulus_level (input, P1140_TCL_LEVEL_DBM0, P1140_USUAL_PAUSE_FACTOR, result);
  draw ("Echo loss", &losses, result);
  if (result->value >= HIGHEST_LOSS_DB - 0.01)
    p1140_warn (result, "muted",
        "The unit sends digital silence while the far end speaks, so the figure is a lower bound. "
        "8.8 asks for comfort noise.");
  weigh_against_noise (input, &alignment, spectra, result);
}

const P1140Test p1140_test_tcl = {
  .name = "tcl",
  .title = "Terminal coupling loss",
  .clause = "8.8.1",
  .points = { P1140_POINT_DOWNLINK, P1140_POINT_UPLINK },
  .flags = P1140_MAY_MUTE | P1140_LOUD_STIMULUS,
  .analyse = analyse,
};
