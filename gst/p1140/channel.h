/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tests ask about one channel. */
#pragma once

#include "test.h"

#include <gst/dsp/coarse.h>
#include <gst/dsp/scan.h>

static inline const P1140Channel *
p1140_reference (const P1140Input *input)
{
  return &input->recording.channels[P1140_REFERENCE];
}

static inline const P1140Channel *
p1140_measured (const P1140Input *input)
{
  return &input->recording.channels[P1140_MEASURED];
}

static inline gboolean
p1140_has_baseline (const P1140Input *input)
{
  return input->baseline.channels[P1140_MEASURED].memo != NULL;
}

/* The channel's memo owns these two. */
const DspScan *p1140_scan (const P1140Channel *channel);
const DspCoarse *p1140_coarse (const P1140Channel *channel);

/* From the channel's first sound to its last. */
DspSpan p1140_extent (const P1140Channel *channel);

/* Where a background noise begins that may follow some silence, and that lasts @length_s or more.
 */
gssize p1140_noise_onset (const P1140Channel *channel, double length_s);

static inline double
p1140_span_s (const P1140Channel *channel, DspSpan span)
{
  return (double) (span.end - span.first) / channel->signal.rate_hz;
}

/* The time in the stream of a sample of the window. */
static inline double
p1140_time_s (const P1140Input *input, gssize index)
{
  return input->start_s + (double) index / p1140_measured (input)->signal.rate_hz;
}

/* The level of @power, in dBm0 at an electrical point and in dBPa at an acoustic one. */
double p1140_level_db (const P1140Input *input, P1140Slot slot, double power);

/* For a figure that depends on the scales of the measured channels, or of the reference too. If one
 * is unknown, this warns, holds back the pass, and gives P1140_SHOULD. */
P1140Force p1140_calibrated_force (
    const P1140Input *input, gboolean with_reference, P1140Result *result);

/* Warns unless the user said how the ear is equalised. */
void p1140_note_equalisation (const P1140Channel *ear, P1140Result *result);

/* Whether the reference is broadband, and lasts @shortest_s; if not, the result is invalid. */
gboolean p1140_require_stimulus (const P1140Input *input, double shortest_s, P1140Result *result);

/* How much longer P.501's single-talk sequence is than from its first sound to its last. */
#define P1140_USUAL_PAUSE_FACTOR 1.03

/* Reports the stimulus's level, and warns if it is more than 1 dB from the clause's. */
void p1140_compare_stimulus_level (
    const P1140Input *input, double found_db, double clause_db, P1140Result *result);

/* The same for its average level, pauses included (7.1). The test signal is @pause_factor times as
 * long as from its first sound to its last. */
void p1140_note_stimulus_level (
    const P1140Input *input, double level_db, double pause_factor, P1140Result *result);

/* The level that 7.1 gives for the test's direction. */
double p1140_nominal_level_db (const P1140Input *input);
