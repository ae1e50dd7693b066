/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "standard.h"

/* Table 1. It calls its figures the standard deviation of the signal, but they are 10 dB below the
 * signal: they are the noise.
 *
 * The error rates are unverified, since none of 3GPP's patterns is at hand. They are those of our
 * radio model 3 dB above and below the C/I, over 6000 frames; below 0.0001 they count as 0. For
 * RSSI they reach up to the model's rate in the codec's harshest condition. */
const StandardCondition standard_conditions[STANDARD_CONDITIONS] = {
  { SPEECH_CODEC_GSM_FR, ERRORS_CI "7", 1223, 0.014, 0.13 },
  { SPEECH_CODEC_GSM_FR, ERRORS_CI "10", 1190, 0.0071, 0.033 },
  { SPEECH_CODEC_GSM_FR, ERRORS_CI "13", 1167, 0.0037, 0.014 },
  { SPEECH_CODEC_GSM_FR, ERRORS_CI "16", 1156, 0.0018, 0.0071 },
  { SPEECH_CODEC_GSM_FR, ERRORS_NONE, 1181 },
  { SPEECH_CODEC_GSM_FR, ERRORS_RSSI, 1149, 0, 0.033 },
  { SPEECH_CODEC_AMR_12_2, ERRORS_CI "7", 1112, 0.0032, 0.15 },
  { SPEECH_CODEC_AMR_12_2, ERRORS_CI "10", 1129, 0.00049, 0.024 },
  { SPEECH_CODEC_AMR_12_2, ERRORS_CI "13", 1092, 0, 0.0032 },
  { SPEECH_CODEC_AMR_12_2, ERRORS_NONE, 1130 },
  { SPEECH_CODEC_AMR_10_2, ERRORS_CI "7", 1045, 0.00026, 0.073 },
  { SPEECH_CODEC_AMR_10_2, ERRORS_CI "10", 1052, 0, 0.0056 },
  { SPEECH_CODEC_AMR_10_2, ERRORS_CI "13", 994, 0, 0.00026 },
  { SPEECH_CODEC_AMR_7_95, ERRORS_CI "7", 1067, 0, 0.0098 },
  { SPEECH_CODEC_AMR_7_95, ERRORS_CI "10", 1059, 0, 0.0006 },
  { SPEECH_CODEC_AMR_7_4, ERRORS_CI "7", 988, 0, 0.011 },
  { SPEECH_CODEC_AMR_7_4, ERRORS_CI "10", 971, 0, 0.00032 },
  { SPEECH_CODEC_AMR_6_7, ERRORS_CI "7", 954, 0, 0.0062 },
  { SPEECH_CODEC_AMR_5_9, ERRORS_CI "4", 931, 0, 0.04 },
  { SPEECH_CODEC_AMR_5_9, ERRORS_CI "7", 953, 0, 0.0018 },
  { SPEECH_CODEC_AMR_5_15, ERRORS_CI "4", 836, 0, 0.031 },
  { SPEECH_CODEC_AMR_5_15, ERRORS_CI "7", 854, 0, 0.0015 },
  { SPEECH_CODEC_AMR_4_75, ERRORS_CI "1", 737, 0.00069, 0.15 },
  { SPEECH_CODEC_AMR_4_75, ERRORS_CI "4", 762, 0, 0.015 },
  { SPEECH_CODEC_AMR_4_75, ERRORS_CI "7", 770, 0, 0.00069 },
  { SPEECH_CODEC_AMR_4_75, ERRORS_RSSI, 771, 0, 0.015 },
};

/* Table C.1 */
const StandardMetric standard_metrics[METRICS] = {
  [METRIC_FOM] = { "figure-of-merit", "Figure of merit", RUN_PULL, 2.90, 2.00 },
  [METRIC_PSAP_PUSH] = { "psap-push-rtt", "PSAP-PUSH-RTT", RUN_PUSH, 5.8, 4.8 },
  [METRIC_PSAP_PULL] = { "psap-pull-rtt", "PSAP-PULL-RTT", RUN_PULL, 4.7, 3.7 },
  [METRIC_IVS_PUSH] = { "ivs-push-rtt", "IVS-PUSH-RTT", RUN_PUSH, 7.5, 6.5 },
  [METRIC_IVS_PULL] = { "ivs-pull-rtt", "IVS-PULL-RTT", RUN_PULL, 4.7, 3.7 },
};

/* 5.2.1.4 and table 2 */
const StandardRun standard_runs[RUNS] = {
  [RUN_PULL] = { "pull", "pull mode", 1 },
  [RUN_PUSH] = { "push", "push mode", 1 },
  [RUN_NOISE] = { "noise", "noise at 10 dB SNR", 1, 3.20 },
  [RUN_GAIN_MINUS_12] = { "gain-12", "gain -12 dB", 0.25, 2.95 },
  [RUN_GAIN_MINUS_6] = { "gain-6", "gain -6 dB", 0.5, 2.95 },
  [RUN_GAIN_PLUS_6] = { "gain+6", "gain +6 dB", 2, 2.95 },
  [RUN_GAIN_PLUS_12] = { "gain+12", "gain +12 dB", 4, 3.30 },
};

double
standard_uplink_noise_rms (SpeechCodecId codec, const char *errors)
{
  double strongest = 0;

  for (int i = 0; i < STANDARD_CONDITIONS; i++) {
    const StandardCondition *condition = &standard_conditions[i];

    if (condition->codec != codec)
      continue;
    if (g_str_equal (condition->errors, errors))
      return condition->uplink_noise_rms;
    strongest = MAX (strongest, condition->uplink_noise_rms);
  }
  return strongest;
}
