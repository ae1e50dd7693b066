/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an RTP payload type stands for: by RFC 3551, by an SDP, or by the payloads' shape. */
#pragma once

#include "amrpayload.h"

#include <gst/sdp/sdp.h>

#define RTP_PAYLOAD_TYPES 128
#define RTP_GSM_FRAME_BYTES 33

typedef enum {
  RTP_FORMAT_UNKNOWN,
  RTP_FORMAT_OTHER, /* named, but not one that we decode */
  RTP_FORMAT_EVENT, /* DTMF: RFC 4733 */
  RTP_FORMAT_COMFORT_NOISE, /* RFC 3389 */
  RTP_FORMAT_PCMU,
  RTP_FORMAT_PCMA,
  RTP_FORMAT_GSM,
  RTP_FORMAT_AMR_EFFICIENT,
  RTP_FORMAT_AMR_ALIGNED,
  RTP_FORMAT_AMR_WB_EFFICIENT,
  RTP_FORMAT_AMR_WB_ALIGNED,
  RTP_FORMATS
} RtpFormat;

static inline gboolean
rtp_format_is_speech (RtpFormat format)
{
  return format >= RTP_FORMAT_PCMU;
}

static inline gboolean
rtp_format_is_amr (RtpFormat format)
{
  return format >= RTP_FORMAT_AMR_EFFICIENT;
}

const char *rtp_format_name (RtpFormat format);
int rtp_format_rate_hz (RtpFormat format);
AmrPacking rtp_format_packing (RtpFormat format);

/* RTP_FORMAT_UNKNOWN for a dynamic type. */
RtpFormat rtp_format_of_static_type (guint type);

/* RTP_FORMAT_UNKNOWN if @media does not map the type. Otherwise sets *@name to the SDP's word. */
RtpFormat rtp_format_from_sdp (const GstSDPMedia *media, guint type, char **name);

/* What the SDP's fmtp line says of the type, or NULL. */
const char *rtp_format_get_parameters (const GstSDPMedia *media, guint type);

/* How many samples a payload of speech holds; 0 if it is not in this format. *@is_good, if given,
 * says whether none of its frames is marked as damaged. */
guint rtp_format_count_samples (
    RtpFormat format, const guint8 *data, gsize size, gboolean *is_good);
