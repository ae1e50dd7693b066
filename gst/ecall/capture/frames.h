/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frames of a capture: pcap or pcapng, perhaps compressed with gzip. */
#pragma once

#include <gst/ecall/prelude.h>

typedef struct {
  gint64 time_us; /* since 1970 */
  int link_type; /* a LINKTYPE_ or DLT_ number of tcpdump.org */
  const guint8 *data;
  gsize size;
} CaptureFrame;

/* Returns FALSE, with an error, to stop the reading. */
typedef gboolean (*CaptureFrameFunc) (const CaptureFrame *frame, gpointer data, GError **error);

/* A file that is cut or damaged is read up to there, and *@damage says what was wrong. */
gboolean capture_read_frames (
    const char *path, CaptureFrameFunc func, gpointer data, char **damage, GError **error);
