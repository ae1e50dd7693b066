/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A rig's SIP call, which carries its downlink and uplink. It runs on the monotonic clock, in a
 * pipeline of its own, and sends silence between recordings. One thread uses it at a time. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/ecall/util/work.h>

#define ECALL_LINE_ANY_RATE 0

/* Listens from now on. A call's codec must have @rate_hz. */
EcallLine *ecall_line_new (
    GstEcallRig *rig, guint rate_hz, EcallWork *work, GCancellable *cancellable, GError **error);

/* Hangs up. */
void ecall_line_free (EcallLine *line);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallLine, ecall_line_free)

/* Waits for a call that carries voice, and meanwhile calls the last caller back. If the unit
 * @is_triggered, it gets more time to call by itself. */
gboolean ecall_line_connect (EcallLine *line, gboolean is_triggered, GError **error);

/* Whether the call that was connected last is still up. */
gboolean ecall_line_is_connected (EcallLine *line);

/* Whether there is no call at all, not even one that rings. */
gboolean ecall_line_is_idle (EcallLine *line);

/* Hangs up on a unit that sends no packets, as one does that has lost its power. */
void ecall_line_drop_if_mute (EcallLine *line);

/* Of the call that was connected last. */
const char *ecall_line_get_codec (const EcallLine *line);

/* One recording takes these steps. @downlink is at the rig's rate, may be empty, and must last
 * until it is collected. */
void ecall_line_begin_recording (EcallLine *line, DspSignal downlink);
void ecall_line_cue (EcallLine *line, gint64 start_us);
void ecall_line_watch (EcallLine *line); /* again and again */
void ecall_line_end_recording (EcallLine *line);
/* Fills the call's channels of @capture, whose first frame is of @origin_us. Returns why no figure
 * may be taken from them, or NULL. */
char *ecall_line_collect (EcallLine *line, gint64 origin_us, EcallCapture *capture);

/* Starts each further downlink so much later, for a card that sounds later than it says. */
void ecall_line_delay_cues (EcallLine *line, double delay_s);
