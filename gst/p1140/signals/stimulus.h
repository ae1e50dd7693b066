/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A test signal as it is played: at its clause's level and band limit (7.1), after a lead-in and a
 * training sequence, and scaled for one output of the bench. */
#pragma once

#include "sound.h"

#include <gst/dsp/bands.h>
#include <gst/p1140/figures.h>

typedef enum {
  P1140_SIGNAL_SPEECH,
  P1140_SIGNAL_SPEECH_COMPRESSED,
  P1140_SIGNAL_SPEECH_COMPETING,
  P1140_SIGNAL_CSS,
  P1140_SIGNAL_CSS_DELAY,
  P1140_SIGNAL_CSS_RAMP,
  P1140_SIGNAL_CSS_ACTIVATION,
  P1140_SIGNAL_AM_FM,
  P1140_SIGNAL_NOISE_A1,
  P1140_SIGNAL_NOISE_A2,
  P1140_SIGNAL_NOISE_A3,
  P1140_SIGNAL_NOISE_A4,
  P1140_SIGNAL_SHAPED_NOISE,
  P1140_SIGNAL_PINK_NOISE,
  P1140_SIGNAL_FILE,
  P1140_SIGNAL_TONE,
  P1140_SIGNAL_SILENCE,
  P1140_SIGNAL_WORD_RAMP
} P1140Signal;

/* Levels are in dBPa at the mouth, dBm0 on the downlink and dBPa(A) for noise. */
typedef enum {
  P1140_OUTPUT_MOUTH,
  P1140_OUTPUT_DOWNLINK,
  P1140_OUTPUT_NOISE
} P1140Output;

typedef struct {
  P1140Signal signal;
  P1140Output output;
  P1140Band band;
  guint rate_hz;
  double level_db; /* NAN: the clause's, or the recording's own if file_scale_db is known */
  double file_scale_db; /* the recording's dBPa or dBV at an RMS of 1, or NAN */
  double level_offset_db;
  double lombard_noise_dba;
  double scale_db; /* the output's dBPa or dBV at an RMS of 1 */
  double lead_in_s, training_s, tail_s;
  double duration_s; /* 0: the signal's usual length */
  double probe_after_s; /* the pause before a closing probe; 0 for no probe */
} P1140Stimulus;

typedef struct {
  P1140Sound sound;
  double level_db; /* of the test signal, before any limiting */
  guint clipped_samples; /* limited to G.711's full scale */
  gboolean overloads; /* it was limited, and no clause asks for that level */
} P1140Rendering;

/* 7.1: the downlink is limited to this range, by 24 dB an octave. */
DspRange p1140_receive_band (P1140Band band);

double p1140_stimulus_clause_level_db (P1140Signal signal, P1140Output output);
const char *p1140_stimulus_level_unit (P1140Output output);

/* How long the test signal plays, if one cycle of it takes @cycle_s. */
double p1140_stimulus_duration_s (const P1140Stimulus *stimulus, double cycle_s);

/* 6.5: how much louder one talks in noise of this level, in dB SPL(A). */
double p1140_lombard_gain_db (double noise_dba);

/* @cycle is the signal at any level; it is cut or repeated. @training is single-talk speech, which
 * only a downlink with training needs. Both are at the stimulus's rate. */
P1140Rendering p1140_stimulus_render (
    const P1140Stimulus *stimulus, DspSignal cycle, DspSignal training);
