/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a captured frame to the UDP datagram or TCP segment in it. */
#pragma once

#include "frames.h"

#define CAPTURE_ADDRESS_BYTES 16

/* These two have no padding, so they compare and hash as bytes. */
typedef struct {
  guint8 address[CAPTURE_ADDRESS_BYTES]; /* IPv4 as ::ffff:A.B.C.D */
  guint16 port;
} CaptureEndpoint;

typedef struct {
  CaptureEndpoint from, to;
} CaptureFlow;

gboolean capture_endpoint_equal (gconstpointer a, gconstpointer b);
gboolean capture_endpoint_same_host (const CaptureEndpoint *a, const CaptureEndpoint *b);
guint capture_endpoint_hash (gconstpointer endpoint);
gboolean capture_flow_equal (gconstpointer a, gconstpointer b);
guint capture_flow_hash (gconstpointer flow);

/* Sets the address from its numeric text. */
gboolean capture_endpoint_parse_host (CaptureEndpoint *endpoint, const char *text);
/* "192.0.2.1:5004" or "[2001:db8::1]:5004". */
char *capture_endpoint_describe (const CaptureEndpoint *endpoint);

typedef struct {
  gint64 time_us;
  CaptureFlow flow;
  const guint8 *data; /* the payload; good until the next frame */
  gsize size;
  gboolean is_cut; /* the capture lacks its end */
  gboolean is_tcp, opens_tcp;
  guint32 tcp_sequence; /* of the first byte of the payload */
} CapturePacket;

typedef struct PacketReader PacketReader;

PacketReader *packet_reader_new (void);
void packet_reader_free (PacketReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PacketReader, packet_reader_free)

/* FALSE if the frame has none, or only a fragment of one that is not yet whole. */
gboolean packet_reader_read (
    PacketReader *reader, const CaptureFrame *frame, CapturePacket *packet);

gboolean capture_link_type_is_known (int link_type);
