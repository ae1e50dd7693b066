/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "path.h"

#include <gst/dsp/level.h>
#include <gst/dsp/log.h>
#include <gst/dsp/track.h>
#include <gst/dsp/warp.h>

/* The first search covers lags from -0.25 s to 1.05 s. */
#define USUAL_CENTRE_S (DSP_TRACK_REACH_S - 0.25)
#define LONGEST_LOSS_S 1.4
#define LONGEST_DEAD_END_S 3.0
#define DEAD_END_DB (-20.0)
/* Converters of one card differ by less than this. */
#define LONGEST_LEAD_S 0.002
#define MARGIN_S 0.5
#define FRAME_S 1.0
/* With less of the signal found in the low band, the high one may do better. */
#define WELL_FOUND_SHARE 0.4
/* The ends of a signal that are softer than this may well not be found. */
#define SOFT_END_DB 15.0

static DspAlignment
align_in_band (const P1140Channel *x, const P1140Channel *y, gboolean anywhere, DspCoarseBand band)
{
  g_autofree char *key =
      g_strdup_printf ("alignment %s %d %d", p1140_memo_get_name (x->memo), anywhere, band);
  const DspAlignment *kept = p1140_memo_find (y->memo, key);

  if (!kept) {
    const DspCoarse *from = p1140_coarse (x, band), *to = p1140_coarse (y, band);
    DspAlignment *found =
        dsp_align (from, to, anywhere ? dsp_coarse_locate_s (from, to) : USUAL_CENTRE_S);
    found->band = band;
    P1140_LOG ("%s to %s: %.0f %% found, lag %.2f ms, drift %.1f ppm, %u pieces", x->name, y->name,
        100 * found->found_share, 1000 * found->lag_s, 1e6 * found->drift, found->n_pieces);
    kept = p1140_memo_keep (y->memo, key, found, (GDestroyNotify) dsp_alignment_free);
  }
  return *kept;
}

static DspAlignment
find_alignment (const P1140Channel *x, const P1140Channel *y, gboolean anywhere)
{
  const DspAlignment low = align_in_band (x, y, anywhere, DSP_COARSE_LOW);

  if (low.found_share >= WELL_FOUND_SHARE)
    return low;
  const DspAlignment high = align_in_band (x, y, anywhere, DSP_COARSE_HIGH);
  return high.found_share > 1.5 * low.found_share ? high : low;
}

DspAlignment
p1140_locate (const P1140Channel *x, const P1140Channel *y)
{
  return find_alignment (x, y, TRUE);
}

DspAlignment
p1140_align_nearby (const P1140Channel *reference, const P1140Channel *measured)
{
  return find_alignment (reference, measured, reference->separate);
}

DspAlignment
p1140_align (const P1140Channel *reference, const P1140Channel *measured)
{
  const DspAlignment first = p1140_align_nearby (reference, measured);

  return first.related ? first : find_alignment (reference, measured, !reference->separate);
}

gboolean
p1140_require_related (const DspAlignment *alignment, const P1140Channel *x, const P1140Channel *y,
    P1140Result *result)
{
  if (!alignment->related)
    return p1140_invalid (result, "unrelated",
        "The signal on %s is unrelated to that on %s. Check the channel numbers, the call, and "
        "that both belong to the same test.",
        y->name, x->name);
  if (alignment->drifts)
    p1140_warn (result, "clock-drift",
        "The clock of %s drifts by %.1f ppm against that of %s. The figure allows for it.", y->name,
        1e6 * alignment->drift, x->name);
  return TRUE;
}

gboolean
p1140_require_steady (const DspAlignment *alignment, const P1140Channel *x, const P1140Channel *y,
    P1140Result *result)
{
  if (!p1140_require_related (alignment, x, y, result))
    return FALSE;
  if (!dsp_alignment_steps (alignment))
    return TRUE;
  const DspPiece *pieces = alignment->pieces;
  return p1140_invalid (result, "slip",
      "The delay from %s to %s jumps by %.1f ms, about %.1f s into the reference. The playback or "
      "the capture slipped: record again.",
      x->name, y->name, 1000 * (pieces[1].offset_s - pieces[0].offset_s), pieces[0].to_s);
}

gboolean
p1140_require_aligned (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result)
{
  *alignment = p1140_align (reference, measured);
  if (!p1140_require_related (alignment, reference, measured, result))
    return FALSE;

  const DspLagRange range = dsp_alignment_range (alignment, FALSE);
  if (dsp_alignment_steps (alignment))
    p1140_warn (result, "delay-varies",
        "The delay to %s varies by %.1f ms, first about %.1f s into the reference. The figure "
        "allows for it.",
        measured->name, 1000 * (range.highest_s - range.lowest_s), alignment->pieces[0].to_s);
  return reference->separate || alignment->lag_s + range.highest_s > -LONGEST_LEAD_S ||
      p1140_invalid (result, "swapped",
          "The signal on %s comes %.1f ms before that on %s. Are they swapped? A reference from "
          "another recording goes in reference-location.",
          measured->name, -1000 * alignment->lag_s, reference->name);
}

double
p1140_unfollowed_end_s (const P1140Channel *reference, const DspAlignment *alignment, DspSpan span)
{
  const DspSpan loud = dsp_scan_core (p1140_activity (reference), span, SOFT_END_DB);

  return (double) loud.end / reference->signal.rate_hz -
      (alignment->related ? alignment->pieces[alignment->n_pieces - 1].to_s : 0);
}

gboolean
p1140_require_lasting (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, P1140Result *result)
{
  const DspSignal x = reference->signal;
  const DspScan *scan = p1140_scan (measured);
  const DspSpan shared = p1140_shared_span (reference, measured, alignment);
  const double unfollowed_s = p1140_unfollowed_end_s (reference, alignment, shared);

  if (unfollowed_s <= LONGEST_DEAD_END_S)
    return TRUE;
  const gssize stop = dsp_alignment_map (alignment, x,
      dsp_signal_count (x, alignment->pieces[alignment->n_pieces - 1].to_s + 2 * MARGIN_S));
  const DspSpan rest = { stop, dsp_alignment_map (alignment, x, shared.end) };
  const double power = dsp_scan_percentile_power (scan, rest, 90);

  return power > dsp_scan_loud_power (scan, (DspSpan){ 0, stop }) * dsp_power (DEAD_END_DB) ||
      p1140_invalid (result, power > 0 ? "call-down" : "gap",
          "The signal on %s stops %.1f s before the reference does. Check the call, and record "
          "again.",
          measured->name, unfollowed_s);
}

gboolean
p1140_require_following (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result)
{
  if (!p1140_require_aligned (reference, measured, alignment, result) ||
      !p1140_require_lasting (reference, measured, alignment, result))
    return FALSE;
  if (alignment->lost_s > LONGEST_LOSS_S)
    p1140_withhold (result, "signal-lost",
        "For %.1f s, from about %.1f s into the reference, %s is as loud as ever but does not "
        "follow it. Listen for another sound there, and record again.",
        alignment->lost_s, alignment->lost_at_s, measured->name);
  return TRUE;
}

P1140Channel
p1140_aligned_channel (
    const P1140Channel *reference, const P1140Channel *measured, const DspAlignment *alignment)
{
  const DspSignal x = reference->signal;
  /* An echo may outlast the reference. */
  const gssize longest = (gssize) x.length + dsp_signal_count (x, FRAME_S);
  const gssize missing =
      dsp_alignment_map (alignment, x, longest) - (gssize) measured->signal.length;
  const gsize length = (gsize) CLAMP (longest - missing, 0, longest);
  g_autofree char *key = g_strdup_printf ("aligned %s %a %u", p1140_memo_get_name (reference->memo),
      alignment->lag_s, alignment->n_pieces);
  const P1140Channel kept = p1140_find_derived (measured, key);

  return kept.memo
      ? kept
      : p1140_derive (measured, key, dsp_warp (measured->signal, alignment, length), length);
}

/* The lag, up to a second, at which the envelopes match; 0 if they do not. */
static double
envelope_lag_s (const DspScan *x, const DspScan *y, DspSpan extent)
{
  const gsize first = (gsize) extent.first / x->block, n_lags = (gsize) (1 / DSP_SCAN_BLOCK_S);
  const gsize count = (gsize) (extent.end - extent.first) / x->block;
  g_autofree float *a = g_new0 (float, count + 1);
  g_autofree float *b = g_new0 (float, count + n_lags);
  double best = 0.5, best_lag_s = 0;

  if (count == 0)
    return 0;
  for (gsize i = 0; i < count; i++)
    a[i] = sqrtf (x->powers[first + i]);
  for (gsize i = 0; i < count + n_lags && first + i < y->n_blocks; i++)
    b[i] = sqrtf (y->powers[first + i]);

  const DspMoments of_a = dsp_moments (a, count);
  for (gsize lag = 0; lag < n_lags; lag++) {
    const DspMoments of_b = dsp_moments (b + lag, count);
    const double likeness = (dsp_dot (a, b + lag, count) / (double) count - of_a.mean * of_b.mean) /
        sqrt ((double) of_a.power * of_b.power + 1e-40);
    /* A signal that repeats matches again a period later, but no better. */
    if (likeness > best + (best_lag_s > 0 && lag * DSP_SCAN_BLOCK_S > best_lag_s + 0.1 ? 0.1 : 0)) {
      best = likeness;
      best_lag_s = (double) lag * DSP_SCAN_BLOCK_S;
    }
  }
  return best_lag_s;
}

DspAlignment
p1140_align_echo (const P1140Channel *reference, const P1140Channel *measured, P1140Result *result)
{
  DspAlignment alignment = p1140_align_nearby (reference, measured);

  if (alignment.related)
    return alignment;
  if (reference->separate)
    p1140_warn (result, "reference-position-assumed",
        "No echo shows where the reference lies in the stream, so it is taken to start with the "
        "window. Set start-s, or capture the reference.");
  alignment.lag_s =
      envelope_lag_s (p1140_scan (reference), p1140_scan (measured), p1140_extent (reference));
  return alignment;
}

DspSpan
p1140_shared_span (
    const P1140Channel *reference, const P1140Channel *measured, const DspAlignment *alignment)
{
  const DspSignal x = reference->signal;
  const DspSpan extent = p1140_extent (reference);
  const gssize margin = dsp_signal_count (x, MARGIN_S);
  DspSpan span = { MAX (extent.first - margin, 0), MIN (extent.end + margin, (gssize) x.length) };

  span.first += MAX (-dsp_alignment_map (alignment, x, span.first), 0);
  span.end -=
      MAX (dsp_alignment_map (alignment, x, span.end) - (gssize) measured->signal.length, 0);
  span.end = MAX (span.end, span.first);
  return span;
}

gsize
p1140_frame_size (DspSignal signal)
{
  return dsp_fft_quick_size (dsp_signal_count (signal, FRAME_S));
}

/* The spectra of @span of the reference and of @aligned, but for the powers of @heard: audio that a
 * jitter buffer has put in or taken out counts as it was heard. */
static DspSpectra *
warped_spectra (DspSignal x, DspSignal aligned, DspSignal heard, DspSpan span)
{
  const gsize size = p1140_frame_size (x);
  DspSpectra *spectra = dsp_spectra_even (dsp_signal_slice (x, span.first, span.end),
      dsp_signal_slice (aligned, span.first, span.end), 0, 0, size);
  g_autoptr (DspSpectra) own = dsp_spectra_even (heard, DSP_NO_SIGNAL, 0, 0, size);
  const float gain = (float) heard.length / (float) MAX (span.end - span.first, 1);

  for (gsize i = 0; i < spectra->n_bins; i++)
    spectra->y[i] = own->x[i] * gain;
  return spectra;
}

static const DspSpectra *
find_spectra (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, gboolean warped, double *lag_s)
{
  const DspSignal x = reference->signal;
  const DspSpan span = p1140_shared_span (reference, measured, alignment);
  const gssize y_first = dsp_alignment_map (alignment, x, span.first);
  const gssize y_end = dsp_alignment_map (alignment, x, span.end);
  const DspSignal heard = dsp_signal_slice (measured->signal, y_first, y_end);
  const double drift = dsp_alignment_drift (alignment);
  g_autofree char *key = g_strdup_printf ("spectra %s %zd %zd %zd %zd %d",
      p1140_memo_get_name (reference->memo), span.first, span.end, y_first, y_end, warped);
  const DspSpectra *kept = p1140_memo_find (measured->memo, key);

  if (lag_s)
    *lag_s = warped
        ? (double) dsp_signal_count (x, alignment->lag_s) / x.rate_hz
        : (double) (y_first - span.first) / x.rate_hz + drift * p1140_span_s (reference, span) / 2;
  if (kept)
    return kept;
  DspSpectra *spectra = warped
      ? warped_spectra (
            x, p1140_aligned_channel (reference, measured, alignment).signal, heard, span)
      : dsp_spectra_even (
            dsp_signal_slice (x, span.first, span.end), heard, 0, drift, p1140_frame_size (x));
  return p1140_memo_keep (measured->memo, key, spectra, (GDestroyNotify) dsp_spectra_free);
}

const DspSpectra *
p1140_path_spectra (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, double *lag_s)
{
  return find_spectra (reference, measured, alignment, dsp_alignment_steps (alignment), lag_s);
}

const DspSpectra *
p1140_coherent_spectra (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, double *lag_s)
{
  return find_spectra (
      reference, measured, alignment, dsp_alignment_steps (alignment) || alignment->drifts, lag_s);
}
