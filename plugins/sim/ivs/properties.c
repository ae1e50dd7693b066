/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

#include <gst/ecall/rig/roles.h>
#include <gst/ecall/util/property.h>
#include <gst/gst.h>

#define FLAGS \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define INSTALL_TEXT(field, pspec) \
  ecall_property_install (klass, offset + G_STRUCT_OFFSET (IvsProperties, field), pspec)
#define INSTALL(field, pspec) INSTALL_TEXT (settings.field, pspec)

static const GEnumValue seats[] = {
  { IVS_SEAT_DRIVER, "The driver's seat", "driver" },
  { IVS_SEAT_CO_DRIVER, "The co-driver's seat", "co-driver" },
  { IVS_SEAT_REAR_LEFT, "The left back seat", "rear-left" },
  { IVS_SEAT_REAR_RIGHT, "The right back seat", "rear-right" },
  { 0 },
};

static const GEnumValue cabins[] = {
  { IVS_CABIN_SEDAN, "Reflections that die away in 60 ms", "sedan" },
  { IVS_CABIN_ANECHOIC, "The direct sound alone", "anechoic" },
  { 0 },
};

static const GEnumValue cancellers[] = {
  { IVS_CANCELLER_IDEAL, "Removes the echo but for echo-loss-db", "ideal" },
  { IVS_CANCELLER_SPEEX, "The adaptive canceller and suppressor of SpeexDSP", "speex" },
  { IVS_CANCELLER_OFF, "None", "off" },
  { 0 },
};

static const GEnumValue faults[] = {
  { IVS_FAULT_NONE, "None", "none" },
  { IVS_FAULT_QUIET, "Sends 12 dB too low (8.3)", "quiet" },
  { IVS_FAULT_NO_AGC, "The receive gain ignores noise (8.4)", "no-agc" },
  { IVS_FAULT_MUFFLED, "The microphone loses its treble (8.5.1)", "muffled" },
  { IVS_FAULT_TINNY, "The loudspeaker loses its bass (8.5.2)", "tinny" },
  { IVS_FAULT_WHISTLE, "A faint tone on the uplink (8.7.1)", "whistle" },
  { IVS_FAULT_HISS, "18 dB more noise from the loudspeaker (8.7.2)", "hiss" },
  { IVS_FAULT_ECHO, "17 dB more residual echo (8.8.1)", "echo" },
  { IVS_FAULT_UNSTEADY_ECHO, "The residual echo swings by 12 dB (8.8.2)", "unsteady-echo" },
  { IVS_FAULT_NO_TRACKING, "The canceller loses a moving echo path (8.8.3)", "no-tracking" },
  { IVS_FAULT_SLOW_GATE, "The send gate takes 150 ms to open (8.9)", "slow-gate" },
  { IVS_FAULT_HALF_DUPLEX, "Whoever talks first shuts the other out (8.10)", "half-duplex" },
  { IVS_FAULT_DOUBLE_TALK_ECHO, "The canceller stops in double talk (8.10.3)", "double-talk-echo" },
  { IVS_FAULT_NOISE_REDUCTION, "Steady noise is suppressed (8.11.1)", "noise-reduction" },
  { 0 },
};

static const GEnumValue mrp_positions[] = {
  { IVS_AT_MRP, "At the mouth reference point", "mrp" },
  { IVS_AT_HFRP, "At the hands-free reference point", "hfrp" },
  { 0 },
};

static const GEnumValue cables[] = {
  { IVS_DISCONNECTED_NONE, "Everything is connected", "none" },
  { IVS_DISCONNECTED_MOUTH, "The mouth does not sound", "mouth" },
  { IVS_DISCONNECTED_DOWNLINK, "The downlink reaches its loop-back, but not the call", "downlink" },
  { IVS_DISCONNECTED_UPLINK, "The call does not reach the uplink input", "uplink" },
  { 0 },
};

/* The codecs of ecallchannel, and short names for the two that P.1140 tests with. */
static GType
register_codecs (void)
{
  static GEnumValue values[SPEECH_CODEC_COUNT + 3] = {
    [SPEECH_CODEC_COUNT] = { SPEECH_CODEC_AMR_12_2, "The same as amr-12.2", "amr" },
    { SPEECH_CODEC_AMR_WB_12_65, "The same as amr-wb-12.65", "amr-wb" },
  };

  for (SpeechCodecId id = 0; id < SPEECH_CODEC_COUNT; id++)
    values[id] =
        (GEnumValue){ id, speech_codec_info (id)->description, speech_codec_info (id)->nick };
  return g_enum_register_static ("GstIvsSimCodec", values);
}

static GType
register_calibrators (void)
{
  static GEnumValue values[1 + IVS_N_CAPTURED + 1] = { { IVS_NO_CALIBRATOR, "none", "none" } };

  for (GstEcallRole role = GST_ECALL_ROLE_MRP; role <= GST_ECALL_ROLE_SPEAKER_MIC; role++)
    values[1 + role - GST_ECALL_ROLE_MRP] =
        (GEnumValue){ role, gst_ecall_role_get_name (role), gst_ecall_role_get_name (role) };
  return g_enum_register_static ("GstIvsSimCalibrator", values);
}

static void
install_unit (GObjectClass *klass, gsize offset)
{
  INSTALL (band,
      g_param_spec_enum ("band", "Band", "The speech band that the unit is built for",
          ecall_property_register_band ("GstIvsSimBand"), P1140_BAND_NARROW, FLAGS));
  INSTALL (send_delay_ms,
      g_param_spec_double ("send-delay-ms", "Send delay",
          "The whole delay from the MRP to the uplink, in ms", 0, 1000, 70, FLAGS));
  INSTALL (receive_delay_ms,
      g_param_spec_double ("receive-delay-ms", "Receive delay",
          "The whole delay from the downlink to the right ear, in ms", 0, 1000, 55, FLAGS));
  INSTALL (send_gain_db,
      g_param_spec_double ("send-gain-db", "Send gain",
          "Gain in dB; at 0 the driver's SLR is 13 dB", -60, 30, 0, FLAGS));
  INSTALL (receive_gain_db,
      g_param_spec_double ("receive-gain-db", "Receive gain",
          "Gain in dB; at 0 the driver's RLR is -3 dB", -60, 30, 0, FLAGS));
  INSTALL (volume_db,
      g_param_spec_double ("volume-db", "Volume",
          "The volume control, in dB from nominal; the echo follows it", -60, 30, 0, FLAGS));
  INSTALL (send_noise_dbm0,
      g_param_spec_double ("send-noise-dbm0", "Send noise",
          "Idle noise on the uplink, in dBm0(P) for narrowband and dBm0(A) for wideband", -140, -20,
          -78, FLAGS));
  INSTALL (receive_noise_dbpa,
      g_param_spec_double ("receive-noise-dbpa", "Receive noise",
          "Idle noise at each ear, in dBPa(A)", -140, -20, -62, FLAGS));
  INSTALL (agc_range_db,
      g_param_spec_double ("agc-range-db", "AGC range",
          "The most that noise raises the receive gain, in dB", 0, 30, 9, FLAGS));
  INSTALL (echo_loss_db,
      g_param_spec_double ("echo-loss-db", "Echo loss",
          "The ideal canceller's coupling loss at nominal volume, in dB", 0, 140, 55, FLAGS));
  INSTALL (codec,
      g_param_spec_enum ("codec", "Codec", "The speech codec of both directions",
          register_codecs (), SPEECH_CODEC_NONE, FLAGS));
  INSTALL (canceller,
      g_param_spec_enum ("canceller", "Canceller", "Which echo canceller the unit has",
          g_enum_register_static ("GstIvsSimCanceller", cancellers), IVS_CANCELLER_IDEAL, FLAGS));
  INSTALL (fault,
      g_param_spec_enum ("fault", "Fault", "What is broken in the unit, so that one test fails",
          g_enum_register_static ("GstIvsSimFault", faults), IVS_FAULT_NONE, FLAGS));
}

static void
install_processing (GObjectClass *klass, gsize offset)
{
  INSTALL (gate_threshold_dbpa,
      g_param_spec_double ("gate-threshold-dbpa", "Gate threshold",
          "The level at the MRP that opens the send gate, in dBPa", -80, 20, -26, FLAGS));
  INSTALL (gate_depth_db,
      g_param_spec_double ("gate-depth-db", "Gate depth",
          "The loss of the shut send gate, in dB; 0 for no gate", 0, 100, 0, FLAGS));
  INSTALL (gate_wait_ms,
      g_param_spec_double ("gate-wait-ms", "Gate wait",
          "How much speech passes before the send gate opens, in ms", 0, 10000, 0, FLAGS));
  INSTALL (gate_hangover_ms,
      g_param_spec_double ("gate-hangover-ms", "Gate hangover",
          "How long the send gate stays open after speech, in ms", 0, 10000, 200, FLAGS));
  INSTALL (comfort_noise,
      g_param_spec_boolean ("comfort-noise", "Comfort noise",
          "Whether the idle noise is added after the gate and the other send losses", TRUE, FLAGS));
  INSTALL (compressor_threshold_dbm0,
      g_param_spec_double ("compressor-threshold-dbm0", "Compressor threshold",
          "The send level above which the compressor acts, in dBm0", -60, 10, -24, FLAGS));
  INSTALL (compressor_ratio,
      g_param_spec_double ("compressor-ratio", "Compressor ratio",
          "The send compressor's ratio; 1 for no compressor", 1, 100, 1, FLAGS));
  INSTALL (echo_delay_ms,
      g_param_spec_double ("echo-delay-ms", "Echo delay",
          "How much later the ideal canceller's residual comes, in ms", 0, 1000, 0, FLAGS));
  INSTALL (suppressor_db,
      g_param_spec_double ("suppressor-db", "Suppressor",
          "The send loss while only the far end talks, in dB", 0, 100, 0, FLAGS));
  INSTALL (suppressor_hangover_ms,
      g_param_spec_double ("suppressor-hangover-ms", "Suppressor hangover",
          "How long the suppressor's loss stays after the far end stops, in ms", 0, 10000, 100,
          FLAGS));
  INSTALL (double_talk_send_db,
      g_param_spec_double ("double-talk-send-db", "Double-talk send loss",
          "The send loss while both ends talk, in dB", 0, 100, 0, FLAGS));
  INSTALL (double_talk_receive_db,
      g_param_spec_double ("double-talk-receive-db", "Double-talk receive loss",
          "The receive loss while both ends talk, in dB", 0, 100, 0, FLAGS));
  INSTALL (beep_s,
      g_param_spec_double ("beep-s", "Beep",
          "When the unit beeps in both directions, in s; negative for never", -1, 3600, -1, FLAGS));
  INSTALL (beep_length_s,
      g_param_spec_double (
          "beep-length-s", "Beep length", "How long the beep lasts, in s", 0, 3600, 0.2, FLAGS));
}

static void
install_call (GObjectClass *klass, gsize offset)
{
  INSTALL_TEXT (jitter_steps,
      g_param_spec_string ("jitter-steps", "Jitter steps",
          "Changes of both directions' delay as SECONDS:MS, such as 14.1:20,20:-10", NULL, FLAGS));
  INSTALL (jitter_stretch_s,
      g_param_spec_double ("jitter-stretch-s", "Jitter stretch",
          "The time over which each of jitter-steps is spread, in s; 0 for at once", 0, 60, 0,
          FLAGS));
  INSTALL (network_drift_ppm,
      g_param_spec_double ("network-drift-ppm", "Network drift",
          "How fast both directions' delay grows, in ppm", -1000, 1000, 0, FLAGS));
  INSTALL (drop_s,
      g_param_spec_double (
          "drop-s", "Drop", "When the call drops, in s; negative for never", -1, 3600, -1, FLAGS));
}

static void
install_car (GObjectClass *klass, gsize offset)
{
  INSTALL (seat,
      g_param_spec_enum ("seat", "Seat", "Where the head sits",
          g_enum_register_static ("GstIvsSimSeat", seats), IVS_SEAT_DRIVER, FLAGS));
  INSTALL (cabin,
      g_param_spec_enum ("cabin", "Cabin", "The cabin's acoustics, with or without reflections",
          g_enum_register_static ("GstIvsSimCabin", cabins), IVS_CABIN_SEDAN, FLAGS));
  INSTALL_TEXT (cabin_location,
      g_param_spec_string ("cabin-location", "Cabin location",
          "A sound file with an impulse response of up to 250 ms, in place of cabin", NULL, FLAGS));
  INSTALL (room_noise_dbpa,
      g_param_spec_double ("room-noise-dbpa", "Room noise",
          "Noise on mrp, cabin-mic and speaker-mic, in dBPa(A)", -140, -20, -76, FLAGS));
  INSTALL (rumble_dbspl,
      g_param_spec_double ("rumble-dbspl", "Rumble",
          "Noise from 20 to 80 Hz on every microphone, in dB SPL; 0 for none", IVS_NO_RUMBLE_DBSPL,
          120, IVS_NO_RUMBLE_DBSPL, FLAGS));
  INSTALL (moving_path,
      g_param_spec_boolean ("moving-path", "Moving path",
          "Whether a reflector turns to and fro in the echo path", FALSE, FLAGS));
  INSTALL (moving_path_start_s,
      g_param_spec_double ("moving-path-start-s", "Moving path start",
          "When the reflector starts to turn, in s", 0, 3600, 0, FLAGS));
}

static void
install_bench (GObjectClass *klass, gsize offset)
{
  INSTALL_TEXT (bench_gains,
      g_param_spec_string ("bench-gains", "Bench gains",
          "Gains of amplifiers and converters as ROLE:DB, such as mouth:-6,ear-left:3.5", NULL,
          FLAGS));
  INSTALL (mouth_colour_db,
      g_param_spec_double ("mouth-colour-db", "Mouth colour",
          "The height of two peaks and two dips in the mouth's response, in dB", -20, 20, 0,
          FLAGS));
  INSTALL (hfrp_loss_db,
      g_param_spec_double ("hfrp-loss-db", "HFRP loss",
          "How far the mouth's level falls from the MRP to the HFRP, in dB", 10, 40,
          P1140_SEND_LEVEL_DBPA - P1140_HFRP_LEVEL_DBPA, FLAGS));
  INSTALL (mrp_position,
      g_param_spec_enum ("mrp-position", "MRP position", "Where the mrp microphone stands",
          g_enum_register_static ("GstIvsSimMrpPosition", mrp_positions), IVS_AT_MRP, FLAGS));
  INSTALL (calibrator,
      g_param_spec_enum ("calibrator", "Calibrator",
          "The input that gets a 1 kHz tone: calibrator-db if acoustic, 0 dBm0 if electrical",
          register_calibrators (), IVS_NO_CALIBRATOR, FLAGS));
  INSTALL (calibrator_db,
      g_param_spec_double ("calibrator-db", "Calibrator level",
          "The acoustic calibrator's level, in dB SPL", 60, 140, 94, FLAGS));
  INSTALL (system_delay_ms,
      g_param_spec_double ("system-delay-ms", "System delay",
          "What the network simulator adds to each direction, in ms", 0, 500, 0, FLAGS));
  INSTALL (loop_back,
      g_param_spec_boolean ("loop-back", "Loop-back",
          "Whether the network simulator returns the downlink on the uplink", FALSE, FLAGS));
  INSTALL (disconnected,
      g_param_spec_enum ("disconnected", "Disconnected",
          "The one cable of the bench that is unplugged",
          g_enum_register_static ("GstIvsSimDisconnected", cables), IVS_DISCONNECTED_NONE, FLAGS));
  INSTALL (line_noise_dbm0,
      g_param_spec_double ("line-noise-dbm0", "Line noise",
          "White noise on uplink and downlink-loopback, in dBm0; -140 for none",
          IVS_NO_LINE_NOISE_DBM0, -20, IVS_NO_LINE_NOISE_DBM0, FLAGS));
  INSTALL (speaker_mic_gain_db,
      g_param_spec_double ("speaker-mic-gain-db", "Speaker microphone gain",
          "How much louder the loudspeaker is at speaker-mic than at the ear, in dB", -20, 40, 20,
          FLAGS));
  INSTALL (seed,
      g_param_spec_uint ("seed", "Seed",
          "Chooses the random noises; the same seed gives the same ones", 0, G_MAXUINT16, 1,
          FLAGS));
}

void
ivs_properties_install (GObjectClass *klass, gsize offset)
{
  install_unit (klass, offset);
  install_processing (klass, offset);
  install_call (klass, offset);
  install_car (klass, offset);
  install_bench (klass, offset);
}

IvsProperties
ivs_properties_copy (const IvsProperties *properties)
{
  return (IvsProperties){ properties->settings, g_strdup (properties->jitter_steps),
    g_strdup (properties->cabin_location), g_strdup (properties->bench_gains) };
}

void
ivs_properties_clear (IvsProperties *properties)
{
  g_free (properties->jitter_steps);
  g_free (properties->cabin_location);
  g_free (properties->bench_gains);
}
