/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole multi-channel sound files, to and from memory. */
#pragma once

#include <gst/ecall/bench/bench.h>

/* Writes floats, and replaces the file in one step. A channel shorter than @length ends in silence.
 * @durable waits for the disk. */
gboolean ecall_wav_write (const char *path, const DspSignal *channels, guint n_channels,
    gsize length, guint rate_hz, gboolean durable, GError **error);

/* The first @n_channels of a file, which must have them and be at @rate_hz. An ambiguous
 * form is the capture's fault. */
EcallCapture *ecall_wav_read (const char *path, guint n_channels, guint rate_hz, GError **error);
