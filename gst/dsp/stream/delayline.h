/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A delay line that is read at any delay, whole or not, which may differ from sample to sample. */
#pragma once

#include <glib.h>

/* A delay of this many samples leaves room to interpolate, with one to spare. */
#define DSP_DELAY_LINE_LEAST 24

typedef struct DspDelayLine DspDelayLine;

/* @longest is the longest delay that will be read, in samples. The line starts full of silence. */
DspDelayLine *dsp_delay_line_new (gsize longest);
void dsp_delay_line_free (DspDelayLine *line);

void dsp_delay_line_push (DspDelayLine *line, float sample);

/* The signal @delay samples before the latest push. A whole delay gives the very sample; any other
 * is flat to 0.44 of the rate. */
float dsp_delay_line_read (const DspDelayLine *line, double delay);
