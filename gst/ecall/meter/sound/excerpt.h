/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A span of a sound file, as a clip for a page. */
#pragma once

#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/report/clip.h>

typedef struct {
  guint channels[ECALL_CLIP_MAX_CHANNELS]; /* counted from 0: one, or left and right */
  guint n_channels;
  double start_s, duration_s; /* cut to what the file has */
} EcallExcerpt;

EcallClip *ecall_excerpt_read (
    EcallSoundFile *file, EcallExcerpt excerpt, EcallClipOptions options, GError **error);
