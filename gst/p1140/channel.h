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

/* The channel's memo owns these three. The last is the scan that tells sound from pause: rumble is
 * left out of it. */
const DspScan *p1140_scan (const P1140Channel *channel);
const DspCoarse *p1140_coarse (const P1140Channel *channel, DspCoarseBand band);
const DspScan *p1140_activity (const P1140Channel *channel);

/* Channels made from another. Its memo owns their samples and their memos. */
P1140Channel p1140_slice (const P1140Channel *channel, DspSpan span);
P1140Channel p1140_without_rumble (const P1140Channel *channel);
/* The first gives one that was kept under @key, or one with no memo. The second takes @samples. */
P1140Channel p1140_find_derived (const P1140Channel *channel, const char *key);
P1140Channel p1140_derive (
    const P1140Channel *channel, const char *key, float *samples, gsize length);

/* What a cabin may rumble at in a lab that meets 6.10 has faded by this frequency. */
#define P1140_RUMBLE_HZ 250.0

gboolean p1140_is_silent (const P1140Channel *channel);

/* Whether @span of the channel is a steady tone, such as a unit's beep. */
gboolean p1140_is_tone (const P1140Channel *channel, DspSpan span);

/* From the channel's first sound to its last. */
DspSpan p1140_extent (const P1140Channel *channel);

/* The DspSpans of the channel's sounds above @power, but for beeps. Pauses shorter than @pause_s
 * are bridged. */
GArray *p1140_sounds (const P1140Channel *channel, double power, double pause_s);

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
