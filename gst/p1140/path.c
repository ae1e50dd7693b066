/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "path.h"

#include <gst/dsp/level.h>
#include <gst/dsp/track.h>

/* The first search covers lags from -0.25 s to 1.05 s. */
#define USUAL_CENTRE_S (DSP_TRACK_REACH_S - 0.25)
#define LONGEST_LOSS_S 1.4
#define LONGEST_DEAD_END_S 3.0
/* Converters of one card differ by less than this. */
#define LONGEST_LEAD_S 0.002
#define MARGIN_S 0.5
#define FRAME_S 1.0

static DspAlignment
find_alignment (const P1140Channel *x, const P1140Channel *y, gboolean anywhere)
{
  g_autofree char *key =
      g_strdup_printf ("alignment %s %d", p1140_memo_get_name (x->memo), anywhere);
  const DspAlignment *kept = p1140_memo_find (y->memo, key);

  if (!kept) {
    const DspCoarse *from = p1140_coarse (x), *to = p1140_coarse (y);
    const DspAlignment found =
        dsp_align (from, to, anywhere ? dsp_coarse_locate_s (from, to) : USUAL_CENTRE_S);
    kept = p1140_memo_keep (y->memo, key, g_memdup2 (&found, sizeof found), g_free);
  }
  return *kept;
}

DspAlignment
p1140_locate (const P1140Channel *x, const P1140Channel *y)
{
  return find_alignment (x, y, TRUE);
}

DspAlignment
p1140_align (const P1140Channel *reference, const P1140Channel *measured)
{
  const DspAlignment first = find_alignment (reference, measured, reference->separate);

  return first.related ? first : find_alignment (reference, measured, !reference->separate);
}

gboolean
p1140_require_steady (const DspAlignment *alignment, const P1140Channel *x, const P1140Channel *y,
    P1140Result *result)
{
  if (!alignment->related)
    return p1140_invalid (result, "unrelated",
        "The signal on %s is unrelated to that on %s. Check the channel numbers, the call, and "
        "that both belong to the same test.",
        y->name, x->name);
  if (alignment->jump_s != 0)
    return p1140_invalid (result, "slip",
        "The delay from %s to %s jumps by %.1f ms, about %.1f s into the reference. The capture or "
        "the call slipped: record again.",
        x->name, y->name, 1000 * alignment->jump_s, alignment->jump_at_s);
  if (alignment->drifts)
    p1140_warn (result, "clock-drift",
        "The clock of %s drifts by %.1f ppm against that of %s. The figure allows for it.", y->name,
        1e6 * alignment->drift, x->name);
  return TRUE;
}

gboolean
p1140_require_aligned (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result)
{
  *alignment = p1140_align (reference, measured);
  if (!p1140_require_steady (alignment, reference, measured, result))
    return FALSE;
  return reference->separate || alignment->lag_s > -LONGEST_LEAD_S ||
      p1140_invalid (result, "swapped",
          "The signal on %s comes %.1f ms before that on %s. Are they swapped? A reference from "
          "another recording goes in reference-location.",
          measured->name, -1000 * alignment->lag_s, reference->name);
}

/* The time for which the reference goes on after the measured channel has stopped for good. */
static double
dead_end_s (
    const P1140Channel *reference, const P1140Channel *measured, const DspAlignment *alignment)
{
  const gssize last =
      MIN (dsp_alignment_map (alignment, reference->signal, p1140_extent (reference).end),
          (gssize) measured->signal.length);

  return p1140_span_s (measured, (DspSpan){ dsp_scan_extent (p1140_scan (measured), 0).end, last });
}

gboolean
p1140_require_following (const P1140Channel *reference, const P1140Channel *measured,
    DspAlignment *alignment, P1140Result *result)
{
  if (!p1140_require_aligned (reference, measured, alignment, result))
    return FALSE;
  if (alignment->lost_s > LONGEST_LOSS_S)
    return p1140_invalid (result, "slip",
        "From about %.1f s into the reference, %s no longer follows it. The capture slipped, or "
        "something else was heard: record again.",
        alignment->lost_at_s, measured->name);
  if (dead_end_s (reference, measured, alignment) > LONGEST_DEAD_END_S)
    return p1140_invalid (result, "gap",
        "The signal on %s stops %.1f s before the reference does. Check the call, and record "
        "again.",
        measured->name, dead_end_s (reference, measured, alignment));
  return TRUE;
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
  DspAlignment alignment = find_alignment (reference, measured, reference->separate);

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
  return dsp_fft_size (dsp_signal_count (signal, FRAME_S));
}

const DspSpectra *
p1140_path_spectra (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, double *lag_s)
{
  const DspSignal x = reference->signal;
  const DspSpan span = p1140_shared_span (reference, measured, alignment);
  const gssize y_first = dsp_alignment_map (alignment, x, span.first);
  const gssize y_end = dsp_alignment_map (alignment, x, span.end);
  const double drift = dsp_alignment_drift (alignment);
  g_autofree char *key = g_strdup_printf ("spectra %s %zd %zd %zd %zd",
      p1140_memo_get_name (reference->memo), span.first, span.end, y_first, y_end);
  const DspSpectra *spectra = p1140_memo_find (measured->memo, key);

  if (lag_s)
    *lag_s =
        (double) (y_first - span.first) / x.rate_hz + drift * p1140_span_s (reference, span) / 2;
  if (spectra)
    return spectra;
  return p1140_memo_keep (measured->memo, key,
      dsp_spectra_even (dsp_signal_slice (x, span.first, span.end),
          dsp_signal_slice (measured->signal, y_first, y_end), 0, drift, p1140_frame_size (x)),
      (GDestroyNotify) dsp_spectra_free);
}

#define PAUSE_FRAME_S 0.08
#define ECHO_TAIL_S 0.2
#define FEWEST_PAUSE_FRAMES 4

/* Adds the starts, in @measured, of the frames in @span of the reference that lie in a pause. */
static void
find_pause_frames (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, DspSpan span, gboolean with_silence, GArray *starts)
{
  const DspSignal x = reference->signal;
  const gssize length = dsp_signal_count (x, PAUSE_FRAME_S);
  const gssize tail = dsp_signal_count (x, ECHO_TAIL_S);

  for (gssize at = span.first; at + length <= span.end; at += length / 2) {
    const gssize start = dsp_alignment_map (alignment, x, at);
    const DspSpan frame = { start, start + length };

    if (start >= 0 && frame.end <= (gssize) measured->signal.length &&
        !dsp_scan_is_active (p1140_scan (reference), (DspSpan){ at - tail, at + 3 * length / 2 }) &&
        (with_silence || dsp_scan_percentile_power (p1140_scan (measured), frame, 0) > 0))
      g_array_append_val (starts, start);
  }
}

static void
drop_loud_frames (const P1140Channel *measured, gssize length, GArray *starts)
{
  g_autofree float *powers = g_new (float, starts->len);
  gssize *first = (gssize *) starts->data;
  guint n_kept = 0;

  for (guint i = 0; i < starts->len; i++)
    powers[i] = (float) dsp_scan_mean_power (
        p1140_scan (measured), (DspSpan){ first[i], first[i] + length });
  const double highest = 4 * dsp_percentile (powers, starts->len, 50);
  for (guint i = 0; i < starts->len; i++)
    if (powers[i] <= highest)
      first[n_kept++] = first[i];
  g_array_set_size (starts, n_kept);
}

DspSpectra *
p1140_pause_spectrum (const P1140Channel *reference, const P1140Channel *measured,
    const DspAlignment *alignment, gboolean steady)
{
  const gssize length = dsp_signal_count (measured->signal, PAUSE_FRAME_S);
  g_autoptr (GArray) starts = g_array_new (FALSE, FALSE, sizeof (gssize));

  find_pause_frames (reference, measured, alignment, p1140_extent (reference), TRUE, starts);
  if (starts->len < FEWEST_PAUSE_FRAMES)
    find_pause_frames (
        reference, measured, alignment, dsp_scan_all (p1140_scan (reference)), FALSE, starts);
  if (starts->len < FEWEST_PAUSE_FRAMES)
    return NULL;
  if (steady)
    drop_loud_frames (measured, length, starts);
  return dsp_spectra_at (measured->signal, DSP_NO_SIGNAL, 0, (const gssize *) starts->data,
      starts->len, (gsize) length, dsp_fft_size ((gsize) length));
}
