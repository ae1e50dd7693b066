/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.8.1: terminal coupling loss. */
#include "conditions.h"
#include "echo-level.h"
#include "g122.h"
#include "p79.h"
#include "proof.h"

#include <gst/dsp/level.h>

#define LIMIT_DB 46.0
#define OBJECTIVE_DB 50.0
#define DISCARDED_S 17.0

/* P.501's sequence has this much silence at each end, and pauses around the 17 s mark. */
#define SILENT_END_S 0.5
#define SHORTEST_ANALYSED_S 3.0
#define HIGHEST_LOSS_DB 120.0
/* Noise sets the figure when it is half of what was measured. */
#define NOISE_LIMITED_DB 3.0

static const DspRange ranges[] = {
  [P1140_BAND_NARROW] = { 300, 3400 },
  [P1140_BAND_WIDE] = { 100, 8000 },
};

typedef struct {
  DspPoint points[P79_BANDS + 2];
  gsize n_points;
} Losses;

typedef struct {
  const P1140Input *input;
  const DspSpectra *spectra;
  const P1140Noise *noise;
  double duration_s;
} Echo;

/* What is taken as the echo's power in a band. */
typedef double (*PowerFunc) (const Echo *echo, DspRange band);

static double
all_heard (const Echo *echo, DspRange band)
{
  return dsp_spectra_sum (echo->spectra, echo->spectra->y, band);
}

static double
noise_alone (const Echo *echo, DspRange band)
{
  return p1140_noise_power (echo->noise, band);
}

static double
least_echo (const Echo *echo, DspRange band)
{
  return all_heard (echo, band) - noise_alone (echo, band) -
      p1140_noise_doubt (echo->noise, band, echo->duration_s);
}

/* A suppressor may take the noise away while the far end speaks, so it is left in, but for the
 * cabin's rumble. What a fixed path explains is echo in any case. */
static double
most_echo (const Echo *echo, DspRange band)
{
  const double all = all_heard (echo, band);
  const double doubt = p1140_noise_doubt (echo->noise, band, echo->duration_s);

  if (band.high_hz > P1140_RUMBLE_HZ)
    return all;
  return MIN (all,
      MAX (MAX (all - noise_alone (echo, band), 0) + doubt,
          all * dsp_spectra_explained (echo->spectra, band)));
}

static void
add_loss (Losses *losses, const Echo *echo, PowerFunc power_of, double hz, double centre_hz)
{
  const P1140Channel *reference = p1140_reference (echo->input);
  const P1140Channel *measured = p1140_measured (echo->input);
  DspRange band = dsp_third_octave (centre_hz);

  band.high_hz = MIN (band.high_hz, MIN (reference->bandwidth_hz, measured->bandwidth_hz));
  const double loss_db = dsp_db (dsp_spectra_sum (echo->spectra, echo->spectra->x, band)) +
      reference->scale_db - dsp_db (power_of (echo, band)) - measured->scale_db;
  losses->points[losses->n_points++] = (DspPoint){ hz, MIN (loss_db, HIGHEST_LOSS_DB) };
}

/* Over third octaves, and over one centred on each end of the range that is no band's centre. */
static Losses
find_losses (const Echo *echo, PowerFunc power_of)
{
  const DspRange range = ranges[echo->input->settings.band];
  const gboolean own_ends = echo->input->settings.band == P1140_BAND_NARROW;
  Losses losses = { .n_points = 0 };

  if (own_ends)
    add_loss (&losses, echo, power_of, range.low_hz, range.low_hz);
  for (int band = 1; band <= P79_BANDS; band++) {
    const double hz = dsp_band_nominal_hz (band);
    if (hz >= range.low_hz && hz <= range.high_hz)
      add_loss (&losses, echo, power_of, hz, dsp_band_centre_hz (band));
  }
  if (own_ends)
    add_loss (&losses, echo, power_of, range.high_hz, range.high_hz);
  return losses;
}

static double
loss_db (const Echo *echo, PowerFunc power_of)
{
  const Losses losses = find_losses (echo, power_of);

  return g122_echo_loss_db ((DspCurve){ losses.points, losses.n_points });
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

  return dsp_scan_is_active (p1140_activity (reference), pause) ? late : early;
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
draw (const char *name, const Echo *echo, PowerFunc power_of, P1140Result *result)
{
  const Losses losses = find_losses (echo, power_of);
  P1140Curve *curve = p1140_add_curve (result, name, "Hz", "dB");

  for (gsize i = 0; i < losses.n_points; i++)
    p1140_curve_add (curve, losses.points[i].hz, losses.points[i].db, NAN, NAN);
}

/* 8.8.1.1: is what was measured echo, or only the noise that the pauses hold too? */
static void
weigh_against_noise (const Echo *echo, gboolean related, P1140Result *result)
{
  const double heard_db = loss_db (echo, all_heard);

  if (!echo->noise->spectrum) {
    p1140_warn (result, "noise-unknown",
        "The test signal has no pause, so echo cannot be told from noise.");
    if (heard_db < LIMIT_DB && !related)
      p1140_invalid (result, "noise",
          "The loss reads %.1f dB, but the uplink does not follow the downlink, and may be noise. "
          "Use a test signal with pauses.",
          heard_db);
    return;
  }
  const double noise_only_db = loss_db (echo, noise_alone);

  p1140_detail (result, "noise-only-loss-db", noise_only_db);
  if (echo->noise->power == 0)
    return;
  draw ("Noise alone", echo, noise_alone, result);
  if (!p1140_check_idle_noise (echo->input, echo->noise, result) && !p1140_fails (result) &&
      result->value < LIMIT_DB)
    p1140_invalid (result, "noise",
        "The loss reads %.1f dB, but the uplink's noise alone reads %.1f dB and hides the echo. "
        "Bring the idle noise below %g dBm0, and check the stimulus level.",
        heard_db, noise_only_db, P1140_ECHO_NOISE_LIMIT_DBM0);
  if (noise_only_db - heard_db < NOISE_LIMITED_DB && heard_db < HIGHEST_LOSS_DB - 0.01)
    p1140_warn (result, "noise-limited",
        "Noise, not echo, sets this figure: the noise alone reads %.1f dB. The true loss is "
        "higher.",
        noise_only_db);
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
  const DspSignal heard = dsp_signal_slice (measured->signal, cut + lag,
      dsp_alignment_map (&alignment, x, last_sound) + dsp_signal_count (x, SILENT_END_S));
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
  const Echo echo = { input, spectra,
    p1140_pause_noise (reference, measured, &alignment, P1140_PAUSES_STEADY),
    dsp_signal_duration_s (heard) };
  const P1140Bounded figure = { loss_db (&echo, all_heard), loss_db (&echo, least_echo),
    loss_db (&echo, most_echo) };

  p1140_check_bounded (result, P1140_SHALL, "Coupling loss", figure, P1140_AT_LEAST (LIMIT_DB));
  p1140_check (result, P1140_SHOULD, "Performance objective", result->value, "dB",
      P1140_AT_LEAST (OBJECTIVE_DB));
  p1140_detail (result, "window-start-s", p1140_time_s (input, cut + lag));
  p1140_detail (result, "window-length-s", dsp_signal_duration_s (heard));
  p1140_detail (result, "echo-delay-ms", alignment.related ? 1000 * alignment.lag_s : NAN);
  p1140_check_level (
      input, P1140_REFERENCE, P1140_TCL_LEVEL_DBM0, P1140_USUAL_PAUSE_FACTOR, result);
  draw ("Echo loss", &echo, all_heard, result);
  if (result->value >= HIGHEST_LOSS_DB - 0.01)
    p1140_warn (result, "muted",
        "The unit sends digital silence while the far end speaks, so the figure is a lower bound. "
        "8.8 asks for comfort noise.");
  weigh_against_noise (&echo, alignment.related, result);
  p1140_prove_echo_test (input, result);
}

const P1140Test p1140_test_tcl = {
  .name = "tcl",
  .title = "Terminal coupling loss",
  .clause = "8.8.1",
  .points = P1140_ECHO_POINTS,
  .flags = P1140_ECHO_FLAGS | P1140_LOUD_STIMULUS,
  .analyse = analyse,
};
