/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The audio of a telephone line, as the modem and its loop take it. */
#pragma once

#include <gst/audio/audio.h>
#include <inband/modem.h>

#define LINE_CAPS(channels) \
  "audio/x-raw, format=" GST_AUDIO_NE (S16) ", layout=interleaved, rate=" G_STRINGIFY ( \
      INBAND_RATE_HZ) ", channels=" channels
#define LINE_FRAME_BYTES (INBAND_FRAME_SAMPLES * sizeof (gint16))
#define LINE_SAMPLE_TIME (GST_SECOND / INBAND_RATE_HZ)
