/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds a capture against what was played: where the sound lies in it, and whether it is whole. */
#pragma once

#include <gst/ecall/bench/bench.h>

/* Cuts @capture to the span of @playback, so that a plan's times hold in it, and sets its fault if
 * the stimulus is absent, jumps or has a hole. It needs an input that hears an output directly;
 * without one it only looks for holes. */
void ecall_capture_align (EcallCapture *capture, GstEcallRig *rig, const EcallPlayback *playback);
