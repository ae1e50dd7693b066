/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "streams.h"

#include <gst/ecall/util/debug.h>
#include <gst/rtp/gstrtpbuffer.h>

ECALL_DEBUG_CATEGORY ("ecallcapture", "Calls in packet captures")

#define RTP_HEAD_BYTES 12
#define RTP_VERSION 2
#define RTP_PADDING_AND_EXTENSION 0x3f
#define FIRST_RTCP_TYPE 192 /* RFC 5761 4 */
#define LAST_RTCP_TYPE 223
#define FIRST_USER_PORT 1024
#define EVENT_BYTES 4
#define FLOW_BYTES 256
/* Other protocols look like RTP by chance, but do not count up as it does. */
#define MIN_STEPS 5
#define MAX_STEP 10
/* After a pause the flow may belong to another call. With no SDP to say so, it does after a long
 * one, unless RTP's own clock ran on. */
#define PAUSE_US (G_USEC_PER_SEC / 5)
#define LONG_PAUSE_US (3 * G_USEC_PER_SEC)

struct RtpCollector {
  GHashTable *flows; /* CaptureFlow to a GArray of RtpRecord */
  GByteArray *payloads;
  gsize bytes;
};

RtpCollector *
rtp_collector_new (void)
{
  RtpCollector *collector = g_new0 (RtpCollector, 1);

  collector->flows = g_hash_table_new_full (
      capture_flow_hash, capture_flow_equal, g_free, (GDestroyNotify) g_array_unref);
  collector->payloads = g_byte_array_sized_new (FLOW_BYTES);
  return collector;
}

void
rtp_collector_free (RtpCollector *collector)
{
  g_hash_table_unref (collector->flows);
  g_byte_array_unref (collector->payloads);
  g_free (collector);
}

gsize
rtp_collector_get_bytes (const RtpCollector *collector)
{
  return collector->bytes;
}

const guint8 *
rtp_collector_get_payload (const RtpCollector *collector, const RtpRecord *record)
{
  return collector->payloads->data + record->offset;
}

static void
keep (RtpCollector *self, const CapturePacket *packet, GstRTPBuffer *rtp)
{
  GArray *records = g_hash_table_lookup (self->flows, &packet->flow);
  RtpRecord record = { packet->time_us, gst_rtp_buffer_get_ssrc (rtp),
    gst_rtp_buffer_get_timestamp (rtp), self->payloads->len, gst_rtp_buffer_get_payload_len (rtp),
    .sequence = gst_rtp_buffer_get_seq (rtp), .type = gst_rtp_buffer_get_payload_type (rtp),
    .is_cut = packet->is_cut };

  if (!records) {
    records = g_array_new (FALSE, FALSE, sizeof (RtpRecord));
    g_hash_table_insert (self->flows, g_memdup2 (&packet->flow, sizeof packet->flow), records);
    self->bytes += FLOW_BYTES;
  }
  if (record.size > 0)
    g_byte_array_append (
        self->payloads, packet->data + gst_rtp_buffer_get_header_len (rtp), record.size);
  g_array_append_val (records, record);
  self->bytes += record.size + sizeof record;
}

void
rtp_collector_take (RtpCollector *collector, const CapturePacket *packet)
{
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

  if (packet->size < RTP_HEAD_BYTES || packet->data[0] >> 6 != RTP_VERSION ||
      (packet->data[1] >= FIRST_RTCP_TYPE && packet->data[1] <= LAST_RTCP_TYPE) ||
      MIN (packet->flow.from.port, packet->flow.to.port) < FIRST_USER_PORT)
    return;

  /* Of a packet that is cut, the fixed header alone is used. */
  g_autoptr (GstBuffer) buffer =
      gst_buffer_new_memdup (packet->data, packet->is_cut ? RTP_HEAD_BYTES : packet->size);
  if (packet->is_cut)
    gst_buffer_memset (buffer, 0, packet->data[0] & ~RTP_PADDING_AND_EXTENSION, 1);
  if (gst_rtp_buffer_map (buffer, GST_MAP_READ, &rtp)) {
    keep (collector, packet, &rtp);
    gst_rtp_buffer_unmap (&rtp);
  }
}

static gboolean
follows (const RtpRecord *before, const RtpRecord *record, int most)
{
  int step = ABS ((gint16) (record->sequence - before->sequence));

  return record->ssrc == before->ssrc && step > 0 && step <= most;
}

/* Looks back a few packets, since duplicates and another source may lie between. */
static gboolean
counts_up (const GArray *records)
{
  const RtpRecord *all = (const RtpRecord *) records->data;
  guint steps = 0;

  for (guint i = 1; i < records->len; i++) {
    guint back = 1;

    while (back < MIN (i, 4) && !follows (&all[i - back], &all[i], MAX_STEP))
      back++;
    steps += follows (&all[i - back], &all[i], MAX_STEP);
  }
  return steps >= MAX (MIN_STEPS, records->len / 4);
}

/* How many payloads of this type are intact in @format. */
static guint
count_fitting (const RtpCollector *self, const RtpStream *stream, guint type, RtpFormat format)
{
  guint count = 0;

  for (guint i = 0; i < stream->records->len; i++) {
    const RtpRecord *record = rtp_stream_record (stream, i);
    const guint8 *payload = rtp_collector_get_payload (self, record);
    gboolean is_good = FALSE;

    if (record->type != type)
      continue;
    if (format == RTP_FORMAT_EVENT)
      count += record->size == EVENT_BYTES;
    else
      count += rtp_format_count_samples (format, payload, record->size, &is_good) > 0 && is_good;
  }
  return count;
}

/* An AMR payload's table of contents gives its exact length, so a wrong packing seldom fits. The
 * format is the one that fits most payloads, if it fits more than half; @stated wins a tie. */
static RtpFormat
recognise (
    const RtpCollector *self, const RtpStream *stream, guint type, guint packets, RtpFormat stated)
{
  static const RtpFormat candidates[] = { RTP_FORMAT_EVENT, RTP_FORMAT_AMR_EFFICIENT,
    RTP_FORMAT_AMR_ALIGNED, RTP_FORMAT_AMR_WB_EFFICIENT, RTP_FORMAT_AMR_WB_ALIGNED };
  guint most = MAX (packets / 2, count_fitting (self, stream, type, stated));
  RtpFormat best = stated;

  for (gsize i = 0; i < G_N_ELEMENTS (candidates) && most < packets; i++) {
    guint count = count_fitting (self, stream, type, candidates[i]);

    if (count > most) {
      most = count;
      best = candidates[i];
    }
  }
  return best;
}

/* SRTP adds a tag, so that G.711 has more bytes than the time between two packets. */
static gboolean
has_authentication_tag (const RtpStream *stream, guint type, guint packets)
{
  guint count = 0;

  for (guint i = 1; i < stream->records->len; i++) {
    const RtpRecord *before = rtp_stream_record (stream, i - 1), *record = before + 1;
    guint32 surplus = before->size - (record->timestamp - before->timestamp);

    count += before->type == type && follows (before, record, 1) && surplus >= 4 && surplus <= 16;
  }
  return count > packets / 4;
}

/* Sets *@name to what a format that we do not decode is called. */
static RtpFormat
find_format (const RtpCollector *self, RtpStream *stream, const GPtrArray *offers, guint type,
    guint packets, char **name)
{
  RtpFormat format = RTP_FORMAT_UNKNOWN;

  for (guint i = 0; i < offers->len && format == RTP_FORMAT_UNKNOWN; i++)
    format = rtp_format_from_sdp (((const MediaOffer *) offers->pdata[i])->media, type, name);
  if (format == RTP_FORMAT_UNKNOWN)
    format = rtp_format_of_static_type (type);
  if (format == RTP_FORMAT_UNKNOWN || rtp_format_is_amr (format)) {
    RtpFormat found = recognise (self, stream, type, packets, format);

    stream->contradicts_sdp |= rtp_format_is_amr (format) && found != format;
    format = found;
  }
  if ((offers->len > 0 && media_offer_is_encrypted (offers->pdata[0])) ||
      ((format == RTP_FORMAT_PCMA || format == RTP_FORMAT_PCMU) &&
          has_authentication_tag (stream, type, packets))) {
    g_free (*name);
    *name = g_strdup ("SRTP");
    return RTP_FORMAT_OTHER;
  }
  return format;
}

static char *
explain_unreadable (const RtpRecord *record, const char *name)
{
  g_autofree char *printable = sip_printable (name);

  if (record->is_cut)
    return g_strdup ("packets cut short by the snapshot length");
  if (rtp_format_is_speech (record->format))
    return g_strdup_printf ("malformed %s", rtp_format_name (record->format));
  return name ? g_strdup_printf ("%s, which is not supported", printable)
              : g_strdup_printf ("payload type %u, which is not supported", record->type);
}

static void
apply_format (
    const RtpCollector *self, RtpStream *stream, guint type, RtpFormat format, const char *name)
{
  for (guint i = 0; i < stream->records->len; i++) {
    RtpRecord *record = &g_array_index (stream->records, RtpRecord, i);

    if (record->type != type)
      continue;
    record->format = format;
    record->samples = rtp_format_count_samples (
        format, rtp_collector_get_payload (self, record), record->size, NULL);
    if (record->samples > 0)
      stream->formats |= 1U << format;
    /* An empty packet only keeps a path open. */
    else if (format != RTP_FORMAT_EVENT && format != RTP_FORMAT_COMFORT_NOISE &&
        (record->size > 0 || record->is_cut) && stream->unreadable++ == 0)
      stream->why_unreadable = explain_unreadable (record, name);
  }
}

/* Whether it has audio, readable or not. */
static gboolean
identify (const RtpCollector *self, RtpStream *stream, const MediaOffers *all_offers)
{
  g_autoptr (GPtrArray) offers = media_offers_list (all_offers, stream->dialog, &stream->flow);
  guint packets[RTP_PAYLOAD_TYPES] = { 0 };

  if (offers->len > 0 && !media_offer_is_audio (offers->pdata[0]))
    return FALSE;
  for (guint i = 0; i < stream->records->len; i++)
    packets[rtp_stream_record (stream, i)->type]++;
  for (guint type = 0; type < RTP_PAYLOAD_TYPES; type++) {
    g_autofree char *name = NULL;

    if (packets[type] == 0)
      continue;
    RtpFormat format = find_format (self, stream, offers, type, packets[type], &name);
    GST_DEBUG ("to port %u: %u packets of type %u are %s", stream->flow.to.port, packets[type],
        type, rtp_format_name (format));
    apply_format (self, stream, type, format, name);
  }
  return stream->formats != 0 || stream->unreadable > 0;
}

static void
stream_free (gpointer data)
{
  RtpStream *stream = data;

  g_array_unref (stream->records);
  g_free (stream->why_unreadable);
  g_free (stream);
}

static gboolean
clock_ran_on (const RtpRecord *before, const RtpRecord *record)
{
  double ticks = (gint32) (record->timestamp - before->timestamp);
  double pause_s = (double) (record->time_us - before->time_us) / G_USEC_PER_SEC;

  return record->ssrc == before->ssrc &&
      (follows (before, record, 1) || (ticks > 4000 * pause_s && ticks < 32000 * pause_s));
}

static gboolean
begins_a_call (const RtpStream *stream, const RtpRecord *record, const MediaOffers *offers)
{
  const RtpRecord *before = record - 1;
  gint64 pause_us = ABS (record->time_us - before->time_us);

  if (record->ssrc == before->ssrc && (pause_us < PAUSE_US || clock_ran_on (before, record)))
    return FALSE;
  return media_offers_find_dialog (offers, &stream->flow, record->time_us) != stream->dialog ||
      (!stream->dialog && pause_us > LONG_PAUSE_US);
}

static void
split_flow (const RtpCollector *self, const CaptureFlow *flow, const GArray *records,
    const MediaOffers *offers, GPtrArray *streams)
{
  const RtpRecord *record = (const RtpRecord *) records->data, *end = record + records->len;

  while (record < end) {
    RtpStream *stream = g_new (RtpStream, 1);

    *stream = (RtpStream){ *flow, media_offers_find_dialog (offers, flow, record->time_us),
      g_array_new (FALSE, FALSE, sizeof (RtpRecord)), record->time_us, record->time_us };
    do {
      g_array_append_vals (stream->records, record, 1);
      stream->first_us = MIN (stream->first_us, record->time_us);
      stream->last_us = MAX (stream->last_us, record->time_us);
    } while (++record < end && !begins_a_call (stream, record, offers));
    if (counts_up (stream->records) && identify (self, stream, offers))
      g_ptr_array_add (streams, stream);
    else
      stream_free (stream);
  }
}

static int
compare_starts (gconstpointer a, gconstpointer b)
{
  const RtpStream *first = *(RtpStream *const *) a, *second = *(RtpStream *const *) b;

  if (first->first_us != second->first_us)
    return first->first_us < second->first_us ? -1 : 1;
  /* The order in the file. */
  return (int) rtp_stream_record (first, 0)->offset - (int) rtp_stream_record (second, 0)->offset;
}

GPtrArray *
rtp_collector_finish (RtpCollector *collector, const MediaOffers *offers)
{
  GPtrArray *streams = g_ptr_array_new_with_free_func (stream_free);
  GHashTableIter iter;
  gpointer flow, records;

  g_hash_table_iter_init (&iter, collector->flows);
  while (g_hash_table_iter_next (&iter, &flow, &records)) {
    split_flow (collector, flow, records, offers, streams);
    g_hash_table_iter_remove (&iter);
  }
  g_ptr_array_sort (streams, compare_starts);
  return streams;
}
