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
  g_clear_pointer (&capture->ecalls, g_ptr_array_unref);
  ecall_collector_free (capture->signalling);
  rtp_collector_free (capture->collector);
  media_offers_free (capture->offers);
  g_free (capture->damage);
  g_free (capture);
}

static void
take_message (const CapturedSip *message, gpointer data)
{
  Capture *capture = data;

  media_offers_note (capture->offers, message);
  ecall_collector_take (capture->signalling, message);
}

static gboolean
take_frame (const CaptureFrame *frame, gpointer data, GError **error)
{
  CaptureReader *reading = data;
  Capture *capture = reading->capture;
  CapturePacket packet;

  if (reading->frames++ == 0)
    capture->first_us = frame->time_us;
  capture->last_us = MAX (capture->last_us, frame->time_us);
  if (!capture_link_type_is_known (frame->link_type))
    reading->unknown_link_type = frame->link_type;
  if (!packet_reader_read (reading->packets, frame, &packet))
    return TRUE;
  reading->transported++;
  if (!sip_reader_take (reading->sip, &packet))
    rtp_collector_take (capture->collector, &packet);
  if (rtp_collector_get_bytes (capture->collector) + media_offers_get_bytes (capture->offers) +
          ecall_collector_get_bytes (capture->signalling) <=
      MAX_KEPT_BYTES)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "it has more than %d MiB of RTP and SIP. " CUT_IT, MAX_KEPT_BYTES >> 20);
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

/* The eCall that RTP of @dialog belongs to, or NULL. Of several tries with one Call-ID, it is the
 * last that began before the RTP. */
static CapturedEcall *
find_ecall (const Capture *capture, const SipDialog *dialog, gint64 first_us)
{
  CapturedEcall *found = NULL;

  for (guint i = 0; dialog && i < capture->ecalls->len; i++) {
    const EcallMessage *first = captured_ecall_at (capture->ecalls->pdata[i], 0);

    if ((!found || first->time_us <= first_us) && g_str_equal (first->call_id, dialog->call_id))
      found = capture->ecalls->pdata[i];
  }
  return found;
}

/* An eCall whose RTP the choice of ports leaves out is not listed. */
static void
add_ecalls (Capture *capture, gboolean has_ports)
{
  for (guint i = 0; i < capture->calls->len; i++) {
    CapturedCall *call = capture->calls->pdata[i];
    CapturedEcall *ecall = find_ecall (capture, captured_call_get_dialog (call), call->first_us);

    call->ecall = ecall;
    if (ecall)
      ecall->has_audio = TRUE;
  }
  for (guint i = 0; has_ports && i < capture->streams->len; i++) {
    const RtpStream *stream = capture->streams->pdata[i];
    CapturedEcall *ecall = find_ecall (capture, stream->dialog, stream->first_us);

    if (ecall)
      ecall->has_audio = TRUE;
  }
  for (guint i = 0; i < capture->ecalls->len; i++) {
    const CapturedEcall *ecall = capture->ecalls->pdata[i];

    if (ecall->has_audio)
      continue;
    CapturedCall *call = captured_call_new (captured_ecall_at (ecall, 0)->time_us,
        captured_ecall_at (ecall, ecall->messages->len - 1)->time_us);
    call->ecall = ecall;
    g_ptr_array_add (capture->calls, call);
  }
}

Capture *
capture_read (const char *path, const guint16 *ports, GError **error)
{
  g_autoptr (Capture) capture = g_new0 (Capture, 1);

  capture->offers = media_offers_new ();
  capture->collector = rtp_collector_new ();
  capture->signalling = ecall_collector_new ();

  g_autoptr (PacketReader) packets = packet_reader_new ();
  g_autoptr (SipReader) sip = sip_reader_new (take_message, capture);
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
  capture->calls_with_rtp = capture->calls->len;
  capture->ecalls = ecall_collector_finish (capture->signalling);
  if (capture->calls_with_rtp > 0 || capture->streams->len == 0)
    add_ecalls (capture, ports != NULL);
  if (capture->calls->len > 0)
    return g_steal_pointer (&capture);

  g_autofree char *why = explain_no_call (&reading, ports);
  g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, why);
  return NULL;
}

char *
capture_describe_formats (const GPtrArray *streams)
{
  GString *text = g_string_new (NULL);
  guint formats = 0;

  for (guint i = 0; i < streams->len; i++)
    formats |= ((const RtpStream *) streams->pdata[i])->formats;
  for (RtpFormat format = 0; format < RTP_FORMATS; format++) {
    if (formats >> format & 1U)
      g_string_append_printf (text, "%s%s", text->len ? ", " : "", rtp_format_name (format));
  }
  if (formats == 0)
    g_string_append (text, ((const RtpStream *) streams->pdata[0])->why_unreadable);
  return g_string_free (text, FALSE);
}

static char *
describe_flow (const CaptureFlow *flow, const char *content)
{
  g_autofree char *from = capture_endpoint_describe (&flow->from);
  g_autofree char *to = capture_endpoint_describe (&flow->to);

  return g_strdup_printf ("%s to %s, %s", from, to, content);
}

char *
capture_describe_direction (const GPtrArray *streams)
{
  g_autofree char *formats = capture_describe_formats (streams);

  return describe_flow (&((const RtpStream *) streams->pdata[0])->flow, formats);
}

static char *
describe_without_rtp (GString *text, const EcallMessage *first)
{
  g_autofree char *flow = describe_flow (&first->flow, "an eCall with no RTP");
  g_autofree char *from = sip_printable (first->from_uri);

  g_string_append_printf (text, "; %s; from <%s>; Call-ID %s", flow, from, first->call_id);
  return g_string_free (text, FALSE);
}

char *
capture_describe_call (const Capture *capture, const CapturedCall *call)
{
  GString *text = g_string_new (NULL);
  const SipDialog *dialog = captured_call_get_dialog (call);

  g_string_printf (text, "at %s s for %s s",
      ecall_fixed ((double) (call->first_us - capture->first_us) / G_USEC_PER_SEC, 1).text,
      ecall_fixed ((double) (call->last_us - call->first_us) / G_USEC_PER_SEC, 1).text);
  if (call->streams[0]->len + call->streams[1]->len == 0)
    return describe_without_rtp (text, captured_ecall_at (call->ecall, 0));
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    const GPtrArray *streams = call->streams[direction];
    g_autofree char *words = streams->len ? capture_describe_direction (streams) : NULL;

    g_string_append_printf (text, "; %s", words ? words : "one way only");
  }
  if (dialog && dialog->from)
    g_string_append_printf (text, "; from %s", dialog->from);
  if (dialog)
    g_string_append_printf (text, "; Call-ID %s", dialog->call_id);
  return g_string_free (text, FALSE);
}
