/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playout.h"

#include "decoder.h"

#include <gst/ecall/util/debug.h>
#include <stdlib.h>
#include <string.h>

ECALL_DEBUG_CATEGORY ("ecallplayout", "The jitter buffer of a call")

#define MISSES_BEFORE_RESTART 5
#define MAX_EARLY_S 4
#define MAX_WAITING_PACKETS 2000
/* After so long without a packet there is silence, and no comfort noise that hides a dead call. */
#define MAX_CONCEALED_S 2
#define WAITS_KEPT 50
/* A larger step in the sequence numbers is a new start, not a loss: RFC 3550 A.1. */
#define MAX_DROPOUT 3000

struct RtpPlayout {
  RtpFormat format;
  int rate_hz, delay;
  RtpCounts *counts;
  RtpDecoder *decoder;
  gint64 time_us;

  GArray *decoded; /* of gint16: what is read next */
  guint32 timestamp; /* the peer's, of the sample after those */
  GQueue waiting; /* of RtpArrival, by timestamp */
  int concealed;

  gboolean has_stream;
  guint32 ssrc;
  guint16 sequence; /* the highest so far */
  guint misses;
  int waits[WAITS_KEPT];
  guint n_waits;
};

static void
arrival_free (gpointer packet)
{
  g_bytes_unref (((RtpArrival *) packet)->payload);
  g_free (packet);
}

RtpPlayout *
rtp_playout_new (RtpFormat format, guint delay_ms, RtpCounts *counts)
{
  const int rate_hz = rtp_format_rate_hz (format);
  RtpPlayout playout = { format, rate_hz, (int) delay_ms * rate_hz / 1000, counts,
    rtp_decoder_new (), .decoded = g_array_new (FALSE, TRUE, sizeof (gint16)) };

  return g_memdup2 (&playout, sizeof playout);
}

void
rtp_playout_free (RtpPlayout *playout)
{
  g_queue_clear_full (&playout->waiting, arrival_free);
  g_array_unref (playout->decoded);
  rtp_decoder_free (playout->decoder);
  g_free (playout);
}

void
rtp_playout_set_time (RtpPlayout *playout, gint64 time_us)
{
  playout->time_us = time_us;
}

/* In samples from the next one to be read. */
static gint64
place_of_time (const RtpPlayout *self, gint64 time_us)
{
  return (time_us - self->time_us) * self->rate_hz / G_USEC_PER_SEC;
}

static gint32
samples_ahead (const RtpPlayout *self, const RtpArrival *packet)
{
  return (gint32) (packet->timestamp - self->timestamp);
}

static void
restart (RtpPlayout *self, const RtpArrival *packet)
{
  const gint64 place = place_of_time (self, packet->arrival_us) + self->delay;

  self->counts->restarts += self->has_stream;
  g_queue_clear_full (&self->waiting, arrival_free);
  g_array_set_size (self->decoded, CLAMP (place, 0, self->delay + MAX_EARLY_S * self->rate_hz));
  self->timestamp = packet->timestamp;
  self->has_stream = TRUE;
  self->n_waits = 0;
}

/* A packet that comes after a later one was counted as lost, and is no longer. */
static void
count_losses (RtpPlayout *self, const RtpArrival *packet, gboolean is_new_stream)
{
  const gint16 step = (gint16) (packet->sequence - self->sequence);

  if (is_new_stream || abs (step) > MAX_DROPOUT || step > 0)
    self->sequence = packet->sequence;
  if (is_new_stream || abs (step) > MAX_DROPOUT)
    return;
  if (step > 0)
    self->counts->lost += step - 1;
  else if (step < 0 && self->counts->lost > 0)
    self->counts->lost--;
}

static int
compare_timestamps (gconstpointer a, gconstpointer b, gpointer unused)
{
  return (gint32) (((const RtpArrival *) a)->timestamp - ((const RtpArrival *) b)->timestamp);
}

static int
compare_waits (gconstpointer a, gconstpointer b)
{
  return (*(const int *) a > *(const int *) b) - (*(const int *) a < *(const int *) b);
}

/* How many samples longer than the delay the latest packets wait, by their median. */
static int
find_excess (const RtpPlayout *self)
{
  const guint count = MIN (self->n_waits, WAITS_KEPT);
  int waits[WAITS_KEPT];

  memcpy (waits, self->waits, sizeof waits);
  qsort (waits, count, sizeof *waits, compare_waits);
  return count > 0 ? waits[count / 2] - self->delay : 0;
}

void
rtp_playout_put (RtpPlayout *playout, const RtpArrival *packet)
{
  const gboolean is_new_stream = !playout->has_stream || packet->ssrc != playout->ssrc;
  const gint32 ahead = samples_ahead (playout, packet);

  count_losses (playout, packet, is_new_stream);
  playout->ssrc = packet->ssrc;
  if (is_new_stream) {
    restart (playout, packet);
  } else if (ahead < 0 || ahead > playout->delay + MAX_EARLY_S * playout->rate_hz ||
      playout->waiting.length >= MAX_WAITING_PACKETS) {
    playout->counts->late++;
    if (++playout->misses < MISSES_BEFORE_RESTART)
      return;
    restart (playout, packet);
  }
  playout->misses = 0;
  playout->waits[playout->n_waits++ % WAITS_KEPT] = (int) ((gint64) playout->decoded->len +
      samples_ahead (playout, packet) - place_of_time (playout, packet->arrival_us));
  if (playout->n_waits % WAITS_KEPT == 0)
    GST_DEBUG ("packets wait %d us more than was set",
        (int) ((gint64) find_excess (playout) * G_USEC_PER_SEC / playout->rate_hz));

  RtpArrival *kept = g_memdup2 (packet, sizeof *packet);
  g_bytes_ref (kept->payload);
  g_queue_insert_sorted (&playout->waiting, kept, compare_timestamps, NULL);
}

/* Makes room for @count further samples, which are silent. */
static gint16 *
extend (RtpPlayout *self, guint count)
{
  g_array_set_size (self->decoded, self->decoded->len + count);
  self->timestamp += count;
  return &g_array_index (self->decoded, gint16, self->decoded->len - count);
}

static void
decode_more (RtpPlayout *self)
{
  const int frame = self->rate_hz / SPEECH_FRAMES_PER_S;
  RtpArrival *next = g_queue_peek_head (&self->waiting);
  const gint32 ahead = next ? samples_ahead (self, next) : frame;

  if (!next || ahead > 0) {
    gint16 *hole = extend (self, MIN (ahead, frame));

    if (self->has_stream && self->concealed < MAX_CONCEALED_S * self->rate_hz) {
      self->concealed += frame;
      rtp_decoder_conceal (self->decoder, hole, MIN (ahead, frame));
    }
    return;
  }
  g_queue_pop_head (&self->waiting);
  if ((gint64) ahead + next->samples > 0) {
    g_autofree gint16 *samples = g_new0 (gint16, next->samples);
    const guint fresh = next->samples + ahead;

    rtp_decoder_decode (self->decoder, self->format, g_bytes_get_data (next->payload, NULL),
        g_bytes_get_size (next->payload), -ahead, samples, NULL);
    memcpy (extend (self, fresh), samples - ahead, fresh * sizeof *samples);
    self->concealed = 0;
  }
  arrival_free (next);
}

/* @samples may be NULL. */
static void
take (RtpPlayout *self, gint16 *samples, guint count)
{
  while (self->decoded->len < count)
    decode_more (self);
  if (samples)
    memcpy (samples, self->decoded->data, count * sizeof *samples);
  g_array_remove_range (self->decoded, 0, count);
}

void
rtp_playout_read (RtpPlayout *playout, gint16 *samples, guint count)
{
  take (playout, samples, count);
  playout->time_us += (gint64) count * G_USEC_PER_SEC / playout->rate_hz;
}

void
rtp_playout_resync (RtpPlayout *playout)
{
  const int most = MAX_EARLY_S * playout->rate_hz;
  const int excess = CLAMP (find_excess (playout), -most, most);

  if (excess > 0)
    take (playout, NULL, excess);
  else
    g_array_set_size (playout->decoded, playout->decoded->len - excess);
  playout->n_waits = 0;
}
