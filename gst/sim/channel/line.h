/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the fixed network does to a 20 ms frame, in place. */
#pragma once

#include <gst/dsp/stream/fir.h>
#include <gst/sim/codec/speechcodec.h>

#define LINE_FRAME_SAMPLES SPEECH_NARROW_FRAME_SAMPLES
#define LINE_BAND_PASS_DELAY_SAMPLES 64

DspFir *line_band_pass_new (void);
void line_filter (gint16 *frame, DspFir *filter);
void line_add_noise (gint16 *frame, double rms, GRand *random);
void line_scale (gint16 *frame, double factor);
