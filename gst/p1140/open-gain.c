/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "open-gain.h"

#include "conditions.h"

#include <gst/dsp/level.h>
#include <gst/dsp/response.h>

#define SHORTEST_SPEECH_S 2.0
#define FRAME_S 0.03
#define HOP_S 0.01
/* A frame counts if the response explains this much of it, and if it is no onset, which a
 * compressor lets through. */
#define LEAST_EXPLAINED 0.6
#define ONSET_DB 1.0
/* The frames that stand for a level reach from a little below it, since a compressor is still
 * recovering in most of them, to well above it. */
#define BELOW_LEVEL_DB 4.0
#define LEVEL_RANGE_DB 10.0
#define FEWEST_FRAMES 12
/* The gate may be shut, or the gain still low, in all but the highest few. */
#define OPEN_PERCENTILE 95

typedef struct {
  float predicted; /* a power */
  float gain_db; /* of what was heard over that */
} GainFrame;

struct P1140OpenGain {
  const DspSpectra *spectra;
  GArray *frames;
};

void
p1140_open_gain_free (P1140OpenGain *gain)
{
  g_array_unref (gain->frames);
  g_free (gain);
}

float *
p1140_open_gain_predict (const P1140OpenGain *gain, DspSignal sent)
{
  return dsp_response_predict (gain->spectra, sent, 0.01, 0.16);
}

static void
collect_frames (P1140OpenGain *gain, DspSignal predicted, DspSignal heard)
{
  const gsize length = (gsize) dsp_signal_count (heard, FRAME_S);
  const gsize hop = (gsize) dsp_signal_count (heard, HOP_S);

  for (gsize at = length; at + length <= MIN (predicted.length, heard.length); at += hop) {
    const float *p = predicted.samples + at, *y = heard.samples + at;
    const double energy = dsp_dot (p, p, length), product = dsp_dot (p, y, length);

    if (product > 0 && product * product > LEAST_EXPLAINED * energy * dsp_dot (y, y, length) &&
        energy < dsp_dot (p - length, p - length, length) * dsp_power (ONSET_DB)) {
      const GainFrame frame = { (float) (energy / (double) length),
        (float) (2 * dsp_db (product / energy)) };
      g_array_append_val (gain->frames, frame);
    }
  }
}

P1140OpenGain *
p1140_open_gain_new (const P1140Input *input, P1140Result *result)
{
  const P1140Channel *channels = input->baseline.channels;
  DspAlignment alignment;

  if (channels[P1140_REFERENCE].separate ||
      p1140_span_s (&channels[P1140_REFERENCE], p1140_extent (&channels[P1140_REFERENCE])) <
          SHORTEST_SPEECH_S) {
    p1140_invalid (result, "baseline-mismatch",
        "The baseline must hold %g s or more of speech, with its own reference channel. Record it "
        "so, and unset reference-location.",
        SHORTEST_SPEECH_S);
    return NULL;
  }
  if (!p1140_require_following (
          &channels[P1140_REFERENCE], &channels[P1140_MEASURED], &alignment, result))
    return NULL;

  const P1140Channel *talker = &channels[P1140_REFERENCE];
  const P1140Channel uplink = p1140_without_rumble (&channels[P1140_MEASURED]);
  P1140OpenGain *gain = g_new (P1140OpenGain, 1);
  *gain = (P1140OpenGain){ p1140_coherent_spectra (talker, &uplink, &alignment, NULL),
    g_array_new (FALSE, FALSE, sizeof (GainFrame)) };

  g_autofree float *predicted = p1140_open_gain_predict (gain, talker->signal);
  collect_frames (gain, (DspSignal){ predicted, talker->signal.length, talker->signal.rate_hz },
      p1140_aligned_channel (talker, &uplink, &alignment).signal);
  return gain;
}

double
p1140_open_gain_power (const P1140OpenGain *gain, double predicted)
{
  g_autofree float *gains_db = g_new (float, gain->frames->len + 1);
  gsize count = 0;

  for (guint i = 0; i < gain->frames->len; i++) {
    const GainFrame *frame = &g_array_index (gain->frames, GainFrame, i);
    if (frame->predicted >= predicted * dsp_power (-BELOW_LEVEL_DB) &&
        frame->predicted < predicted * dsp_power (LEVEL_RANGE_DB))
      gains_db[count++] = frame->gain_db;
  }
  return count >= FEWEST_FRAMES
      ? predicted * dsp_power (dsp_percentile (gains_db, count, OPEN_PERCENTILE))
      : NAN;
}
