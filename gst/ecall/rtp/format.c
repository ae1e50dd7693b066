/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "format.h"

#include <string.h>

#define GSM_SIGNATURE 0xd
#define LAST_STATIC_TYPE 34

static const struct {
  const char *encoding, *name;
  int static_type;
} formats[RTP_FORMATS] = {
  [RTP_FORMAT_UNKNOWN] = { "", "unknown", -1 },
  [RTP_FORMAT_OTHER] = { "", "other", -1 },
  [RTP_FORMAT_EVENT] = { "telephone-event", "DTMF", -1 },
  [RTP_FORMAT_COMFORT_NOISE] = { "CN", "comfort noise", 13 },
  [RTP_FORMAT_PCMU] = { "PCMU", "G.711 mu-law", 0 },
  [RTP_FORMAT_PCMA] = { "PCMA", "G.711 A-law", 8 },
  [RTP_FORMAT_GSM] = { "GSM", "GSM full rate", 3 },
  [RTP_FORMAT_AMR_EFFICIENT] = { "AMR", "AMR bandwidth-efficient", -1 },
  [RTP_FORMAT_AMR_ALIGNED] = { "", "AMR octet-aligned", -1 },
  [RTP_FORMAT_AMR_WB_EFFICIENT] = { "AMR-WB", "AMR-WB bandwidth-efficient", -1 },
  [RTP_FORMAT_AMR_WB_ALIGNED] = { "", "AMR-WB octet-aligned", -1 },
};

const char *
rtp_format_name (RtpFormat format)
{
  return formats[format].name;
}

AmrPacking
rtp_format_packing (RtpFormat format)
{
  return (AmrPacking){ format >= RTP_FORMAT_AMR_WB_EFFICIENT,
    format == RTP_FORMAT_AMR_ALIGNED || format == RTP_FORMAT_AMR_WB_ALIGNED };
}

int
rtp_format_rate_hz (RtpFormat format)
{
  return rtp_format_packing (format).wideband ? 16000 : 8000;
}

RtpFormat
rtp_format_of_static_type (guint type)
{
  for (RtpFormat format = 0; format < RTP_FORMATS; format++) {
    if (formats[format].static_type == (int) type)
      return format;
  }
  return type <= LAST_STATIC_TYPE ? RTP_FORMAT_OTHER : RTP_FORMAT_UNKNOWN;
}

/* What follows the type in "a=KEY:TYPE ...", or NULL. */
static const char *
find_attribute (const GstSDPMedia *media, const char *key, guint type)
{
  for (guint i = 0; i < gst_sdp_media_attributes_len (media); i++) {
    const GstSDPAttribute *attribute = gst_sdp_media_get_attribute (media, i);
    char *rest;

    if (g_strcmp0 (attribute->key, key) == 0 && attribute->value &&
        g_ascii_strtoull (attribute->value, &rest, 10) == type && rest != attribute->value)
      return rest + strspn (rest, " \t");
  }
  return NULL;
}

const char *
rtp_format_get_parameters (const GstSDPMedia *media, guint type)
{
  return find_attribute (media, "fmtp", type);
}

static gboolean
has_parameter (const char *parameters, const char *pattern)
{
  return parameters &&
      g_regex_match_simple (pattern, parameters, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

RtpFormat
rtp_format_from_sdp (const GstSDPMedia *media, guint type, char **name)
{
  const char *map = find_attribute (media, "rtpmap", type);
  const char *parameters = rtp_format_get_parameters (media, type);
  RtpFormat format = RTP_FORMATS - 1;

  if (!map)
    return RTP_FORMAT_UNKNOWN;
  /* The encoding, its rate, and perhaps its channels. */
  g_auto (GStrv) parts = g_strsplit (*map ? map : "?", "/", 3);
  *name = g_strdup (parts[0]);
  while (format > RTP_FORMAT_OTHER &&
      (!*formats[format].encoding || g_ascii_strcasecmp (parts[0], formats[format].encoding) != 0))
    format--;
  if (rtp_format_is_speech (format) && parts[1] &&
      (g_ascii_strtoll (parts[1], NULL, 10) != rtp_format_rate_hz (format) ||
          (parts[2] && g_ascii_strtoll (parts[2], NULL, 10) != 1)))
    return RTP_FORMAT_OTHER;
  if (!rtp_format_is_amr (format))
    return format;
  if (has_parameter (parameters, "\\b(interleaving\\s*=|(crc|robust-sorting)\\s*=\\s*1)"))
    return RTP_FORMAT_OTHER;
  return format + has_parameter (parameters, "\\boctet-align\\s*=\\s*1");
}

guint
rtp_format_count_samples (RtpFormat format, const guint8 *data, gsize size, gboolean *is_good)
{
  gboolean unused;
  AmrPayload payload;

  is_good = is_good ? is_good : &unused;
  *is_good = TRUE;
  if (format == RTP_FORMAT_PCMU || format == RTP_FORMAT_PCMA)
    return size;
  if (format == RTP_FORMAT_GSM && size > 0 && size % RTP_GSM_FRAME_BYTES == 0 &&
      data[0] >> 4 == GSM_SIGNATURE)
    return size / RTP_GSM_FRAME_BYTES * SPEECH_NARROW_FRAME_SAMPLES;
  if (!rtp_format_is_amr (format) ||
      !amr_payload_unpack (data, size, rtp_format_packing (format), &payload))
    return 0;
  for (guint i = 0; i < payload.count; i++)
    *is_good &= !payload.frames[i].bad;
  return payload.count * rtp_format_rate_hz (format) / SPEECH_FRAMES_PER_S;
}
