/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MSD's fields for programs: JSON, and the same as a GstStructure. */
#include "hex.h"
#include "msd-private.h"

#include <gst/ecall/util/json-read.h>

char *
ecall_msd_vehicle_type_name (const Msd *fields)
{
  if (fields->vehicle_type_is_extension)
    return g_strdup_printf ("extension-%u", fields->vehicle_type);
  return g_strdup (msd_vehicle_type_names[fields->vehicle_type]);
}

static void
add_vehicle (JsonObject *object, const Msd *fields)
{
  g_autofree char *type = ecall_msd_vehicle_type_name (fields);
  JsonArray *fuels = json_array_new ();

  json_object_set_string_member (object, "vehicle-type", type);
  json_object_set_string_member (object, "vin", fields->vin);
  for (guint i = 0; msd_fuel_names[i]; i++) {
    if (fields->propulsion >> i & 1U)
      json_array_add_string_element (fuels, msd_fuel_names[i]);
  }
  json_object_set_array_member (object, "propulsion", fuels);
}

static void
add_recent_location (JsonObject *object, const char *name, const MsdRecentLocation *recent)
{
  if (!recent->present)
    return;

  JsonArray *steps = json_array_new ();
  json_array_add_int_element (steps, recent->latitude);
  json_array_add_int_element (steps, recent->longitude);
  json_object_set_array_member (object, name, steps);
}

static JsonObject *
add_object (JsonObject *object, const char *name)
{
  JsonObject *member = json_object_new ();

  json_object_set_object_member (object, name, member);
  return member;
}

static void
add_additional_data (JsonObject *object, const Msd *fields)
{
  g_autofree char *hex =
      ecall_hex_format (fields->additional_data.data, fields->additional_data.size);
  JsonObject *data = add_object (object, "additional-data");
  char oid[MSD_OID_TEXT_SIZE];

  msd_oid_to_text (&fields->oid, oid);
  json_object_set_string_member (data, "oid", oid);
  json_object_set_string_member (data, "hex", hex);
}

static void
add_era_flags (
    JsonObject *block, const char *name, const MsdEraFlags *flags, const char *const *names)
{
  JsonObject *answers = flags->present ? add_object (block, name) : NULL;

  for (guint i = 0; answers && names[i]; i++) {
    if (flags->stated >> i & 1U)
      json_object_set_boolean_member (answers, names[i], flags->set >> i & 1U);
  }
}

static void
add_era (JsonObject *object, const MsdEra *era)
{
  JsonObject *block = add_object (object, "era-glonass");

  if (era->has_severity)
    json_object_set_int_member (block, "severity", era->severity);
  add_era_flags (block, "diagnostics", &era->diagnostics, msd_era_diagnostic_names);
  add_era_flags (block, "crash", &era->crash, msd_era_crash_names);
  if (era->has_coordinate_system)
    json_object_set_string_member (
        block, "coordinate-system", msd_era_coordinate_system_names[era->pz90]);
}

static void
add_warnings (JsonObject *object, guint warnings)
{
  JsonArray *codes = json_array_new ();

  for (MsdWarning warning = 0; warning < MSD_WARNING_COUNT; warning++) {
    if (warnings >> warning & 1U)
      json_array_add_string_element (codes, msd_warning_code (warning));
  }
  json_object_set_array_member (object, "warnings", codes);
}

static JsonObject *
to_json (const Msd *fields)
{
  JsonObject *object = json_object_new ();
  MsdEra era;

  json_object_set_int_member (object, "version", fields->version);
  json_object_set_int_member (object, "message-id", fields->message_id);
  json_object_set_boolean_member (object, "automatic-activation", fields->automatic_activation);
  json_object_set_boolean_member (object, "test-call", fields->test_call);
  json_object_set_boolean_member (object, "position-trusted", fields->position_trusted);
  add_vehicle (object, fields);
  json_object_set_int_member (object, "timestamp", fields->timestamp_s);
  json_object_set_int_member (object, "latitude-mas", fields->latitude_mas);
  json_object_set_int_member (object, "longitude-mas", fields->longitude_mas);
  json_object_set_int_member (object, "direction", fields->direction);
  add_recent_location (object, "recent-location-1", &fields->recent[0]);
  add_recent_location (object, "recent-location-2", &fields->recent[1]);
  if (fields->has_occupants)
    json_object_set_int_member (object, "occupants", fields->occupants);
  if (fields->has_additional_data)
    add_additional_data (object, fields);
  if (msd_get_era (fields, &era) == MSD_OK)
    add_era (object, &era);
  add_warnings (object, msd_warnings (fields));
  return object;
}

/**
 * gst_ecall_msd_to_json:
 * @msd: an MSD
 *
 * Gives the fields, with numbers as on the wire. One that the message leaves out has no key.
 *
 * Returns: (transfer full): a JSON object
 */
char *
gst_ecall_msd_to_json (const GstEcallMsd *msd)
{
  g_autoptr (JsonNode) root = json_node_new (JSON_NODE_OBJECT);

  json_node_take_object (root, to_json (&msd->fields));
  return json_to_string (root, TRUE);
}

/**
 * gst_ecall_msd_to_structure:
 * @msd: an MSD
 *
 * Gives the fields of gst_ecall_msd_to_json(), as a result has them in `details.msd`.
 *
 * Returns: (transfer full): a structure named `msd`
 */
GstStructure *
gst_ecall_msd_to_structure (const GstEcallMsd *msd)
{
  g_autoptr (JsonObject) object = to_json (&msd->fields);
  GstStructure *structure = ecall_json_to_structure (object, "msd", "MSD", NULL);

  /* It outgrows an int in 2038, and a field keeps one type. */
  gst_structure_set (structure, "timestamp", G_TYPE_INT64, (gint64) msd->fields.timestamp_s, NULL);
  return structure;
}
