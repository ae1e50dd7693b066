/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing, from what a device offers, the channel count, mask and sample format to open it with.
 */
#pragma once

#include <gst/audio/audio.h>

typedef struct {
  int channels; /* the fewest that will do */
  guint64 mask; /* for a device that leaves it open; 0 for no wish */
  gboolean wants_positions; /* the device's element warns of channels that have none */
} LayoutWish;

/* The structures of @offered with the fewest channels that will do, or else with the most. Each has
 * a fixed count and mask. */
GstCaps *layout_choose_channels (GstCaps *offered, LayoutWish wish);

/* @offered with one sample format: that of @liked if it is on offer, and else the finest. */
GstCaps *layout_choose_format (GstCaps *offered, GstCaps *liked);

/* Raw audio with nothing of @caps but the fields that are named. */
#define LAYOUT_FIELDS(...) ((const char *const[]){ __VA_ARGS__, NULL })
GstCaps *layout_keep (GstCaps *caps, const char *const *fields);

/* Like gst_audio_info_from_caps(), but without positions, and so for any mask or none. */
gboolean layout_read (GstCaps *caps, GstAudioInfo *info);
