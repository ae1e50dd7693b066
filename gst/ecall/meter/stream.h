/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From caps and buffers to windows: unpacks samples, and notices gaps by flags and timestamps. */
#pragma once

#include "progress.h"

#include <gst/audio/audio.h>

#define ECALL_STREAM_CAPS \
  "audio/x-raw, format = (string) { F32LE, F32BE, F64LE, F64BE, S32LE, S32BE, S24_32LE, " \
  "S24_32BE, S24LE, S24BE, S16LE, S16BE }, rate = (int) [ 8000, 192000 ], " \
  "channels = (int) [ 1, 64 ], layout = (string) interleaved"

struct EcallStream {
  EcallCollector collector;
  EcallProgress progress;
  GQueue progress_due; /* of GstStructure, for the caller to take */
  const GstAudioFormatInfo *format; /* NULL before the caps */
  gboolean watches_words; /* it comes from a WAV header that could not be looked at */
  gboolean failed; /* after an error there is no result */

  guint8 torn[ECALL_MAX_CHANNELS * sizeof (double)]; /* a frame that a buffer ended in */
  gsize n_torn;
  gboolean flowing; /* the next buffer should continue the last */
  GstClockTime next_pts;
  guint64 next_offset;
};

/* Takes @setup. */
EcallStream *ecall_stream_new (EcallSetup *setup);
void ecall_stream_free (EcallStream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallStream, ecall_stream_free)

gboolean ecall_stream_set_format (
    EcallStream *stream, GstAudioFormat format, guint rate_hz, guint n_channels, GError **error);
gboolean ecall_stream_set_caps (EcallStream *stream, const GstCaps *caps, GError **error);

gboolean ecall_stream_add_bytes (
    EcallStream *stream, const guint8 *data, gsize size, GError **error);
gboolean ecall_stream_add_buffer (EcallStream *stream, GstBuffer *buffer, GError **error);

/* After a flush: what was collected is dropped, and the next buffer starts a frame. */
void ecall_stream_flush (EcallStream *stream);
