/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The conditions and limits of TS 26.269. */
#pragma once

#include <gst/sim/codec/speechcodec.h>

#define STANDARD_CONDITIONS 26
#define STANDARD_TRIALS 100
#define STANDARD_CALL_LIMIT_S 200 /* 5.2.3; also what a failed call counts as */
#define STANDARD_MESSAGE_FRAMES 20
#define STANDARD_MAX_SENDS 5 /* 5.2.5 */
#define STANDARD_MAX_HLACKS 5 /* 5.2.6 */
/* 5.2.1.4: 10 dB below a whole feedback message. The clause's own figure, 2056, is that of a
 * message whose preamble is not raised as TS 26.267 6.1.5 prescribes. */
#define STANDARD_DOWNLINK_NOISE_RMS 2781
#define STANDARD_PATTERN_FRAMES 30000 /* PD3 6.1: ten minutes */

/* How many ACKs the PSAP sends before its HLACKs. Annex A has four, for its bit-exact tests. But
 * table C.1 allows 1.7 s from the MSD to the detected HLACK, and four ACKs and one HLACK last 2 s,
 * so its limits presume none. */
#define DEFAULT_ACKS 0
#define MAX_ACKS 5

/* No model of the two RSSI conditions is at hand. */
#define RSSI_STAND_IN_CI_DB 10

/* How a table names the errors of a condition. */
#define ERRORS_NONE "error-free"
#define ERRORS_RSSI "rssi"
#define ERRORS_CI "ci="
#define ERRORS_LOSS "loss="

typedef struct {
  SpeechCodecId codec;
  const char *errors;
  double uplink_noise_rms;
  double least_error_rate, most_error_rate; /* of a pattern file that may stand for it */
} StandardCondition;

extern const StandardCondition standard_conditions[STANDARD_CONDITIONS];

/* For a condition outside table 1: the strongest noise that the table has for the codec. */
double standard_uplink_noise_rms (SpeechCodecId codec, const char *errors);

/* The five times of 5.2.1. */
typedef enum {
  METRIC_FOM,
  METRIC_PSAP_PUSH,
  METRIC_PSAP_PULL,
  METRIC_IVS_PUSH,
  METRIC_IVS_PULL,
  METRICS
} Metric;

/* One pass through the whole table. */
typedef enum {
  RUN_PULL,
  RUN_PUSH,
  RUN_NOISE,
  RUN_GAIN_MINUS_12,
  RUN_GAIN_MINUS_6,
  RUN_GAIN_PLUS_6,
  RUN_GAIN_PLUS_12,
  RUNS
} CampaignRun;

typedef struct {
  const char *name;
  const char *title;
  CampaignRun run;
  double full_limit_s, error_free_limit_s;
} StandardMetric;

typedef struct {
  const char *name;
  const char *title;
  double gain;
  double fom_limit_s; /* for the runs with noise or gain */
} StandardRun;

extern const StandardMetric standard_metrics[METRICS];
extern const StandardRun standard_runs[RUNS];
