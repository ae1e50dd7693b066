/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signalling.h"

#include <gst/ecall/report/fields.h>

static double
seconds (gint64 time_us)
{
  return (double) time_us / G_USEC_PER_SEC;
}

static GstStructure *
new_message (const EcallMessage *kept)
{
  g_autofree char *from = capture_endpoint_describe (&kept->flow.from);
  g_autofree char *to = capture_endpoint_describe (&kept->flow.to);

  /* clang-format off */
  return gst_structure_new ("message",
      "bytes", G_TYPE_BYTES, kept->bytes,
      "time-s", G_TYPE_DOUBLE, seconds (kept->time_us),
      "from", G_TYPE_STRING, from,
      "to", G_TYPE_STRING, to,
      "transport", G_TYPE_STRING, kept->message->is_tcp ? "TCP" : "UDP",
      "from-ivs", G_TYPE_BOOLEAN, kept->message->is_from_ivs,
      "repeated", G_TYPE_BOOLEAN, kept->is_repeated,
      "altered", G_TYPE_BOOLEAN, kept->is_altered,
      "cut", G_TYPE_BOOLEAN, kept->is_cut,
      "follows-gap", G_TYPE_BOOLEAN, kept->follows_gap,
      NULL);
  /* clang-format on */
}

/* Its packets of speech in a payload type that its receiver has asked for. Where no SDP names the
 * receiver, the sender's stands in. */
static guint
count_agreed (const Capture *capture, const RtpStream *stream)
{
  g_autoptr (GPtrArray) offers = media_offers_list (capture->offers, stream->dialog, &stream->flow);
  gboolean is_agreed[RTP_PAYLOAD_TYPES] = { FALSE };
  guint count = 0;

  for (guint i = 0; i < offers->len; i++) {
    const MediaOffer *offer = offers->pdata[i], *first = offers->pdata[0];

    if (!capture_endpoint_equal (&offer->endpoint, &first->endpoint))
      break;
    for (guint k = 0; k < gst_sdp_media_formats_len (offer->media); k++) {
      guint64 type = g_ascii_strtoull (gst_sdp_media_get_format (offer->media, k), NULL, 10);

      if (type < RTP_PAYLOAD_TYPES)
        is_agreed[type] = TRUE;
    }
  }
  for (guint i = 0; i < stream->records->len; i++) {
    const RtpRecord *record = rtp_stream_record (stream, i);

    count += is_agreed[record->type] && record->format != RTP_FORMAT_EVENT;
  }
  return count;
}

static GstStructure *
new_direction (const Capture *capture, const GPtrArray *streams, gboolean is_from_ivs)
{
  const RtpStream *first = streams->pdata[0];
  g_autofree char *formats = capture_describe_formats (streams);
  guint packets = 0;

  for (guint i = 0; i < streams->len; i++)
    packets += count_agreed (capture, streams->pdata[i]);
  /* clang-format off */
  return gst_structure_new ("direction",
      "from-ivs", G_TYPE_BOOLEAN, is_from_ivs,
      "first-s", G_TYPE_DOUBLE, seconds (first->first_us),
      "packets", G_TYPE_INT, (int) packets,
      "formats", G_TYPE_STRING, formats,
      NULL);
  /* clang-format on */
}

GstStructure *
signalling_for_call (const Capture *capture, const CapturedCall *call, const char *no_audio)
{
  const CapturedEcall *ecall = call->ecall;
  const gboolean caller_is_ivs = captured_ecall_at (ecall, 0)->message->is_from_ivs;
  const SipDialog *dialog = captured_call_get_dialog (call);
  const gboolean knows_caller = ecall->has_invite && dialog && dialog->knows_caller;
  g_autofree char *description = capture_describe_call (capture, call);
  /* clang-format off */
  GstStructure *sip = gst_structure_new ("ecall-signalling",
      "description", G_TYPE_STRING, description,
      "has-invite", G_TYPE_BOOLEAN, ecall->has_invite,
      "too-long", G_TYPE_BOOLEAN, ecall->is_too_long,
      "end-s", G_TYPE_DOUBLE, seconds (capture->last_us),
      NULL);
  /* clang-format on */

  ecall_field_set_text (sip, "no-audio", no_audio);
  for (guint i = 0; i < ecall->messages->len; i++)
    ecall_field_append (sip, "messages", new_message (captured_ecall_at (ecall, i)));
  ecall_field_ensure_array (sip, "directions");
  /* Without the INVITE's SDP, nothing says which stream is whose. */
  for (int direction = 0; knows_caller && direction < CAPTURE_DIRECTIONS; direction++) {
    if (call->streams[direction]->len > 0)
      ecall_field_append (sip, "directions",
          new_direction (capture, call->streams[direction], (direction == 0) == caller_is_ivs));
  }
  return sip;
}
