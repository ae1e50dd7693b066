/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture.h"

#include <gst/ecall/util/number.h>

#define MAX_KEPT_BYTES (512 << 20)
#define MAX_STREAMS 4000
#define CUT_IT "Cut the call out with Wireshark or editcap"

typedef struct {
  Capture *capture;
  PacketReader *packets;
  SipReader *sip;
  guint64 frames, transported;
  int unknown_link_type; /* the last one met, or -1 */
} CaptureReader;

void
capture_free (Capture *capture)
{
  g_clear_pointer (&capture->calls, g_ptr_array_unref);
  g_clear_pointer (&capture->streams, g_ptr_array_unref);
  rtp_collector_free (capture->collector);
  media_offers_free (capture->offers);
  g_free (capture->damage);
  g_free (capture);
}

static gboolean
take_frame (const CaptureFrame *frame, gpointer data, GError **error)
{
  CaptureReader *reading = data;
  Capture *capture = reading->capture;
  CapturePacket packet;

  if (reading->frames++ == 0)
    capture->first_us = frame->time_us;
  if (!capture_link_type_is_known (frame->link_type))
    reading->unknown_link_type = frame->link_type;
  if (!packet_reader_read (reading->packets, frame, &packet))
    return TRUE;
  reading->transported++;
  if (!sip_reader_take (reading->sip, &packet))
    rtp_collector_take (capture->collector, &packet);
  if (rtp_collector_get_bytes (capture->collector) + media_offers_get_bytes (capture->offers) <=
      MAX_KEPT_BYTES)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "it has more than %d MiB of RTP and SDP. " CUT_IT, MAX_KEPT_BYTES >> 20);
  return FALSE;
}

static char *
explain_no_call (const CaptureReader *reading, const guint16 *ports)
{
  const Capture *capture = reading->capture;

  if (ports && capture->streams->len > 0)
    return g_strdup_printf (
        "no RTP audio goes to port %u or %u. Leave the ports out to list the calls", ports[0],
        ports[1]);
  if (capture->damage)
    return g_strdup_printf (
        "it breaks off before any RTP audio (%s). Copy or capture it again", capture->damage);
  if (reading->unknown_link_type >= 0 && reading->transported == 0)
    return g_strdup_printf (
        "its link type, %d, is not supported. Capture on Ethernet, or with \"tcpdump -i any\"",
        reading->unknown_link_type);
  return g_strdup_printf ("there is no RTP audio among its %" G_GUINT64_FORMAT " packets. Capture "
                          "whole packets where the audio passes, outside any IPsec tunnel",
      reading->frames);
}

Capture *
capture_read (const char *path, const guint16 *ports, GError **error)
{
  g_autoptr (Capture) capture = g_new0 (Capture, 1);

  capture->offers = media_offers_new ();
  capture->collector = rtp_collector_new ();

  g_autoptr (PacketReader) packets = packet_reader_new ();
  g_autoptr (SipReader) sip = sip_reader_new (media_offers_note, capture->offers);
  CaptureReader reading = { capture, packets, sip, .unknown_link_type = -1 };

  if (!capture_read_frames (path, take_frame, &reading, &capture->damage, error))
    return NULL;
  sip_reader_finish (sip);
  capture->streams = rtp_collector_finish (capture->collector, capture->offers);
  if (capture->streams->len > MAX_STREAMS) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "it has more than %d RTP streams. " CUT_IT, MAX_STREAMS);
    return NULL;
  }
  capture->calls = pair_streams (capture->streams, ports);
  if (capture->calls->len > 0)
    return g_steal_pointer (&capture);

  g_autofree char *why = explain_no_call (&reading, ports);
  g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, why);
  return NULL;
}

char *
capture_describe_direction (const GPtrArray *streams)
{
  const RtpStream *first = streams->pdata[0];
  g_autofree char *from = capture_endpoint_describe (&first->flow.from);
  g_autofree char *to = capture_endpoint_describe (&first->flow.to);
  GString *text = g_string_new (NULL);
  guint formats = 0;

  g_string_printf (text, "%s to %s", from, to);
  for (guint i = 0; i < streams->len; i++)
    formats |= ((const RtpStream *) streams->pdata[i])->formats;
  for (RtpFormat format = 0; format < RTP_FORMATS; format++) {
    if (formats >> format & 1U)
      g_string_append_printf (text, ", %s", rtp_format_name (format));
  }
  if (formats == 0)
    g_string_append_printf (text, ", %s", first->why_unreadable);
  return g_string_free (text, FALSE);
}

char *
capture_describe_call (const Capture *capture, const CapturedCall *call)
{
  GString *text = g_string_new (NULL);
  const SipDialog *dialog = NULL;

  g_string_printf (text, "at %s s for %s s",
      ecall_fixed ((double) (call->first_us - capture->first_us) / G_USEC_PER_SEC, 1).text,
      ecall_fixed ((double) (call->last_us - call->first_us) / G_USEC_PER_SEC, 1).text);
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    const GPtrArray *streams = call->streams[direction];
    g_autofree char *words = streams->len ? capture_describe_direction (streams) : NULL;

    g_string_append_printf (text, "; %s", words ? words : "one way only");
    if (streams->len > 0)
      dialog = ((const RtpStream *) streams->pdata[0])->dialog;
  }
  if (dialog && dialog->from)
    g_string_append_printf (text, "; from %s", dialog->from);
  if (dialog)
    g_string_append_printf (text, "; Call-ID %s", dialog->call_id);
  return g_string_free (text, FALSE);
}
