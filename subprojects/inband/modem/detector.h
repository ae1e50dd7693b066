/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds sync frames, and reads the message that follows one. Each is judged alone, so the first
 * of a call is found like any other. */
#ifndef INBAND_DETECTOR_H
#define INBAND_DETECTOR_H

#include "correlator.h"

#define DETECTOR_PEAKS 32
#define TIMING_TOLERANCE 24 /* samples, between sync frames that count as in step */

typedef struct {
  /* INBAND_EVENT_BURST if no codeword follows: a burst, or a message that lost its codeword. */
  InbandEventKind kind;
  int value;
  bool reliable;
  bool inverted;
  bool confirmed; /* by the acquirer: a burst's first fragment follows it */
  bool modes[INBAND_MODES]; /* those that the tone leaves possible */
  int64_t start_sample;
  float fraction; /* of a sample, to add to start_sample */
  Match match;
  int run; /* how many in a row had this timing, this one included */
  bool like_downlink; /* it has no codeword, but is in step with the downlink, and no louder */
} Sync;

typedef struct {
  int64_t last_pulse;
  Match match;
  bool judged;
} Peak;

typedef struct {
  Correlator correlator;
  float codewords[INBAND_CODEWORDS][INBAND_CODEWORD_SAMPLES]; /* of unit energy */
  float wholes[INBAND_FRAME_SAMPLES]; /* Match.whole at each sample of the latest frame */
  Peak peaks[DETECTOR_PEAKS];
  int n_peaks;
  Sync last[2]; /* the newest message of each InbandDirection */
} Detector;

void inband_detector_reset (Detector *detector, const InbandTables *tables);
void inband_detector_push (Detector *detector, const int16_t in[INBAND_FRAME_SAMPLES]);
/* The next sync frame that began a message's length ago. */
bool inband_detector_next (Detector *detector, Sync *sync);

/* The share of the power that is in the mode's tone, in a sync frame that starts at `signal`. */
float inband_tone_purity (const float *signal, InbandMode mode);

/* Whether `later` is a whole number of messages after `earlier`, give or take `tolerance`. */
bool inband_same_timing (int64_t earlier, int64_t later, int tolerance);

static inline InbandDirection
direction_of (InbandEventKind kind)
{
  return kind == INBAND_EVENT_SEND || kind == INBAND_EVENT_BURST ? INBAND_UPLINK : INBAND_DOWNLINK;
}

#endif
