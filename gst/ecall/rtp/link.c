/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "link.h"

#include <gst/rtp/gstrtpbuffer.h>
#include <sys/socket.h>
#include <sys/time.h>

#define MAX_PACKET_BYTES 2048
#define MAX_PACKETS_AT_ONCE 1000

typedef struct {
  gint64 due_us;
  GstBuffer *buffer;
} Packet;

struct RtpLink {
  GSocket *socket;
  GInetSocketAddress *peer;
  GInetAddress *other_host;
  RtpSettings settings;
  SpeechCodec *encoder;
  RtpPlayout *playout;
  GRand *random;
  RtpCounts counts;

  GArray *held; /* of Packet */
  guint32 ssrc, timestamp;
  guint16 sequence;
  gboolean is_talking;
};

static void
packet_clear (gpointer packet)
{
  gst_buffer_unref (((Packet *) packet)->buffer);
}

static SpeechCodecId
codec_of (RtpFormat format)
{
  if (!rtp_format_is_amr (format))
    return SPEECH_CODEC_G711;
  return rtp_format_packing (format).wideband ? SPEECH_CODEC_AMR_WB_12_65 : SPEECH_CODEC_AMR_12_2;
}

gboolean
rtp_link_supports (RtpFormat format)
{
  return rtp_format_is_speech (format) && format != RTP_FORMAT_GSM &&
      speech_codec_is_built (codec_of (format));
}

RtpLink *
rtp_link_new (
    GSocket *socket, GInetSocketAddress *peer, const RtpSettings *settings, GError **error)
{
  SpeechCodec *encoder = speech_codec_new (codec_of (settings->format), FALSE, error);
  char stale[MAX_PACKET_BYTES];

  if (!encoder)
    return NULL;
  if (rtp_format_is_amr (settings->format))
    speech_codec_set_mode (encoder, settings->amr_mode);

  RtpLink *self = g_new0 (RtpLink, 1);
  self->socket = socket;
  self->peer = g_object_ref (peer);
  self->settings = *settings;
  self->encoder = encoder;
  self->playout = rtp_playout_new (settings->format, settings->buffer_ms, &self->counts);
  self->random = g_rand_new_with_seed (settings->seed);
  self->held = g_array_new (FALSE, FALSE, sizeof (Packet));
  g_array_set_clear_func (self->held, packet_clear);
  self->ssrc = g_random_int ();
  self->timestamp = g_random_int ();
  self->sequence = (guint16) g_random_int ();
  g_socket_set_option (socket, SOL_SOCKET, SO_TIMESTAMP, !settings->is_simulated, NULL);
  for (int i = 0; i < MAX_PACKETS_AT_ONCE; i++)
    if (g_socket_receive (socket, stale, sizeof stale, NULL, NULL) < 0)
      break;
  return self;
}

void
rtp_link_free (RtpLink *link)
{
  speech_codec_free (link->encoder);
  rtp_playout_free (link->playout);
  g_object_unref (link->peer);
  g_clear_object (&link->other_host);
  g_rand_free (link->random);
  g_array_unref (link->held);
  g_free (link);
}

double
rtp_link_get_codec_delay_ms (const RtpLink *link)
{
  const SpeechCodecInfo *info = speech_codec_info (codec_of (link->settings.format));

  return 1000.0 * info->delay_samples / info->rate_hz;
}

void
rtp_link_allow (RtpLink *link, GInetAddress *host)
{
  g_set_object (&link->other_host, host);
}

static guint
frame_samples (const RtpLink *self)
{
  return rtp_format_rate_hz (self->settings.format) / SPEECH_FRAMES_PER_S;
}

static GBytes *
encode (RtpLink *self, const gint16 *frame)
{
  SpeechFrame coded;

  if (self->settings.format == RTP_FORMAT_PCMU) {
    for (int i = 0; i < SPEECH_NARROW_FRAME_SAMPLES; i++)
      coded.bytes[i] = speech_ulaw_compress (frame[i]);
  } else {
    speech_codec_encode (self->encoder, frame, &coded);
  }
  return rtp_format_is_amr (self->settings.format)
      ? amr_payload_pack (
            &coded, self->settings.amr_mode, rtp_format_packing (self->settings.format))
      : g_bytes_new (coded.bytes, SPEECH_NARROW_FRAME_SAMPLES);
}

void
rtp_link_write (RtpLink *link, const gint16 *frame, gint64 now_us)
{
  if (frame) {
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    GstBuffer *header = gst_rtp_buffer_new_allocate (0, 0, 0);
    g_autoptr (GBytes) payload = encode (link, frame);

    gst_rtp_buffer_map (header, GST_MAP_WRITE, &rtp);
    gst_rtp_buffer_set_marker (&rtp, !link->is_talking);
    gst_rtp_buffer_set_payload_type (&rtp, link->settings.payload_type);
    gst_rtp_buffer_set_seq (&rtp, link->sequence++);
    gst_rtp_buffer_set_timestamp (&rtp, link->timestamp);
    gst_rtp_buffer_set_ssrc (&rtp, link->ssrc);
    gst_rtp_buffer_unmap (&rtp);

    Packet packet = { now_us +
          1000 * g_rand_int_range (link->random, 0, (int) link->settings.jitter_ms + 1),
      gst_buffer_append (header, gst_buffer_new_wrapped_bytes (payload)) };
    g_array_append_val (link->held, packet);
  }
  link->timestamp += frame_samples (link);
  link->is_talking = frame != NULL;
}

gboolean
rtp_link_service (RtpLink *link, gint64 now_us, GError **error)
{
  for (guint i = 0; i < link->held->len;) {
    const Packet *packet = &g_array_index (link->held, Packet, i);
    char bytes[MAX_PACKET_BYTES];

    if (packet->due_us > now_us) {
      i++;
      continue;
    }
    gsize size = gst_buffer_extract (packet->buffer, 0, bytes, sizeof bytes);
    g_array_remove_index (link->held, i);
    if (g_socket_send_to (link->socket, G_SOCKET_ADDRESS (link->peer), bytes, size, NULL, error) <
        0)
      return FALSE;
    link->counts.sent++;
  }
  return TRUE;
}

static gboolean
has_other_mode (const RtpLink *self, GBytes *bytes)
{
  AmrPayload payload;

  if (!rtp_format_is_amr (self->settings.format) ||
      !amr_payload_unpack (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes),
          rtp_format_packing (self->settings.format), &payload))
    return FALSE;
  for (guint i = 0; i < payload.count; i++) {
    if (payload.frames[i].type == SPEECH_FRAME_SPEECH &&
        payload.modes[i] != self->settings.amr_mode)
      return TRUE;
  }
  return FALSE;
}

static void
take_payload (RtpLink *self, GstRTPBuffer *rtp, gint64 arrival_us)
{
  g_autoptr (GBytes) payload =
      g_bytes_new (gst_rtp_buffer_get_payload (rtp), gst_rtp_buffer_get_payload_len (rtp));
  const RtpArrival arrival = { gst_rtp_buffer_get_ssrc (rtp), gst_rtp_buffer_get_timestamp (rtp),
    gst_rtp_buffer_get_seq (rtp), payload,
    rtp_format_count_samples (
        self->settings.format, g_bytes_get_data (payload, NULL), g_bytes_get_size (payload), NULL),
    arrival_us };

  if (arrival.samples == 0)
    return;

  const gboolean is_other_mode = has_other_mode (self, payload);
  self->counts.usable++;
  self->counts.other_mode += is_other_mode;
  if (!is_other_mode || !self->settings.takes_that_mode_only)
    rtp_playout_put (self->playout, &arrival);
}

static void
take_packet (RtpLink *self, const char *bytes, gsize size, gint64 arrival_us)
{
  g_autoptr (GstBuffer) buffer = gst_buffer_new_memdup (bytes, size);
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

  self->counts.received++;
  if (!gst_rtp_buffer_map (buffer, GST_MAP_READ, &rtp))
    return;
  if (gst_rtp_buffer_get_payload_type (&rtp) == self->settings.payload_type &&
      gst_rtp_buffer_get_payload_len (&rtp) > 0)
    take_payload (self, &rtp, arrival_us);
  gst_rtp_buffer_unmap (&rtp);
}

/* The kernel's time of arrival, so that it does not matter when this thread gets to run. */
static gint64
find_arrival_us (struct msghdr *header, gint64 otherwise_us)
{
  const struct cmsghdr *note = CMSG_FIRSTHDR (header);
  struct timeval stamp;

  if (!note || note->cmsg_level != SOL_SOCKET || note->cmsg_type != SCM_TIMESTAMP)
    return otherwise_us;
  memcpy (&stamp, CMSG_DATA (note), sizeof stamp);

  const gint64 age_us = g_get_real_time () - (stamp.tv_sec * G_USEC_PER_SEC + stamp.tv_usec);
  return g_get_monotonic_time () - MAX (age_us, 0);
}

/* The peer may send from another port than it listens on. */
static gboolean
is_from_peer (const RtpLink *self, const struct msghdr *header)
{
  g_autoptr (GSocketAddress) from =
      g_socket_address_new_from_native (header->msg_name, header->msg_namelen);
  GInetAddress *host = g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (from));

  return g_inet_address_equal (host, g_inet_socket_address_get_address (self->peer)) ||
      (self->other_host && g_inet_address_equal (host, self->other_host));
}

static gboolean
receive (RtpLink *self, gint64 now_us)
{
  char bytes[MAX_PACKET_BYTES];
  _Alignas(struct cmsghdr) char notes[CMSG_SPACE (sizeof (struct timeval))];
  struct sockaddr_storage from;
  struct iovec vector = { bytes, sizeof bytes };
  struct msghdr header = { .msg_name = &from,
    .msg_namelen = sizeof from,
    .msg_iov = &vector,
    .msg_iovlen = 1,
    .msg_control = notes,
    .msg_controllen = sizeof notes };
  const gssize size = recvmsg (g_socket_get_fd (self->socket), &header, MSG_DONTWAIT);

  if (size > 0 && is_from_peer (self, &header))
    take_packet (self, bytes, (gsize) size, find_arrival_us (&header, now_us));
  return size >= 0;
}

void
rtp_link_read (RtpLink *link, gint16 *frame, gint64 now_us)
{
  rtp_playout_set_time (link->playout, now_us - RTP_FRAME_US);
  for (int i = 0; i < MAX_PACKETS_AT_ONCE && receive (link, now_us - RTP_FRAME_US); i++)
    ;
  rtp_playout_read (link->playout, frame, frame_samples (link));
}

void
rtp_link_resync (RtpLink *link)
{
  rtp_playout_resync (link->playout);
}

RtpCounts
rtp_link_counts (const RtpLink *link)
{
  return link->counts;
}
