/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "properties.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/util/property.h>
#include <math.h>

#define FLAGS CALL_PROPERTY_FLAGS
/* A double property cannot be NaN, so this value beyond the globe stands for "not set". */
#define NO_DEGREES 999

static GParamSpec *
text_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_string (name, nick, blurb, NULL, FLAGS);
}

void
msd_properties_install (GObjectClass *klass, gsize offset)
{
#define INSTALL(field, spec) \
  ecall_property_install (klass, offset + offsetof (MsdProperties, field), spec)

  INSTALL (msd, text_spec ("msd", "MSD", "What an IVS sends: up to 140 bytes in hexadecimal"));
  INSTALL (msd_location,
      text_spec ("msd-location", "MSD file",
          "What an IVS sends: a file of JSON fields, hexadecimal or raw bytes"));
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
#undef INSTALL
}

void
msd_properties_copy (MsdProperties *to, const MsdProperties *from)
{
  *to = *from;
  to->msd = g_strdup (from->msd);
  to->msd_location = g_strdup (from->msd_location);
  to->tables_location = g_strdup (from->tables_location);
  to->expect_vin = g_strdup (from->expect_vin);
  to->expect_time = g_strdup (from->expect_time);
}

void
msd_properties_clear (MsdProperties *properties)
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

GBytes *
msd_properties_load_msd (const MsdProperties *properties, GError **error)
{
  if (!properties->msd == !properties->msd_location) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "role=ivs needs one MSD to send. Set either msd or msd-location.");
    return NULL;
  }

  GBytes *bytes = properties->msd ? gst_ecall_msd_parse_hex (properties->msd, error)
                                  : gst_ecall_msd_load_bytes (properties->msd_location, error);

  if (!bytes)
    blame (properties->msd ? "msd" : "msd-location", error);
  return bytes;
}

static double
degrees_or_nan (double degrees)
{
  return degrees == NO_DEGREES ? NAN : degrees;
}

static gboolean
load_truth (GstEcallMsdTruth *truth, const MsdProperties *properties, GError **error)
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
msd_properties_new_setup (GObject *element, const MsdProperties *properties, GError **error)
{
  g_autoptr (ModemSetup) setup = g_new0 (ModemSetup, 1);

  setup->record = record_properties (element);
  setup->truth = gst_ecall_msd_truth_new ();
  if (!load_truth (setup->truth, properties, error))
    return NULL;
  setup->tables = ecall_tables_load (properties->tables_location, error);
  return setup->tables ? g_steal_pointer (&setup) : NULL;
}
