/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "settings.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/util/property.h>
#include <math.h>
#include <string.h>

#define FLAGS \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define MAX_TIMER_S 3600
/* A double property cannot be NaN, so this value beyond the globe stands for "not set". */
#define NO_DEGREES 999

static const GEnumValue roles[] = {
  { CALL_ROLE_IVS, "The vehicle: sends the MSD", "ivs" },
  { CALL_ROLE_PSAP, "The emergency centre: asks for the MSD and receives it", "psap" },
  { CALL_ROLE_MONITOR, "Passes the audio through and reads the call", "monitor" },
  { 0 },
};

static const GEnumValue modes[] = {
  { MODEM_MODE_PULL, "The PSAP begins, with START", "pull" },
  { MODEM_MODE_PUSH, "The vehicle begins, with SEND", "push" },
  { 0 },
};

static const GEnumValue confirms[] = {
  { MODEM_CONFIRM_ALWAYS, "Any bytes whose CRC is right", "always" },
  { MODEM_CONFIRM_VALID, "Only an MSD of EN 15722", "valid" },
  { 0 },
};

static const GEnumValue withholds[] = {
  { INBAND_WITHHOLD_NONE, "Nothing", "none" },
  { INBAND_WITHHOLD_START, "Never ask for the MSD", "start" },
  { INBAND_WITHHOLD_ACK, "Never acknowledge the MSD", "ack" },
  { 0 },
};

static const GEnumValue receivers[] = {
  { MODEM_RECEIVER_EARLIEST, "As soon as enough has arrived", "earliest" },
  { MODEM_RECEIVER_REFERENCE, "Only when the reference receiver tries", "reference" },
  { 0 },
};

static GParamSpec *
text_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_string (name, nick, blurb, NULL, FLAGS);
}

static GParamSpec *
timer_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_double (name, nick, blurb, 0, MAX_TIMER_S, 0, FLAGS);
}

void
modem_properties_install (GObjectClass *klass, gsize offset)
{
#define INSTALL(field, spec) \
  ecall_property_install (klass, offset + offsetof (ModemProperties, field), spec)

  INSTALL (role,
      g_param_spec_enum ("role", "Role", "Which end of the call this is",
          g_enum_register_static ("GstEcallModemRole", roles), CALL_ROLE_PSAP, FLAGS));
  INSTALL (mode,
      g_param_spec_enum ("mode", "Mode",
          "Which end begins the transfer: the PSAP (pull) or the IVS (push)",
          g_enum_register_static ("GstEcallModemMode", modes), MODEM_MODE_PULL, FLAGS));
  INSTALL (msd, text_spec ("msd", "MSD", "What an IVS sends: up to 140 bytes in hexadecimal"));
  INSTALL (msd_location,
      text_spec ("msd-location", "MSD file",
          "What an IVS sends: a file of JSON fields, hexadecimal or raw bytes"));
  INSTALL (hlack,
      g_param_spec_int ("hlack", "Higher-layer ACK",
          "The 4 bits that a PSAP confirms with (0: accepted, 2: clear down); -1 for none",
          INBAND_NO_HLACK, 15, 0, FLAGS));
  INSTALL (acks_before_hlack,
      g_param_spec_uint ("acks-before-hlack", "ACKs before HLACK",
          "How many ACK messages a PSAP sends before its five HLACK", 0, 50,
          (guint) inband_settings_default ().acks_before_hlack, FLAGS));
  INSTALL (confirm,
      g_param_spec_enum ("confirm", "Confirm",
          "Whether a PSAP sends its HLACK for any bytes, or only for a valid MSD",
          g_enum_register_static ("GstEcallModemConfirm", confirms), MODEM_CONFIRM_ALWAYS, FLAGS));
  INSTALL (withhold,
      g_param_spec_enum ("withhold", "Withhold",
          "What a PSAP keeps back, so that the timers of an IVS run out",
          g_enum_register_static ("GstEcallModemWithhold", withholds), INBAND_WITHHOLD_NONE,
          FLAGS));
  INSTALL (receiver,
      g_param_spec_enum ("receiver", "Receiver",
          "When a PSAP tries to decode: with every frame, or no earlier than 3GPP's reference",
          g_enum_register_static ("GstEcallModemReceiver", receivers), MODEM_RECEIVER_EARLIEST,
          FLAGS));
  INSTALL (tables_location,
      text_spec ("tables-location", "Tables",
          "The tables of TS 26.268; unset: what \"gst-ecall tables import\" stored, or else "
          "stand-ins"));
  INSTALL (expect_vin, text_spec ("expect-vin", "Expected VIN", "The VIN that the MSD must have"));
  INSTALL (expect_latitude,
      g_param_spec_double ("expect-latitude", "Expected latitude",
          "Where the vehicle is, in degrees north (-90 to 90); 999: not checked", -90, NO_DEGREES,
          NO_DEGREES, FLAGS));
  INSTALL (expect_longitude,
      g_param_spec_double ("expect-longitude", "Expected longitude",
          "Where the vehicle is, in degrees east (-180 to 180); 999: not checked", -180, NO_DEGREES,
          NO_DEGREES, FLAGS));
  INSTALL (expect_time,
      text_spec ("expect-time", "Expected time",
          "When the call was triggered: ISO 8601 with a zone, or seconds since 1970"));
  INSTALL (t3_s,
      timer_spec (
          "t3-s", "T3", "IVS: seconds for which SEND is repeated (usually 2); 0: five times"));
  INSTALL (t4_s, timer_spec ("t4-s", "T4", "PSAP: seconds to wait for SEND; 0: for ever"));
  INSTALL (
      t5_s, timer_spec ("t5-s", "T5", "IVS: seconds to wait for START (usually 5); 0: for ever"));
  INSTALL (t6_s,
      timer_spec ("t6-s", "T6", "IVS: seconds from ACK to HLACK (usually 5); 0: none is needed"));
  INSTALL (t7_s,
      timer_spec (
          "t7-s", "T7", "IVS: seconds from the first burst to ACK (usually 20); 0: no limit"));
  INSTALL (t8_s,
      timer_spec (
          "t8-s", "T8", "PSAP: seconds from the first START to the MSD, up to 200; 0: 200"));
#undef INSTALL
}

void
modem_properties_copy (ModemProperties *to, const ModemProperties *from)
{
  *to = *from;
  to->msd = g_strdup (from->msd);
  to->msd_location = g_strdup (from->msd_location);
  to->tables_location = g_strdup (from->tables_location);
  to->expect_vin = g_strdup (from->expect_vin);
  to->expect_time = g_strdup (from->expect_time);
}

void
modem_properties_clear (ModemProperties *properties)
{
  g_free (properties->msd);
  g_free (properties->msd_location);
  g_free (properties->tables_location);
  g_free (properties->expect_vin);
  g_free (properties->expect_time);
}

static gboolean
blame (const char *property, GError **error)
{
  g_prefix_error (error, "%s: ", property);
  return FALSE;
}

static gboolean
load_msd (ModemSetup *setup, const ModemProperties *properties, GError **error)
{
  if (!properties->msd == !properties->msd_location) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "role=ivs needs one MSD to send. Set either msd or msd-location.");
    return FALSE;
  }

  g_autoptr (GBytes) bytes = properties->msd
      ? gst_ecall_msd_parse_hex (properties->msd, error)
      : gst_ecall_msd_load_bytes (properties->msd_location, error);

  if (!bytes)
    return blame (properties->msd ? "msd" : "msd-location", error);
  memcpy (setup->msd, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  return TRUE;
}

static double
degrees_or_nan (double degrees)
{
  return degrees == NO_DEGREES ? NAN : degrees;
}

static gboolean
load_truth (GstEcallMsdTruth *truth, const ModemProperties *properties, GError **error)
{
  double latitude = degrees_or_nan (properties->expect_latitude);
  double longitude = degrees_or_nan (properties->expect_longitude);

  if (properties->expect_vin && !gst_ecall_msd_truth_set_vin (truth, properties->expect_vin, error))
    return blame ("expect-vin", error);
  if (properties->expect_time &&
      !gst_ecall_msd_truth_set_time (
          truth, properties->expect_time, GST_ECALL_MSD_TIME_LIMIT_S, error))
    return blame ("expect-time", error);
  if (!(isnan (latitude) && isnan (longitude)) &&
      !gst_ecall_msd_truth_set_position (
          truth, latitude, longitude, GST_ECALL_MSD_POSITION_LIMIT_M, error))
    return blame ("expect-latitude and expect-longitude", error);
  return TRUE;
}

static guint32
milliseconds (double seconds)
{
  return seconds > 0 ? (guint32) MAX (1, lround (1000 * seconds)) : 0;
}

static GstStructure *
record_properties (GObject *element)
{
  GstStructure *record = gst_structure_new_empty ("settings");
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), NULL);

  for (GParamSpec **spec = specs; *spec; spec++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (!((*spec)->flags & GST_PARAM_MUTABLE_READY))
      continue;
    g_object_get_property (element, (*spec)->name, &value);
    if (!g_param_value_defaults (*spec, &value))
      ecall_field_set_value (record, (*spec)->name, &value);
  }
  return record;
}

ModemSetup *
modem_setup_new (GObject *element, const ModemProperties *properties, GError **error)
{
  g_autoptr (ModemSetup) setup = g_new0 (ModemSetup, 1);

  setup->record = record_properties (element);
  setup->role = properties->role;
  setup->settings = (InbandSettings){
    .push = properties->mode == MODEM_MODE_PUSH,
    .hlack = properties->hlack,
    .acks_before_hlack = (int) properties->acks_before_hlack,
    .t3_ms = milliseconds (properties->t3_s),
    .t4_ms = milliseconds (properties->t4_s),
    .t5_ms = milliseconds (properties->t5_s),
    .t6_ms = milliseconds (properties->t6_s),
    .t7_ms = milliseconds (properties->t7_s),
    .t8_ms = milliseconds (properties->t8_s),
    .withhold = setup->role == CALL_ROLE_PSAP ? properties->withhold : INBAND_WITHHOLD_NONE,
    .reference_timing = properties->receiver == MODEM_RECEIVER_REFERENCE,
  };
  setup->confirms_valid_only = properties->confirm == MODEM_CONFIRM_VALID;
  setup->truth = gst_ecall_msd_truth_new ();
  if ((setup->role == CALL_ROLE_IVS && !load_msd (setup, properties, error)) ||
      !load_truth (setup->truth, properties, error))
    return NULL;
  setup->tables = ecall_tables_load (properties->tables_location, error);
  return setup->tables ? g_steal_pointer (&setup) : NULL;
}
