/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Linear samples of any format as floats. */
#pragma once

#include <gst/audio/audio.h>

/* The most samples, of all channels together, that one call takes. */
#define ECALL_CHUNK_SAMPLES 4096

/* Returns @floats, filled, or @data itself where that can be read as it is. */
const float *ecall_samples_unpack (
    const GstAudioFormatInfo *format, const guint8 *data, gsize count, float *floats);
