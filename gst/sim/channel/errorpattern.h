/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Error-pattern files and the error insertion device of PD3 7.1. */
#pragma once

#include <gst/sim/codec/speechcodec.h>

/* Immutable, so that channels in several threads can share one. */
typedef struct ErrorPattern ErrorPattern;

/* @codec decides the format: 250 words a frame for AMR, 261 for GSM full rate. */
ErrorPattern *error_pattern_parse (
    const guint8 *data, gsize size, SpeechCodecId codec, GError **error);
void error_pattern_free (ErrorPattern *pattern);

/* The SHA-256 of the file. */
const char *error_pattern_checksum (const ErrorPattern *pattern);

gboolean error_pattern_is_error_free (const ErrorPattern *pattern);

/* The share of wrong bits in @frames entries from @index on. An erased frame counts as half wrong.
 */
double error_pattern_error_rate (const ErrorPattern *pattern, guint64 index, guint frames);

/* Applies entry @index, which wraps around at the end of the pattern. */
void error_pattern_apply (const ErrorPattern *pattern, guint64 index, SpeechFrame *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ErrorPattern, error_pattern_free)
