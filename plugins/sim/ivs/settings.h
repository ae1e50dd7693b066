/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the properties of ivssim say, and the channels of its bench. */
#pragma once

#include <gst/dsp/stream/ratechange.h>
#include <gst/ecall/runner/roles.h>
#include <gst/p1140/figures.h>
#include <plugins/sim/codec/speechcodec.h>

/* Every part of the simulator takes up to this many frames in a call. */
#define IVS_BLOCK DSP_RATE_CHANGE_MAX_BLOCK

/* The channels are the roles, in their order: three played and seven captured. */
#define IVS_N_CAPTURED (ECALL_N_ROLES - ECALL_N_OUTPUTS)
#define IVS_NO_CALIBRATOR 0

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

  /* The car */
  IvsSeat seat;
  IvsCabinKind cabin;
  char *cabin_location;
  double room_noise_dbpa;
  gboolean moving_path;
  double moving_path_start_s;

  /* The bench */
  char *bench_gains;
  double mouth_colour_db;
  double hfrp_loss_db;
  IvsMrpPosition mrp_position;
  guint calibrator; /* a captured GstEcallRole, or IVS_NO_CALIBRATOR */
  double calibrator_db;
  double system_delay_ms;
  gboolean loop_back;
  guint seed;
} IvsSettings;

/* One block of each role: pascals, or G.711 scale for the electrical ones. */
typedef struct {
  float role[ECALL_N_ROLES][IVS_BLOCK];
  float loudspeaker[IVS_BLOCK]; /* as the driver's inboard ear hears its direct sound */
  float near_end[IVS_BLOCK]; /* talker and noise at the unit's microphone */
  float echo[IVS_BLOCK]; /* the loudspeaker at the unit's microphone */
} IvsBlock;
