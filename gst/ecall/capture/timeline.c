/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timeline.h"

#define SECOND ((gint64) TIMELINE_RATE_HZ)
#define MAX_DROPOUT 3000 /* packets: RFC 3550 A.1 */
#define MAX_CLOCK_DISAGREEMENT (10 * SECOND)
/* A late packet may belong to a run that another has followed. */
#define OPEN_RUNS 4
/* The two clocks drift, so only a run's start places it. The modem's transfer lies there. */
#define ANCHOR_SPAN (30 * SECOND)
/* A step in the least delay of so many packets before and after is the sender's doing if it is
 * larger than these: it stopped its clock while on hold, or made it jump. */
#define STEP_PACKETS 100
#define STOP_STEP SECOND
#define JUMP_STEP (SECOND / 5)
/* A run that begins this near the end of another goes on from it. */
#define SEAM (SECOND / SPEECH_FRAMES_PER_S)

typedef struct {
  const RtpRecord *record;
  gint64 media; /* its timestamp, unwrapped */
  gint64 arrival;
} RunPacket;

/* A part of a run that is placed as a whole. */
typedef struct {
  const RunPacket *first;
  guint count;
  gint64 delay; /* from media time to position */
} Stretch;

typedef struct {
  guint32 ssrc;
  gint64 highest;
  GArray *numbers; /* of gint64: the unwrapped sequence numbers */
} Source;

static gint64
ticks_per_sample (const RtpRecord *record)
{
  return TIMELINE_RATE_HZ / rtp_format_rate_hz (record->format);
}

gint64
placed_packet_end (const PlacedPacket *packet)
{
  return packet->position + packet->record->samples * ticks_per_sample (packet->record);
}

static int
compare_numbers (gint64 a, gint64 b)
{
  return (a > b) - (a < b);
}

static int
compare_int64 (gconstpointer a, gconstpointer b)
{
  return compare_numbers (*(const gint64 *) a, *(const gint64 *) b);
}

static void
close_source (Timeline *self, Source *source)
{
  g_array_sort (source->numbers, compare_int64);
  for (guint i = 1; i < source->numbers->len; i++) {
    gint64 step =
        g_array_index (source->numbers, gint64, i) - g_array_index (source->numbers, gint64, i - 1);

    self->duplicates += step == 0;
    self->lost += step > 1 && step <= MAX_DROPOUT ? step - 1 : 0;
  }
  g_array_unref (source->numbers);
}

/* DTMF and comfort noise take sequence numbers too, so this counts every packet. */
static void
count_packets (Timeline *self, const RtpStream *stream)
{
  Source sources[OPEN_RUNS] = { { 0 } };
  guint opened = 0;

  for (guint i = 0; i < stream->records->len; i++) {
    const RtpRecord *record = rtp_stream_record (stream, i);
    Source *source = sources;

    while (source < sources + OPEN_RUNS && !(source->numbers && source->ssrc == record->ssrc))
      source++;
    if (source == sources + OPEN_RUNS) {
      source = &sources[opened++ % OPEN_RUNS];
      if (source->numbers)
        close_source (self, source);
      *source =
          (Source){ record->ssrc, record->sequence, g_array_new (FALSE, FALSE, sizeof (gint64)) };
    }

    gint64 number = source->highest + (gint16) (record->sequence - (guint16) source->highest);
    gboolean is_behind = number < source->highest && source->highest - number <= MAX_DROPOUT;
    g_array_append_val (source->numbers, number);
    source->highest = is_behind ? source->highest : number;
    self->reordered += is_behind;
    self->events += record->format == RTP_FORMAT_EVENT;
  }
  self->received += stream->records->len;
  for (guint i = 0; i < MIN (opened, OPEN_RUNS); i++)
    close_source (self, &sources[i]);
}

/* Sets the packet's media time if its numbers count on from @last. */
static gboolean
joins (const RunPacket *last, RunPacket *packet)
{
  const RtpRecord *before = last->record, *record = packet->record;
  int steps = (gint16) (record->sequence - before->sequence);
  gint64 advance = (gint32) (record->timestamp - before->timestamp) * ticks_per_sample (record);

  if (record->ssrc != before->ssrc || ticks_per_sample (record) != ticks_per_sample (before) ||
      ABS (steps) > MAX_DROPOUT || steps * advance < 0 ||
      ABS (advance - (packet->arrival - last->arrival)) > MAX_CLOCK_DISAGREEMENT)
    return FALSE;
  packet->media = last->media + advance;
  return TRUE;
}

static void
add_to_runs (GPtrArray *runs, RunPacket packet)
{
  for (guint back = 1; back <= MIN (runs->len, OPEN_RUNS); back++) {
    GArray *run = runs->pdata[runs->len - back];

    if (joins (&g_array_index (run, RunPacket, run->len - 1), &packet)) {
      g_array_append_val (run, packet);
      return;
    }
  }
  g_ptr_array_add (runs, g_array_append_val (g_array_new (FALSE, FALSE, sizeof packet), packet));
}

static gint64
least_delay (const RunPacket *first, const RunPacket *end)
{
  gint64 least = G_MAXINT64;

  for (; first < end; first++)
    least = MIN (least, first->arrival - first->media);
  return least;
}

static gboolean
steps_at (const RunPacket *packet, const RunPacket *first, const RunPacket *end)
{
  const RunPacket *before = packet - 1;
  gint64 hole =
      packet->media - before->media - before->record->samples * ticks_per_sample (before->record);
  gboolean may_stop = packet->arrival - before->arrival > STOP_STEP;
  gboolean may_jump =
      hole > JUMP_STEP && (guint16) (packet->record->sequence - before->record->sequence) == 1;

  if (!may_stop && !may_jump)
    return FALSE;

  gint64 step = least_delay (packet, packet + MIN (end - packet, STEP_PACKETS)) -
      least_delay (packet - MIN (packet - first, STEP_PACKETS), packet);
  return (may_stop && step > STOP_STEP) || (may_jump && step < -JUMP_STEP);
}

static void
add_stretch (GArray *stretches, const RunPacket *first, const RunPacket *end, gboolean is_unpaced)
{
  const RunPacket *anchor_end = first + 1;

  while (!is_unpaced && anchor_end < end && anchor_end->media - first->media < ANCHOR_SPAN)
    anchor_end++;

  Stretch stretch = { first, end - first, least_delay (first, anchor_end) };
  g_array_append_val (stretches, stretch);
}

static int
compare_media (gconstpointer a, gconstpointer b)
{
  return compare_numbers (((const RunPacket *) a)->media, ((const RunPacket *) b)->media);
}

static void
split_run (Timeline *self, GArray *run, GArray *stretches)
{
  g_array_sort (run, compare_media);

  const RunPacket *first = (const RunPacket *) run->data, *end = first + run->len;
  gint64 length = end[-1].media - first->media, spoken = 0;

  for (const RunPacket *packet = first + 1; packet < end; packet++)
    spoken += MIN (packet->media - packet[-1].media, JUMP_STEP);

  gboolean is_unpaced = length > 2 * SECOND && end[-1].arrival - first->arrival < spoken / 2;
  self->is_unpaced |= is_unpaced;
  for (const RunPacket *packet = first + 1; packet < end && !is_unpaced; packet++) {
    if (steps_at (packet, first, end)) {
      add_stretch (stretches, first, packet, FALSE);
      first = packet;
    }
  }
  add_stretch (stretches, first, end, is_unpaced);
}

static int
compare_starts (gconstpointer a, gconstpointer b)
{
  const Stretch *first = a, *second = b;

  return compare_numbers (first->first->media + first->delay, second->first->media + second->delay);
}

static int
compare_positions (gconstpointer a, gconstpointer b)
{
  return compare_numbers (
      ((const PlacedPacket *) a)->position, ((const PlacedPacket *) b)->position);
}

static void
place (Timeline *self, GArray *stretches)
{
  g_array_sort (stretches, compare_starts);
  for (self->runs = 0; self->runs < stretches->len; self->runs++) {
    const Stretch *stretch = &g_array_index (stretches, Stretch, self->runs);
    /* On a sample of the narrow band too. */
    gint64 start = (stretch->first->media + stretch->delay) / 2 * 2;

    if (self->runs > 0) {
      gint64 end =
          placed_packet_end (&g_array_index (self->packets, PlacedPacket, self->packets->len - 1));

      start = ABS (start - end) < SEAM ? (end + 1) / 2 * 2 : start;
    }
    for (const RunPacket *packet = stretch->first; packet < stretch->first + stretch->count;
         packet++) {
      PlacedPacket placed = { packet->record, start + packet->media - stretch->first->media,
        self->runs };

      g_array_append_val (self->packets, placed);
    }
  }
  g_array_sort (self->packets, compare_positions);
}

void
timeline_init (Timeline *timeline, const GPtrArray *streams, gint64 origin_us)
{
  g_autoptr (GPtrArray) runs = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  g_autoptr (GArray) stretches = g_array_new (FALSE, FALSE, sizeof (Stretch));

  *timeline = (Timeline){ g_array_new (FALSE, FALSE, sizeof (PlacedPacket)) };
  for (guint s = 0; s < streams->len; s++) {
    const RtpStream *stream = streams->pdata[s];

    count_packets (timeline, stream);
    for (guint i = 0; i < stream->records->len; i++) {
      const RtpRecord *record = rtp_stream_record (stream, i);
      gint64 arrival = (record->time_us - origin_us) * (TIMELINE_RATE_HZ / 1000) / 1000;

      if (record->samples > 0)
        add_to_runs (runs, (RunPacket){ record, 0, arrival });
    }
  }
  for (guint i = 0; i < runs->len; i++)
    split_run (timeline, runs->pdata[i], stretches);
  place (timeline, stretches);
}

void
timeline_clear (Timeline *timeline)
{
  g_clear_pointer (&timeline->packets, g_array_unref);
}
