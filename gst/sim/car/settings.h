/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the simulated car is set, and the channels of its bench. */
#pragma once

#include <gst/dsp/samples.h>
#include <gst/dsp/stream/ratechange.h>
#include <gst/p1140/figures.h>
#include <gst/sim/codec/speechcodec.h>

#include <math.h>

/* Every part of the simulator takes up to this many frames in a call. */
#define IVS_BLOCK DSP_RATE_CHANGE_MAX_BLOCK

/* The bench's channels: three played, then seven captured. */
typedef enum {
  IVS_ROLE_MOUTH,
  IVS_ROLE_DOWNLINK,
  IVS_ROLE_NOISE,
  IVS_ROLE_MRP,
  IVS_ROLE_DOWNLINK_LOOPBACK,
  IVS_ROLE_UPLINK,
  IVS_ROLE_EAR_LEFT,
  IVS_ROLE_EAR_RIGHT,
  IVS_ROLE_CABIN_MIC,
  IVS_ROLE_SPEAKER_MIC
} IvsRole;

#define IVS_N_ROLES (IVS_ROLE_SPEAKER_MIC + 1)
#define IVS_N_PLAYED (IVS_ROLE_NOISE + 1)
#define IVS_N_CAPTURED (IVS_N_ROLES - IVS_N_PLAYED)
#define IVS_NO_CALIBRATOR 0

/* At the bottom of its range, each of these is off. */
#define IVS_NO_LINE_NOISE_DBM0 (-140.0)
#define IVS_NO_RUMBLE_DBSPL 0.0

/* 0 dBm0 in dB against an RMS of 1 on an electrical channel. */
#define IVS_DBM0_DB (P1140_DBM0_IN_DBV - P1140_G711_SCALE_DBV)

typedef enum {
  IVS_SEAT_DRIVER,
  IVS_SEAT_CO_DRIVER,
  IVS_SEAT_REAR_LEFT,
  IVS_SEAT_REAR_RIGHT
} IvsSeat;

typedef enum {
  IVS_CABIN_SEDAN,
  IVS_CABIN_ANECHOIC
} IvsCabinKind;

typedef enum {
  IVS_CANCELLER_IDEAL,
  IVS_CANCELLER_SPEEX,
  IVS_CANCELLER_OFF
} IvsCanceller;

typedef enum {
  IVS_FAULT_NONE,
  IVS_FAULT_QUIET,
  IVS_FAULT_NO_AGC,
  IVS_FAULT_MUFFLED,
  IVS_FAULT_TINNY,
  IVS_FAULT_WHISTLE,
  IVS_FAULT_HISS,
  IVS_FAULT_ECHO,
  IVS_FAULT_UNSTEADY_ECHO,
  IVS_FAULT_NO_TRACKING,
  IVS_FAULT_SLOW_GATE,
  IVS_FAULT_HALF_DUPLEX,
  IVS_FAULT_DOUBLE_TALK_ECHO,
  IVS_FAULT_NOISE_REDUCTION
} IvsFault;

typedef enum {
  IVS_AT_MRP,
  IVS_AT_HFRP
} IvsMrpPosition;

typedef enum {
  IVS_DISCONNECTED_NONE,
  IVS_DISCONNECTED_MOUTH,
  IVS_DISCONNECTED_DOWNLINK,
  IVS_DISCONNECTED_UPLINK
} IvsDisconnected;

typedef struct {
  double time_s, change_ms;
} IvsStep;

typedef struct {
  GArray *list; /* of IvsStep, in order of time */
  double lowest_ms, highest_ms; /* the range of their running sum, which starts at 0 */
} IvsSteps;

typedef struct {
  /* The unit */
  P1140Band band;
  double send_delay_ms, receive_delay_ms;
  double send_gain_db, receive_gain_db, volume_db;
  double send_noise_dbm0, receive_noise_dbpa;
  double agc_range_db;
  double echo_loss_db;
  SpeechCodecId codec;
  IvsCanceller canceller;
  IvsFault fault;

  /* Its speech processing */
  double gate_threshold_dbpa, gate_depth_db, gate_wait_ms, gate_hangover_ms;
  gboolean comfort_noise;
  double compressor_threshold_dbm0, compressor_ratio;
  double echo_delay_ms, suppressor_db, suppressor_hangover_ms;
  double double_talk_send_db, double_talk_receive_db;
  double beep_s, beep_length_s;

  /* The call */
  IvsSteps jitter_steps;
  double jitter_stretch_s;
  double network_drift_ppm;
  double drop_s;

  /* The car */
  IvsSeat seat;
  IvsCabinKind cabin;
  DspSignal cabin_response; /* measured, in place of `cabin`; or no samples */
  const char *cabin_response_name; /* for messages */
  double room_noise_dbpa;
  double rumble_dbspl;
  gboolean moving_path;
  double moving_path_start_s;

  /* The bench */
  double bench_gains_db[IVS_N_ROLES];
  double mouth_colour_db;
  double hfrp_loss_db;
  IvsMrpPosition mrp_position;
  guint calibrator; /* a captured IvsRole, or IVS_NO_CALIBRATOR */
  double calibrator_db;
  double system_delay_ms;
  gboolean loop_back;
  IvsDisconnected disconnected;
  double line_noise_dbm0;
  double speaker_mic_gain_db;
  guint seed;
} IvsSettings;

/* One block of each role: pascals, or G.711 scale for the electrical ones. */
typedef struct {
  float role[IVS_N_ROLES][IVS_BLOCK];
  float loudspeaker[IVS_BLOCK]; /* as the driver's inboard ear hears its direct sound */
  float near_end[IVS_BLOCK]; /* talker and noise at the unit's microphone */
  float echo[IVS_BLOCK]; /* the loudspeaker at the unit's microphone */
} IvsBlock;

static inline gboolean
ivs_role_is_electrical (IvsRole role)
{
  return role == IVS_ROLE_DOWNLINK || role == IVS_ROLE_DOWNLINK_LOOPBACK || role == IVS_ROLE_UPLINK;
}

/* How many of the @count samples from @position on come before @time_s; all, if that is negative,
 * which stands for never. */
static inline gsize
ivs_samples_before (double time_s, guint rate_hz, guint64 position, gsize count)
{
  const double ahead = round (time_s * rate_hz) - (double) position;

  return time_s < 0 ? count : (gsize) CLAMP (ahead, 0, (double) count);
}
