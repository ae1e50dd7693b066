/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a sound card's samples lie on the monotonic clock, which a SIP call runs on. */
#pragma once

#include <gst/gst.h>

/* Of one capture. A buffer may come late but never early, so the earliest ones tell the time. */
typedef struct EcallTimeBase EcallTimeBase;

EcallTimeBase *ecall_time_base_new (guint rate_hz);
void ecall_time_base_free (EcallTimeBase *base);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallTimeBase, ecall_time_base_free)

/* By @now_us, so many @frames had come. */
void ecall_time_base_note (EcallTimeBase *base, gsize frames, gint64 now_us);

/* The time of the first frame. It is late by the card's input latency, which nothing here shows. */
gint64 ecall_time_base_get_origin_us (const EcallTimeBase *base);

/* Why the origin does not hold for the whole capture, or NULL. */
char *ecall_time_base_find_slip (const EcallTimeBase *base);

/* Improves *@origin_us, which starts at 0, as the time at which the first sample of a playing
 * @pipeline sounded. Call it again and again; it returns TRUE once that is known well enough. */
gboolean ecall_playback_find_origin (GstElement *pipeline, gint64 *origin_us);
