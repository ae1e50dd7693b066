/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MSD for people: one "Label: value" a line, in everyday units. */
#include "hex.h"
#include "msd-private.h"
#include "names.h"

#include <gst/ecall/util/number.h>
#include <math.h>

/* A millionth of a degree is 11 cm at most. */
#define DEGREE_DECIMALS 6

static void
append_names (GString *text, const char *label, guint32 mask, const char *const *names)
{
  g_autofree char *list = ecall_msd_join_names (mask, names);

  g_string_append_printf (text, "%s: %s\n", label, list);
}

static void
append_place (GString *text, double latitude_mas, double longitude_mas)
{
  g_string_append_printf (text, "%s %c, %s %c",
      ecall_fixed (ABS (latitude_mas) / MSD_MAS_PER_DEGREE, DEGREE_DECIMALS).text,
      latitude_mas < 0 ? 'S' : 'N',
      ecall_fixed (ABS (longitude_mas) / MSD_MAS_PER_DEGREE, DEGREE_DECIMALS).text,
      longitude_mas < 0 ? 'W' : 'E');
}

static void
append_positions (GString *text, const Msd *fields)
{
  double latitude_mas = fields->latitude_mas, longitude_mas = fields->longitude_mas;

  if (!msd_has_position (fields)) {
    g_string_append (text, "Position: unknown\n");
    return;
  }
  g_string_append (text, "Position: ");
  append_place (text, latitude_mas, longitude_mas);
  g_string_append (text, fields->position_trusted ? ", trusted\n" : ", not trusted\n");

  /* Each is a step from the one before it. */
  for (guint i = 0; i < MSD_RECENT_LOCATIONS && fields->recent[i].present; i++) {
    latitude_mas += fields->recent[i].latitude * MSD_MAS_PER_RECENT_STEP;
    longitude_mas += fields->recent[i].longitude * MSD_MAS_PER_RECENT_STEP;
    g_string_append_printf (text, "Recent location %u: ", i + 1);
    append_place (text, latitude_mas, remainder (longitude_mas, 360.0 * MSD_MAS_PER_DEGREE));
    g_string_append_c (text, '\n');
  }
}

static void
append_era (GString *text, const MsdEra *era)
{
  if (era->has_severity)
    g_string_append_printf (
        text, "Crash severity (ASI15): %s\n", ecall_fixed (era->severity / 100.0, 2).text);
  if (era->crash.present)
    append_names (text, "Kind of crash", era->crash.set, msd_era_crash_names);
  if (era->diagnostics.present)
    append_names (text, "Faults", era->diagnostics.set, msd_era_diagnostic_names);
  g_string_append_printf (
      text, "Coordinate system: %s\n", msd_era_coordinate_system_names[era->pz90]);
}

static void
append_additional_data (GString *text, const Msd *fields)
{
  g_autofree char *hex =
      ecall_hex_format (fields->additional_data.data, fields->additional_data.size);
  char oid[MSD_OID_TEXT_SIZE];
  MsdEra era;

  msd_oid_to_text (&fields->oid, oid);
  g_string_append_printf (text, "Additional data: %s, %s\n", oid, *hex ? hex : "empty");
  if (msd_get_era (fields, &era) == MSD_OK)
    append_era (text, &era);
}

/**
 * gst_ecall_msd_to_text:
 * @msd: an MSD
 *
 * Describes the MSD for people, in degrees and UTC. The wording may change; programs should read
 * gst_ecall_msd_to_json().
 *
 * Returns: (transfer full): lines of the form `Label: value`
 */
char *
gst_ecall_msd_to_text (const GstEcallMsd *msd)
{
  const Msd *fields = &msd->fields;
  g_autoptr (GDateTime) time = gst_ecall_msd_get_time (msd);
  g_autofree char *when = time ? g_date_time_format_iso8601 (time) : NULL;
  g_autofree char *type = ecall_msd_vehicle_type_name (fields);
  GString *text = g_string_new (NULL);

  g_string_append_printf (text,
      "Message: version %u, number %u\nCall: %s, %s\nVIN: %s\nVehicle type: %s\n", fields->version,
      fields->message_id, fields->test_call ? "test" : "emergency",
      fields->automatic_activation ? "automatic" : "manual", fields->vin, type);
  append_names (text, "Propulsion", fields->propulsion, msd_fuel_names);
  g_string_append_printf (text, "Time: %s\n", when ? when : "unknown");
  append_positions (text, fields);
  if (fields->direction == MSD_DIRECTION_UNKNOWN)
    g_string_append (text, "Direction: unknown\n");
  else
    g_string_append_printf (
        text, "Direction: %d degrees\n", fields->direction * MSD_DEGREES_PER_DIRECTION_STEP);
  if (fields->has_occupants && fields->occupants != MSD_OCCUPANTS_UNKNOWN)
    g_string_append_printf (text, "Occupants: %u\n", fields->occupants);
  else
    g_string_append (text, "Occupants: unknown\n");
  if (fields->has_additional_data)
    append_additional_data (text, fields);
  for (MsdWarning warning = 0; warning < MSD_WARNING_COUNT; warning++) {
    if (msd_warnings (fields) >> warning & 1U)
      g_string_append_printf (text, "Warning: %s\n", msd_warning_text (warning));
  }
  return g_string_free (text, FALSE);
}
