/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stream.h"

#include <string.h>

/* Containers round timestamps to a millisecond, and live sources steer theirs. */
#define FILE_JITTER (GST_MSECOND * 3 / 2)
#define LIVE_JITTER (5 * GST_MSECOND)

EcallStream *
ecall_stream_new (EcallSetup *setup)
{
  EcallStream *stream = g_new0 (EcallStream, 1);

  ecall_collector_init (&stream->collector, setup);
  return stream;
}

void
ecall_stream_free (EcallStream *stream)
{
  ecall_collector_clear (&stream->collector);
  ecall_setup_unref (stream->collector.setup);
  g_queue_clear_full (&stream->progress_due, (GDestroyNotify) gst_structure_free);
  g_free (stream);
}

void
ecall_stream_flush (EcallStream *stream)
{
  ecall_collector_restart (&stream->collector);
  stream->progress = (EcallProgress){ 0 };
  stream->n_torn = 0;
  stream->flowing = FALSE;
}

gboolean
ecall_stream_set_format (
    EcallStream *stream, GstAudioFormat format, guint rate_hz, guint n_channels, GError **error)
{
  const EcallCollector *collector = &stream->collector;
  const GstAudioFormatInfo *info = gst_audio_format_get_info (format);

  if (info == stream->format && rate_hz == collector->rate_hz &&
      n_channels == collector->n_channels)
    return TRUE;
  stream->format = info;
  stream->progress = (EcallProgress){ 0 };
  stream->n_torn = 0;
  return ecall_collector_set_format (&stream->collector, rate_hz, n_channels, error);
}

/* Not by GstAudioInfo, which refuses more than two channels with no mask. */
gboolean
ecall_stream_set_caps (EcallStream *stream, const GstCaps *caps, GError **error)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  const char *format = gst_structure_get_string (structure, "format");
  int rate_hz = 0, n_channels = 0;

  if (format && gst_structure_get_int (structure, "rate", &rate_hz) &&
      gst_structure_get_int (structure, "channels", &n_channels))
    return ecall_stream_set_format (
        stream, gst_audio_format_from_string (format), (guint) rate_hz, (guint) n_channels, error);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "The input's caps lack the format, the rate or the channels. Add them with a caps filter.");
  return FALSE;
}

static gboolean
add_frames (EcallStream *stream, const guint8 *data, gsize n_frames, GError **error)
{
  EcallCollector *collector = &stream->collector;
  const gsize n_channels = collector->n_channels;
  float floats[ECALL_CHUNK_SAMPLES];

  while (n_frames > 0) {
    const gsize until_progress = ecall_progress_frames_left (&stream->progress, collector);
    const gsize count = MIN (MIN (n_frames, ECALL_CHUNK_SAMPLES / n_channels), until_progress);
    const float *frames = ecall_samples_unpack (stream->format, data, count * n_channels, floats);

    if (stream->watches_words && stream->format->format == GST_AUDIO_FORMAT_S32LE)
      ecall_words_add (&collector->words, data, count * n_channels * sizeof (gint32));
    if (!ecall_collector_add (collector, frames, count, error))
      return FALSE;
    GstStructure *due = ecall_progress_add (&stream->progress, collector, frames, count);
    if (due)
      g_queue_push_tail (&stream->progress_due, due);
    data += count * n_channels * (gsize) stream->format->width / 8;
    n_frames -= count;
  }
  return TRUE;
}

static gsize
frame_bytes (const EcallStream *stream)
{
  return stream->collector.n_channels * (gsize) stream->format->width / 8;
}

gboolean
ecall_stream_add_bytes (EcallStream *stream, const guint8 *data, gsize size, GError **error)
{
  const gsize frame = frame_bytes (stream);

  if (size == 0)
    return TRUE;
  if (stream->n_torn > 0) {
    const gsize taken = MIN (frame - stream->n_torn, size);
    memcpy (stream->torn + stream->n_torn, data, taken);
    stream->n_torn += taken;
    if (stream->n_torn < frame)
      return TRUE;
    if (!add_frames (stream, stream->torn, 1, error))
      return FALSE;
    data += taken;
    size -= taken;
  }
  stream->n_torn = size % frame;
  memcpy (stream->torn, data + size - stream->n_torn, stream->n_torn);
  return add_frames (stream, data, size / frame, error);
}

static void
check_continuity (EcallStream *stream, GstBuffer *buffer)
{
  EcallCollector *collector = &stream->collector;
  const GstClockTime pts = GST_BUFFER_PTS (buffer);
  const GstClockTimeDiff jitter = collector->live ? LIVE_JITTER : FILE_JITTER;
  /* A live source's count of samples is surer than its timestamps. */
  const gboolean counted = collector->live && GST_BUFFER_OFFSET_IS_VALID (buffer) &&
      GST_BUFFER_OFFSET (buffer) == stream->next_offset;
  const gboolean timed =
      !counted && GST_CLOCK_TIME_IS_VALID (pts) && GST_CLOCK_TIME_IS_VALID (stream->next_pts);

  if (stream->flowing && GST_BUFFER_IS_DISCONT (buffer))
    ecall_collector_note_gap (collector, "the source flags a discontinuity");
  else if (stream->flowing && timed && ABS (GST_CLOCK_DIFF (pts, stream->next_pts)) > jitter)
    ecall_collector_note_gap (collector, "the timestamps jump");

  if (GST_CLOCK_TIME_IS_VALID (pts) || !stream->flowing)
    stream->next_pts = pts;
  /* A live source stamps what it captured before the start as 0. */
  if (collector->live && pts == 0)
    stream->next_pts = GST_CLOCK_TIME_NONE;
  stream->next_offset = GST_BUFFER_OFFSET_END (buffer);
  if (GST_CLOCK_TIME_IS_VALID (stream->next_pts))
    stream->next_pts += gst_util_uint64_scale (
        gst_buffer_get_size (buffer), GST_SECOND, frame_bytes (stream) * collector->rate_hz);
  stream->flowing = TRUE;
}

gboolean
ecall_stream_add_buffer (EcallStream *stream, GstBuffer *buffer, GError **error)
{
  GstMapInfo map;

  if (!stream->format || !gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The input is not raw audio with caps. Read the file with ecallfilesrc.");
    return FALSE;
  }
  check_continuity (stream, buffer);
  const gboolean added = ecall_stream_add_bytes (stream, map.data, map.size, error);
  gst_buffer_unmap (buffer, &map);
  return added;
}
