/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 8.10.3: echo during double talk, told from the near end by two interleaved combs of tones. */
#include "category.h"
#include "conditions.h"
#include "echo-level.h"
#include "proof.h"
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
/* A codec's noise is not even, so with no baseline only this much above the rest is surely echo. */
#define SURE_ECHO_OVER_NOISE 10.0
#define HIGHEST_LOSS_DB 120.0
/* A comb's share of a channel that it was played on, and of one that it came through a codec to. */
#define PLAYED_SHARE 0.9
#define CARRIED_SHARE 0.5
/* A comb is there if so many of its tones stand above the noise beside them. */
#define HEARD_TONES_SHARE 0.5

typedef struct {
  const P1140Input *input;
  P1140Comb send;
  P1140Comb receive;
  gsize length; /* of a frame */
  GArray *starts; /* of the frames in which the downlink has its comb */
  DspSpectra *spectra; /* of the downlink and the uplink */
  DspSpectra *alone; /* x: the baseline's uplink while it has the send comb; or NULL */
} Combs;

static void
combs_clear (Combs *combs)
{
  g_clear_pointer (&combs->starts, g_array_unref);
  g_clear_pointer (&combs->spectra, dsp_spectra_free);
  g_clear_pointer (&combs->alone, dsp_spectra_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Combs, combs_clear)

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

static DspSpectra *
spectra_in (DspSignal x, DspSignal y, const GArray *starts, gsize length)
{
  return dsp_spectra_at (
      x, y, 0, (const gssize *) starts->data, starts->len, length, dsp_fft_quick_size (length));
}

/* The frames before the sample @end in which @channel has @comb, and not silence or speech. */
static GArray *
find_frames (const P1140Channel *channel, gssize end, P1140Comb comb, double share, gsize length)
{
  const DspScan *scan = p1140_activity (channel);
  const DspSpan extent = p1140_extent (channel);
  GArray *starts = g_array_new (FALSE, FALSE, sizeof (gssize));

  for (gssize start = extent.first; start + (gssize) length <= MIN (extent.end, end);
       start += (gssize) length / 3) {
    /* The comb never pauses. */
    if (dsp_scan_percentile_power (scan, (DspSpan){ start, start + (gssize) length }, 2) <=
        scan->active_power / 10)
      continue;
    g_autoptr (DspSpectra) frame = dsp_spectra_at (
        scan->signal, DSP_NO_SIGNAL, 0, &start, 1, length, dsp_fft_quick_size (length));
    if (comb_power (frame, frame->x, comb) > share * dsp_sum (frame->x, frame->n_bins))
      g_array_append_val (starts, start);
  }
  /* The echo of the first frame's start has not arrived in it yet. */
  if (starts->len > FEWEST_FRAMES)
    g_array_remove_index (starts, 0);
  return starts;
}

/* What the band of @tone would hold without it, from the bins beside it that neither comb uses. */
static double
power_beside (const Combs *combs, const DspSpectra *spectra, const float *bins, P1140CombTone tone)
{
  const DspRange beside = band_of (tone, SKIRT_HZ + BESIDE_HZ);
  const gsize end = MIN ((gsize) (beside.high_hz / spectra->bin_hz), spectra->n_bins);
  double sum = 0, count = 0;

  for (gsize i = (gsize) (beside.low_hz / spectra->bin_hz); i < end; i++) {
    const double hz = (double) i * spectra->bin_hz;
    if (!is_in_comb (combs->send, hz) && !is_in_comb (combs->receive, hz)) {
      sum += bins[i];
      count++;
    }
  }
  return count > 0 ? sum / count * 2 * tone.deviation_hz / spectra->bin_hz : 0;
}

static gboolean
is_judged (const Combs *combs, P1140CombTone tone)
{
  const DspRange range = ranges[combs->input->settings.band];

  return tone.centre_hz >= range.low_hz && tone.centre_hz <= range.high_hz;
}

/* Whether @bins have @comb. A narrowband call carries only the tones up to 3.4 kHz. */
static gboolean
has_comb (const Combs *combs, const DspSpectra *spectra, const float *bins, P1140Comb comb)
{
  const double faintest = dsp_sum (bins, spectra->n_bins) * 1e-7;
  guint n_tones = 0, n_heard = 0;

  for (const P1140CombTone *tone = comb.tones;
       tone < comb.tones + comb.n_tones && tone->centre_hz <= ranges[P1140_BAND_NARROW].high_hz;
       tone++) {
    const double power = dsp_spectra_sum (spectra, bins, band_of (*tone, 0));
    n_tones++;
    n_heard += power > MAX (ECHO_OVER_NOISE * power_beside (combs, spectra, bins, *tone), faintest);
  }
  return n_heard >= HEARD_TONES_SHARE * n_tones;
}

/* What the codec makes of the send comb alone in the band of @tone. It goes with that comb's level,
 * which the unit may lower in double talk. */
static double
codec_noise (const Combs *combs, P1140CombTone tone)
{
  const DspSpectra *spectra = combs->spectra, *alone = combs->alone;

  return !alone ? 0
                : dsp_spectra_sum (alone, alone->x, band_of (tone, 0)) *
          comb_power (spectra, spectra->y, combs->send) / comb_power (alone, alone->x, combs->send);
}

typedef struct {
  DspPoint heard; /* the worst band with an echo above the noise */
  DspPoint sure; /* the same, of those where it cannot be the codec's noise */
  DspPoint any; /* the worst band of all */
  DspPoint hidden; /* the same, of those whose noise is not the codec's */
} Worst;

static void
keep_worse (DspPoint *worst, DspPoint loss)
{
  *worst = loss.db < worst->db ? loss : *worst;
}

static double
loss_db (const Combs *combs, double sent, double heard)
{
  return MIN (dsp_db (sent) - dsp_db (heard) + p1140_reference (combs->input)->scale_db -
          p1140_measured (combs->input)->scale_db,
      HIGHEST_LOSS_DB);
}

/* The noise that the uplink has with neither comb. */
static double
idle_noise (const Combs *combs, P1140CombTone tone)
{
  const P1140Channel *uplink = &combs->input->baseline.channels[P1140_MEASURED];
  const DspAlignment itself = { .related = FALSE };

  return p1140_noise_power (
      p1140_pause_noise (uplink, uplink, &itself, P1140_PAUSES_LONG), band_of (tone, 0));
}

static gboolean
measure_bands (const Combs *combs, Worst *worst, P1140Result *result)
{
  const DspSpectra *spectra = combs->spectra;
  const gboolean has_near_end = has_comb (combs, spectra, spectra->y, combs->send);
  P1140Curve *losses = p1140_add_curve (result, "Echo loss", "Hz", "dB");
  P1140Curve *floors = p1140_add_curve (result, "Noise alone", "Hz", "dB");

  for (gsize i = 0; i < combs->receive.n_tones; i++) {
    const P1140CombTone tone = combs->receive.tones[i];
    if (!is_judged (combs, tone))
      continue;
    const double sent = dsp_spectra_sum (spectra, spectra->x, band_of (tone, 0));
    const double all = dsp_spectra_sum (spectra, spectra->y, band_of (tone, 0));
    const double beside = power_beside (combs, spectra, spectra->y, tone);
    const double noise = MAX (beside, codec_noise (combs, tone));
    const gboolean heard = all > ECHO_OVER_NOISE * noise;
    const DspPoint loss = { tone.centre_hz, loss_db (combs, sent, heard ? all - noise : all) };

    if (sent < 1e-6 * dsp_sum (spectra->x, spectra->n_bins))
      return p1140_invalid (result, "wrong-stimulus",
          "The comb on %s has no tone at %g Hz. Use the one for this band.",
          p1140_reference (combs->input)->name, tone.centre_hz);
    keep_worse (&worst->any, loss);
    if (heard)
      keep_worse (&worst->heard, loss);
    else if (!combs->alone || idle_noise (combs, tone) > all / 4 ||
        beside > 2 * codec_noise (combs, tone))
      keep_worse (&worst->hidden, loss);
    if (heard && (combs->alone || !has_near_end || all > SURE_ECHO_OVER_NOISE * beside))
      keep_worse (&worst->sure, loss);
    p1140_curve_add (losses, loss.hz, loss.db, limits_db[REQUIRED_TYPE], NAN);
    p1140_curve_add (floors, loss.hz, loss_db (combs, sent, noise), NAN, NAN);
  }
  return TRUE;
}

/* Step 4: a band whose echo is below the signal's noise meets the requirement. That is the noise
 * which the send comb brings; an idle noise that hides a failing echo is the bench's to mend. */
static void
judge_bands (const Combs *combs, P1140Result *result)
{
  const double limit_db = limits_db[REQUIRED_TYPE];
  const DspPoint none = { NAN, INFINITY };
  Worst worst = { none, none, none, none };

  if (!measure_bands (combs, &worst, result))
    return;
  DspPoint figure = worst.sure.db < limit_db ? worst.sure : worst.heard;
  if (isinf (figure.db)) {
    figure = (DspPoint){ worst.any.hz, MAX (worst.any.db, limit_db) };
    p1140_warn (result, "noise-limited",
        "No band's echo is above the noise, which meets the requirement. The figure is the loss "
        "that the noise stands for, or the limit if that is more.");
  }
  const gboolean in_doubt = figure.db < limit_db && worst.sure.db >= limit_db;
  p1140_set_value (result, figure.db, "dB");
  p1140_check (result, in_doubt ? P1140_SHOULD : P1140_SHALL, "Echo loss in the worst band",
      figure.db, "dB", P1140_AT_LEAST (limit_db));
  p1140_detail_text (result, "category", p340_category (limits_db, figure.db));
  p1140_detail (result, "worst-band-hz", figure.hz);
  if (in_doubt)
    p1140_withhold (result, "no-baseline",
        "What fails at %g Hz may be the noise that a codec makes of the send comb. Give a "
        "recording of that comb alone as baseline-location.",
        figure.hz);
  if (worst.hidden.db >= limit_db || p1140_fails (result))
    return;
  p1140_withhold (result, "noise-hides-echo",
      "The uplink's noise is only %.1f dB below the receive comb at %g Hz, and would hide an echo "
      "that fails. Check the uplink and the stimulus level%s.",
      worst.hidden.db, worst.hidden.hz,
      combs->alone ? "" : "; if it is the codec's, give the send comb alone as baseline-location");
  if (isinf (worst.heard.db))
    p1140_invalid (result, "noise", "%s", result->withheld);
}

/* Whether the channel in @slot has @comb in all of the frames. */
static gboolean
carries (const Combs *combs, P1140Slot slot, P1140Comb comb)
{
  const P1140Channel *channel = &combs->input->recording.channels[slot];
  const gssize *starts = (const gssize *) combs->starts->data;
  const guint count = combs->starts->len, part = MAX (count / 8, 1);

  if (!channel->memo)
    return FALSE;
  for (guint first = 0; first < count; first += part) {
    g_autoptr (DspSpectra) spectra =
        dsp_spectra_at (channel->signal, DSP_NO_SIGNAL, 0, starts + MIN (first, count - part), part,
            combs->length, dsp_fft_quick_size (combs->length));
    if (!has_comb (combs, spectra, spectra->x, comb))
      return FALSE;
  }
  return TRUE;
}

static void
prove_near_end (const Combs *combs, P1140Result *result)
{
  const P1140Input *input = combs->input;
  const P1140Channel *mouth = &input->recording.channels[P1140_OTHER_TALKER];
  const gboolean on_uplink = carries (combs, P1140_MEASURED, combs->send);

  if (mouth->memo && !carries (combs, P1140_OTHER_TALKER, combs->send)) {
    p1140_invalid (result, "talker-missing",
        "The send comb is not on %s throughout, so this was no double talk. Check the mouth and "
        "that channel, and record again.",
        mouth->name);
    return;
  }
  if (mouth->memo) {
    g_autoptr (DspSpectra) spectra =
        spectra_in (mouth->signal, DSP_NO_SIGNAL, combs->starts, combs->length);
    p1140_compare_level (input, P1140_OTHER_TALKER,
        p1140_level_db (input, P1140_OTHER_TALKER, comb_power (spectra, spectra->x, combs->send)),
        P1140_SEND_LEVEL_DBPA, result);
  }
  if (on_uplink)
    return;
  p1140_warn (result, "no-near-end",
      "The send comb does not come through, so this was no double talk, or the unit mutes it.");
  if (!input->settings.assume_alive && !(mouth->memo && input->recording.probe_arrived))
    p1140_withhold_unproven (input, result);
}

static void
prove_far_end (const Combs *combs, P1140Result *result)
{
  const P1140Input *input = combs->input;
  const P1140Channel *channels = input->recording.channels;

  if (!channels[P1140_OTHER_TALKER].memo && !input->settings.assume_alive)
    p1140_note_talker_unproven (result);
  if (carries (combs, P1140_OTHER_OUTPUT, combs->receive) ||
      carries (combs, P1140_OTHER_TALKER, combs->receive) ||
      carries (combs, P1140_MEASURED, combs->receive))
    return;
  if (channels[P1140_OTHER_OUTPUT].memo && !input->settings.assume_alive && !p1140_fails (result))
    p1140_withhold (result, "downlink-unproven",
        "The receive comb is not on %s throughout. Either the unit mutes its loudspeaker, or the "
        "downlink was down. Check the call, and the receive attenuation in double talk.",
        channels[P1140_OTHER_OUTPUT].name);
  else if (channels[P1140_OTHER_TALKER].memo)
    p1140_note_downlink_unproven (input, result);
}

static DspSpectra *
take_baseline (const Combs *combs)
{
  const P1140Channel *uplink = &combs->input->baseline.channels[P1140_MEASURED];

  if (!uplink->memo)
    return NULL;
  g_autoptr (GArray) starts =
      find_frames (uplink, G_MAXSSIZE, combs->send, CARRIED_SHARE, combs->length);
  return starts->len >= FEWEST_FRAMES
      ? spectra_in (uplink->signal, DSP_NO_SIGNAL, starts, combs->length)
      : NULL;
}

static void
analyse (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *reference = p1140_reference (input), *uplink = p1140_measured (input);
  const gboolean wide = input->settings.band == P1140_BAND_WIDE;
  g_auto (Combs) combs = { input, p1140_comb (false, wide), p1140_comb (true, wide),
    (gsize) dsp_signal_count (uplink->signal, FRAME_S) };

  combs.starts = find_frames (
      reference, (gssize) uplink->signal.length, combs.receive, PLAYED_SHARE, combs.length);
  if (combs.starts->len < FEWEST_FRAMES) {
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
  combs.spectra = spectra_in (reference->signal, uplink->signal, combs.starts, combs.length);
  combs.alone = take_baseline (&combs);
  judge_bands (&combs, result);
  p1140_compare_level (input, P1140_REFERENCE,
      p1140_level_db (input, P1140_REFERENCE, dsp_sum (combs.spectra->x, combs.spectra->n_bins)),
      P1140_RECEIVE_LEVEL_DBM0, result);
  prove_near_end (&combs, result);
  prove_far_end (&combs, result);
}

const P1140Test p1140_test_double_talk_echo = {
  .name = "echo",
  .title = "Echo loss in double talk",
  .clause = "8.10.3",
  .points = P1140_ECHO_POINTS,
  .flags = P1140_ECHO_FLAGS | P1140_USES_BASELINE | P1140_BASELINE_UNSTIMULATED,
  .analyse = analyse,
};
