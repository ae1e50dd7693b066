/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "window.h"

#include "convert.h"

#include <gst/dsp/filter.h>
#include <gst/ecall/util/debug.h>

ECALL_DEBUG_CATEGORY ("ecallmeter", "The windows that the meters collect")

void
ecall_window_free (EcallWindow *window)
{
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    g_clear_pointer (&window->stores[slot], ecall_sample_store_unref);
  g_array_unref (window->doubts);
  ecall_setup_unref (window->setup);
  g_free (window);
}

/* What an input points to, beside the window and its setup. */
typedef struct {
  GPtrArray *memory;
  GPtrArray *memos;
} Owned;

static gpointer
keep (GPtrArray *array, gpointer item)
{
  g_ptr_array_add (array, item);
  return item;
}

static P1140Channel
blank_channel (const EcallWindow *window, P1140Slot index, const char *name)
{
  const EcallSlot *slot = &window->setup->slots[index];

  return (P1140Channel){ .name = name,
    .scale_db = slot->scale_db,
    .calibrated = slot->calibrated,
    .bandwidth_hz = window->rate_hz / 2.0,
    .equalisation_known = slot->equalisation_known,
    .equalisation = slot->equalisation };
}

static P1140Channel
file_channel (
    const EcallWindow *window, P1140Slot slot, DspSignal signal, const char *name, Owned *owned)
{
  P1140Channel channel = blank_channel (window, slot, name);

  channel.signal = signal;
  channel.memo = keep (owned->memos, p1140_memo_new ());
  if (signal.rate_hz != window->rate_hz) {
    channel.bandwidth_hz = MIN (channel.bandwidth_hz, signal.rate_hz / 2.0);
    channel.signal.rate_hz = window->rate_hz;
    channel.signal.samples =
        keep (owned->memory, dsp_resample (signal, window->rate_hz, &channel.signal.length));
  }
  return channel;
}

static const char *
name_channel (Owned *owned, const char *whose, P1140Slot slot, const EcallRouting *routing)
{
  return keep (owned->memory,
      g_strdup_printf ("%s%s %d", whose, ecall_slot_names[slot].channel, routing->channels[slot]));
}

static P1140Input
make_input (const EcallWindow *window, Owned *owned)
{
  const EcallSetup *setup = window->setup;
  P1140Input input = {
    .test = setup->test, .settings = setup->p1140, .start_s = window->start_s, .live = window->live
  };
  P1140Channel *channels = input.recording.channels, *baseline = input.baseline.channels;

  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    if (window->stores[slot]) {
      P1140Channel *channel = &channels[slot];
      *channel = blank_channel (window, slot, name_channel (owned, "", slot, &window->routing));
      channel->heard_before = window->heard_before;
      channel->signal = ecall_sample_store_freeze (
          window->stores[slot], window->length, window->rate_hz, &channel->memo);
    }
    if (setup->baseline[slot].samples)
      baseline[slot] = file_channel (window, slot, setup->baseline[slot],
          name_channel (owned, "the baseline's ", slot, &setup->baseline_routing), owned);
  }
  if (setup->reference.samples && setup->test->points[P1140_REFERENCE] != P1140_POINT_NONE) {
    channels[P1140_REFERENCE] =
        file_channel (window, P1140_REFERENCE, setup->reference, "reference-location", owned);
    channels[P1140_REFERENCE].separate = TRUE;
    if (baseline[P1140_MEASURED].memo)
      baseline[P1140_REFERENCE] = channels[P1140_REFERENCE];
  }
  for (gsize i = 0; i < G_N_ELEMENTS (input.further_originals); i++)
    if (setup->further_originals[i].samples)
      input.further_originals[i] = file_channel (
          window, P1140_REFERENCE, setup->further_originals[i], "reference-location", owned);
  return input;
}

/* Whether the unit would fail too if the doubted samples were read the other way. */
static gboolean
fails_either_way (P1140Input input, const EcallDoubt *doubt)
{
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    if (!input.recording.channels[slot].separate)
      input.recording.channels[slot].scale_db += doubt->other_reading_db;

  g_autoptr (P1140Result) found = p1140_run (&input);
  return !found->reason && p1140_fails (found);
}

static void
heed (
    const EcallWindow *window, const P1140Input *input, const EcallDoubt *doubt, P1140Result *found)
{
  const EcallSetup *setup = window->setup;

  if (setup->duration_s > 0 && !window->cut_short &&
      setup->start_s + setup->duration_s <= doubt->from_s)
    return;
  if (doubt->force == ECALL_DOUBT_WARNS) {
    p1140_warn (found, doubt->code, "%s", doubt->message);
    return;
  }
  /* What the test found wrong may be only a symptom of this. */
  if (found->reason) {
    g_autofree char *symptom = found->reason;
    found->reason = g_strconcat (symptom, " ", doubt->message, NULL);
  }
  g_clear_pointer (&found->withheld, g_free);
  p1140_withhold (found, doubt->code, "%s", doubt->message);
  if (doubt->force == ECALL_DOUBT_WITHHOLDS_VERDICT && !found->reason && p1140_fails (found) &&
      !(doubt->other_reading_db != 0 && fails_either_way (*input, doubt)))
    for (guint i = 0; i < found->checks->len; i++)
      g_array_index (found->checks, P1140Check, i).binding = FALSE;
}

static P1140Result *
run_test (const EcallWindow *window)
{
  if (window->gap) {
    P1140Result *found = p1140_result_new ();
    p1140_invalid (found, "gap",
        "The capture has a gap at %.2f s: %s. Record again, with a larger buffer.",
        window->gap_at_s, window->gap);
    return found;
  }

  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) memos = g_ptr_array_new_with_free_func ((GDestroyNotify) p1140_memo_free);
  Owned owned = { memory, memos };
  const P1140Input input = make_input (window, &owned);
  P1140Result *found = p1140_run (&input);

  for (guint i = 0; i < window->doubts->len; i++)
    heed (window, &input, &g_array_index (window->doubts, EcallDoubt, i), found);
  return found;
}

GstEcallResult *
ecall_window_analyse (const EcallWindow *window)
{
  GST_INFO ("%s: window of %.3f s from %.3f s, at %u Hz", window->setup->element,
      (double) window->length / window->rate_hz, window->start_s, window->rate_hz);
  g_autoptr (P1140Result) found = run_test (window);

  if (window->remainder &&
      (g_strcmp0 (found->invalid_code, "too-short") == 0 ||
          g_strcmp0 (found->invalid_code, "no-audio") == 0))
    return NULL;
  if (window->cut_short && window->length > 0)
    p1140_warn (found, "short-window",
        "The audio ended %.2f s into the window, before it was full.",
        (double) window->length / window->rate_hz);
  return ecall_convert_result (found, window);
}
