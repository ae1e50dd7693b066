/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a capture shows of a call's packets, and the doubts that this leaves about its sound. */
#pragma once

#include "capture.h"
#include "timeline.h"

/* The structure of an ecall-capture message. @start_us is the time of the first sample. */
GstStructure *account_for_call (const Capture *capture, const CapturedCall *call,
    const Timeline timelines[CAPTURE_DIRECTIONS], gint64 start_us);
