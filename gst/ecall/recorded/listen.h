/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays a recorded call to the modem's monitor: a sound file of any channels, or a packet capture.
 * A captured eCall over SIP is held against its checklist too. */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/sip/judge.h>
#include <gst/ecall/util/work.h>

typedef struct {
  char *path;
  guint call; /* of a capture's calls, from 1; 0 for its only one */
  char *ports; /* "A,B" for ecallpcapsrc, or NULL */
  char *channels; /* "A" or "A,B", or NULL to find them */
  SipLeeway leeway;
} CallRecording;

/* Installs the properties that choose a call within the file, for a job with ecall_settings. */
void call_recording_install_choice (GObjectClass *class, gsize offset);

/* Fills @heard with the results and events, as GstStructure. @modem is the fragment of an
 * ecallmodem with role=monitor. Its progress goes from 0 to @share. *@source is set to a line on
 * what was listened to. */
gboolean call_recording_listen (const CallRecording *recording, const char *modem, GPtrArray *heard,
    char **source, EcallWork *work, double share, GCancellable *cancellable, GError **error);

/* A line for each call of a capture; none for any other file. */
GStrv call_recording_list_calls (const CallRecording *recording, GError **error);

/* Whether a result is one of the SIP checklist, and not the in-band modem's. */
gboolean call_result_is_of_sip (const GstStructure *result);
