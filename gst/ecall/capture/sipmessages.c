/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sipmessages.h"

#include <string.h>

#define VERSION "SIP/2.0"
#define MAX_LINE_BYTES 2048
#define MAX_MESSAGE_BYTES 65536
#define MAX_CONNECTIONS 256 /* beyond these, the one that was quiet longest is forgotten */
#define MAX_EARLY_SEGMENTS 16

typedef struct {
  CapturePacket packet;
  GBytes *bytes; /* holds the packet's data */
} TcpSegment;

/* One direction of a TCP connection. */
typedef struct {
  CaptureFlow flow;
  guint32 next_sequence;
  GByteArray *stream; /* from the start of a message on */
  GPtrArray *early; /* of TcpSegment: those that came before their turn */
  gint64 last_us;
  gboolean has_gap; /* since the last message */
} TcpStream;

struct SipReader {
  CapturedSipFunc func;
  gpointer data;
  GQueue streams; /* of TcpStream, the latest used first */
};

/* RFC 3261 7.1 and 7.2. */
static gboolean
starts_message (const guint8 *data, gsize size)
{
  const guint8 *end =
      size > 0 && g_ascii_isupper (*data) ? memchr (data, '\n', MIN (size, MAX_LINE_BYTES)) : NULL;
  gsize length = end ? (gsize) (end - data) - (end[-1] == '\r') : 0, mark = strlen (VERSION) + 1;

  return length > mark &&
      (memcmp (data, VERSION " ", mark) == 0 ||
          memcmp (data + length - mark, " " VERSION, mark) == 0);
}

/* Gives the message at the start of @data, and returns its size; 0 if it is not yet whole. A
 * datagram's body is all that follows the headers. @message has where and when it was seen. */
static gsize
give_message (SipReader *self, CapturedSip message, const guint8 *data, gsize size)
{
  message.head_size = sip_head_size (data, size);
  if (message.head_size == 0 && !message.is_cut)
    return 0;
  /* Half a header would be misread. */
  if (message.head_size == 0)
    size = message.head_size = (const guint8 *) memrchr (data, '\n', size) + 1 - data;

  g_autofree char *head = g_strndup ((const char *) data, message.head_size);
  message.head = head;
  message.body = data + message.head_size;
  message.body_size = size - message.head_size;
  if (message.is_tcp) {
    g_autofree char *length = message.is_cut ? NULL : sip_header_get (head, "Content-Length");
    guint64 stated = length ? g_ascii_strtoull (length, NULL, 10) : 0;

    if (stated > message.body_size)
      return 0;
    message.body_size = stated;
  }
  self->func (&message, self->data);
  return message.head_size + message.body_size;
}

static gsize
give_from_stream (SipReader *self, TcpStream *tcp, gsize at, gboolean is_cut)
{
  const CapturedSip seen = { tcp->last_us, tcp->flow, .is_tcp = TRUE, .is_cut = is_cut,
    .follows_gap = tcp->has_gap };
  const gsize left = tcp->stream->len - at;
  const gsize taken = left > 0 && starts_message (tcp->stream->data + at, left)
      ? give_message (self, seen, tcp->stream->data + at, left)
      : 0;

  tcp->has_gap &= taken == 0;
  return taken;
}

/* Lines that begin no message are keep-alives, or the rest of one whose start is missing. */
static void
give_messages (SipReader *self, TcpStream *tcp)
{
  gsize at = 0;

  while (at < tcp->stream->len) {
    const guint8 *data = tcp->stream->data + at;
    gsize left = tcp->stream->len - at;
    const guint8 *line_end = memchr (data, '\n', left);
    gsize taken = give_from_stream (self, tcp, at, FALSE);

    if (taken == 0 && left <= MAX_MESSAGE_BYTES && (!line_end || starts_message (data, left)))
      break;
    at += taken ? taken : line_end ? (gsize) (line_end - data) + 1 : left;
  }
  if (at > 0)
    g_byte_array_remove_range (tcp->stream, 0, at);
}

static gint32
bytes_ahead (const TcpStream *tcp, const CapturePacket *packet)
{
  return (gint32) (packet->tcp_sequence - tcp->next_sequence);
}

static void
append (SipReader *self, TcpStream *tcp, const CapturePacket *packet)
{
  gint64 repeated = -(gint64) bytes_ahead (tcp, packet);

  if (repeated < 0) {
    give_from_stream (self, tcp, 0, TRUE);
    tcp->has_gap = TRUE;
    g_byte_array_set_size (tcp->stream, 0);
    repeated = 0;
  }
  if ((gsize) repeated >= packet->size)
    return;
  g_byte_array_append (tcp->stream, packet->data + repeated, packet->size - repeated);
  tcp->next_sequence = packet->tcp_sequence + packet->size;
  tcp->last_us = packet->time_us;
  give_messages (self, tcp);
}

/* Appends the segments whose turn has come, and jumps over holes until at most @keep wait. */
static void
drain (SipReader *self, TcpStream *tcp, guint keep)
{
  while (tcp->early->len > 0) {
    TcpSegment *first = tcp->early->pdata[0];

    for (guint i = 1; i < tcp->early->len; i++) {
      TcpSegment *segment = tcp->early->pdata[i];

      if (bytes_ahead (tcp, &segment->packet) < bytes_ahead (tcp, &first->packet))
        first = segment;
    }
    if (bytes_ahead (tcp, &first->packet) > 0 && tcp->early->len <= keep)
      return;
    append (self, tcp, &first->packet);
    g_ptr_array_remove (tcp->early, first);
  }
}

static void
segment_free (gpointer segment)
{
  g_bytes_unref (((TcpSegment *) segment)->bytes);
  g_free (segment);
}

static void
tcp_stream_free (gpointer data)
{
  TcpStream *tcp = data;

  g_byte_array_unref (tcp->stream);
  g_ptr_array_unref (tcp->early);
  g_free (tcp);
}

static void
forget (SipReader *self, GList *link)
{
  drain (self, link->data, 0);
  give_from_stream (self, link->data, 0, TRUE);
  tcp_stream_free (link->data);
  g_queue_delete_link (&self->streams, link);
}

/* A connection is followed from its opening, or from the start of a message. */
static TcpStream *
find_stream (SipReader *self, const CapturePacket *packet)
{
  GList *link = self->streams.head;

  while (link && !capture_flow_equal (&((TcpStream *) link->data)->flow, &packet->flow))
    link = link->next;
  if (link && !packet->opens_tcp) {
    g_queue_unlink (&self->streams, link);
    g_queue_push_head_link (&self->streams, link);
    return link->data;
  }
  if (!packet->opens_tcp && !starts_message (packet->data, packet->size))
    return NULL;
  if (link || self->streams.length == MAX_CONNECTIONS)
    forget (self, link ? link : self->streams.tail);

  TcpStream *tcp = g_new (TcpStream, 1);
  *tcp = (TcpStream){ packet->flow, packet->tcp_sequence, g_byte_array_new (),
    g_ptr_array_new_with_free_func (segment_free) };
  g_queue_push_head (&self->streams, tcp);
  return tcp;
}

gboolean
sip_reader_take (SipReader *reader, const CapturePacket *packet)
{
  const CapturedSip seen = { packet->time_us, packet->flow, .is_cut = packet->is_cut };

  if (!packet->is_tcp)
    return starts_message (packet->data, packet->size) &&
        give_message (reader, seen, packet->data, packet->size) > 0;

  TcpStream *tcp = packet->size > 0 || packet->opens_tcp ? find_stream (reader, packet) : NULL;
  if (tcp && packet->size > 0) {
    TcpSegment *segment = g_new (TcpSegment, 1);

    *segment = (TcpSegment){ *packet, g_bytes_new (packet->data, packet->size) };
    segment->packet.data = g_bytes_get_data (segment->bytes, NULL);
    g_ptr_array_add (tcp->early, segment);
    drain (reader, tcp, MAX_EARLY_SEGMENTS);
  }
  return TRUE;
}

void
sip_reader_finish (SipReader *reader)
{
  while (reader->streams.head)
    forget (reader, reader->streams.head);
}

SipReader *
sip_reader_new (CapturedSipFunc func, gpointer data)
{
  SipReader *reader = g_new (SipReader, 1);

  *reader = (SipReader){ func, data, G_QUEUE_INIT };
  return reader;
}

void
sip_reader_free (SipReader *reader)
{
  g_queue_clear_full (&reader->streams, tcp_stream_free);
  g_free (reader);
}
