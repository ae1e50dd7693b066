/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rtplink.h"

#include <gst/ecall/rtp/amrpayload.h>
#include <gst/rtp/gstrtpbuffer.h>

#define LINK_CODEC SPEECH_CODEC_AMR_12_2 /* TS 26.269 6.2 */
#define FRAME_MS (1000 / SPEECH_FRAMES_PER_S)
#define MAX_PACKET_BYTES 1500
#define MAX_PACKETS_AT_ONCE 1000
#define SLOTS 256
#define MARGIN_MS 100 /* of the de-jitter buffer, beyond the jitter that we make ourselves */
#define MISSES_BEFORE_RESTART 5

typedef struct {
  int due_ms;
  GstBuffer *buffer;
} Packet;

struct RtpLink {
  GSocket *socket;
  GInetSocketAddress *peer;
  RtpSettings settings;
  SpeechCodec *codec;
  GRand *random;
  RtpCounts counts;

  GArray *held; /* of Packet */
  guint32 ssrc, timestamp;
  guint16 sequence;
  gboolean sent_any;

  SpeechFrame slots[SLOTS];
  guint next_slot;
  guint32 next_timestamp; /* the peer's, of next_slot */
  guint misses; /* packets in a row that fell outside the buffer */
};

static void
packet_clear (gpointer packet)
{
  gst_buffer_unref (((Packet *) packet)->buffer);
}

RtpLink *
rtp_link_new (
    GSocket *socket, GInetSocketAddress *peer, const RtpSettings *settings, GError **error)
{
  SpeechCodec *codec = speech_codec_new (LINK_CODEC, FALSE, error);
  char stale[MAX_PACKET_BYTES];

  if (!codec)
    return NULL;
  RtpLink *self = g_new0 (RtpLink, 1);
  self->socket = socket;
  self->peer = g_object_ref (peer);
  self->settings = *settings;
  self->codec = codec;
  self->random = g_rand_new_with_seed (settings->seed);
  self->held = g_array_new (FALSE, FALSE, sizeof (Packet));
  g_array_set_clear_func (self->held, packet_clear);
  self->ssrc = g_random_int ();
  self->timestamp = g_random_int ();
  self->sequence = (guint16) g_random_int ();
  self->misses = MISSES_BEFORE_RESTART;
  for (int i = 0; i < SLOTS; i++)
    self->slots[i].type = SPEECH_FRAME_NO_DATA;
  for (int i = 0; i < MAX_PACKETS_AT_ONCE; i++)
    if (g_socket_receive (socket, stale, sizeof stale, NULL, NULL) < 0)
      break;
  return self;
}

void
rtp_link_free (RtpLink *link)
{
  speech_codec_free (link->codec);
  g_object_unref (link->peer);
  g_rand_free (link->random);
  g_array_unref (link->held);
  g_free (link);
}

void
rtp_link_read (RtpLink *link, gint16 *frame)
{
  speech_codec_decode (link->codec, &link->slots[link->next_slot], frame);
  link->slots[link->next_slot].type = SPEECH_FRAME_NO_DATA;
  link->next_slot = (link->next_slot + 1) % SLOTS;
  link->next_timestamp += SPEECH_NARROW_FRAME_SAMPLES;
}

void
rtp_link_write (RtpLink *link, const gint16 *frame, int now_ms)
{
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  GstBuffer *header = gst_rtp_buffer_new_allocate (0, 0, 0);
  SpeechFrame coded;

  gst_rtp_buffer_map (header, GST_MAP_WRITE, &rtp);
  gst_rtp_buffer_set_marker (&rtp, !link->sent_any);
  gst_rtp_buffer_set_payload_type (&rtp, link->settings.payload_type);
  gst_rtp_buffer_set_seq (&rtp, link->sequence++);
  gst_rtp_buffer_set_timestamp (&rtp, link->timestamp);
  gst_rtp_buffer_set_ssrc (&rtp, link->ssrc);
  gst_rtp_buffer_unmap (&rtp);
  link->timestamp += SPEECH_NARROW_FRAME_SAMPLES;
  link->sent_any = TRUE;

  speech_codec_encode (link->codec, frame, &coded);
  g_autoptr (GBytes) payload = amr_payload_pack (&coded, speech_codec_info (LINK_CODEC)->mode,
      (AmrPacking){ .octet_aligned = link->settings.octet_aligned });
  Packet packet = { now_ms + g_rand_int_range (link->random, 0, (int) link->settings.jitter_ms + 1),
    gst_buffer_append (header, gst_buffer_new_wrapped_bytes (payload)) };
  g_array_append_val (link->held, packet);
}

static gboolean
send_due (RtpLink *self, int now_ms, GError **error)
{
  for (guint i = 0; i < self->held->len;) {
    const Packet *packet = &g_array_index (self->held, Packet, i);
    char bytes[MAX_PACKET_BYTES];

    if (packet->due_ms > now_ms) {
      i++;
      continue;
    }
    gsize size = gst_buffer_extract (packet->buffer, 0, bytes, sizeof bytes);
    if (g_socket_send_to (self->socket, G_SOCKET_ADDRESS (self->peer), bytes, size, NULL, error) <
        0) {
      g_prefix_error (error, "Check --peer and --listen: ");
      return FALSE;
    }
    g_array_remove_index (self->held, i);
  }
  return TRUE;
}

/* The first packet sets the buffer's timing, and so does a run of packets that do not fit it: the
 * peer has then begun a new stream. */
static void
store (RtpLink *self, guint32 timestamp, const AmrPayload *payload)
{
  if (self->misses >= MISSES_BEFORE_RESTART)
    self->next_timestamp =
        timestamp - (MARGIN_MS + self->settings.jitter_ms) / FRAME_MS * SPEECH_NARROW_FRAME_SAMPLES;

  guint32 ahead = (timestamp - self->next_timestamp) / SPEECH_NARROW_FRAME_SAMPLES;
  if (ahead + payload->count > SLOTS) {
    self->misses++;
    self->counts.late++;
    return;
  }
  self->misses = 0;
  for (guint i = 0; i < payload->count; i++)
    if (payload->frames[i].type != SPEECH_FRAME_NO_DATA)
      self->slots[(self->next_slot + ahead + i) % SLOTS] = payload->frames[i];
}

/* Marks speech in another mode as bad, and returns whether there is any. */
static gboolean
drop_other_modes (AmrPayload *payload)
{
  gboolean found = FALSE;

  for (guint i = 0; i < payload->count; i++) {
    if (payload->frames[i].type == SPEECH_FRAME_SPEECH &&
        payload->modes[i] != speech_codec_info (LINK_CODEC)->mode)
      found = payload->frames[i].bad = TRUE;
  }
  return found;
}

static void
take_packet (RtpLink *self, const char *bytes, gsize size)
{
  g_autoptr (GstBuffer) buffer = gst_buffer_new_memdup (bytes, size);
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  AmrPayload payload;

  self->counts.received++;
  if (!gst_rtp_buffer_map (buffer, GST_MAP_READ, &rtp))
    return;
  if (gst_rtp_buffer_get_payload_type (&rtp) == self->settings.payload_type &&
      gst_rtp_buffer_get_payload_len (&rtp) > 0 &&
      amr_payload_unpack (gst_rtp_buffer_get_payload (&rtp), gst_rtp_buffer_get_payload_len (&rtp),
          (AmrPacking){ .octet_aligned = self->settings.octet_aligned }, &payload)) {
    self->counts.usable++;
    self->counts.other_mode += drop_other_modes (&payload);
    store (self, gst_rtp_buffer_get_timestamp (&rtp), &payload);
  }
  gst_rtp_buffer_unmap (&rtp);
}

gboolean
rtp_link_service (RtpLink *link, int now_ms, GError **error)
{
  for (int i = 0; i < MAX_PACKETS_AT_ONCE && g_socket_condition_check (link->socket, G_IO_IN);
       i++) {
    g_autoptr (GSocketAddress) from = NULL;
    char bytes[MAX_PACKET_BYTES];
    gssize size = g_socket_receive_from (link->socket, &from, bytes, sizeof bytes, NULL, NULL);

    /* The peer may send from another port than it listens on. */
    if (size > 0 &&
        g_inet_address_equal (g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (from)),
            g_inet_socket_address_get_address (link->peer)))
      take_packet (link, bytes, (gsize) size);
  }
  return send_due (link, now_ms, error);
}

RtpCounts
rtp_link_counts (const RtpLink *link)
{
  return link->counts;
}
