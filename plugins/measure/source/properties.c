/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

#include <gst/ecall/util/property.h>
#include <gst/gst.h>

#include <math.h>

/* For properties whose default depends on others, or on a rig. They stay NAN until they are set. */
#define UNSET_FLAGS (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define FLAGS (UNSET_FLAGS | G_PARAM_CONSTRUCT)
#define INSTALL(field, pspec) \
  ecall_property_install (klass, offset + G_STRUCT_OFFSET (SourceSettings, field), pspec)

static const GEnumValue roles[] = {
  { P1140_OUTPUT_MOUTH, "The artificial mouth; levels in dBPa", "mouth" },
  { P1140_OUTPUT_DOWNLINK, "The network simulator; band-limited, levels in dBm0", "downlink" },
  { P1140_OUTPUT_NOISE, "The noise loudspeakers; levels in dBPa(A)", "noise" },
  { 0 },
};

void
source_properties_init (SourceSettings *settings)
{
  settings->stimulus.level_db = settings->stimulus.file_scale_db = NAN;
  settings->stimulus.scale_db = settings->ceiling_dbfs = NAN;
}

static void
install_signal (GObjectClass *klass, gsize offset)
{
  INSTALL (stimulus.signal,
      g_param_spec_enum ("signal", "Signal", "Which test signal to play",
          g_enum_register_static ("GstP1140SrcSignal", source_signals), P1140_SIGNAL_SPEECH,
          FLAGS));
  INSTALL (stimulus.output,
      g_param_spec_enum ("role", "Role", "The output of the bench that plays it",
          g_enum_register_static ("GstP1140SrcRole", roles), P1140_OUTPUT_DOWNLINK, FLAGS));
  INSTALL (stimulus.band,
      g_param_spec_enum ("band", "Band", "Chooses the downlink's band limit and the AM-FM comb",
          ecall_property_register_band ("GstP1140SrcBand"), P1140_BAND_NARROW, FLAGS));
  INSTALL (stimulus.rate_hz,
      g_param_spec_uint ("rate", "Rate", "The rate in Hz, unless downstream needs another", 8000,
          192000, 48000, FLAGS));
  INSTALL (sentences,
      g_param_spec_string ("sentences", "Sentences",
          "Which of the twelve parts of a speech signal to play, such as 1,4 or 1-6", NULL, FLAGS));
  INSTALL (speech_dir,
      g_param_spec_string ("speech-dir", "Speech folder",
          "The folder with the ITU's speech and noise files; without it, stand-ins are played",
          NULL, FLAGS));
  INSTALL (location,
      g_param_spec_string ("location", "Location",
          "The sound file for signal=file, shaped-noise and word-ramp", NULL, FLAGS));
  INSTALL (file_channel,
      g_param_spec_uint ("file-channel", "File channel",
          "The channel, from 0, of location or of a noise file", 0, 63, 0, FLAGS));
  INSTALL (frequency_hz,
      g_param_spec_double (
          "frequency-hz", "Frequency", "The tone's frequency, in Hz", 20, 20000, 1000, FLAGS));
  INSTALL (seed,
      g_param_spec_uint ("seed", "Seed",
          "Chooses the generated noise; the same seed gives the same one", 0, G_MAXUINT16, 1,
          FLAGS));
}

static void
install_timing (GObjectClass *klass, gsize offset)
{
  INSTALL (stimulus.lead_in_s,
      g_param_spec_double ("lead-in-s", "Lead-in", "Silence at the start, in s", 0,
          SOURCE_MAX_DURATION_S, 0.5, FLAGS));
  INSTALL (stimulus.training_s,
      g_param_spec_double ("training-s", "Training",
          "Time before the test signal, in s: speech on the downlink, silence on other roles", 0,
          SOURCE_MAX_DURATION_S, 0, FLAGS));
  INSTALL (stimulus.duration_s,
      g_param_spec_double ("duration-s", "Duration",
          "Cuts or repeats the test signal to this time, in s; 0 for its usual length", 0,
          SOURCE_MAX_DURATION_S, 0, FLAGS));
  INSTALL (stimulus.probe_after_s,
      g_param_spec_double ("probe-after-s", "Probe after",
          "Closes the test signal with a probe after this pause, in s, so that a meter can tell "
          "that the call was still up; 0 for no probe",
          0, SOURCE_MAX_DURATION_S, 0, FLAGS));
  INSTALL (stimulus.tail_s,
      g_param_spec_double (
          "tail-s", "Tail", "Silence at the end, in s", 0, SOURCE_MAX_DURATION_S, 0.5, FLAGS));
}

static void
install_levels (GObjectClass *klass, gsize offset)
{
  INSTALL (stimulus.level_db,
      g_param_spec_double ("level-db", "Level",
          "The average level in dBPa, dBm0 or dBPa(A), by role; unset, the clause's", -120, 40,
          P1140_RECEIVE_LEVEL_DBM0, UNSET_FLAGS));
  INSTALL (stimulus.level_offset_db,
      g_param_spec_double ("level-offset-db", "Level offset",
          "Is added to the test signal's level, in dB", -80, 40, 0, FLAGS));
  INSTALL (stimulus.lombard_noise_dba,
      g_param_spec_double ("lombard-noise-dba", "Lombard noise",
          "The noise at the driver's head, in dB SPL(A), which raises the mouth's level (6.5)", 0,
          140, 0, FLAGS));
  INSTALL (stimulus.file_scale_db,
      g_param_spec_double ("file-scale-db", "File scale",
          "The dBPa or dBV of an RMS of 1.0 in the file; if set, it plays at its original level",
          -100, 100, 0, UNSET_FLAGS));
  INSTALL (rig,
      g_param_spec_string ("rig", "Rig",
          "A rig file that supplies the role's scale, ceiling and equalisation; a property that is "
          "set wins",
          NULL, FLAGS));
  INSTALL (noise_channel,
      g_param_spec_int ("noise-channel", "Noise channel",
          "Gives what the rig's noise loudspeaker on this playback channel plays, through its "
          "filters; -1 for one signal on all",
          -1, 63, -1, FLAGS));
  INSTALL (stimulus.scale_db,
      g_param_spec_double ("scale-db", "Scale",
          "The dBPa or dBV that an RMS of 1.0 gives; unset, 0 dBPa or the G.711 scale", -200, 200,
          P1140_G711_SCALE_DBV, UNSET_FLAGS));
  INSTALL (equalisation,
      g_param_spec_string ("equalisation", "Equalisation",
          "The transducer's response as HZ:DB pairs, such as \"100:2.5 1000:0\"; it is subtracted",
          NULL, FLAGS));
  INSTALL (ceiling_dbfs,
      g_param_spec_double ("ceiling-dbfs", "Ceiling",
          "A stimulus that peaks above this, in dBFS, is refused; unset, one above 0 gets a "
          "warning",
          -200, 200, 0, UNSET_FLAGS));
}

void
source_properties_install (GObjectClass *klass, gsize offset)
{
  install_signal (klass, offset);
  install_timing (klass, offset);
  install_levels (klass, offset);
}
