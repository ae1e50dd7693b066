/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sound of a captured call: both directions on one time axis, and what is amiss with it. */
#pragma once

#include "capture.h"

#define CAPTURE_NARROW_RATE_HZ 8000
#define CAPTURE_WIDE_RATE_HZ 16000
#define CAPTURE_MAX_CALL_S 7200

typedef struct CallSound CallSound;

/* Refuses a call of more than @max_s seconds, or with nothing that can be decoded. */
CallSound *call_sound_new (
    const Capture *capture, const CapturedCall *call, int max_s, GError **error);
void call_sound_free (CallSound *sound);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CallSound, call_sound_free)

/* The higher of the call's own rates. */
int call_sound_get_rate_hz (const CallSound *sound);
GstClockTime call_sound_get_duration (const CallSound *sound);

/* Brings all of it to one of the two rates. FALSE if memory is short. */
gboolean call_sound_convert (CallSound *sound, int rate_hz);

/* Up to @count frames of both directions, interleaved, from frame @first on. Returns how many. Call
 * it after converting. */
gsize call_sound_read (const CallSound *sound, guint64 first, gint16 *frames, gsize count);

/* The fields of an ecall-capture message; see docs/recorded-calls.md. */
const GstStructure *call_sound_get_account (const CallSound *sound);
