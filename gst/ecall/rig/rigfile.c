/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rigfile.h"

#include <gst/ecall/rig/accuracy.h>
#include <gst/ecall/rig/curve.h>
#include <gst/ecall/rig/hooks.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

#define MAX_VOLUMES 32

typedef enum {
  IN_RIG = 1 << 0,
  IN_INPUT = 1 << 1,
  IN_OUTPUT = 1 << 2,
  IN_NOISE = 1 << 3,
  IN_ROLE = IN_INPUT | IN_OUTPUT,
} Place;

/* A rig being read, and the line that is being looked at. */
typedef struct {
  EcallRigFile *rig;
  int role; /* -1 in [rig] */
  const EcallKeyEntry *entry;
  GError **error;
} Reader;

typedef struct Key Key;
struct Key {
  const char *name;
  Place places;
  gboolean (*read) (Reader *reader, const Key *key); /* NULL for free text */
  double min, max, fallback;
};

#define REFUSE(reader, ...) \
  ecall_key_entry_fail ((reader)->error, (reader)->rig->keys, (reader)->entry, __VA_ARGS__)

static gboolean
read_number (Reader *reader, const Key *key)
{
  double value;
  if (ecall_number_parse (reader->entry->value, &value) && value >= key->min && value <= key->max)
    return TRUE;
  return REFUSE (
      reader, "expected a number from %.0f to %.0f, and nothing after it", key->min, key->max);
}

static gboolean
read_integer (Reader *reader, const Key *key)
{
  gint64 value;
  if (ecall_integer_parse (reader->entry->value, (gint64) key->min, (gint64) key->max, &value))
    return TRUE;
  return REFUSE (reader, "expected a whole number from %.0f to %.0f, and nothing after it",
      key->min, key->max);
}

static gboolean
read_mask (Reader *reader, const Key *key)
{
  const char *value = reader->entry->value;
  if (g_ascii_strncasecmp (value, "0x", 2) == 0 &&
      g_ascii_string_to_unsigned (value + 2, 16, 0, G_MAXUINT64, NULL, NULL))
    return TRUE;
  return REFUSE (reader, "expected a hexadecimal mask such as 0x33");
}

static gboolean
read_fragment (Reader *reader, const Key *key)
{
  return *reader->entry->value || REFUSE (reader, "expected a gst-launch fragment");
}

static gboolean
read_inboard_ear (Reader *reader, const Key *key)
{
  g_autofree char *prefixed = g_strconcat ("ear-", reader->entry->value, NULL);
  int role = MAX (ecall_role_from_name (prefixed), ecall_role_from_name (reader->entry->value));
  if (role != GST_ECALL_ROLE_EAR_LEFT && role != GST_ECALL_ROLE_EAR_RIGHT)
    return REFUSE (reader, "expected left or right");
  reader->rig->inboard_ear = role;
  return TRUE;
}

static gboolean
read_seats (Reader *reader, const Key *key)
{
  g_autofree char *value = g_ascii_strdown (reader->entry->value, -1);
  g_auto (GStrv) seats = ecall_key_split_list (value);
  for (char **seat = seats; *seat; seat++) {
    if (!g_strv_contains (ecall_seats, *seat))
      return REFUSE (reader, "the seats are driver, co-driver, rear-left and rear-right");
  }
  return g_strv_contains ((const char *const *) seats, ecall_seats[0]) ||
      REFUSE (reader, "the list must have the driver's seat");
}

static gboolean
read_volumes (Reader *reader, const Key *key)
{
  g_autofree char *value = g_ascii_strdown (reader->entry->value, -1);
  g_auto (GStrv) volumes = ecall_key_split_list (value);
  if (g_strv_length (volumes) > MAX_VOLUMES)
    return REFUSE (reader, "more than %d settings", MAX_VOLUMES);
  for (char **volume = volumes; *volume; volume++) {
    if (g_strv_contains ((const char *const *) volume + 1, *volume))
      return REFUSE (reader, "a setting is listed twice");
  }
  return TRUE;
}

static gboolean
read_calibration_only (Reader *reader, const Key *key)
{
  if (g_ascii_strcasecmp (reader->entry->value, "true") == 0)
    reader->rig->calibration_only |= ECALL_ROLE_BIT (reader->role);
  else if (g_ascii_strcasecmp (reader->entry->value, "false") != 0)
    return REFUSE (reader, "expected true or false");
  return TRUE;
}

static gboolean
claim_channel (Reader *reader, guint channel)
{
  guint64 bit = G_GUINT64_CONSTANT (1) << channel;
  for (int other = 0; other < ECALL_N_ROLES; other++) {
    if (ecall_role_is_output (other) == ecall_role_is_output (reader->role) &&
        (reader->rig->channels[other] & bit))
      return REFUSE (reader, "[%s] has channel %u already. Give each role its own",
          gst_ecall_role_get_name (other), channel);
  }
  reader->rig->channels[reader->role] |= bit;
  return TRUE;
}

static gboolean
read_channels (Reader *reader, const Key *key)
{
  if (g_ascii_strcasecmp (reader->entry->value, "call") == 0) {
    reader->rig->in_call |= ECALL_ROLE_BIT (reader->role);
    return ecall_role_is_electrical (reader->role) ||
        REFUSE (reader, "only downlink, downlink-loopback and uplink can be in the call");
  }

  g_auto (GStrv) items = ecall_key_split_list (reader->entry->value);
  if (!items[0] || (items[1] && reader->role != GST_ECALL_ROLE_NOISE))
    return REFUSE (reader, "expected one channel; only [noise] takes a list");
  for (char **item = items; *item; item++) {
    gint64 channel;
    if (!ecall_integer_parse (*item, 0, ECALL_MAX_CHANNELS - 1, &channel))
      return REFUSE (reader, "channels are whole numbers from 0 to %d", ECALL_MAX_CHANNELS - 1);
    if (!claim_channel (reader, (guint) channel))
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_equalisation (Reader *reader, const Key *key)
{
  char **equalisation = &reader->rig->equalisation[reader->role];
  g_autofree char *word = g_ascii_strdown (reader->entry->value, -1);
  gboolean is_field = g_str_equal (word, "diffuse-field") || g_str_equal (word, "free-field");
  if (is_field && reader->role != GST_ECALL_ROLE_EAR_LEFT &&
      reader->role != GST_ECALL_ROLE_EAR_RIGHT)
    return REFUSE (reader, "that is for ears. Give a curve file, or none");
  if (is_field || g_str_equal (word, "none")) {
    *equalisation = g_steal_pointer (&word);
    return TRUE;
  }

  g_autoptr (GError) error = NULL;
  *equalisation = ecall_side_file_find (reader->entry->value, reader->rig->keys->name);
  g_autoptr (EcallCurve) curve = ecall_curve_load (*equalisation, &error);
  return curve || REFUSE (reader, "%s", error->message);
}

static const Key keys[] = {
  { "name", IN_RIG, NULL, 0, 0, NAN },
  { "rate", IN_RIG, read_integer, 8000, 192000, 48000 },
  { "playback", IN_RIG, read_fragment, 0, 0, NAN },
  { "capture", IN_RIG, read_fragment, 0, 0, NAN },
  { "device", IN_RIG, read_fragment, 0, 0, NAN },
  { "call", IN_RIG, read_fragment, 0, 0, NAN },
  { "playback-channels", IN_RIG, read_integer, 1, ECALL_MAX_CHANNELS, NAN },
  { "capture-channels", IN_RIG, read_integer, 1, ECALL_MAX_CHANNELS, NAN },
  { "playback-channel-mask", IN_RIG, read_mask, 0, 0, NAN },
  { "capture-channel-mask", IN_RIG, read_mask, 0, 0, NAN },
  { "send-system-delay-ms", IN_RIG, read_number, 0, 2000, 0 },
  { "receive-system-delay-ms", IN_RIG, read_number, 0, 2000, 0 },
  { "inboard-ear", IN_RIG, read_inboard_ear, 0, 0, NAN },
  { "seats", IN_RIG, read_seats, 0, 0, NAN },
  { "volumes", IN_RIG, read_volumes, 0, 0, NAN },
  { "double-talk-offset-ms", IN_RIG, read_number, 0, 1000, NAN },
  { "max-latency-ms", IN_RIG, read_number, 50, 10000, 1000 },
  { "max-stall-ms", IN_RIG, read_number, 20, 10000, 180 },
  { "jitter-buffer-ms", IN_RIG, read_integer, 20, 500, 100 },
  { "max-send-lateness-ms", IN_RIG, read_number, 1, 1000, 30 },
  { "call-wait-s", IN_RIG, read_number, 1, 86400, 300 },
  { "channel", IN_ROLE, read_channels, 0, 0, NAN },
  { "scale-db", IN_ROLE, read_number, -100, 100, NAN },
  { "equalisation", IN_ROLE, read_equalisation, 0, 0, NAN },
  { "calibration-only", IN_INPUT, read_calibration_only, 0, 0, NAN },
  { "ceiling-dbfs", IN_OUTPUT, read_number, -100, 60, 0 },
  { "file-scale-db", IN_NOISE, read_number, -100, 100, NAN },
  /* stimulus/noisefield.c reads these. */
  { "method", IN_NOISE, NULL, 0, 0, NAN },
  { "subwoofer", IN_NOISE, NULL, 0, 0, NAN },
  { "unit-microphones", IN_NOISE, NULL, 0, 0, NAN },
  { "reference", IN_NOISE, NULL, 0, 0, NAN },
  { "file-channels", IN_NOISE, NULL, 0, 0, NAN },
  { "filters", IN_NOISE, NULL, 0, 0, NAN },
  { "calibrated", IN_RIG | IN_ROLE, NULL, 0, 0, NAN },
  { "calibration", IN_RIG | IN_ROLE, NULL, 0, 0, NAN },
};

static Place
place_of (int role)
{
  if (role < 0)
    return IN_RIG;
  if (role == GST_ECALL_ROLE_NOISE)
    return IN_OUTPUT | IN_NOISE;
  return ecall_role_is_output (role) ? IN_OUTPUT : IN_INPUT;
}

static const Key *
find_key (int role, const char *name)
{
  for (const Key *key = keys; key < keys + G_N_ELEMENTS (keys); key++) {
    if ((key->places & place_of (role)) && g_ascii_strcasecmp (key->name, name) == 0)
      return key;
  }
  return NULL;
}

static gboolean
refuse_unknown_key (Reader *reader, const char *section)
{
  g_autoptr (GString) known = g_string_new (NULL);
  for (const Key *key = keys; key < keys + G_N_ELEMENTS (keys); key++) {
    if (key->places & place_of (reader->role))
      g_string_append_printf (known, "%s%s", known->len ? ", " : "", key->name);
  }
  return REFUSE (reader, "[%s] has no such key. Its keys are %s", section, known->str);
}

static gboolean
read_uncertainties (Reader *reader, const EcallKeySection *section)
{
  static const Key range = { .min = 0, .max = 100 };
  g_autofree char *known = g_strjoinv (", ", (GStrv) ecall_error_source_keys);

  for (guint i = 0; i < section->entries->len; i++) {
    reader->entry = section->entries->pdata[i];
    if (!g_strv_contains (ecall_error_source_keys, reader->entry->key))
      return REFUSE (reader, "[%s] has no such key. Its keys are %s", section->name, known);
    if (!read_number (reader, &range))
      return FALSE;
  }
  return TRUE;
}

static gboolean
read_equipment (Reader *reader, const EcallKeySection *section)
{
  static const char *const texts[] = { "model", "serial", "certificate", NULL };
  static const char *const dates[] = { "calibrated", "due", NULL };

  for (guint i = 0; i < section->entries->len; i++) {
    const EcallKeyEntry *entry = reader->entry = section->entries->pdata[i];
    if (g_strv_contains (texts, entry->key))
      continue;
    if (!g_strv_contains (dates, entry->key))
      return REFUSE (reader,
          "[%s] has no such key. Its keys are model, serial, certificate, calibrated, due",
          section->name);
    if (*entry->value && !ecall_day_parse (entry->value))
      return REFUSE (reader, "expected a date as year, month and day, such as 2026-03-31");
  }
  return TRUE;
}

static gboolean
read_section (EcallRigFile *rig, const EcallKeySection *section, GError **error)
{
  if (g_str_equal (section->name, "notes"))
    return TRUE;
  if (g_str_equal (section->name, ECALL_HOOKS_SECTION))
    return ecall_hooks_check (rig->keys, error);
  Reader reader = { rig, ecall_role_from_name (section->name), NULL, error };
  if (g_str_equal (section->name, ECALL_UNCERTAINTY_SECTION))
    return read_uncertainties (&reader, section);
  if (g_str_has_prefix (section->name, ECALL_EQUIPMENT_PREFIX))
    return read_equipment (&reader, section);
  if (reader.role < 0 && !g_str_equal (section->name, "rig")) {
    g_autofree char *roles = ecall_roles_to_string (~0u);
    return ecall_text_fail (error, rig->keys->name, section->line,
        "there is no section [%s]. The sections are rig, notes, hooks, uncertainty, equipment "
        "NAME, %s",
        section->name, roles);
  }

  for (guint i = 0; i < section->entries->len; i++) {
    reader.entry = section->entries->pdata[i];
    const Key *key = find_key (reader.role, reader.entry->key);
    if (!key)
      return refuse_unknown_key (&reader, section->name);
    if (key->read && !key->read (&reader, key))
      return FALSE;
  }
  return reader.role < 0 || rig->channels[reader.role] ||
      (rig->in_call & ECALL_ROLE_BIT (reader.role)) ||
      ecall_text_fail (error, rig->keys->name, section->line,
          "[%s] needs channel=. Remove the section if the bench lacks this role", section->name);
}

static gboolean
count_channels (EcallRigFile *rig, gboolean outputs, guint *count, GError **error)
{
  guint64 used = 0;
  for (int role = 0; role < ECALL_N_ROLES; role++)
    used |= ecall_role_is_output (role) == outputs ? rig->channels[role] : 0;
  guint needed = used ? 64 - (guint) __builtin_clzll (used) : 0;

  const char *key = outputs ? "playback-channels" : "capture-channels";
  double given = ecall_rig_file_number (rig, "rig", key);
  *count = isnan (given) ? needed : (guint) given;
  const EcallKeySection *section = ecall_key_file_section (rig->keys, "rig");
  Reader reader = { rig, -1, ecall_key_section_entry (section, key), error };
  return *count >= needed ||
      REFUSE (&reader, "a role has channel %u, and channels count from 0", needed - 1);
}

static Reader
reader_at (EcallRigFile *rig, const char *section, const char *key, GError **error)
{
  return (Reader){ rig, ecall_role_from_name (section),
    ecall_key_section_entry (ecall_key_file_section (rig->keys, section), key), error };
}

/* Gives a role of the call the next channel after the sound card's. */
static gboolean
place_in_call (EcallRigFile *rig, GstEcallRole role, GError **error)
{
  static const char *const analogue_keys[] = { "scale-db", "equalisation", "calibration-only" };
  const char *name = gst_ecall_role_get_name (role);
  guint *count = ecall_role_is_output (role) ? &rig->playback_channels : &rig->capture_channels;

  for (gsize i = 0; i < G_N_ELEMENTS (analogue_keys); i++) {
    Reader reader = reader_at (rig, name, analogue_keys[i], error);
    if (reader.entry)
      return REFUSE (&reader, "the call is digital and on the G.711 scale. Remove this line");
  }
  Reader reader = reader_at (rig, name, "channel", error);
  if (*count == ECALL_MAX_CHANNELS)
    return REFUSE (&reader, "the card and the call have more than %d channels", ECALL_MAX_CHANNELS);
  return claim_channel (&reader, (*count)++);
}

static gboolean
check_call (EcallRigFile *rig, GError **error)
{
  static const GstEcallRole roles[] = { GST_ECALL_ROLE_DOWNLINK, GST_ECALL_ROLE_DOWNLINK_LOOPBACK,
    GST_ECALL_ROLE_UPLINK };
  Reader reader = reader_at (rig, "rig", "call", error);

  if (!reader.entry)
    return !rig->in_call ||
        ecall_text_fail (error, rig->keys->name, 0,
            "channel=call needs a line such as call=ecallsip listen=ADDRESS:PORT in [rig]");
  if (!reader_at (rig, "rig", "capture", NULL).entry || rig->capture_channels == 0)
    return REFUSE (&reader, "a call needs a sound card beside it, with capture= and a microphone");
  if (rig->channels[GST_ECALL_ROLE_MOUTH] &&
      (!rig->channels[GST_ECALL_ROLE_MRP] ||
          (rig->calibration_only & ECALL_ROLE_BIT (GST_ECALL_ROLE_MRP))))
    return REFUSE (&reader, "the tests need [mrp], to keep the mouth in step with the call");

  /* A card without outputs still plays one channel of silence. */
  rig->playback_channels = MAX (rig->playback_channels, 1);
  for (gsize i = 0; i < G_N_ELEMENTS (roles); i++) {
    if (!(rig->in_call & ECALL_ROLE_BIT (roles[i])))
      return REFUSE (
          &reader, "a call needs [%s] with channel=call", gst_ecall_role_get_name (roles[i]));
    if (!place_in_call (rig, roles[i], error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
check_whole (EcallRigFile *rig, GError **error)
{
  const EcallKeySection *section = ecall_key_file_section (rig->keys, "rig");
  Reader reader = { rig, -1, ecall_key_section_entry (section, "device"), error };
  if (reader.entry &&
      (ecall_key_section_entry (section, "playback") ||
          ecall_key_section_entry (section, "capture")))
    return REFUSE (&reader, "a rig has either a device, or playback and capture");
  if (!count_channels (rig, TRUE, &rig->playback_channels, error) ||
      !count_channels (rig, FALSE, &rig->capture_channels, error))
    return FALSE;
  if (!check_call (rig, error))
    return FALSE;
  return rig->playback_channels + rig->capture_channels > 0 ||
      ecall_text_fail (error, rig->keys->name, 0,
          "the rig has no roles. Add a section such as [uplink] with channel=1");
}

EcallRigFile *
ecall_rig_file_parse (const char *text, const char *path, GError **error)
{
  EcallKeyFile *parsed = ecall_key_file_parse (text, path, error);
  if (!parsed)
    return NULL;
  g_autoptr (EcallRigFile) rig = g_new0 (EcallRigFile, 1);
  rig->keys = parsed;
  rig->inboard_ear = GST_ECALL_ROLE_EAR_RIGHT;
  for (guint i = 0; i < parsed->sections->len; i++) {
    if (!read_section (rig, parsed->sections->pdata[i], error))
      return NULL;
  }
  return check_whole (rig, error) ? g_steal_pointer (&rig) : NULL;
}

void
ecall_rig_file_free (EcallRigFile *rig)
{
  for (int role = 0; role < ECALL_N_ROLES; role++)
    g_free (rig->equalisation[role]);
  ecall_key_file_free (rig->keys);
  g_free (rig);
}

double
ecall_rig_file_number (const EcallRigFile *rig, const char *section, const char *key)
{
  const char *text = ecall_key_section_value (ecall_key_file_section (rig->keys, section), key);
  const Key *known = find_key (ecall_role_from_name (section), key);
  double value;
  if (text)
    return ecall_number_parse (text, &value) ? value : NAN;
  return known ? known->fallback : NAN;
}
