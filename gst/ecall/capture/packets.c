/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "packets.h"

#include "fragments.h"

#include <arpa/inet.h>
#include <string.h>

#define MAX_TUNNELS 4
#define ETHER_IPV4 0x0800
#define ETHER_IPV6 0x86dd
#define IPV4_HEAD_BYTES 20
#define IPV6_HEAD_BYTES 40
#define UDP_HEAD_BYTES 8
#define TCP_HEAD_BYTES 20
#define TCP_SYN 0x02
#define GTP_U_PORT 2152 /* TS 29.281 */
#define GTP_USER_DATA 0xff
#define NO_TYPE_FIELD (-1)

static const guint8 ipv4_prefix[12] = { [10] = 0xff, 0xff };

static const struct {
  int link_type;
  guint head_bytes;
  int type_at; /* of the EtherType */
} links[] = {
  { 1, 14, 12 }, /* Ethernet */
  { 113, 16, 14 }, /* Linux cooked */
  { 276, 20, 0 }, /* Linux cooked, version 2 */
  { 0, 4, NO_TYPE_FIELD }, /* the loopback of BSD and Windows */
  { 108, 4, NO_TYPE_FIELD },
  { 12, 0, NO_TYPE_FIELD }, /* raw IP, under its several numbers */
  { 14, 0, NO_TYPE_FIELD },
  { 101, 0, NO_TYPE_FIELD },
  { 228, 0, NO_TYPE_FIELD },
  { 229, 0, NO_TYPE_FIELD },
};

struct PacketReader {
  Fragments *fragments;
  GBytes *whole[MAX_TUNNELS + 1]; /* the reassembled datagrams that the last packet lies in */
};

/* Byte by byte, since a header may lie at any address. */
static guint16
read_16 (const guint8 *data)
{
  return (guint16) (data[0] << 8 | data[1]);
}

static guint32
read_32 (const guint8 *data)
{
  return (guint32) read_16 (data) << 16 | read_16 (data + 2);
}

gboolean
capture_endpoint_equal (gconstpointer a, gconstpointer b)
{
  return memcmp (a, b, sizeof (CaptureEndpoint)) == 0;
}

gboolean
capture_endpoint_same_host (const CaptureEndpoint *a, const CaptureEndpoint *b)
{
  return memcmp (a->address, b->address, sizeof a->address) == 0;
}

guint
capture_endpoint_hash (gconstpointer endpoint)
{
  guint hash = 0;

  for (gsize i = 0; i < sizeof (CaptureEndpoint); i++)
    hash = hash * 257 + ((const guint8 *) endpoint)[i];
  return hash;
}

gboolean
capture_flow_equal (gconstpointer a, gconstpointer b)
{
  return memcmp (a, b, sizeof (CaptureFlow)) == 0;
}

guint
capture_flow_hash (gconstpointer flow)
{
  const CaptureFlow *ends = flow;

  return capture_endpoint_hash (&ends->from) * 65599 + capture_endpoint_hash (&ends->to);
}

gboolean
capture_endpoint_parse_host (CaptureEndpoint *endpoint, const char *text)
{
  memcpy (endpoint->address, ipv4_prefix, sizeof ipv4_prefix);
  return inet_pton (AF_INET, text, endpoint->address + sizeof ipv4_prefix) == 1 ||
      inet_pton (AF_INET6, text, endpoint->address) == 1;
}

char *
capture_endpoint_describe (const CaptureEndpoint *endpoint)
{
  gboolean is_ipv4 = memcmp (endpoint->address, ipv4_prefix, sizeof ipv4_prefix) == 0;
  char host[INET6_ADDRSTRLEN];

  inet_ntop (is_ipv4 ? AF_INET : AF_INET6, endpoint->address + (is_ipv4 ? sizeof ipv4_prefix : 0),
      host, sizeof host);
  return g_strdup_printf (is_ipv4 ? "%s:%u" : "[%s]:%u", host, endpoint->port);
}

PacketReader *
packet_reader_new (void)
{
  PacketReader *reader = g_new0 (PacketReader, 1);

  reader->fragments = fragments_new ();
  return reader;
}

void
packet_reader_free (PacketReader *reader)
{
  fragments_free (reader->fragments);
  for (gsize i = 0; i < G_N_ELEMENTS (reader->whole); i++)
    g_clear_pointer (&reader->whole[i], g_bytes_unref);
  g_free (reader);
}

static gboolean
skip (CapturePacket *packet, gsize bytes)
{
  if (bytes > packet->size)
    return FALSE;
  packet->data += bytes;
  packet->size -= bytes;
  return TRUE;
}

/* A frame may be padded, or cut by the snapshot length. */
static void
end_after (CapturePacket *packet, gsize bytes)
{
  packet->is_cut |= bytes > packet->size;
  packet->size = MIN (packet->size, bytes);
}

static int
find_link (int link_type)
{
  for (gsize i = 0; i < G_N_ELEMENTS (links); i++) {
    if (links[i].link_type == link_type)
      return (int) i;
  }
  return -1;
}

gboolean
capture_link_type_is_known (int link_type)
{
  return find_link (link_type) >= 0;
}

static gboolean
pass_link (CapturePacket *packet, int link_type)
{
  const guint8 *head = packet->data;
  int link = find_link (link_type);

  if (link < 0 || !skip (packet, links[link].head_bytes))
    return FALSE;
  if (links[link].type_at == NO_TYPE_FIELD)
    return TRUE;

  guint type = read_16 (head + links[link].type_at);
  while ((type == 0x8100 || type == 0x88a8 || type == 0x9100) && skip (packet, 4)) /* VLAN tags */
    type = read_16 (packet->data - 2);
  return type == ETHER_IPV4 || type == ETHER_IPV6;
}

static gboolean
pass_ipv4 (CapturePacket *packet, IpFragment *fragment)
{
  const guint8 *head = packet->data;

  if (packet->size < IPV4_HEAD_BYTES || (head[0] & 15) * 4 < IPV4_HEAD_BYTES)
    return FALSE;
  /* A card that cuts segments itself is handed them with a length of 0. */
  if (read_16 (head + 2) != 0)
    end_after (packet, read_16 (head + 2));
  for (int end = 0; end < 2; end++) {
    guint8 *address = (end ? &packet->flow.to : &packet->flow.from)->address;

    memcpy (address, ipv4_prefix, sizeof ipv4_prefix);
    memcpy (address + sizeof ipv4_prefix, head + (end ? 16 : 12), 4);
  }
  *fragment = (IpFragment){ .id = read_16 (head + 4),
    .protocol = head[9],
    .offset = (read_16 (head + 6) & 0x1fffU) * 8,
    .has_more = (head[6] & 0x20) != 0 };
  return skip (packet, (gsize) (head[0] & 15) * 4);
}

static gboolean
pass_ipv6 (CapturePacket *packet, IpFragment *fragment)
{
  const guint8 *head = packet->data;

  if (!skip (packet, IPV6_HEAD_BYTES))
    return FALSE;
  if (read_16 (head + 4) != 0)
    end_after (packet, read_16 (head + 4));
  memcpy (packet->flow.from.address, head + 8, CAPTURE_ADDRESS_BYTES);
  memcpy (packet->flow.to.address, head + 24, CAPTURE_ADDRESS_BYTES);
  *fragment = (IpFragment){ .protocol = head[6] };
  while (fragment->protocol == IPPROTO_HOPOPTS || fragment->protocol == IPPROTO_ROUTING ||
      fragment->protocol == IPPROTO_DSTOPTS) {
    head = packet->data;
    if (packet->size < 2 || !skip (packet, ((gsize) head[1] + 1) * 8))
      return FALSE;
    fragment->protocol = head[0];
  }
  if (fragment->protocol != IPPROTO_FRAGMENT)
    return TRUE;
  head = packet->data;
  if (!skip (packet, 8))
    return FALSE;
  *fragment = (IpFragment){ .id = read_32 (head + 4),
    .protocol = head[0],
    .offset = read_16 (head + 2) & ~7U,
    .has_more = head[3] & 1 };
  return TRUE;
}

/* Returns the protocol of what follows, or -1. */
static int
pass_ip (PacketReader *self, CapturePacket *packet, int depth)
{
  int version = packet->size > 0 ? packet->data[0] >> 4 : 0;
  IpFragment fragment;

  packet->flow = (CaptureFlow){ 0 };
  if (!(version == 4 ? pass_ipv4 (packet, &fragment)
                     : version == 6 && pass_ipv6 (packet, &fragment)))
    return -1;
  if (fragment.offset == 0 && !fragment.has_more)
    return fragment.protocol;
  g_clear_pointer (&self->whole[depth], g_bytes_unref);
  if (packet->is_cut || !(self->whole[depth] = fragments_add (self->fragments, &fragment, packet)))
    return -1;
  packet->data = g_bytes_get_data (self->whole[depth], &packet->size);
  return fragment.protocol;
}

static gboolean
pass_transport (CapturePacket *packet, gboolean is_tcp)
{
  const guint8 *head = packet->data;

  if (packet->size < (is_tcp ? TCP_HEAD_BYTES : UDP_HEAD_BYTES))
    return FALSE;
  packet->flow.from.port = read_16 (head);
  packet->flow.to.port = read_16 (head + 2);
  packet->is_tcp = is_tcp;
  if (!is_tcp) {
    end_after (packet, read_16 (head + 4));
    return skip (packet, UDP_HEAD_BYTES);
  }
  packet->opens_tcp = (head[13] & TCP_SYN) != 0;
  packet->tcp_sequence = read_32 (head + 4) + packet->opens_tcp;
  return skip (packet, MAX ((head[12] >> 4) * 4, TCP_HEAD_BYTES));
}

static gboolean
is_gtp (const CapturePacket *packet)
{
  return !packet->is_tcp &&
      (packet->flow.to.port == GTP_U_PORT || packet->flow.from.port == GTP_U_PORT) &&
      packet->size >= 8 && packet->data[0] >> 4 == 3 && packet->data[1] == GTP_USER_DATA;
}

/* TS 29.281 5.1: optional fields, and then a chain of extension headers. */
static gboolean
pass_gtp (CapturePacket *packet)
{
  guint flags = packet->data[0];

  if (!skip (packet, flags & 7 ? 12 : 8))
    return FALSE;
  while (flags & 4 && packet->data[-1] != 0) {
    if (packet->size == 0 || packet->data[0] == 0 || !skip (packet, (gsize) packet->data[0] * 4))
      return FALSE;
  }
  return TRUE;
}

gboolean
packet_reader_read (PacketReader *reader, const CaptureFrame *frame, CapturePacket *packet)
{
  *packet = (CapturePacket){ .time_us = frame->time_us, .data = frame->data, .size = frame->size };
  if (!pass_link (packet, frame->link_type))
    return FALSE;
  for (int depth = 0; depth <= MAX_TUNNELS; depth++) {
    int protocol = pass_ip (reader, packet, depth);

    if (protocol == IPPROTO_IPIP || protocol == IPPROTO_IPV6)
      continue;
    if ((protocol != IPPROTO_UDP && protocol != IPPROTO_TCP) ||
        !pass_transport (packet, protocol == IPPROTO_TCP))
      return FALSE;
    if (!is_gtp (packet))
      return TRUE;
    if (!pass_gtp (packet))
      return FALSE;
  }
  return FALSE;
}
