/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stimulus.h"

#include "css.h"
#include "parameters.h"
#include "ramp.h"

#include <gst/dsp/stream/gain.h>
#include <gst/dsp/spectra.h>
#include <gst/dsp/stream/biquad.h>
#include <gst/dsp/weighting.h>

#include <math.h>

/* 70 dB SPL(A). P.1140 plays its noises at their original levels, which it does not state. */
#define NOISE_LEVEL_DBPA (-24.0)
/* Lets the echo of the training die away before the test signal. */
#define TRAINING_PAUSE_S 0.5
#define LEVEL_TOLERANCE_DB 0.01
#define PROBE_S (4 * (P1140_CSS_VOICED_S + P1140_CSS_LONG_PN_S + P1140_CSS_PAUSE_S))

DspRange
p1140_receive_band (P1140Band band)
{
  return band == P1140_BAND_WIDE ? (DspRange){ 50, 8000 } : (DspRange){ 200, 4000 };
}

static gboolean
is_ramp (P1140Signal signal)
{
  return signal == P1140_SIGNAL_CSS_RAMP || signal == P1140_SIGNAL_WORD_RAMP;
}

double
p1140_stimulus_clause_level_db (P1140Signal signal, P1140Output output)
{
  const double ramp_db = is_ramp (signal) ? P1140_RAMP_FIRST_DBPA - P1140_SEND_LEVEL_DBPA : 0;

  if (output == P1140_OUTPUT_NOISE)
    return NOISE_LEVEL_DBPA + ramp_db;
  if (output == P1140_OUTPUT_MOUTH)
    return P1140_SEND_LEVEL_DBPA + ramp_db;
  if (signal == P1140_SIGNAL_SPEECH_COMPRESSED)
    return P1140_TCL_LEVEL_DBM0;
  return P1140_RECEIVE_LEVEL_DBM0 + ramp_db;
}

const char *
p1140_stimulus_level_unit (P1140Output output)
{
  if (output == P1140_OUTPUT_DOWNLINK)
    return "dBm0";
  return output == P1140_OUTPUT_MOUTH ? "dBPa" : "dBPa(A)";
}

double
p1140_stimulus_duration_s (const P1140Stimulus *stimulus, double cycle_s)
{
  if (stimulus->duration_s > 0)
    return stimulus->duration_s;
  switch (stimulus->signal) {
    case P1140_SIGNAL_CSS:
      return 24 * P1140_CSS_PERIOD_S; /* 8.8.2: 5 s to converge, then at least 8 periods */
    case P1140_SIGNAL_CSS_DELAY:
      return 2 * cycle_s;
    case P1140_SIGNAL_CSS_ACTIVATION:
      return P1140_ACTIVATION_BURSTS * P1140_CSS_PERIOD_S;
    case P1140_SIGNAL_AM_FM:
    case P1140_SIGNAL_PINK_NOISE:
      return 10;
    case P1140_SIGNAL_NOISE_A1:
    case P1140_SIGNAL_NOISE_A2:
    case P1140_SIGNAL_NOISE_A3:
    case P1140_SIGNAL_SHAPED_NOISE:
      return 40; /* 8.4.2: 4 s alone, then the speech */
    case P1140_SIGNAL_NOISE_A4:
      return 20; /* 8.11.1.2 */
    case P1140_SIGNAL_TONE:
    case P1140_SIGNAL_SILENCE:
      return 5;
    default:
      return cycle_s;
  }
}

double
p1140_lombard_gain_db (double noise_dba)
{
  return CLAMP (0.3 * (noise_dba - 50), 0, 8);
}

/* The signals that P.1140 asks for at levels where their peaks pass G.711's full scale. */
static gboolean
may_be_limited (P1140Signal signal, double level_dbm0)
{
  const double highest_dbm0 = signal == P1140_SIGNAL_CSS
      ? P1140_CSS_LOUD_LEVEL_DBM0
      : p1140_stimulus_clause_level_db (signal, P1140_OUTPUT_DOWNLINK);

  return signal <= P1140_SIGNAL_CSS && level_dbm0 < highest_dbm0 + LEVEL_TOLERANCE_DB;
}

/* Whether the signal sets in at full strength, with no attack of its own. */
static gboolean
is_continuous (P1140Signal signal)
{
  return signal >= P1140_SIGNAL_AM_FM && signal != P1140_SIGNAL_FILE && !is_ramp (signal);
}

static void
limit_band (P1140Sound sound, P1140Band band)
{
  const DspRange range = p1140_receive_band (band);
  DspCascade filter = { 0 };

  dsp_cascade_add_high_pass (&filter, range.low_hz / sound.rate_hz);
  if (2 * range.high_hz < sound.rate_hz)
    dsp_cascade_add_low_pass (&filter, range.high_hz / sound.rate_hz);
  dsp_cascade_process (&filter, sound.samples, sound.length);
}

static double
a_weighted_power (DspSignal signal)
{
  g_autoptr (DspSpectra) spectra =
      dsp_spectra_even (signal, DSP_NO_SIGNAL, 0, 0, dsp_fft_size (signal.rate_hz / 4));
  double power = 0;

  for (gsize i = 1; i < spectra->n_bins; i++)
    power += spectra->x[i] * dsp_power (dsp_weighting_a_db (i * spectra->bin_hz));
  return power;
}

/* 7.1: the average over whole cycles, pauses included. The ramp goes by its first burst. The result
 * is in the output's unit, for samples in pascals or volts. */
static double
measure_level_db (const P1140Stimulus *stimulus, P1140Sound sound, gsize cycle_length)
{
  DspSignal whole = p1140_sound_view (sound);

  whole.length -= whole.length % cycle_length;
  if (stimulus->signal == P1140_SIGNAL_CSS_RAMP)
    whole.length = dsp_signal_count (whole, P1140_CSS_ACTIVE_S);
  if (stimulus->signal == P1140_SIGNAL_WORD_RAMP)
    whole = p1140_ramp_first_word (whole);
  if (stimulus->output == P1140_OUTPUT_NOISE)
    return dsp_db (a_weighted_power (whole));
  return dsp_db (dsp_mean_power (whole)) -
      (stimulus->output == P1140_OUTPUT_DOWNLINK ? P1140_DBM0_IN_DBV : 0);
}

static double
wanted_level_db (const P1140Stimulus *stimulus, double measured_db)
{
  double level_db = stimulus->level_db;

  if (isnan (level_db))
    level_db = isnan (stimulus->file_scale_db)
        ? p1140_stimulus_clause_level_db (stimulus->signal, stimulus->output)
        : measured_db + stimulus->file_scale_db;
  if (stimulus->output == P1140_OUTPUT_MOUTH)
    level_db += p1140_lombard_gain_db (stimulus->lombard_noise_dba);
  return level_db + stimulus->level_offset_db;
}

/* Fills @place, and returns the level. */
static double
place_signal (const P1140Stimulus *stimulus, DspSignal cycle, P1140Sound place)
{
  const gboolean is_cut = place.length < cycle.length;
  g_auto (P1140Sound) spare =
      p1140_sound_new (is_cut ? dsp_signal_duration_s (cycle) : 0, cycle.rate_hz);
  const P1140Sound uncut = is_cut ? spare : place;

  p1140_sound_fill (uncut, cycle, 0);
  if (stimulus->output == P1140_OUTPUT_DOWNLINK && stimulus->signal != P1140_SIGNAL_TONE)
    limit_band (uncut, stimulus->band);

  const double measured_db = measure_level_db (stimulus, uncut, cycle.length);
  const double level_db = wanted_level_db (stimulus, measured_db);

  if (is_cut)
    p1140_sound_fill (place, p1140_sound_view (uncut), 0);
  p1140_sound_scale (place, dsp_db_to_gain (level_db - measured_db - stimulus->scale_db));
  if (is_continuous (stimulus->signal))
    p1140_sound_fade_in (place);
  if (is_continuous (stimulus->signal) || place.length % cycle.length != 0)
    p1140_sound_fade_out (place);
  return level_db;
}

static guint
limit_to_g711 (P1140Sound sound, double scale_db)
{
  const float limit = (float) dsp_db_to_gain (P1140_G711_SCALE_DBV - scale_db);
  guint clipped = 0;

#pragma omp simd reduction(+ : clipped)
  for (gsize i = 0; i < sound.length; i++) {
    const float below = sound.samples[i] < limit ? sound.samples[i] : limit;
    const float within = below > -limit ? below : -limit;

    clipped += within != sound.samples[i];
    sound.samples[i] = within;
  }
  return clipped;
}

/* 8.10.1.2: single talk at the nominal level. Returns how many samples were limited. */
static guint
place_training (const P1140Stimulus *stimulus, DspSignal speech, P1140Sound stream)
{
  P1140Stimulus training = *stimulus;
  const double speech_s = stimulus->training_s - TRAINING_PAUSE_S;
  const P1140Sound place = p1140_sound_part (stream, stimulus->lead_in_s, MAX (0, speech_s));

  if (place.length == 0)
    return 0;
  training.signal = P1140_SIGNAL_SPEECH;
  training.level_db = P1140_RECEIVE_LEVEL_DBM0;
  training.level_offset_db = 0;
  place_signal (&training, speech, place);
  return limit_to_g711 (place, stimulus->scale_db);
}

/* The delay test's bursts at the nominal level, whatever that of the test signal: long and loud
 * enough to open a slow gate. */
static void
place_probe (const P1140Stimulus *stimulus, P1140Sound place)
{
  g_auto (P1140Sound) css = p1140_css_new (P1140_CSS_LONG_PN_S, stimulus->rate_hz);
  P1140Stimulus probe = *stimulus;

  probe.signal = P1140_SIGNAL_CSS_DELAY;
  probe.level_db = probe.file_scale_db = NAN;
  probe.level_offset_db = 0;
  place_signal (&probe, p1140_sound_view (css), place);
}

P1140Rendering
p1140_stimulus_render (const P1140Stimulus *stimulus, DspSignal cycle, DspSignal training)
{
  const double start_s = stimulus->lead_in_s + stimulus->training_s;
  const double duration_s = p1140_stimulus_duration_s (stimulus, dsp_signal_duration_s (cycle));
  const double probe_start_s = start_s + duration_s + stimulus->probe_after_s;
  const double probe_s = stimulus->probe_after_s > 0 ? PROBE_S : 0;
  P1140Rendering rendering = { .level_db = DSP_SILENCE_DB,
    .sound = p1140_sound_new (probe_start_s + probe_s + stimulus->tail_s, stimulus->rate_hz) };
  const P1140Sound place = p1140_sound_part (rendering.sound, start_s, duration_s);

  if (stimulus->signal != P1140_SIGNAL_SILENCE)
    rendering.level_db = place_signal (stimulus, cycle, place);
  if (probe_s > 0)
    place_probe (stimulus, p1140_sound_part (rendering.sound, probe_start_s, probe_s));
  if (stimulus->output == P1140_OUTPUT_DOWNLINK) {
    rendering.clipped_samples = limit_to_g711 (place, stimulus->scale_db);
    rendering.overloads =
        rendering.clipped_samples > 0 && !may_be_limited (stimulus->signal, rendering.level_db);
    rendering.clipped_samples += place_training (stimulus, training, rendering.sound);
  }
  return rendering;
}
