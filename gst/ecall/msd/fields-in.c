/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Encodes an MSD from its JSON fields. A refusal names the field. */
#include "hex.h"
#include "msd-private.h"

#include <math.h>

/* As in the codec, the first fault sticks and later reads give zeros, so callers check once. */
typedef struct {
  JsonObject *object; /* each field is taken out as it is read; what remains is unknown */
  GError **error; /* never NULL */
} FieldReader;

/* What decoding adds, and what a collection of test messages says about each. */
static const char *const ignored_names[] = { "warnings", "name", "comment", "origin", "hex",
  "canonical-hex", "confirmed-by" };

G_GNUC_PRINTF (2, 3)
static void
refuse (const FieldReader *reader, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  if (!*reader->error)
    *reader->error = g_error_new_valist (GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, format, arguments);
  va_end (arguments);
}

static void
refuse_status (const FieldReader *reader, MsdStatus status)
{
  if (status != MSD_OK)
    refuse (reader, "%s", msd_status_text (status));
}

static void
refuse_value (const FieldReader *reader, const char *name, JsonNode *node, const char *wanted)
{
  g_autofree char *json = node ? json_to_string (node, FALSE) : NULL;
  g_autofree char *shown = json ? g_utf8_make_valid (json, (gssize) strnlen (json, 60)) : NULL;

  refuse (reader, "\"%s\" is %s, but must be %s", name, shown ? shown : "missing", wanted);
}

/* NULL if the field is missing or null. */
static JsonNode *
take (const FieldReader *reader, const char *name)
{
  JsonNode *node = json_object_get_member (reader->object, name);

  node = node && !JSON_NODE_HOLDS_NULL (node) ? json_node_ref (node) : NULL;
  json_object_remove_member (reader->object, name);
  return node;
}

static gboolean
has (const FieldReader *reader, const char *name)
{
  JsonNode *node = json_object_get_member (reader->object, name);

  if (node && !JSON_NODE_HOLDS_NULL (node))
    return TRUE;
  json_object_remove_member (reader->object, name);
  return FALSE;
}

static void
refuse_leftovers (const FieldReader *reader)
{
  g_autoptr (GList) names = json_object_get_members (reader->object);

  if (names) {
    g_autofree char *name = g_utf8_make_valid (names->data, -1);
    refuse (reader, "there is no field \"%s\". Check its spelling", name);
  }
}

static gboolean
holds (JsonNode *node, GType type)
{
  return node && json_node_get_value_type (node) == type;
}

static gint64
to_integer (const FieldReader *reader, const char *name, JsonNode *node, gint64 min, gint64 max)
{
  gboolean is_number = holds (node, G_TYPE_INT64) || holds (node, G_TYPE_DOUBLE);
  double value = is_number ? json_node_get_double (node) : NAN;

  if (value >= (double) min && value <= (double) max && value == floor (value))
    return (gint64) value;

  g_autofree char *wanted =
      g_strdup_printf ("a whole number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT, min, max);
  refuse_value (reader, name, node, wanted);
  return 0;
}

static guint
to_choice (const FieldReader *reader, const char *name, JsonNode *node, const char *const *choices)
{
  for (guint i = 0; holds (node, G_TYPE_STRING) && choices[i]; i++) {
    if (g_ascii_strcasecmp (json_node_get_string (node), choices[i]) == 0)
      return i;
  }

  g_autofree char *list = g_strjoinv (", ", (char **) choices);
  g_autofree char *wanted = g_strconcat ("one of ", list, NULL);
  refuse_value (reader, name, node, wanted);
  return 0;
}

static gint64
read_integer (const FieldReader *reader, const char *name, gint64 min, gint64 max)
{
  g_autoptr (JsonNode) node = take (reader, name);

  return to_integer (reader, name, node, min, max);
}

static guint
read_choice (const FieldReader *reader, const char *name, const char *const *choices)
{
  g_autoptr (JsonNode) node = take (reader, name);

  return to_choice (reader, name, node, choices);
}

/* NULL if the field is of another type. */
static JsonNode *
read_typed (const FieldReader *reader, const char *name, GType type, const char *wanted)
{
  g_autoptr (JsonNode) node = take (reader, name);

  if (holds (node, type))
    return g_steal_pointer (&node);
  refuse_value (reader, name, node, wanted);
  return NULL;
}

static gboolean
read_flag (const FieldReader *reader, const char *name)
{
  g_autoptr (JsonNode) node = read_typed (reader, name, G_TYPE_BOOLEAN, "true or false");

  return node && json_node_get_boolean (node);
}

static char *
read_text (const FieldReader *reader, const char *name)
{
  g_autoptr (JsonNode) node = read_typed (reader, name, G_TYPE_STRING, "text in quotes");

  return node ? json_node_dup_string (node) : g_strdup ("");
}

static JsonArray *
read_array (const FieldReader *reader, const char *name)
{
  g_autoptr (JsonNode) node = read_typed (reader, name, JSON_TYPE_ARRAY, "a list in [ ]");

  return node ? json_node_dup_array (node) : json_array_new ();
}

static JsonObject *
read_object (const FieldReader *reader, const char *name)
{
  g_autoptr (JsonNode) node = read_typed (reader, name, JSON_TYPE_OBJECT, "an object in { }");

  return node ? json_node_dup_object (node) : json_object_new ();
}

gboolean
ecall_msd_check_vin (const char *given, GError **error)
{
  g_autofree char *vin = g_utf8_make_valid (given, -1);
  gsize good = strspn (vin, msd_vin_alphabet);
  const char *wrong = vin + good;

  if (*wrong)
    return ecall_msd_refuse (error,
        "character %zu of the VIN is \"%.*s\". A VIN has only digits and capital letters, and "
        "never I, O or Q",
        good + 1, (int) (g_utf8_next_char (wrong) - wrong), wrong);
  if (good != MSD_VIN_LENGTH)
    return ecall_msd_refuse (
        error, "the VIN \"%.40s\" has %zu characters, but needs %d", vin, good, MSD_VIN_LENGTH);
  return TRUE;
}

static void
read_vehicle (const FieldReader *reader, Msd *fields)
{
  g_autofree char *vin = read_text (reader, "vin");

  if (!*reader->error && ecall_msd_check_vin (vin, reader->error))
    g_strlcpy (fields->vin, vin, sizeof fields->vin);
  fields->vehicle_type = read_choice (reader, "vehicle-type", msd_vehicle_type_names);

  g_autoptr (JsonArray) fuels = read_array (reader, "propulsion");
  for (guint i = 0; i < json_array_get_length (fuels) && !*reader->error; i++)
    fields->propulsion |=
        1U << to_choice (reader, "propulsion", json_array_get_element (fuels, i), msd_fuel_names);
}

static MsdRecentLocation
read_recent_location (const FieldReader *reader, const char *name)
{
  gint16 step[2] = { 0 };

  if (!has (reader, name))
    return (MsdRecentLocation){ 0 };

  g_autoptr (JsonArray) steps = read_array (reader, name);
  if (json_array_get_length (steps) != G_N_ELEMENTS (step))
    refuse (reader, "\"%s\" must be two numbers: the steps in latitude and longitude", name);
  for (guint i = 0; i < G_N_ELEMENTS (step) && !*reader->error; i++)
    step[i] = (gint16) to_integer (
        reader, name, json_array_get_element (steps, i), MSD_RECENT_MIN, MSD_RECENT_MAX);
  return (MsdRecentLocation){ .present = true, .latitude = step[0], .longitude = step[1] };
}

static void
read_additional_data (const FieldReader *outer, Msd *fields)
{
  g_autoptr (JsonObject) object = read_object (outer, "additional-data");
  const FieldReader reader = { object, outer->error };
  g_autofree char *oid = read_text (&reader, "oid");
  g_autofree char *hex = read_text (&reader, "hex");
  g_autoptr (GError) hex_error = NULL;

  fields->has_additional_data = true;
  refuse_status (&reader, msd_oid_from_text (oid, &fields->oid));
  if (!ecall_hex_parse (hex, &fields->additional_data, &hex_error))
    refuse (&reader, "\"hex\" of the additional data: %s", hex_error->message);
  refuse_leftovers (&reader);
}

static MsdEraFlags
read_era_flags (const FieldReader *outer, const char *name, const char *const *names)
{
  MsdEraFlags flags = { .present = has (outer, name) };

  if (!flags.present)
    return flags;

  g_autoptr (JsonObject) object = read_object (outer, name);
  const FieldReader reader = { object, outer->error };
  for (guint i = 0; names[i]; i++) {
    if (has (&reader, names[i])) {
      flags.stated |= 1U << i;
      flags.set |= (guint) read_flag (&reader, names[i]) << i;
    }
  }
  refuse_leftovers (&reader);
  return flags;
}

static MsdEra
read_era (const FieldReader *outer)
{
  g_autoptr (JsonObject) object = read_object (outer, "era-glonass");
  const FieldReader reader = { object, outer->error };
  MsdEra era = { .has_severity = has (&reader, "severity"),
    .has_coordinate_system = has (&reader, "coordinate-system") };

  if (era.has_severity)
    era.severity = (guint16) read_integer (&reader, "severity", 0, MSD_ERA_SEVERITY_MAX);
  era.diagnostics = read_era_flags (&reader, "diagnostics", msd_era_diagnostic_names);
  era.crash = read_era_flags (&reader, "crash", msd_era_crash_names);
  if (era.has_coordinate_system)
    era.pz90 = read_choice (&reader, "coordinate-system", msd_era_coordinate_system_names);
  refuse_leftovers (&reader);
  return era;
}

/* Blocks are compared in their shortest encoding, as the bytes given may have spare bits. */
static gboolean
carries_era (const Msd *fields, const MsdEra *wanted)
{
  Msd a = *fields, b = *fields;
  MsdEra carried;

  return msd_get_era (fields, &carried) == MSD_OK && msd_set_era (&a, &carried) == MSD_OK &&
      msd_set_era (&b, wanted) == MSD_OK && a.additional_data.size == b.additional_data.size &&
      memcmp (a.additional_data.data, b.additional_data.data, a.additional_data.size) == 0;
}

static void
read_optional_blocks (const FieldReader *reader, Msd *fields)
{
  if (has (reader, "additional-data"))
    read_additional_data (reader, fields);
  if (!has (reader, "era-glonass"))
    return;

  /* Decoding gives both forms of the block. An edit to one of them must not get lost. */
  MsdEra era = read_era (reader);
  if (!fields->has_additional_data)
    refuse_status (reader, msd_set_era (fields, &era));
  else if (!carries_era (fields, &era))
    refuse (reader,
        "\"era-glonass\" and \"additional-data\" are two forms of one block, and they differ. "
        "Remove the one that is out of date");
}

static void
read_fields (const FieldReader *reader, Msd *fields)
{
  fields->version = (guint8) read_integer (reader, "version", 1, 3);
  fields->message_id = (guint8) read_integer (reader, "message-id", 1, G_MAXUINT8);
  fields->automatic_activation = read_flag (reader, "automatic-activation");
  fields->test_call = read_flag (reader, "test-call");
  fields->position_trusted = read_flag (reader, "position-trusted");
  read_vehicle (reader, fields);
  fields->timestamp_s = (guint32) read_integer (reader, "timestamp", 0, G_MAXUINT32);
  fields->latitude_mas = (gint32) read_integer (reader, "latitude-mas", G_MININT32, G_MAXINT32);
  fields->longitude_mas = (gint32) read_integer (reader, "longitude-mas", G_MININT32, G_MAXINT32);
  fields->direction = (guint8) read_integer (reader, "direction", 0, G_MAXUINT8);
  fields->recent[0] = read_recent_location (reader, "recent-location-1");
  fields->recent[1] = read_recent_location (reader, "recent-location-2");
  fields->has_occupants = has (reader, "occupants");
  if (fields->has_occupants)
    fields->occupants = (guint8) read_integer (reader, "occupants", 0, G_MAXUINT8);
  read_optional_blocks (reader, fields);
}

gboolean
ecall_msd_encode_json (JsonObject *object, MsdBytes *bytes, GError **error)
{
  GError *fault = NULL;
  const FieldReader reader = { object, &fault };
  Msd fields = { 0 };

  read_fields (&reader, &fields);
  for (gsize i = 0; i < G_N_ELEMENTS (ignored_names); i++)
    json_object_remove_member (object, ignored_names[i]);
  refuse_leftovers (&reader);
  refuse_status (&reader, msd_encode (&fields, bytes));
  if (fault)
    g_propagate_error (error, fault);
  return !fault;
}
