/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.6.1, 8.11.2: how much of the talker's speech reaches the uplink, as ESTOI and STOI. */
#include "conditions.h"
#include "intelligibility.h"
#include "path.h"

#include <gst/dsp/level.h>
#include <gst/dsp/peak.h>
#include <gst/dsp/response.h>
#include <gst/dsp/stoi.h>
#include <gst/dsp/warp.h>

/* Ours, not the authors': the bands from 332 to 3398 Hz, which a narrowband call carries. */
#define NARROWBAND ((DspStoiBands){ 4, 14 })

/* The pauses of the reference, against its loud parts. Above the first, their noise begins to count
 * as speech to be sent; above the second, it is no quiet recording; above the third, no speech. */
#define AUDIBLE_PAUSES_DB (-50.0)
#define NOISY_PAUSES_DB (-35.0)
#define NO_PAUSES_DB (-8.0)
/* A word of the baseline may be lost in the noise at the mouth, but not a sentence. */
#define LONGEST_UNHEARD_S 1.0
/* So little missing from the start of the measured channel is taken as silence. */
#define NEGLIGIBLE_S 0.01
/* The strongest tap is sought this near, and counts if it is so many times the RMS of all. */
#define TAP_REACH_S 0.01
#define CLEAR_TAP 10.0
#define MOST_POINTS 300

static double
pauses_db (const P1140Channel *reference)
{
  const DspScan *scan = p1140_activity (reference);
  const DspSpan speech = p1140_extent (reference);

  return dsp_db (dsp_scan_percentile_power (scan, speech, 5)) -
      dsp_db (dsp_scan_loud_power (scan, speech));
}

/* In noise the microphone at the mouth hears the noise too, and a unit that removed it would lose
 * for that. So this puts the baseline's speech in its place, if that is the same speech. */
static gboolean
take_quiet_reference (P1140Input *input)
{
  P1140Channel *noisy = &input->recording.channels[P1140_REFERENCE];
  const P1140Channel *quiet = &input->baseline.channels[P1140_REFERENCE];

  if (!quiet->memo || noisy->separate)
    return FALSE;
  const DspAlignment place = p1140_locate (quiet, noisy);
  if (!place.related || dsp_alignment_steps (&place) || place.longest_missing_s > LONGEST_UNHEARD_S)
    return FALSE;

  const DspAlignment back = { .lag_s = -place.lag_s,
    .middle_s = place.middle_s + place.lag_s,
    .drift = -place.drift,
    .drifts = place.drifts };
  const gsize length = noisy->signal.length;
  const char *name = noisy->name;

  *noisy = p1140_derive (quiet, "in place", dsp_warp (quiet->signal, &back, length), length);
  noisy->name = name;
  return TRUE;
}

static gboolean
check_reference (const P1140Input *input, gboolean is_baselines, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input);
  const double noise_db = pauses_db (reference);

  if (noise_db > NOISY_PAUSES_DB && p1140_has_baseline (input) && !is_baselines &&
      !reference->separate)
    return p1140_invalid (result, "baseline-mismatch",
        "The signal on %s is noisy, and does not hold the baseline's speech. Check the mouth, and "
        "record the same sentences in quiet and in noise.",
        reference->name);
  if (noise_db > NO_PAUSES_DB)
    return p1140_invalid (result, "wrong-stimulus",
        "The signal on %s is steady, so it is not clean speech. Check the mouth. In noise, give a "
        "quiet recording of the same speech as baseline-location.",
        reference->name);
  if (noise_db > AUDIBLE_PAUSES_DB)
    p1140_warn (result, "reference-noisy",
        "The pauses on %s are only %.0f dB below the speech, and noise there counts as speech. "
        "Give a quiet recording of the same speech as baseline-location.",
        reference->name, -noise_db);
  return TRUE;
}

/* The alignment hears a narrow band, in which a reflection may win. By custom the delay is that of
 * the impulse response's strongest tap, and a millisecond moves ESTOI by some 0.005. */
static void
move_to_strongest_tap (const P1140Channel *x, const P1140Channel *y, DspAlignment *alignment)
{
  double lag_s;
  const DspSpectra *spectra = p1140_coherent_spectra (x, y, alignment, &lag_s);
  dsp_fft_auto float *taps = dsp_response_impulse (spectra, NULL);
  const gssize middle = (gssize) spectra->size / 2,
               reach = dsp_signal_count (x->signal, TAP_REACH_S);
  const DspPeak peak =
      dsp_peak_find (taps, spectra->size, (DspSpan){ middle - reach, middle + reach });

  if (fabs (peak.value) >
      CLEAR_TAP * sqrt (dsp_dot (taps, taps, spectra->size) / (double) spectra->size))
    alignment->lag_s = lag_s + (peak.position - (double) middle) / x->signal.rate_hz;
}

static gboolean
take_quiet_delay (const P1140Input *input, DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *quiet = input->baseline.channels;
  DspAlignment found = p1140_align (&quiet[P1140_REFERENCE], &quiet[P1140_MEASURED]);

  if (!p1140_require_related (&found, &quiet[P1140_REFERENCE], &quiet[P1140_MEASURED], result))
    return FALSE;
  move_to_strongest_tap (&quiet[P1140_REFERENCE], &quiet[P1140_MEASURED], &found);
  *alignment = (DspAlignment){ .lag_s = found.lag_s };
  p1140_warn (result, "delay-from-baseline",
      "The speech cannot be found on %s, so it is scored at the baseline's delay of %.1f ms. "
      "Listen to the recording: a call that was down scores as low.",
      p1140_measured (input)->name, 1000 * found.lag_s);
  return TRUE;
}

static gboolean
find_delay (const P1140Input *input, DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);

  if (input->settings.fixed_delay_ms >= 0) {
    *alignment = (DspAlignment){ .lag_s = input->settings.fixed_delay_ms / 1000 };
    return TRUE;
  }
  if (p1140_align (reference, uplink).related) {
    if (!p1140_require_aligned (reference, uplink, alignment, result) ||
        !p1140_require_lasting (reference, uplink, alignment, result))
      return FALSE;
    move_to_strongest_tap (reference, uplink, alignment);
    return TRUE;
  }
  if (p1140_has_baseline (input))
    return take_quiet_delay (input, alignment, result);
  return p1140_invalid (result, "unrelated",
      "The speech on %s cannot be found on %s. Check the channel numbers and the call. To score "
      "speech that is this bad, give a quiet recording as baseline-location, or set "
      "fixed-delay-ms.",
      reference->name, uplink->name);
}

/* The part of the reference that the recording holds on both channels. */
static DspSpan
find_span (
    const P1140Channel *reference, const P1140Channel *aligned, const DspAlignment *alignment)
{
  const DspSignal x = reference->signal;
  const gssize missing = -dsp_alignment_map (alignment, x, 0);

  return (DspSpan){ missing > dsp_signal_count (x, NEGLIGIBLE_S) ? missing : 0,
    (gssize) MIN (x.length, aligned->signal.length) };
}

/* Gives the ESTOI, and draws it against the time in the stream, at which @envelopes begin at
 * @start_s. */
static double
draw_estoi (const DspEnvelopes *envelopes, double start_s, P1140Result *result)
{
  const gsize count = dsp_envelopes_count_segments (envelopes);
  g_autofree double *scores = g_new (double, count);
  const double estoi = dsp_estoi (envelopes, DSP_STOI_AS_PUBLISHED, scores);
  P1140Curve *curve = p1140_add_curve (result, "ESTOI of each 384 ms of speech", "s", "ESTOI");

  for (gsize i = 0; i < count; i += count / MOST_POINTS + 1)
    p1140_curve_add (
        curve, start_s + envelopes->times_s[i + DSP_STOI_SEGMENT_FRAMES / 2], scores[i], NAN, NAN);
  return estoi;
}

static void
score (const P1140Input *input, const DspAlignment *alignment, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const P1140Channel aligned = p1140_aligned_channel (reference, uplink, alignment);
  const DspSpan span = find_span (reference, &aligned, alignment),
                speech = p1140_extent (reference);
  const double heard_s = p1140_span_s (
      reference, (DspSpan){ MAX (span.first, speech.first), MIN (span.end, speech.end) });
  g_autoptr (DspEnvelopes) envelopes = heard_s < P1140_SHORTEST_SPEECH_S
      ? NULL
      : dsp_envelopes_new (dsp_signal_slice (reference->signal, span.first, span.end),
            dsp_signal_slice (aligned.signal, span.first, span.end));
  const double speech_s = envelopes ? (double) envelopes->n_frames * DSP_STOI_HOP_S : heard_s;

  if (!envelopes || speech_s < P1140_SHORTEST_SPEECH_S) {
    p1140_invalid (result, "too-short",
        "Too short: the recording holds %.2f s of speech, pauses aside, and this test needs %g s "
        "or more. Record whole sentences.",
        MAX (speech_s, 0), P1140_SHORTEST_SPEECH_S);
    return;
  }
  if (heard_s < p1140_span_s (reference, speech) - 1)
    p1140_warn (
        result, "short-stimulus", "Only %.1f s of the speech are on %s.", heard_s, uplink->name);

  const double estoi = draw_estoi (envelopes,
      p1140_time_s (input, dsp_alignment_map (alignment, reference->signal, span.first)), result);
  p1140_set_index (result, estoi, "ESTOI");
  p1140_detail (result, "estoi", estoi);
  p1140_detail (result, "stoi", dsp_stoi (envelopes, DSP_STOI_AS_PUBLISHED));
  p1140_detail (result, "narrowband-estoi", dsp_estoi (envelopes, NARROWBAND, NULL));
  p1140_detail (result, "narrowband-stoi", dsp_stoi (envelopes, NARROWBAND));
  p1140_detail_text (result, "narrowband-variant",
      "Ours, not published: 332 to 3398 Hz only. The published ESTOI counts the bands that a "
      "narrowband call lacks, and is about 0.6 for a clean path of 300 to 3400 Hz");
  p1140_detail (result, "speech-s", speech_s);
  p1140_detail (result, "delay-ms", 1000 * alignment->lag_s);
}

static void
analyse (const P1140Input *recorded, P1140Result *result)
{
  P1140Input input = *recorded;
  const gboolean is_baselines = take_quiet_reference (&input);
  DspAlignment alignment = { FALSE };

  if (!p1140_require_stimulus (&input, P1140_SHORTEST_SPEECH_S, result) ||
      !check_reference (&input, is_baselines, result) || !find_delay (&input, &alignment, result))
    return;
  score (&input, &alignment, result);
  p1140_check_level (
      &input, P1140_REFERENCE, P1140_SEND_LEVEL_DBPA, P1140_USUAL_PAUSE_FACTOR, result);
}

const P1140Test p1140_test_send_intelligibility = {
  .name = "send",
  .title = "Send intelligibility, no limit set",
  .clause = "8.6.1",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .flags = P1140_USES_BASELINE,
  .analyse = analyse,
};

const P1140Test p1140_test_send_intelligibility_in_noise = {
  .name = "send-in-noise",
  .title = "Send intelligibility in noise, no limit set",
  .clause = "8.11.2",
  .points = { P1140_POINT_MRP, P1140_POINT_UPLINK },
  .flags = P1140_USES_BASELINE,
  .analyse = analyse,
};
