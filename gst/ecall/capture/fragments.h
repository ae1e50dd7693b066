/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts IP fragments together, in whatever order they come (RFC 791, RFC 8200 4.5). */
#pragma once

#include "packets.h"

typedef struct {
  guint32 id;
  int protocol;
  guint offset; /* bytes */
  gboolean has_more;
} IpFragment;

typedef struct Fragments Fragments;

Fragments *fragments_new (void);
void fragments_free (Fragments *fragments);

/* @packet has the fragment's time, hosts and bytes. Returns the whole payload with its last part.
 */
GBytes *fragments_add (
    Fragments *fragments, const IpFragment *fragment, const CapturePacket *packet);
