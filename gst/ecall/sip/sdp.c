/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdp.h"

#include "headers.h"

#include <gst/ecall/prelude.h>
#include <gst/ecall/util/address.h>
#include <gst/ecall/util/keyfile.h>

/* A name stands for its format, and one without a packing for the next format too. */
static const struct {
  const char *name, *family, *rtpmap;
  guint type;
} codecs[RTP_FORMATS] = {
  [RTP_FORMAT_PCMU] = { "pcmu", "pcmu", "PCMU/8000", 0 },
  [RTP_FORMAT_PCMA] = { "pcma", "pcma", "PCMA/8000", 8 },
  [RTP_FORMAT_AMR_EFFICIENT] = { "amr-efficient", "amr", "AMR/8000", 96 },
  [RTP_FORMAT_AMR_ALIGNED] = { "amr-aligned", "amr", "AMR/8000", 97 },
  [RTP_FORMAT_AMR_WB_EFFICIENT] = { "amr-wb-efficient", "amr-wb", "AMR-WB/16000", 98 },
  [RTP_FORMAT_AMR_WB_ALIGNED] = { "amr-wb-aligned", "amr-wb", "AMR-WB/16000", 99 },
};

/* Its place in the list, or -1. */
static int
find_format (const SipCodecs *list, RtpFormat format)
{
  for (int i = 0; list->formats[i]; i++) {
    if (list->formats[i] == format)
      return i;
  }
  return -1;
}

gboolean
sip_codecs_parse (SipCodecs *list, const char *text, GError **error)
{
  g_auto (GStrv) names = ecall_key_split_list (text ? text : "amr-wb,amr,pcma,pcmu");
  guint count = 0;
  gboolean is_known = names[0] != NULL;

  *list = (SipCodecs){ .is_chosen = text != NULL };
  for (char **name = names; *name && (is_known || !text); name++) {
    is_known = FALSE;
    for (RtpFormat format = 0; format < RTP_FORMATS; format++) {
      if (!rtp_link_supports (format) ||
          !(sip_same_word (*name, codecs[format].name) ||
              sip_same_word (*name, codecs[format].family)))
        continue;
      is_known = TRUE;
      if (find_format (list, format) < 0)
        list->formats[count++] = format;
    }
  }
  if (!is_known)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "codecs: \"%s\" is no list of codecs that this build has. Choose from amr, amr-wb, pcma "
        "and "
        "pcmu; add -aligned or -efficient to an AMR for one packing alone.",
        text);
  return is_known;
}

static GString *
begin (const SdpEnd *ours)
{
  g_autofree char *host = g_inet_address_to_string (ours->host);
  const char *family = strchr (host, ':') ? "IP6" : "IP4";
  GString *text = g_string_new (NULL);

  g_string_printf (text, "v=0\r\no=- %u %u IN %s %s\r\ns=-\r\nc=IN %s %s\r\nt=0 0\r\n",
      ours->session, ours->version, family, host, family, host);
  return text;
}

/* TS 26.114 6.2.5: the rate of the largest format with its headers, and no RTCP. */
static void
append_bandwidth (GString *text, gboolean has_g711)
{
  g_string_append_printf (text, "b=AS:%d\r\nb=RS:0\r\nb=RR:0\r\n", has_g711 ? 88 : 49);
}

static void
append_format (GString *text, RtpFormat format, guint type, const char *mode_set)
{
  g_string_append_printf (text, "a=rtpmap:%u %s\r\n", type, codecs[format].rtpmap);
  if (!rtp_format_is_amr (format) || (!mode_set && !rtp_format_packing (format).octet_aligned))
    return;
  g_string_append_printf (text, "a=fmtp:%u ", type);
  if (rtp_format_packing (format).octet_aligned)
    g_string_append (text, mode_set ? "octet-align=1; " : "octet-align=1");
  g_string_append_printf (text, "%s%s\r\n", mode_set ? "mode-set=" : "", mode_set ? mode_set : "");
}

char *
sip_sdp_offer (const SdpEnd *ours)
{
  GString *text = begin (ours);
  g_autoptr (GString) attributes = g_string_new (NULL);
  gboolean has_g711 = FALSE;

  g_string_append_printf (text, "m=audio %u RTP/AVP", ours->port);
  for (const RtpFormat *format = ours->codecs->formats; *format; format++) {
    if (!ours->codecs->is_chosen && rtp_format_rate_hz (*format) > ours->rate_hz)
      continue;
    g_string_append_printf (text, " %u", codecs[*format].type);
    append_format (attributes, *format, codecs[*format].type, NULL);
    has_g711 |= !rtp_format_is_amr (*format);
  }
  g_string_append (text, "\r\n");
  append_bandwidth (text, has_g711);
  g_string_append_printf (text, "%sa=ptime:20\r\n", attributes->str);
  return g_string_free (text, FALSE);
}

static GstSDPMessage *
parse (GBytes *bytes)
{
  gsize size;
  const char *data = g_bytes_get_data (bytes, &size);
  g_autofree char *text = size > 0 ? g_strndup (data, size) : NULL;
  GstSDPMessage *sdp;

  gst_sdp_message_new (&sdp);
  if (text && *text)
    gst_sdp_message_parse_buffer ((const guint8 *) text, strlen (text), sdp);
  return sdp;
}

/* The direction that the peer states, for the stream or else for the session. */
static const char *
get_direction (const GstSDPMessage *sdp, const GstSDPMedia *media)
{
  static const char *const words[] = { "sendrecv", "sendonly", "recvonly", "inactive" };
  const char *found = words[0];

  for (gsize i = 0; i < G_N_ELEMENTS (words); i++) {
    if (gst_sdp_media_get_attribute_val (media, words[i]))
      return words[i];
    if (gst_sdp_message_get_attribute_val (sdp, words[i]))
      found = words[i];
  }
  return found;
}

/* The peer's modes as a bit each; 0 if it names none. */
static guint
read_mode_set (const GstSDPMedia *media, guint type, RtpFormat format)
{
  g_autofree char *parameters = g_strconcat (";", rtp_format_get_parameters (media, type), NULL);
  g_autofree char *list = sip_value_parameter (parameters, "mode-set");
  g_auto (GStrv) words = g_strsplit (list ? list : "", ",", 0);
  const guint highest = rtp_format_packing (format).wideband ? 8 : 7;
  guint modes = 0;
  guint64 mode;

  for (char **word = words; *word; word++) {
    if (g_ascii_string_to_unsigned (g_strstrip (*word), 10, 0, highest, &mode, NULL))
      modes |= 1U << mode;
  }
  return modes;
}

/* AMR 12.2 is what TS 26.269 6.2 and P.1140 test with. */
static int
choose_mode (RtpFormat format, guint modes)
{
  const int usual =
      rtp_format_packing (format).wideband ? RTP_AMR_WB_12_65_MODE : RTP_AMR_12_2_MODE;

  return modes == 0 || modes >> usual & 1U ? usual : g_bit_nth_msf (modes, -1);
}

/* Lower is better. Both packings of a codec rank alike, so the peer's order decides. */
static int
rank_format (const SdpEnd *ours, RtpFormat format)
{
  int place = find_format (ours->codecs, format);

  if (place > 0 &&
      g_str_equal (codecs[ours->codecs->formats[place - 1]].family, codecs[format].family))
    place--;
  return place < 0 ? G_MAXINT
                   : place + RTP_FORMATS * (rtp_format_rate_hz (format) != ours->rate_hz);
}

static GInetSocketAddress *
find_peer (const SdpEnd *ours, const GstSDPMessage *sdp, const GstSDPMedia *media)
{
  const GstSDPConnection *connection = gst_sdp_media_connections_len (media) > 0
      ? gst_sdp_media_get_connection (media, 0)
      : gst_sdp_message_get_connection (sdp);
  g_autoptr (GInetAddress) host =
      connection->address ? g_inet_address_new_from_string (connection->address) : NULL;

  if (!host || g_inet_address_get_family (host) != g_inet_address_get_family (ours->host) ||
      g_inet_address_get_is_multicast (host) || media->port == 0 || media->port > G_MAXUINT16 ||
      g_strcmp0 (media->media, "audio") != 0 || !media->proto ||
      !g_str_has_prefix (media->proto, "RTP/AVP"))
    return NULL;
  return G_INET_SOCKET_ADDRESS (g_inet_socket_address_new (host, (guint16) media->port));
}

/* An answer's first format is the one that its sender will use. */
static gboolean
agree (const SdpEnd *ours, const GstSDPMessage *sdp, const GstSDPMedia *media, gboolean is_answer,
    SdpAgreement *agreed)
{
  g_autoptr (GInetSocketAddress) peer = find_peer (ours, sdp, media);
  const char *direction = get_direction (sdp, media);
  int best = G_MAXINT;

  for (guint i = 0; peer && i < gst_sdp_media_formats_len (media); i++) {
    g_autofree char *name = NULL;
    guint64 type;

    if (!g_ascii_string_to_unsigned (
            gst_sdp_media_get_format (media, i), 10, 0, RTP_PAYLOAD_TYPES - 1, &type, NULL))
      continue;
    RtpFormat format = rtp_format_from_sdp (media, type, &name);
    format = format ? format : rtp_format_of_static_type (type);
    if (rank_format (ours, format) >= best)
      continue;
    best = is_answer ? -1 : rank_format (ours, format);
    *agreed = (SdpAgreement){ NULL, format, type,
      choose_mode (format, read_mode_set (media, type, format)),
      ecall_address_is_unicast (ecall_address_host (peer)) && strstr (direction, "recv") };
  }
  if (best < G_MAXINT)
    agreed->peer = g_steal_pointer (&peer);
  return agreed->peer != NULL;
}

/* RFC 4867 8.3.1: a mode-set that was offered is answered as it is. */
static void
append_answer (GString *text, const SdpEnd *ours, const GstSDPMedia *media, const char *direction,
    const SdpAgreement *agreed)
{
  const guint offered = read_mode_set (media, agreed->payload_type, agreed->format);
  const guint modes = offered ? offered : 1U << agreed->amr_mode;
  g_autoptr (GString) mode_set = g_string_new (NULL);

  for (int mode = -1; (mode = g_bit_nth_lsf (modes, mode)) >= 0;)
    g_string_append_printf (mode_set, "%s%d", mode_set->len ? "," : "", mode);
  g_string_append_printf (text, "m=audio %u RTP/AVP%s %u\r\n", ours->port,
      g_str_has_suffix (media->proto, "F") ? "F" : "", agreed->payload_type);
  append_bandwidth (text, !rtp_format_is_amr (agreed->format));
  append_format (text, agreed->format, agreed->payload_type, mode_set->str);
  g_string_append_printf (text, "a=ptime:20\r\na=%s\r\n",
      g_str_equal (direction, "sendonly")       ? "recvonly"
          : g_str_equal (direction, "recvonly") ? "sendonly"
                                                : direction);
}

static void
append_refusal (GString *text, const GstSDPMedia *media)
{
  g_autofree char *line = g_strdup_printf ("m=%s 0 %s %s", media->media ? media->media : "audio",
      media->proto ? media->proto : "RTP/AVP",
      gst_sdp_media_formats_len (media) > 0 ? gst_sdp_media_get_format (media, 0) : "0");
  g_autofree char *printable = sip_printable (line);

  g_string_append_printf (text, "%s\r\n", printable);
}

char *
sip_sdp_answer (const SdpEnd *ours, GBytes *offer, SdpAgreement *agreed)
{
  g_autoptr (GstSDPMessage) sdp = parse (offer);
  GString *text = begin (ours);

  *agreed = (SdpAgreement){ NULL };
  for (guint i = 0; i < gst_sdp_message_medias_len (sdp); i++) {
    const GstSDPMedia *media = gst_sdp_message_get_media (sdp, i);

    if (!agreed->peer && agree (ours, sdp, media, FALSE, agreed))
      append_answer (text, ours, media, get_direction (sdp, media), agreed);
    else
      append_refusal (text, media);
  }
  return g_string_free (text, FALSE);
}

void
sip_sdp_accept (const SdpEnd *ours, GBytes *answer, SdpAgreement *agreed)
{
  g_autoptr (GstSDPMessage) sdp = parse (answer);

  *agreed = (SdpAgreement){ NULL };
  for (guint i = 0; !agreed->peer && i < gst_sdp_message_medias_len (sdp); i++)
    agree (ours, sdp, gst_sdp_message_get_media (sdp, i), TRUE, agreed);
}
