/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of every meter. Their ranges are wide, because gst-launch only warns of a value
 * outside one and runs with the default; the real limits give errors. */
#include "setup.h"

#include <gst/ecall/util/property.h>

#define PROP_RESULT 1
#define HIGHEST_CHANNEL 65535
#define WIDEST_DB 1000
#define LONGEST_S 1e9

static GType
ear_equalisation_type (void)
{
  static const GEnumValue values[] = {
    { ECALL_EAR_UNSET, "As the rig says; else none, with a warning", "unset" },
    { ECALL_EAR_NONE, "The head's output is equalised already", "none" },
    { ECALL_EAR_DIFFUSE_FIELD, "Take off the diffuse-field curve of P.58", "diffuse-field" },
    { ECALL_EAR_FREE_FIELD, "Take off the free-field curve of P.58", "free-field" },
    { 0 },
  };

  return g_enum_register_static ("GstEcallEarEqualisation", values);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstEcallMeter *meter = GST_ECALL_METER (object);

  GST_OBJECT_LOCK (meter);
  ecall_property_set (object, id, value);
  meter->given[id - G_STRUCT_OFFSET (GstEcallMeter, settings)] = TRUE;
  GST_OBJECT_UNLOCK (meter);
}

/* What a scale that is not set comes to, as far as the properties tell. */
static double
default_scale_db (const GstEcallMeter *meter, P1140Slot slot)
{
  if (slot == P1140_RIGHT_EAR)
    return meter->settings.scales_db[P1140_MEASURED];
  return p1140_point_is_electrical (ecall_meter_get_test (meter)->points[slot])
      ? P1140_G711_SCALE_DBV
      : 0;
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstEcallMeter *meter = GST_ECALL_METER (object);

  GST_OBJECT_LOCK (meter);
  if (id == PROP_RESULT)
    g_value_set_boxed (
        value, meter->result ? gst_ecall_result_get_structure (meter->result) : NULL);
  else
    ecall_property_get (object, id, value);
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    if (g_strcmp0 (pspec->name, ecall_slot_names[slot].scale) == 0 &&
        !ECALL_METER_GIVEN (meter, scales_db[slot]))
      g_value_set_double (value, default_scale_db (meter, slot));
  GST_OBJECT_UNLOCK (meter);
}

/* Not by G_PARAM_CONSTRUCT, which would make every default count as given. */
static void
set_defaults (GObject *object)
{
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (object), &count);

  G_OBJECT_CLASS (g_type_class_peek (GST_TYPE_ELEMENT))->constructed (object);
  for (guint i = 0; i < count; i++)
    if (ecall_meter_is_setting (pspecs[i]))
      ecall_property_set (
          object, ecall_property_get_id (pspecs[i]), g_param_spec_get_default_value (pspecs[i]));
}

void
ecall_meter_clear_settings (EcallMeterSettings *settings)
{
  g_free (settings->reference_location);
  g_free (settings->baseline_location);
  g_free (settings->rig);
  g_free (settings->condition);
}

static void
add_channel (GObjectClass *klass, P1140Slot slot, const char *nick, const char *blurb)
{
  ecall_property_install (klass, ECALL_METER_OFFSET (channels) + slot * sizeof (guint),
      g_param_spec_uint (ecall_slot_names[slot].channel, nick, blurb, 0, HIGHEST_CHANNEL, slot,
          ECALL_METER_PARAM));
}

static void
add_scale (GObjectClass *klass, P1140Slot slot, const char *nick, const char *blurb)
{
  ecall_property_install (klass, ECALL_METER_OFFSET (scales_db) + slot * sizeof (double),
      g_param_spec_double (
          ecall_slot_names[slot].scale, nick, blurb, -WIDEST_DB, WIDEST_DB, 0, ECALL_METER_PARAM));
}

static void
add_text (GObjectClass *klass, gsize offset, const char *name, const char *nick, const char *blurb)
{
  ecall_property_install (
      klass, offset, g_param_spec_string (name, nick, blurb, NULL, ECALL_METER_PARAM));
}

static void
add_time (GObjectClass *klass, gsize offset, const char *name, const char *nick, const char *blurb)
{
  ecall_property_install (
      klass, offset, g_param_spec_double (name, nick, blurb, 0, LONGEST_S, 0, ECALL_METER_PARAM));
}

static void
add_switch (
    GObjectClass *klass, gsize offset, const char *name, const char *nick, const char *blurb)
{
  ecall_property_install (
      klass, offset, g_param_spec_boolean (name, nick, blurb, FALSE, ECALL_METER_PARAM));
}

/* What proves that a test took place. */
static void
add_evidence (GObjectClass *klass)
{
  add_channel (klass, P1140_OTHER_TALKER, "Other talker's channel",
      "The channel, from 0, with the talker who is not the reference: the MRP, or the downlink in "
      "send double talk. Unset, only a rig gives one");
  add_scale (klass, P1140_OTHER_TALKER, "Other talker's scale",
      "The level, in dBPa or dBV, of the other talker with RMS 1.0. Unset, it is 3.93 dBV (G.711) "
      "on an electrical channel, and an acoustic one is uncalibrated");
  add_channel (klass, P1140_OTHER_OUTPUT, "Other output's channel",
      "The channel, from 0, with the unit's other output: a microphone that hears the loudspeaker, "
      "or the uplink in receive double talk. Unset, only a rig gives one");
  add_switch (klass, ECALL_METER_OFFSET (p1140.assume_alive), "assume-alive", "Assume alive",
      "You vouch that the call was up throughout, where the recording cannot show it");
  add_switch (klass, ECALL_METER_OFFSET (p1140.expect_probe), "expect-probe", "Expect a probe",
      "A probe was played after the test signal, so it must arrive even if no channel shows it");
  add_switch (klass, ECALL_METER_OFFSET (p1140.strict_conditions), "strict-conditions",
      "Strict conditions",
      "As in a plan: a wrong stimulus level withholds the pass in every test, and echo tests need "
      "proof that the loudspeaker played");
}

/**
 * GstEcallMeter:band:
 *
 * Whether the methods and limits of narrowband (clause 8) or wideband (clause 9) apply.
 */

/**
 * GstEcallMeter:reference-channel:
 *
 * The channel, counted from 0, with the test signal as it was sent.
 */

/**
 * GstEcallMeter:measured-channel:
 *
 * The channel with the unit's output, or with the left ear. Unset, it is 0 with
 * #GstEcallMeter:reference-location or a mono stream.
 */

/**
 * GstEcallMeter:right-ear-channel:
 *
 * The channel with the right ear, in tests that use both ears. Unset, it is 1 with
 * #GstEcallMeter:reference-location.
 */

/**
 * GstEcallMeter:reference-scale-db:
 *
 * The reference's calibration factor: the level, in dBPa or dBV, of a signal with RMS 1.0. Unset,
 * an electrical channel has G.711's 3.93 dBV, and an acoustic one is uncalibrated.
 */

/**
 * GstEcallMeter:measured-scale-db:
 *
 * The measured channel's calibration factor, as #GstEcallMeter:reference-scale-db is the
 * reference's.
 */

/**
 * GstEcallMeter:right-ear-scale-db:
 *
 * The right ear's calibration factor, in dBPa. Unset, it is that of the left ear.
 */

/**
 * GstEcallMeter:ear-equalisation:
 *
 * Which response of the artificial head to take off the ears' signals.
 */

/**
 * GstEcallMeter:level-offset-db:
 *
 * Declares that the test signal is meant to be this many dB above its clause's level.
 */

/**
 * GstEcallMeter:other-talker-channel:
 *
 * The channel with the talker who is not the reference, which proves that this talker played: the
 * mouth's microphone, or in send double talk the downlink. Unset, only a rig gives one.
 */

/**
 * GstEcallMeter:other-talker-scale-db:
 *
 * That channel's calibration factor, as #GstEcallMeter:reference-scale-db is the reference's.
 */

/**
 * GstEcallMeter:other-output-channel:
 *
 * The channel with the unit's other output, which proves that this path worked: a microphone that
 * hears the loudspeaker, or in receive double talk the uplink. Unset, only a rig gives one.
 */

/**
 * GstEcallMeter:assume-alive:
 *
 * You vouch that the call was up throughout. Without this, a pass is withheld where the recording
 * cannot show it.
 */

/**
 * GstEcallMeter:expect-probe:
 *
 * Declares that a probe was played after the test signal. It must then arrive, even if no channel
 * shows it being played.
 */

/**
 * GstEcallMeter:strict-conditions:
 *
 * Judges as in a plan: a wrong level of the test signal withholds the pass in every test, and echo
 * tests need proof that the loudspeaker played.
 */

/**
 * GstEcallMeter:reference-location:
 *
 * The test signal as a sound file, at any rate, for a recording that has no reference channel.
 */

/**
 * GstEcallMeter:baseline-location:
 *
 * The sound file that some tests compare with: the noise alone, the echo path at rest, speech, or
 * single talk. It has the same channels as the recording.
 */

/**
 * GstEcallMeter:rig:
 *
 * A rig file, or "sim", that gives the channels, calibration factors and system delays. A property
 * that is set wins.
 */

/**
 * GstEcallMeter:condition:
 *
 * Words for the report that tell this result from others of the same test, such as the seat.
 */

/**
 * GstEcallMeter:start-s:
 *
 * Where the analysed window starts, in seconds of audio since the start or the last flush.
 */

/**
 * GstEcallMeter:duration-s:
 *
 * The window's length in seconds, up to 600. With 0 it runs until the end.
 */

/**
 * GstEcallMeter:interval-s:
 *
 * Gives a result for each window of this many seconds. With 0 there is one result.
 */

/**
 * GstEcallMeter:progress-interval-s:
 *
 * How often, in seconds, to post each channel's level in an `ecall-progress` message. 0 is never.
 */

/**
 * GstEcallMeter:result:
 *
 * The last result, as an `ecall-result` structure, or %NULL if there is none yet.
 * gst_ecall_meter_get_result() gives it with typed getters.
 */

void
ecall_meter_install_properties (GObjectClass *klass)
{
  klass->set_property = set_property;
  klass->get_property = get_property;
  klass->constructed = set_defaults;

  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.band),
      g_param_spec_enum ("band", "Band", "Whether narrowband or wideband limits apply",
          ecall_property_register_band ("GstEcallMeterBand"), P1140_BAND_NARROW,
          ECALL_METER_PARAM));

  add_channel (klass, P1140_REFERENCE, "Reference channel",
      "The channel, from 0, with the test signal as it was sent");
  add_channel (klass, P1140_MEASURED, "Measured channel",
      "The channel, from 0, with the unit's output, or the left ear. Unset, it is 0 with "
      "reference-location or a mono stream");
  add_channel (klass, P1140_RIGHT_EAR, "Right-ear channel",
      "The channel, from 0, with the right ear. Unset, it is 1 with reference-location");
  add_scale (klass, P1140_REFERENCE, "Reference scale",
      "The level, in dBPa or dBV, of a reference with RMS 1.0. Unset, it is 3.93 dBV (G.711) on an "
      "electrical channel, and an acoustic one is uncalibrated");
  add_scale (klass, P1140_MEASURED, "Measured scale",
      "The level, in dBPa or dBV, of a measured signal with RMS 1.0. Unset, it is 3.93 dBV (G.711) "
      "on an electrical channel, and an acoustic one is uncalibrated");
  add_scale (klass, P1140_RIGHT_EAR, "Right-ear scale",
      "The level, in dBPa, of a right-ear signal with RMS 1.0. Unset, it follows the left ear");
  ecall_property_install (klass, ECALL_METER_OFFSET (ear_equalisation),
      g_param_spec_enum ("ear-equalisation", "Ear equalisation",
          "Which response of the head to take off the ears' signals", ear_equalisation_type (),
          ECALL_EAR_UNSET, ECALL_METER_PARAM));
  ecall_property_install (klass, ECALL_METER_OFFSET (p1140.level_offset_db),
      g_param_spec_double ("level-offset-db", "Level offset",
          "How far the stimulus is meant to be from its clause's level, in dB", -WIDEST_DB,
          WIDEST_DB, 0, ECALL_METER_PARAM));
  add_evidence (klass);

  add_text (klass, ECALL_METER_OFFSET (reference_location), "reference-location", "Reference file",
      "A sound file, at any rate, with the reference of a recording that lacks one");
  add_text (klass, ECALL_METER_OFFSET (baseline_location), "baseline-location", "Baseline file",
      "An earlier recording of the same channels: noise alone, steady echo path, speech, or single "
      "talk");
  add_text (klass, ECALL_METER_OFFSET (rig), "rig", "Rig",
      "A rig file, or \"sim\", with channels, scales and system delays. A property that is set "
      "wins");
  add_text (klass, ECALL_METER_OFFSET (condition), "condition", "Condition",
      "Words that tell this result from others of the same test, such as the seat");

  add_time (klass, ECALL_METER_OFFSET (start_s), "start-s", "Start",
      "Where the window starts, in seconds of audio since the start or the last flush");
  add_time (klass, ECALL_METER_OFFSET (duration_s), "duration-s", "Duration",
      "How long to measure, in seconds; 0 is until the end. One window holds up to 600 s");
  add_time (klass, ECALL_METER_OFFSET (interval_s), "interval-s", "Interval",
      "Give a result for each window of this many seconds; 0 gives one result");
  add_time (klass, ECALL_METER_OFFSET (progress_interval_s), "progress-interval-s",
      "Progress interval",
      "Post each channel's level in an ecall-progress message this often, in seconds; 0 is never");

  g_object_class_install_property (klass, PROP_RESULT,
      g_param_spec_boxed ("result", "Result", "The last ecall-result structure, if there is one",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}
