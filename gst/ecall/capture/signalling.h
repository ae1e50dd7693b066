/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hands a captured eCall over to those who cannot read a capture themselves. */
#pragma once

#include "capture.h"

/* The value of ecallpcapsrc's property `sip`, for a @call that is an eCall; see
 * docs/recorded-calls.md. @no_audio is why it has no sound, or NULL. */
GstStructure *signalling_for_call (
    const Capture *capture, const CapturedCall *call, const char *no_audio);
