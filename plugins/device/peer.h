/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sound device that a pad leads to, through plain filters. */
#pragma once

#include <gst/gst.h>

typedef struct {
  GstElement *device; /* NULL if the pad leads to a file, a network or a branch */
  GstPad *device_pad;
  GstPad *past_converters; /* the pad whose peer tells the layouts that need no mixing */
  gulong order_probe, offer_probe;
} DevicePeer;

void device_peer_find (DevicePeer *peer, GstPad *pad);
void device_peer_clear (DevicePeer *peer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (DevicePeer, device_peer_clear)

/* Until it is cleared, the device's element passes its channels in the driver's own order, and
 * offers all that the driver may have. */
void device_peer_adjust (DevicePeer *peer);

/* How a message names it: "alsasrc device=hw:1". */
char *device_peer_describe (const DevicePeer *peer);

/* Whether the device's element was made by a factory whose name starts with @prefix. */
gboolean device_peer_is (const DevicePeer *peer, const char *prefix);

/* The channels that the device is open with, or 0 if that is unknown. */
int device_peer_count_channels (const DevicePeer *peer);
