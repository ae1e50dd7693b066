/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds SIP messages among captured packets, on any port, over UDP and TCP. */
#pragma once

#include "packets.h"

#include <gst/ecall/sip/message.h>

typedef struct {
  gint64 time_us;
  CaptureFlow flow;
  const char *head; /* the start line and the headers, as bytes that end in NUL */
  const guint8 *body; /* the head's own bytes lie before it */
  gsize head_size, body_size;
  gboolean is_tcp;
  gboolean is_cut; /* the capture lacks its end */
  gboolean follows_gap; /* it lacks TCP segments before it */
} CapturedSip;

typedef void (*CapturedSipFunc) (const CapturedSip *message, gpointer data);

typedef struct SipReader SipReader;

SipReader *sip_reader_new (CapturedSipFunc func, gpointer data);
void sip_reader_free (SipReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipReader, sip_reader_free)

/* Whether the packet needs no other reader: it is TCP, or a SIP message. */
gboolean sip_reader_take (SipReader *reader, const CapturePacket *packet);

/* Gives the messages that wait behind a TCP segment which the capture lacks, and those that
 * are unfinished. */
void sip_reader_finish (SipReader *reader);
