/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "media.h"

#include <gst/dsp/stream/ratechange.h>
#include <gst/ecall/util/address.h>
#include <gst/ecall/util/debug.h>
#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallsip", "One end of an eCall over SIP")

#define MAX_BIND_ATTEMPTS 64
/* The AMR-WB decoder runs to full scale on the modem's signal if that has no noise at all. */
#define MODEM_DITHER 16

typedef enum {
  PATH_FROM_VOICE,
  PATH_TO_VOICE,
  PATH_FROM_MODEM,
  PATH_TO_MODEM,
  N_PATHS
} MediaPath;

struct SipMedia {
  const SipSettings *settings;
  GSocket *socket;
  GInetAddress *signalling_host;
  SdpEnd ours;
  char *sdp; /* the last that we sent */
  gboolean awaits_answer;

  SdpAgreement agreed;
  RtpLink *link;
  RtpCounts earlier; /* of the links before it */
  DspRateChange *changes[N_PATHS];
  gint64 lateness_us;
};

static guint16
get_port (GSocket *socket)
{
  g_autoptr (GSocketAddress) address = g_socket_get_local_address (socket, NULL);

  return address ? g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (address)) : 0;
}

/* RTP's port is even: RFC 3550 11. */
static GSocket *
bind_even_port (GInetAddress *host, GError **error)
{
  GSocket *socket = ecall_address_bind_udp (host, 0, error);

  for (int i = 0; socket && get_port (socket) % 2 && i < MAX_BIND_ATTEMPTS; i++) {
    g_object_unref (socket);
    socket = ecall_address_bind_udp (host, 0, error);
  }
  return socket;
}

SipMedia *
sip_media_new (const SipSettings *settings, GInetAddress *signalling_host, GError **error)
{
  GInetAddress *host = ecall_address_host (settings->listen);
  GSocket *socket = bind_even_port (host, error);

  if (!socket)
    return NULL;

  SipMedia media = { settings, socket, g_object_ref (signalling_host),
    { &settings->codecs, 0, host, get_port (socket), g_random_int () / 2, 1 } };
  return g_memdup2 (&media, sizeof media);
}

void
sip_media_free (SipMedia *media)
{
  for (int path = 0; path < N_PATHS; path++)
    g_clear_pointer (&media->changes[path], dsp_rate_change_free);
  g_clear_pointer (&media->link, rtp_link_free);
  g_clear_object (&media->agreed.peer);
  g_object_unref (media->socket);
  g_object_unref (media->signalling_host);
  g_free (media->sdp);
  g_free (media);
}

RtpCounts
sip_media_counts (const SipMedia *media)
{
  const RtpCounts now = media->link ? rtp_link_counts (media->link) : (RtpCounts){ 0 };
  const RtpCounts *before = &media->earlier;

  return (RtpCounts){ before->received + now.received, before->usable + now.usable,
    before->lost + now.lost, before->late + now.late, before->restarts + now.restarts,
    before->other_mode + now.other_mode, before->sent + now.sent };
}

static gboolean
is_same_stream (const SdpAgreement *a, const SdpAgreement *b)
{
  return a->peer && b->peer && a->format == b->format && a->payload_type == b->payload_type &&
      a->amr_mode == b->amr_mode &&
      g_inet_socket_address_get_port (a->peer) == g_inet_socket_address_get_port (b->peer) &&
      g_inet_address_equal (ecall_address_host (a->peer), ecall_address_host (b->peer));
}

/* Takes @agreed. */
static void
apply (SipMedia *self, SdpAgreement agreed)
{
  const RtpSettings rtp = { agreed.format, agreed.payload_type, agreed.amr_mode,
    .buffer_ms = self->settings->knobs.jitter_buffer_ms };

  if (!is_same_stream (&self->agreed, &agreed)) {
    self->earlier = sip_media_counts (self);
    self->earlier.restarts += self->link != NULL;
    g_clear_pointer (&self->link, rtp_link_free);
    self->link = agreed.peer ? rtp_link_new (self->socket, agreed.peer, &rtp, NULL) : NULL;
  }
  if (self->link) {
    rtp_link_allow (self->link, self->signalling_host);
    self->ours.rate_hz = rtp_format_rate_hz (agreed.format);
  }
  g_clear_object (&self->agreed.peer);
  self->agreed = agreed;
  self->awaits_answer = FALSE;
}

static void
add_sdp (SipMedia *self, char *sdp, SipDraft *draft)
{
  g_free (self->sdp);
  self->sdp = sdp;
  sip_draft_add_part (draft, SIP_SDP_TYPE, NULL, sdp, strlen (sdp));
}

void
sip_media_offer (SipMedia *media, int rate_hz, SipDraft *draft)
{
  media->ours.rate_hz = media->link ? media->ours.rate_hz : rate_hz;
  add_sdp (media, media->sdp ? g_strdup (media->sdp) : sip_sdp_offer (&media->ours), draft);
  media->awaits_answer = TRUE;
}

/* The version rises only if the text changes: RFC 3264 8. */
void
sip_media_answer (SipMedia *media, int rate_hz, const SipPart *offer, SipDraft *draft)
{
  SdpAgreement agreed;

  media->ours.rate_hz = media->link ? media->ours.rate_hz : rate_hz;

  char *sdp = sip_sdp_answer (&media->ours, offer->content, &agreed);
  if (media->sdp && !g_str_equal (sdp, media->sdp)) {
    g_free (sdp);
    g_clear_object (&agreed.peer);
    media->ours.version++;
    sdp = sip_sdp_answer (&media->ours, offer->content, &agreed);
  }
  add_sdp (media, sdp, draft);
  apply (media, agreed);
}

void
sip_media_accept (SipMedia *media, const SipPart *answer)
{
  SdpAgreement agreed;

  if (!answer || !media->awaits_answer)
    return;
  sip_sdp_accept (&media->ours, answer->content, &agreed);
  apply (media, agreed);
}

static void
change_rate (SipMedia *self, MediaPath path, const gint16 *in, int in_hz, gint16 *out, int out_hz)
{
  const int n_in = in_hz / SPEECH_FRAMES_PER_S, n_out = out_hz / SPEECH_FRAMES_PER_S;
  float from[SPEECH_MAX_FRAME_SAMPLES], to[SPEECH_MAX_FRAME_SAMPLES];

  if (in_hz == out_hz) {
    memcpy (out, in, n_in * sizeof *in);
    return;
  }
  if (!self->changes[path])
    self->changes[path] = dsp_rate_change_new (2, 0);
  for (int i = 0; i < n_in; i++)
    from[i] = in[i];
  if (in_hz > out_hz)
    dsp_rate_change_decimate (self->changes[path], from, n_in, to);
  else
    dsp_rate_change_interpolate (self->changes[path], from, to, n_out);
  for (int i = 0; i < n_out; i++)
    out[i] = (gint16) lrintf (CLAMP (to[i], G_MININT16, G_MAXINT16));
}

static void
run_modem (SipMedia *self, SipInband *inband, const gint16 *heard, gint16 *sent, int rate_hz)
{
  gint16 in[INBAND_FRAME_SAMPLES], out[INBAND_FRAME_SAMPLES];

  change_rate (self, PATH_TO_MODEM, heard, rate_hz, in, INBAND_RATE_HZ);
  if (!sip_inband_process (inband, in, out))
    return;
  change_rate (self, PATH_FROM_MODEM, out, INBAND_RATE_HZ, sent, rate_hz);
  for (int i = 0; rate_hz != INBAND_RATE_HZ && i < SPEECH_MAX_FRAME_SAMPLES; i++) {
    const int dithered = sent[i] + g_random_int_range (-MODEM_DITHER, MODEM_DITHER + 1);

    sent[i] = (gint16) CLAMP (dithered, G_MININT16, G_MAXINT16);
  }
}

void
sip_media_exchange (SipMedia *media, gint16 *voice, int rate_hz, SipInband *inband, gint64 now_us)
{
  const int codec_hz = rtp_format_rate_hz (media->agreed.format);
  gint16 heard[SPEECH_MAX_FRAME_SAMPLES], sent[SPEECH_MAX_FRAME_SAMPLES] = { 0 };
  g_autoptr (GError) error = NULL;

  if (!media->link) {
    if (voice)
      memset (voice, 0, rate_hz / SPEECH_FRAMES_PER_S * sizeof *voice);
    return;
  }
  rtp_link_read (media->link, heard, now_us);
  if (voice) {
    change_rate (media, PATH_FROM_VOICE, voice, rate_hz, sent, codec_hz);
    change_rate (media, PATH_TO_VOICE, heard, codec_hz, voice, rate_hz);
  }
  if (inband)
    run_modem (media, inband, heard, sent, codec_hz);
  rtp_link_write (media->link, media->agreed.may_send ? sent : NULL, now_us);
  if (!rtp_link_service (media->link, now_us, &error))
    GST_LOG ("a packet is not sent: %s", error->message);
  media->lateness_us = MAX (media->lateness_us, g_get_monotonic_time () - now_us);
}

void
sip_media_resync (SipMedia *media)
{
  if (media->link)
    rtp_link_resync (media->link);
  media->lateness_us = 0;
}

char *
sip_media_describe_codec (const SipMedia *media)
{
  /* TS 26.101 table 1a, TS 26.201 table 1a */
  static const char *const narrow[] = { "4.75", "5.15", "5.9", "6.7", "7.4", "7.95", "10.2",
    "12.2" };
  static const char *const wide[] = { "6.6", "8.85", "12.65", "14.25", "15.85", "18.25", "19.85",
    "23.05", "23.85" };
  const RtpFormat format = media->agreed.format;

  if (!media->link || !rtp_format_is_amr (format))
    return media->link ? g_strdup (rtp_format_name (format)) : NULL;
  return g_strdup_printf ("%s, %s kbit/s", rtp_format_name (format),
      (rtp_format_packing (format).wideband ? wide : narrow)[media->agreed.amr_mode]);
}

void
sip_media_describe (const SipMedia *media, GstStructure *status)
{
  g_autofree char *codec = sip_media_describe_codec (media);
  const RtpCounts counts = sip_media_counts (media);

  if (!codec)
    return;
  /* clang-format off */
  gst_structure_set (status,
      "codec", G_TYPE_STRING, codec,
      "rate", G_TYPE_INT, rtp_format_rate_hz (media->agreed.format),
      "codec-delay-ms", G_TYPE_DOUBLE, rtp_link_get_codec_delay_ms (media->link),
      "packets-received", G_TYPE_INT, (int) counts.usable,
      "packets-lost", G_TYPE_INT, (int) counts.lost,
      "packets-late", G_TYPE_INT, (int) counts.late,
      "restarts", G_TYPE_INT, (int) counts.restarts,
      "send-lateness-ms", G_TYPE_DOUBLE, (double) media->lateness_us / 1000,
      NULL);
  /* clang-format on */
}
