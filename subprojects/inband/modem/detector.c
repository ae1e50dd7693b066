/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "detector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The thresholds are normalised correlations. Through AMR 4.75 with one frame in ten lost, a
 * preamble's Match is typically 0.5 (whole) and 0.75 (pulses), and the right codeword gives 0.6. */
#define MIN_WHOLE 0.17f
#define MIN_PULSES 0.45f
#define MIN_TONE 0.3f
#define MIN_WHOLE_WITHOUT_TONE 0.3f
#define MIN_PULSES_WITHOUT_TONE 0.6f
#define MIN_CODEWORD 0.2f
#define MIN_CODEWORD_LEAD 0.1f
#define RELIABLE_CODEWORD 0.35f

#define TONE_BLOCK 80 /* whole periods of both tones */
#define AFTER_PREAMBLE (INBAND_MESSAGE_SAMPLES - PREAMBLE_LAST_SAMPLE)
#define PREAMBLE_SPAN (PREAMBLE_PULSES * PULSE_SPACING)
#define MAX_MISSED_MESSAGES 3
#define SAME_LEVEL_RATIO 1.4f

void
inband_detector_reset (Detector *detector, const InbandTables *tables)
{
  inband_correlator_reset (&detector->correlator);
  detector->n_peaks = 0;
  memset (detector->last, 0, sizeof detector->last);

  for (int word = 0; word < INBAND_CODEWORDS; word++) {
    float *samples = detector->codewords[word];

    for (int n = 0; n < INBAND_CODEWORD_SAMPLES; n++)
      samples[n] = tables->codewords[word][n];

    float scale = 1 / sqrtf (dot_product (samples, samples, INBAND_CODEWORD_SAMPLES));

    for (int n = 0; n < INBAND_CODEWORD_SAMPLES; n++)
      samples[n] *= scale;
  }
}

static float
strength (const Peak *peak)
{
  return fabsf (peak->match.whole);
}

/* Keeps the strongest peak within a frame's length. */
static void
add_peak (Detector *detector, int64_t last_pulse)
{
  Peak peak = { last_pulse,
    inband_correlator_match (&detector->correlator, last_pulse, 0, PREAMBLE_PULSES), false };

  if (fabsf (peak.match.pulses) < MIN_PULSES)
    return;
  if (detector->n_peaks > 0) {
    Peak *newest = &detector->peaks[detector->n_peaks - 1];

    if (last_pulse - newest->last_pulse < INBAND_FRAME_SAMPLES) {
      if (strength (&peak) > strength (newest))
        *newest = peak;
      return;
    }
  }
  if (detector->n_peaks < DETECTOR_PEAKS)
    detector->peaks[detector->n_peaks++] = peak;
}

void
inband_detector_push (Detector *detector, const int16_t in[INBAND_FRAME_SAMPLES])
{
  int64_t from = detector->correlator.signal.end;

  while (detector->n_peaks > 0 &&
      from - detector->peaks[0].last_pulse > AFTER_PREAMBLE + PREAMBLE_SPAN)
    memmove (detector->peaks, detector->peaks + 1, (size_t) --detector->n_peaks * sizeof (Peak));

  inband_correlator_push (&detector->correlator, in);
  inband_correlator_scan (&detector->correlator, from, PREAMBLE_PULSES, detector->wholes);
  for (int n = 0; n < INBAND_FRAME_SAMPLES; n++)
    if (fabsf (detector->wholes[n]) >= MIN_WHOLE)
      add_peak (detector, from + n);
}

static int
distance_to_multiple (int64_t value, int period)
{
  int remainder = (int) (llabs (value) % period);

  return remainder < period - remainder ? remainder : period - remainder;
}

/* The preamble repeats itself, so it has side lobes at whole pulse spacings, and a codec's pitch
 * predictor adds weak ones anywhere. Any other peak may be the other direction's preamble. */
static bool
is_side_lobe (const Detector *detector, const Peak *peak)
{
  for (const Peak *other = detector->peaks; other < detector->peaks + detector->n_peaks; other++) {
    int64_t lag = other->last_pulse - peak->last_pulse;
    float share = distance_to_multiple (lag, PULSE_SPACING) <= 3 ? 1 : 0.6f;

    if (llabs (lag) < PREAMBLE_SPAN && strength (peak) < share * strength (other))
      return true;
  }
  return false;
}

/* Block by block, so that neither the tone's phase nor a lost frame matters much. */
float
inband_tone_purity (const float *signal, InbandMode mode)
{
  const int blocks = INBAND_TONE_SAMPLES / TONE_BLOCK;
  float step = (float) (2 * WIRE_PI * inband_wire_tone_hz (mode) / INBAND_RATE_HZ);
  float cosine[TONE_BLOCK], sine[TONE_BLOCK], purity = 0;

  for (int n = 0; n < TONE_BLOCK; n++) {
    cosine[n] = cosf (step * (float) n);
    sine[n] = sinf (step * (float) n);
  }
  signal += INBAND_TONE_SAMPLES % TONE_BLOCK / 2;
  for (int block = 0; block < blocks; block++, signal += TONE_BLOCK) {
    float re = dot_product (signal, cosine, TONE_BLOCK),
          im = dot_product (signal, sine, TONE_BLOCK);

    purity += 2 * (re * re + im * im) / (TONE_BLOCK * dot_product (signal, signal, TONE_BLOCK) + 1);
  }
  return purity / (float) blocks;
}

/* A burst's sync fragments match a part of the preamble, but never all three thirds. */
static bool
is_whole_preamble (const Detector *detector, const Peak *peak)
{
  const int third = PREAMBLE_PULSES / 3;

  for (int first = 0; first < PREAMBLE_PULSES; first += third) {
    Match part = inband_correlator_match (&detector->correlator, peak->last_pulse, first, third);

    if (copysignf (1, peak->match.whole) * part.pulses < MIN_PULSES_WITHOUT_TONE)
      return false;
  }
  return strength (peak) >= MIN_WHOLE_WITHOUT_TONE;
}

typedef struct {
  int word;
  float correlation; /* 0 if no codeword stands out */
} Reading;

static Reading
read_codeword (const Detector *detector, const float *signal, float polarity)
{
  float scale = polarity / sqrtf (dot_product (signal, signal, INBAND_CODEWORD_SAMPLES) + 1);
  Reading best = { 0, 0 };
  float second = 0;

  for (int word = 0; word < INBAND_CODEWORDS; word++) {
    float correlation =
        scale * dot_product (signal, detector->codewords[word], INBAND_CODEWORD_SAMPLES);

    second = fmaxf (second, fminf (correlation, best.correlation));
    if (correlation > best.correlation)
      best = (Reading){ word, correlation };
  }
  if (best.correlation < fmaxf (MIN_CODEWORD, second + MIN_CODEWORD_LEAD))
    best.correlation = 0;
  return best;
}

/* A message is quiet before its codeword, where a burst already has symbols. */
static bool
is_quiet_before_codeword (const float *signal)
{
  const int gap = CODEWORD_SAMPLE - HLACK_FIRST_SAMPLE;
  const float *before = signal + HLACK_FIRST_SAMPLE, *codeword = signal + CODEWORD_SAMPLE;

  return dot_product (before, before, gap) / (float) gap <
      0.25f * dot_product (codeword, codeword, INBAND_CODEWORD_SAMPLES) / INBAND_CODEWORD_SAMPLES;
}

bool
inband_same_timing (int64_t earlier, int64_t later, int tolerance)
{
  return distance_to_multiple (later - earlier, INBAND_MESSAGE_SAMPLES) <= tolerance;
}

static bool
follows (const Sync *earlier, const Sync *later)
{
  return earlier->run > 0 &&
      later->start_sample - earlier->start_sample <=
      (MAX_MISSED_MESSAGES + 1) * INBAND_MESSAGE_SAMPLES + TIMING_TOLERANCE &&
      inband_same_timing (earlier->start_sample, later->start_sample, TIMING_TOLERANCE);
}

/* An HLACK has its codewords elsewhere, and with the sign opposite to its preamble's. That tells
 * it from another message on an inverted line. */
static void
read_message (const Detector *detector, const float *signal, Sync *sync)
{
  float polarity = sync->inverted ? -1 : 1;
  Reading single = read_codeword (detector, signal + CODEWORD_SAMPLE, polarity);
  Reading first = read_codeword (detector, signal + HLACK_FIRST_SAMPLE, -polarity);
  Reading second = read_codeword (detector, signal + HLACK_SECOND_SAMPLE, -polarity);
  float pair = fminf (first.correlation, second.correlation);
  const Sync *downlink = &detector->last[INBAND_DOWNLINK];

  if (pair > single.correlation) {
    sync->kind = INBAND_EVENT_HLACK;
    sync->value = first.word << wire_hlack_shift (0) | second.word << wire_hlack_shift (1);
    sync->inverted = !sync->inverted;
    sync->reliable = pair >= RELIABLE_CODEWORD;
  } else if (single.correlation > 0) {
    InbandEventKind kind = inband_codeword_kinds[single.word];
    bool expected = direction_of (kind) == INBAND_DOWNLINK && follows (downlink, sync) &&
        downlink->inverted == sync->inverted;

    /* A burst's symbols can resemble a codeword weakly. */
    sync->reliable = single.correlation >= RELIABLE_CODEWORD;
    if (sync->reliable || expected || is_quiet_before_codeword (signal))
      sync->kind = kind;
  }
}

/* A sync frame without a codeword still counts for the timing of the messages around it. */
static void
count_run (Detector *detector, Sync *sync)
{
  if (sync->kind == INBAND_EVENT_BURST) {
    const Sync *downlink = &detector->last[INBAND_DOWNLINK];

    sync->like_downlink = follows (downlink, sync) &&
        sync->match.amplitude < SAME_LEVEL_RATIO * downlink->match.amplitude;
    for (Sync *last = detector->last; last < detector->last + 2; last++) {
      if (follows (last, sync)) {
        last->start_sample = sync->start_sample;
        sync->run = ++last->run;
      }
    }
    return;
  }

  Sync *last = &detector->last[direction_of (sync->kind)];

  sync->run = follows (last, sync) ? last->run + 1 : 1;
  *last = *sync;
}

static bool
judge (Detector *detector, const Peak *peak, Sync *sync)
{
  int64_t start = peak->last_pulse - PREAMBLE_LAST_SAMPLE;
  const float *signal = history_at (&detector->correlator.signal, start);

  if (is_side_lobe (detector, peak))
    return false;

  bool fast = inband_tone_purity (signal, INBAND_MODE_FAST) >= MIN_TONE;
  bool robust = inband_tone_purity (signal, INBAND_MODE_ROBUST) >= MIN_TONE;

  if (!fast && !robust && !is_whole_preamble (detector, peak))
    return false;

  *sync = (Sync){
    .kind = INBAND_EVENT_BURST,
    .inverted = peak->match.whole < 0,
    .modes = { [INBAND_MODE_FAST] = fast || !robust, [INBAND_MODE_ROBUST] = robust || !fast },
    .start_sample = start,
    .fraction =
        inband_correlator_fraction (&detector->correlator, peak->last_pulse, PREAMBLE_PULSES),
    .match = peak->match,
  };
  if (sync->modes[INBAND_MODE_FAST])
    read_message (detector, signal, sync);
  count_run (detector, sync);
  return true;
}

bool
inband_detector_next (Detector *detector, Sync *sync)
{
  for (Peak *peak = detector->peaks; peak < detector->peaks + detector->n_peaks; peak++) {
    if (peak->judged || detector->correlator.signal.end < peak->last_pulse + AFTER_PREAMBLE)
      continue;
    peak->judged = true;
    if (judge (detector, peak, sync))
      return true;
  }
  return false;
}
