/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "directions.h"

#include <gst/ecall/tables/tables.h>
#include <gst/ecall/util/debug.h>
#include <inband/modem.h>
#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallrecorded", "Recorded calls")

/* A copy of a signal, as an echo or from another point of the line, comes within this time. */
#define COPY_SAMPLES INBAND_RATE_HZ
/* So many messages that are no such copy make another call. */
#define MIN_OWN_MESSAGES 3
/* A channel is a mix if the other direction has this much of the amplitude. */
#define MIX_RATIO 0.5f
#define QUALITY_MARGIN 0.1f

typedef struct {
  GArray *starts; /* of gint64: where its messages and bursts begin */
  float amplitude;
  float quality; /* the sum of theirs, 0 to 1 each */
} HeardDirection;

typedef struct {
  InbandMonitor *monitor;
  gint16 frame[INBAND_FRAME_SAMPLES];
  HeardDirection heard[2];
  GBytes *msd; /* the first, or NULL */
} SearchedChannel;

struct DirectionFinder {
  guint count, filled;
  SearchedChannel *channels;
};

DirectionFinder *
direction_finder_new (guint channels, const char *tables_path, GError **error)
{
  g_autoptr (EcallTables) tables = ecall_tables_load (tables_path, error);

  if (!tables)
    return NULL;

  DirectionFinder *finder = g_new (DirectionFinder, 1);
  gboolean is_whole = channels <= MAX_SEARCHED_CHANNELS;
  *finder = (DirectionFinder){ channels, 0, g_new0 (SearchedChannel, channels) };
  for (SearchedChannel *channel = finder->channels; channel < finder->channels + channels;
       channel++) {
    channel->monitor = is_whole ? inband_monitor_new (&tables->tables, 1) : NULL;
    is_whole = channel->monitor != NULL;
    for (int direction = 0; direction < 2; direction++)
      channel->heard[direction].starts = g_array_new (FALSE, FALSE, sizeof (gint64));
  }
  if (is_whole)
    return finder;
  direction_finder_free (finder);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "%u channels are too many to search. Name the call's with --channels", channels);
  return NULL;
}

void
direction_finder_free (DirectionFinder *finder)
{
  for (guint i = 0; i < finder->count; i++) {
    SearchedChannel *channel = &finder->channels[i];

    inband_monitor_free (channel->monitor);
    g_array_unref (channel->heard[INBAND_UPLINK].starts);
    g_array_unref (channel->heard[INBAND_DOWNLINK].starts);
    g_clear_pointer (&channel->msd, g_bytes_unref);
  }
  g_free (finder->channels);
  g_free (finder);
}

static void
note_events (SearchedChannel *channel)
{
  InbandEvent event;

  while (inband_monitor_next_event (channel->monitor, &event)) {
    HeardDirection *heard = &channel->heard[event.direction];

    if (event.kind == INBAND_EVENT_MSD && !channel->msd)
      channel->msd = g_bytes_new (event.msd, sizeof event.msd);
    if (event.kind > INBAND_EVENT_BURST)
      continue;
    g_array_append_val (heard->starts, event.start_sample);
    heard->quality += event.quality;
    heard->amplitude = MAX (heard->amplitude, event.amplitude);
  }
}

void
direction_finder_process (DirectionFinder *finder, const float *samples, gsize count)
{
  for (gsize at = 0; at + finder->count <= count; at += finder->count) {
    for (guint i = 0; i < finder->count; i++)
      finder->channels[i].frame[finder->filled] =
          (gint16) lrintf (fminf (fmaxf (32768 * samples[at + i], G_MININT16), G_MAXINT16));
    if (++finder->filled < INBAND_FRAME_SAMPLES)
      continue;
    finder->filled = 0;
    for (guint i = 0; i < finder->count; i++) {
      inband_monitor_process (finder->channels[i].monitor, finder->channels[i].frame);
      note_events (&finder->channels[i]);
    }
  }
}

/* An uplink whose MSD decodes comes first. A mix of both directions spoils messages, or else shows
 * the other's. Among equals the stronger is the original. */
static gboolean
is_better (const SearchedChannel *a, const SearchedChannel *b, InbandDirection direction)
{
  gboolean a_mixes = a->heard[!direction].amplitude > MIX_RATIO * a->heard[direction].amplitude;
  gboolean b_mixes = b->heard[!direction].amplitude > MIX_RATIO * b->heard[direction].amplitude;

  if (direction == INBAND_UPLINK && !a->msd != !b->msd)
    return a->msd != NULL;
  if (fabsf (a->heard[direction].quality - b->heard[direction].quality) > QUALITY_MARGIN)
    return a->heard[direction].quality > b->heard[direction].quality;
  if (a_mixes != b_mixes)
    return b_mixes;
  return a->heard[direction].amplitude > b->heard[direction].amplitude;
}

static const SearchedChannel *
find_best (const DirectionFinder *self, InbandDirection direction)
{
  const SearchedChannel *best = NULL;

  for (const SearchedChannel *each = self->channels; each < self->channels + self->count; each++) {
    if (each->heard[direction].starts->len > 0 && (!best || is_better (each, best, direction)))
      best = each;
  }
  return best;
}

/* Both lists are in the order of time. */
static gboolean
is_another_call (
    const SearchedChannel *other, const SearchedChannel *best, InbandDirection direction)
{
  const GArray *own = other->heard[direction].starts, *known = best->heard[direction].starts;
  guint unmatched = 0;

  if (direction == INBAND_UPLINK && other->msd && !g_bytes_equal (other->msd, best->msd))
    return TRUE;
  for (guint i = 0, k = 0; i < own->len; i++) {
    gint64 start = g_array_index (own, gint64, i);

    while (k + 1 < known->len && g_array_index (known, gint64, k) < start - COPY_SAMPLES)
      k++;
    unmatched += ABS (g_array_index (known, gint64, k) - start) > COPY_SAMPLES;
  }
  return unmatched >= MIN (MIN_OWN_MESSAGES, MAX (own->len, 1));
}

static gboolean
refuse_several_calls (const DirectionFinder *self, GError **error)
{
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < self->count; i++) {
    for (InbandDirection direction = INBAND_UPLINK; direction <= INBAND_DOWNLINK; direction++) {
      const GArray *starts = self->channels[i].heard[direction].starts;

      if (starts->len > 0)
        g_string_append_printf (list, "\n  %u: %s from %d s on", i,
            direction == INBAND_UPLINK ? "uplink" : "downlink",
            (int) (g_array_index (starts, gint64, 0) / INBAND_RATE_HZ));
    }
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "its channels hold more than one call. Choose an uplink and its downlink with --channels "
      "A,B:%s",
      list->str);
  return FALSE;
}

gboolean
direction_finder_choose (DirectionFinder *finder, ChannelChoice *choice, GError **error)
{
  *choice = (ChannelChoice){ 0 };
  for (guint i = 0; i < finder->count; i++) {
    inband_monitor_drain (finder->channels[i].monitor);
    note_events (&finder->channels[i]);
  }
  for (InbandDirection direction = INBAND_UPLINK; direction <= INBAND_DOWNLINK; direction++) {
    const SearchedChannel *best = find_best (finder, direction);

    if (!best)
      continue;
    for (guint i = 0; i < finder->count; i++) {
      if (is_another_call (&finder->channels[i], best, direction))
        return refuse_several_calls (finder, error);
    }

    guint channel = best - finder->channels;
    GST_INFO (
        "the %s is on channel %u", direction == INBAND_UPLINK ? "uplink" : "downlink", channel);
    if (choice->count == 0 || choice->channels[0] != channel)
      choice->channels[choice->count++] = channel;
  }
  choice->count = MAX (choice->count, 1);
  return TRUE;
}
