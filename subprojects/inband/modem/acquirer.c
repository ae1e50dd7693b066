/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "acquirer.h"

#include <math.h>

/* Match.whole of each part and of both. Noise gives a spread of 0.03, 0.04 and 0.025. */
#define MIN_PREAMBLE 0.10f
#define MIN_FRAGMENT 0.08f
#define MIN_BOTH 0.15f
#define MIN_PREAMBLE_PULSES 0.28f
#define MIN_BOTH_PULSES 0.36f
/* A later fragment of a burst matches like a spoiled preamble, but has no trace of a tone. */
static const float min_tone[INBAND_MODES] = { 0.1f, 0.25f };
/* A preamble that ends with a fragment matches 0.4 as well as that does, unless it is one. */
#define MAX_PREAMBLE_SHARE 0.7f
/* Longer than the side lobes reach, and than the detector takes to tell of a message. */
#define WAIT_SAMPLES (8 * INBAND_FRAME_SAMPLES)

static float
joined (float preamble, float fragment)
{
  return (PREAMBLE_PULSES * preamble + FRAGMENT_PULSES * fragment) /
      (PREAMBLE_PULSES + FRAGMENT_PULSES);
}

/* `last_pulse` is where the first fragment of a burst in `mode` would end. */
static void
weigh (Acquirer *acquirer, const Correlator *correlator, InbandMode mode, int64_t last_pulse,
    int64_t preamble_end)
{
  float whole = *history_at (&acquirer->preambles, preamble_end), sign = copysignf (1, whole);
  Match fragment = inband_correlator_match (
      correlator, last_pulse, PREAMBLE_PULSES - FRAGMENT_PULSES, FRAGMENT_PULSES);
  float both = sign * joined (whole, fragment.whole);

  if (sign * fragment.whole < MIN_FRAGMENT || both <= fmaxf (acquirer->best, MIN_BOTH) ||
      *history_at (&acquirer->preambles, last_pulse) / fragment.whole > MAX_PREAMBLE_SHARE)
    return;

  Match preamble = inband_correlator_match (correlator, preamble_end, 0, PREAMBLE_PULSES);
  int64_t start = preamble_end - PREAMBLE_LAST_SAMPLE;

  if (sign * preamble.pulses < MIN_PREAMBLE_PULSES ||
      sign * joined (preamble.pulses, fragment.pulses) < MIN_BOTH_PULSES ||
      inband_tone_purity (history_at (&correlator->signal, start), mode) < min_tone[mode])
    return;
  acquirer->best = both;
  acquirer->fragment_end = last_pulse;
  acquirer->sync = (Sync){ .kind = INBAND_EVENT_BURST,
    .confirmed = true,
    .inverted = whole < 0,
    .start_sample = start,
    .fraction = inband_correlator_fraction (correlator, preamble_end, PREAMBLE_PULSES),
    .match = preamble };
  acquirer->sync.modes[mode] = true;
}

/* Whether either part of the match may belong to a message, heard or spoiled. */
static bool
lies_on_a_message (const Acquirer *acquirer, const Detector *detector)
{
  int64_t start = acquirer->sync.start_sample;

  for (const Sync *last = detector->last; last < detector->last + 2; last++) {
    if (last->run > 0 && 2 * last->match.amplitude > acquirer->sync.match.amplitude &&
        last->start_sample > start - INBAND_SYNC_SAMPLES)
      return true;
  }
  return false;
}

bool
inband_acquirer_process (Acquirer *acquirer, const Detector *detector, Sync *sync)
{
  int64_t from = detector->correlator.signal.end - INBAND_FRAME_SAMPLES;

  acquirer->preambles.end = from;
  for (int n = 0; n < INBAND_FRAME_SAMPLES; n++)
    history_push (&acquirer->preambles, detector->wholes[n]);
  for (InbandMode mode = 0; mode < INBAND_MODES; mode++) {
    int lag = inband_wire_field (mode, 0).end + FRAGMENT_SAMPLES - INBAND_SYNC_SAMPLES;
    const float *wholes = history_at (&acquirer->preambles, from - lag);

    for (int n = 0; n < INBAND_FRAME_SAMPLES; n++)
      if (fabsf (wholes[n]) >= MIN_PREAMBLE)
        weigh (acquirer, &detector->correlator, mode, from + n, from + n - lag);
  }

  if (acquirer->best == 0 ||
      detector->correlator.signal.end < acquirer->fragment_end + WAIT_SAMPLES)
    return false;
  acquirer->best = 0;
  *sync = acquirer->sync;
  return !lies_on_a_message (acquirer, detector);
}
