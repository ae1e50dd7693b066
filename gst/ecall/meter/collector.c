/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "collector.h"

#include <gst/dsp/faults.h>

/* Stands in until there are caps, so that a stream with none still gets its result. */
#define RATE_WITHOUT_AUDIO_HZ 48000

static guint64
frames_in (const EcallCollector *collector, double duration_s)
{
  return (guint64) llround (duration_s * collector->rate_hz);
}

void
ecall_collector_restart (EcallCollector *collector)
{
  const EcallSetup *setup = collector->setup;

  g_clear_pointer (&collector->window, ecall_window_free);
  collector->position = 0;
  collector->n_windows = 0;
  collector->next_start = frames_in (collector, setup->start_s);
  collector->end = setup->duration_s > 0
      ? collector->next_start + MAX (frames_in (collector, setup->duration_s), 1)
      : G_MAXUINT64;
  collector->lowest_before = G_MAXFLOAT;
  collector->highest_before = -G_MAXFLOAT;
}

void
ecall_collector_init (EcallCollector *collector, EcallSetup *setup)
{
  *collector = (EcallCollector){
    .setup = setup, .rate_hz = RATE_WITHOUT_AUDIO_HZ, .doubts = ecall_doubts_new ()
  };
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    collector->routing.channels[slot] = slot == P1140_MEASURED ? P1140_MEASURED : ECALL_NO_CHANNEL;
  ecall_collector_restart (collector);
}

void
ecall_collector_clear (EcallCollector *collector)
{
  g_clear_pointer (&collector->window, ecall_window_free);
  g_array_unref (collector->doubts);
  g_queue_clear_full (&collector->closed, (GDestroyNotify) ecall_window_free);
}

static void
open_window (EcallCollector *collector)
{
  EcallWindow *window = g_new0 (EcallWindow, 1);

  window->setup = g_atomic_rc_box_acquire (collector->setup);
  window->routing = collector->routing;
  window->rate_hz = collector->rate_hz;
  window->start_s = (double) collector->next_start / collector->rate_hz;
  window->live = collector->live;
  window->doubts = ecall_doubts_new ();
  ecall_doubts_add_all (window->doubts, collector->setup->doubts);
  window->heard_before = collector->n_windows == 0 &&
      collector->lowest_before < collector->highest_before &&
      !dsp_is_silence (collector->lowest_before, collector->highest_before);
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    const int channel = collector->routing.channels[slot];
    if (channel == ECALL_NO_CHANNEL)
      continue;
    EcallSampleStore *store =
        collector->borrow ? collector->borrow ((guint) channel, collector->borrow_data) : NULL;
    window->stores[slot] = store ? store : ecall_sample_store_new ();
  }
  collector->window = window;
}

static void
close_window (EcallCollector *collector)
{
  GArray *doubts = collector->window->doubts;

  ecall_doubts_add_all (doubts, collector->doubts);
  ecall_doubts_add_words (
      doubts, "the input", ecall_words_judge (&collector->words, ECALL_WORDS_SAID_32), FALSE);
  g_queue_push_tail (&collector->closed, g_steal_pointer (&collector->window));
  collector->n_windows++;
  collector->next_start = collector->position;
  if (collector->setup->interval_s == 0)
    collector->end = 0;
}

void
ecall_collector_finish (EcallCollector *collector)
{
  const EcallSetup *setup = collector->setup;

  if (!collector->window && collector->n_windows == 0)
    open_window (collector);
  if (!collector->window)
    return;
  collector->window->cut_short = setup->duration_s > 0 || setup->interval_s > 0;
  collector->window->remainder = collector->n_windows > 0;
  close_window (collector);
}

gboolean
ecall_collector_set_format (
    EcallCollector *collector, guint rate_hz, guint n_channels, GError **error)
{
  const double elapsed_s = (double) collector->position / collector->rate_hz;
  const gboolean waiting = !collector->window && collector->n_windows == 0;

  if (rate_hz == collector->rate_hz && n_channels == collector->n_channels)
    return TRUE;
  if (collector->window)
    ecall_collector_finish (collector);
  if (!ecall_setup_route (collector->setup, rate_hz, n_channels, &collector->routing, error))
    return FALSE;
  collector->rate_hz = rate_hz;
  collector->n_channels = n_channels;
  ecall_collector_restart (collector);
  if (waiting)
    collector->position = MIN (frames_in (collector, elapsed_s), collector->next_start);
  return TRUE;
}

static void
note_range (EcallCollector *collector, const float *frames, gsize n_frames)
{
  float samples[ECALL_CHUNK_SAMPLES];

  dsp_pick (samples, frames + collector->routing.channels[P1140_MEASURED], collector->n_channels,
      n_frames);
  const DspMoments moments = dsp_moments (samples, n_frames);
  if (isfinite (moments.power)) {
    collector->lowest_before = MIN (collector->lowest_before, moments.lowest);
    collector->highest_before = MAX (collector->highest_before, moments.highest);
  }
}

static gboolean
collect (EcallCollector *collector, const float *frames, gsize n_frames, GError **error)
{
  EcallWindow *window = collector->window;

  if (window->length + n_frames > frames_in (collector, ECALL_LONGEST_WINDOW_S)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "The audio lasts more than the %d s that a window holds. Choose a part with start-s and "
        "duration-s, or set interval-s.",
        ECALL_LONGEST_WINDOW_S);
    return FALSE;
  }
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    if (!window->stores[slot])
      continue;
    if (!ecall_sample_store_write (&window->stores[slot], window->length,
            frames + window->routing.channels[slot], collector->n_channels, n_frames)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
          "There is no memory for more audio. Shorten the window with duration-s or interval-s.");
      return FALSE;
    }
  }
  window->length += n_frames;
  return TRUE;
}

static guint64
window_end (const EcallCollector *collector)
{
  const double interval_s = collector->setup->interval_s;

  return interval_s > 0
      ? MIN (collector->end, collector->next_start + frames_in (collector, interval_s))
      : collector->end;
}

gboolean
ecall_collector_add (EcallCollector *collector, const float *frames, gsize n_frames, GError **error)
{
  while (n_frames > 0 && collector->position < collector->end) {
    const gboolean before = collector->position < collector->next_start;
    const guint64 until = before ? collector->next_start : window_end (collector);
    const gsize count = (gsize) MIN (n_frames, until - collector->position);

    if (!before && !collector->window)
      open_window (collector);
    if (before)
      note_range (collector, frames, count);
    else if (!collect (collector, frames, count, error))
      return FALSE;
    frames += count * collector->n_channels;
    n_frames -= count;
    collector->position += count;
    if (!before && collector->position == until) {
      /* duration-s may leave a last interval that is not whole. */
      collector->window->remainder = collector->n_windows > 0 &&
          collector->window->length < frames_in (collector, collector->setup->interval_s);
      close_window (collector);
    }
  }
  collector->position += n_frames;
  return TRUE;
}

void
ecall_collector_change_source (EcallCollector *collector)
{
  if (collector->window)
    ecall_doubts_add_all (collector->window->doubts, collector->doubts);
  g_array_set_size (collector->doubts, 0);
}

void
ecall_collector_note_gap (EcallCollector *collector, const char *sign)
{
  EcallWindow *window = collector->window;

  if (window && !window->gap) {
    window->gap = sign;
    window->gap_at_s = (double) collector->position / collector->rate_hz;
  }
}

EcallSampleStore *
ecall_collector_lend (const EcallCollector *collector, guint channel)
{
  const EcallWindow *window = collector->window;

  for (P1140Slot slot = 0; window && slot < P1140_N_SLOTS; slot++)
    if (window->routing.channels[slot] == (int) channel)
      return ecall_sample_store_ref (window->stores[slot]);
  return NULL;
}
