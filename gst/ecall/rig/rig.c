/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include <gst/ecall/rig/builtin.h>
#include <gst/ecall/rig/rigfile.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

ECALL_DEBUG_CATEGORY ("ecallrig", "Rig files")

#define SIMULATOR "sim"

typedef struct {
  char *section, *key, *value;
} Edit;

struct _GstEcallRig {
  GObject parent;
  char *path;
  EcallRigFile *file;
  GPtrArray *edits; /* not saved yet */
  gboolean is_calibrating;
};

G_DEFINE_TYPE (GstEcallRig, gst_ecall_rig, G_TYPE_OBJECT)

static const GEnumValue role_values[] = {
  { GST_ECALL_ROLE_MOUTH, "GST_ECALL_ROLE_MOUTH", "mouth" },
  { GST_ECALL_ROLE_DOWNLINK, "GST_ECALL_ROLE_DOWNLINK", "downlink" },
  { GST_ECALL_ROLE_NOISE, "GST_ECALL_ROLE_NOISE", "noise" },
  { GST_ECALL_ROLE_MRP, "GST_ECALL_ROLE_MRP", "mrp" },
  { GST_ECALL_ROLE_DOWNLINK_LOOPBACK, "GST_ECALL_ROLE_DOWNLINK_LOOPBACK", "downlink-loopback" },
  { GST_ECALL_ROLE_UPLINK, "GST_ECALL_ROLE_UPLINK", "uplink" },
  { GST_ECALL_ROLE_EAR_LEFT, "GST_ECALL_ROLE_EAR_LEFT", "ear-left" },
  { GST_ECALL_ROLE_EAR_RIGHT, "GST_ECALL_ROLE_EAR_RIGHT", "ear-right" },
  { GST_ECALL_ROLE_CABIN_MIC, "GST_ECALL_ROLE_CABIN_MIC", "cabin-mic" },
  { GST_ECALL_ROLE_SPEAKER_MIC, "GST_ECALL_ROLE_SPEAKER_MIC", "speaker-mic" },
  { GST_ECALL_ROLE_CABIN_MIC_2, "GST_ECALL_ROLE_CABIN_MIC_2", "cabin-mic-2" },
  { GST_ECALL_ROLE_CABIN_MIC_3, "GST_ECALL_ROLE_CABIN_MIC_3", "cabin-mic-3" },
  { GST_ECALL_ROLE_CABIN_MIC_4, "GST_ECALL_ROLE_CABIN_MIC_4", "cabin-mic-4" },
  { GST_ECALL_ROLE_CABIN_MIC_5, "GST_ECALL_ROLE_CABIN_MIC_5", "cabin-mic-5" },
  { GST_ECALL_ROLE_CABIN_MIC_6, "GST_ECALL_ROLE_CABIN_MIC_6", "cabin-mic-6" },
  { GST_ECALL_ROLE_CABIN_MIC_7, "GST_ECALL_ROLE_CABIN_MIC_7", "cabin-mic-7" },
  { GST_ECALL_ROLE_CABIN_MIC_8, "GST_ECALL_ROLE_CABIN_MIC_8", "cabin-mic-8" },
  { 0, NULL, NULL },
};

#define IS_ROLE(role) ((guint) (role) < ECALL_N_ROLES)

GType
gst_ecall_role_get_type (void)
{
  static gsize type;
  if (g_once_init_enter (&type))
    g_once_init_leave (&type, g_enum_register_static ("GstEcallRole", role_values));
  return type;
}

/**
 * gst_ecall_role_get_name:
 * @role: a role
 *
 * Spells a role as rig files and manifests do.
 *
 * Returns: the name of the role's section in a rig file, such as "ear-left"
 */
const char *
gst_ecall_role_get_name (GstEcallRole role)
{
  g_return_val_if_fail (IS_ROLE (role), "");
  return role_values[role].value_nick;
}

static void
edit_free (gpointer data)
{
  Edit *edit = data;
  g_free (edit->section);
  g_free (edit->key);
  g_free (edit->value);
  g_free (edit);
}

static void
gst_ecall_rig_finalize (GObject *object)
{
  GstEcallRig *rig = GST_ECALL_RIG (object);
  g_free (rig->path);
  g_clear_pointer (&rig->file, ecall_rig_file_free);
  g_ptr_array_unref (rig->edits);
  G_OBJECT_CLASS (gst_ecall_rig_parent_class)->finalize (object);
}

static void
gst_ecall_rig_class_init (GstEcallRigClass *class)
{
  G_OBJECT_CLASS (class)->finalize = gst_ecall_rig_finalize;
}

/* Without a file, as from g_object_new(), it is the simulator. */
static void
gst_ecall_rig_init (GstEcallRig *rig)
{
  g_autofree char *text = ecall_builtin_text ("rigs/sim.rig");
  rig->path = g_strdup (SIMULATOR);
  rig->file = ecall_rig_file_parse (text, SIMULATOR, NULL);
  rig->edits = g_ptr_array_new_with_free_func (edit_free);
}

/* Takes over the content of @text, unless that is wrong. */
static gboolean
adopt (GstEcallRig *rig, const char *text, GError **error)
{
  EcallRigFile *file = ecall_rig_file_parse (text, rig->path, error);

  GST_DEBUG ("%s %s", file ? "took" : "refused", rig->path ? rig->path : SIMULATOR);
  if (!file)
    return FALSE;
  ecall_rig_file_free (rig->file);
  rig->file = file;
  return TRUE;
}

/**
 * gst_ecall_rig_new_from_file:
 * @path: (type filename): a rig file, or "sim" for the simulated car
 * @error: says which line is wrong, and why
 *
 * Reads a rig file and checks the curve files that it names.
 *
 * Returns: (transfer full): the rig
 */
GstEcallRig *
gst_ecall_rig_new_from_file (const char *path, GError **error)
{
  g_return_val_if_fail (path != NULL, NULL);
  g_autoptr (GstEcallRig) rig = g_object_new (GST_ECALL_TYPE_RIG, NULL);
  if (g_str_equal (path, SIMULATOR))
    return g_steal_pointer (&rig);

  g_free (rig->path);
  rig->path = g_strdup (path);
  g_autofree char *text = ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, error);
  return text && adopt (rig, text, error) ? g_steal_pointer (&rig) : NULL;
}

GstEcallRig *
ecall_rig_new_for_calibration (const char *path, GError **error)
{
  GstEcallRig *rig = gst_ecall_rig_new_from_file (path, error);
  if (rig)
    rig->is_calibrating = TRUE;
  return rig;
}

/* A bit for each channel that @role may use. */
static guint64
channels_of (GstEcallRig *rig, GstEcallRole role)
{
  gboolean is_barred =
      !rig->is_calibrating && (rig->file->calibration_only & ECALL_ROLE_BIT (role));
  return is_barred ? 0 : rig->file->channels[role];
}

const EcallRigFile *
ecall_rig_get_file (GstEcallRig *rig)
{
  return rig->file;
}

/**
 * gst_ecall_rig_get_path:
 * @rig: a rig
 *
 * Tells where the rig came from.
 *
 * Returns: (type filename): the path that the rig was read from, or "sim"
 */
const char *
gst_ecall_rig_get_path (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), NULL);
  return rig->path;
}

/**
 * gst_ecall_rig_is_live:
 * @rig: a rig
 *
 * Tells a bench from a simulation.
 *
 * Returns: whether the rig captures in real time, as opposed to simulating or describing files
 */
gboolean
gst_ecall_rig_is_live (GstEcallRig *rig)
{
  return gst_ecall_rig_get_value (rig, "rig", "capture") != NULL;
}

/**
 * gst_ecall_rig_get_rate:
 * @rig: a rig
 *
 * Gets the key `rate`.
 *
 * Returns: the sample rate of playback and capture, in Hz
 */
guint
gst_ecall_rig_get_rate (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), 0);
  return (guint) ecall_rig_file_number (rig->file, "rig", "rate");
}

/**
 * gst_ecall_rig_get_playback_channels:
 * @rig: a rig
 *
 * Counts the channels of the playback.
 *
 * Returns: how many channels are played, those without a role and that of a SIP call included
 */
guint
gst_ecall_rig_get_playback_channels (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), 0);
  return rig->file->playback_channels;
}

/**
 * gst_ecall_rig_get_capture_channels:
 * @rig: a rig
 *
 * Counts the channels of the capture.
 *
 * Returns: how many channels are captured, those without a role and those of a SIP call included
 */
guint
gst_ecall_rig_get_capture_channels (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), 0);
  return rig->file->capture_channels;
}

/**
 * gst_ecall_rig_get_send_system_delay_ms:
 * @rig: a rig
 *
 * Gets the key `send-system-delay-ms`, plus the jitter buffer if the rig has a SIP call.
 *
 * Returns: the delay that the bench itself adds in the send direction, in ms
 */
double
gst_ecall_rig_get_send_system_delay_ms (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), NAN);
  return gst_ecall_rig_get_number (rig, "rig", "send-system-delay-ms") +
      (ecall_rig_has_call (rig) ? gst_ecall_rig_get_number (rig, "rig", "jitter-buffer-ms") : 0);
}

/**
 * gst_ecall_rig_get_receive_system_delay_ms:
 * @rig: a rig
 *
 * Gets the key `receive-system-delay-ms`, plus one frame if the rig has a SIP call.
 *
 * Returns: the delay that the bench itself adds in the receive direction, in ms
 */
double
gst_ecall_rig_get_receive_system_delay_ms (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), NAN);
  return gst_ecall_rig_get_number (rig, "rig", "receive-system-delay-ms") +
      (ecall_rig_has_call (rig) ? ECALL_CALL_FRAME_MS : 0);
}

/**
 * gst_ecall_rig_get_inboard_ear:
 * @rig: a rig
 *
 * Gets the ear that receive delay and idle noise are measured at.
 *
 * Returns: the ear nearer the middle of the car; the right one unless the rig says otherwise
 */
GstEcallRole
gst_ecall_rig_get_inboard_ear (GstEcallRig *rig)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), GST_ECALL_ROLE_EAR_RIGHT);
  return rig->file->inboard_ear;
}

/**
 * gst_ecall_rig_get_channel:
 * @rig: a rig
 * @role: a role
 *
 * Finds a role among the playback or capture channels.
 *
 * Returns: the role's channel from 0, the lowest if it has several, or -1 if the rig lacks the role
 * or has it for calibration only
 */
gint
gst_ecall_rig_get_channel (GstEcallRig *rig, GstEcallRole role)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && IS_ROLE (role), -1);
  return channels_of (rig, role) ? __builtin_ctzll (channels_of (rig, role)) : -1;
}

/**
 * gst_ecall_rig_has_channel:
 * @rig: a rig
 * @role: a role
 * @channel: a playback channel for an output, or a capture channel for an input
 *
 * Tests one channel for a role.
 *
 * Returns: whether @channel belongs to @role. Noise may have several channels.
 */
gboolean
gst_ecall_rig_has_channel (GstEcallRig *rig, GstEcallRole role, guint channel)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && IS_ROLE (role), FALSE);
  return channel < ECALL_MAX_CHANNELS && (channels_of (rig, role) >> channel & 1);
}

/**
 * gst_ecall_rig_get_scale_db:
 * @rig: a rig
 * @role: a role
 * @scale_db: (out) (optional): the level, in dBPa or dBV, of a signal with RMS 1.0
 *
 * Gets a role's calibration.
 *
 * Returns: whether the rig gives the role a scale. If not, @scale_db is left as it was.
 */
gboolean
gst_ecall_rig_get_scale_db (GstEcallRig *rig, GstEcallRole role, double *scale_db)
{
  double value = gst_ecall_rig_get_number (rig, gst_ecall_role_get_name (role), "scale-db");
  if (scale_db && !isnan (value))
    *scale_db = value;
  return !isnan (value);
}

/**
 * gst_ecall_rig_get_equalisation:
 * @rig: a rig
 * @role: a role
 *
 * Gets the response that equalising subtracts from a role.
 *
 * Returns: (type filename) (nullable): "none", "diffuse-field", "free-field", the absolute path of
 * a curve file, or %NULL if the rig does not say
 */
const char *
gst_ecall_rig_get_equalisation (GstEcallRig *rig, GstEcallRole role)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && IS_ROLE (role), NULL);
  return rig->file->equalisation[role];
}

/**
 * gst_ecall_rig_get_value:
 * @rig: a rig
 * @section: "rig", "notes" or the name of a role
 * @key: a key of that section
 *
 * Gets any key as text.
 *
 * Returns: (nullable): the value as it stands in the file, good until the rig is changed
 */
const char *
gst_ecall_rig_get_value (GstEcallRig *rig, const char *section, const char *key)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && section && key, NULL);
  return ecall_key_section_value (ecall_key_file_section (rig->file->keys, section), key);
}

/**
 * gst_ecall_rig_get_number:
 * @rig: a rig
 * @section: "rig" or the name of a role
 * @key: a key of that section whose value is a number, such as "ceiling-dbfs"
 *
 * Gets a key as a number.
 *
 * Returns: the value, else the key's default, else NaN
 */
double
gst_ecall_rig_get_number (GstEcallRig *rig, const char *section, const char *key)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && section && key, NAN);
  return ecall_rig_file_number (rig->file, section, key);
}

/**
 * gst_ecall_rig_get_line:
 * @rig: a rig
 * @section: "rig", "notes" or the name of a role
 * @key: a key of that section
 *
 * Finds a key in the file, for a message about its value.
 *
 * Returns: its line, from 1, or 0 if it is not set
 */
guint
gst_ecall_rig_get_line (GstEcallRig *rig, const char *section, const char *key)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && section && key, 0);
  const EcallKeyEntry *entry =
      ecall_key_section_entry (ecall_key_file_section (rig->file->keys, section), key);
  return entry ? entry->line : 0;
}

static gboolean
fits_one_line (const char *text, const char *forbidden)
{
  return g_utf8_validate (text, -1, NULL) && !strpbrk (text, "\r\n") &&
      !strpbrk (text, forbidden) && !g_str_has_suffix (text, " \\");
}

/**
 * gst_ecall_rig_set_value:
 * @rig: a rig
 * @section: "rig", "notes", "hooks" or the name of a role
 * @key: a key of that section
 * @value: (nullable): its new value, or %NULL to remove the key
 * @error: says why the rig would be wrong with it
 *
 * Changes the rig in memory; gst_ecall_rig_save() writes it. A new role gets its channel first.
 *
 * Returns: whether the change was made
 */
gboolean
gst_ecall_rig_set_value (
    GstEcallRig *rig, const char *section, const char *key, const char *value, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig) && section && key, FALSE);
  if (!fits_one_line (section, "[]") || !fits_one_line (key, "[=#;") ||
      (value && !fits_one_line (value, ""))) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "A rig's key and its value must make one line of UTF-8 text");
    return FALSE;
  }

  /* The arguments may point into the content that is about to be replaced. */
  Edit *edit = g_new (Edit, 1);
  *edit = (Edit){ g_strdup (section), g_strdup (key), g_strdup (value) };
  g_autofree char *text = ecall_key_file_edit (rig->file->keys, section, key, value);
  if (!adopt (rig, text, error)) {
    edit_free (edit);
    return FALSE;
  }
  g_ptr_array_add (rig->edits, edit);
  return TRUE;
}

/* What is on disk now, with the edits: another program may have changed other lines. */
static char *
merge_edits (GstEcallRig *rig, GBytes *stored, GError **error)
{
  char *text = ecall_text_decode (
      g_bytes_get_data (stored, NULL), g_bytes_get_size (stored), rig->path, error);
  for (guint i = 0; text && i < rig->edits->len; i++) {
    const Edit *edit = rig->edits->pdata[i];
    g_autoptr (EcallKeyFile) keys = ecall_key_file_parse (text, rig->path, error);
    g_free (text);
    text = keys ? ecall_key_file_edit (keys, edit->section, edit->key, edit->value) : NULL;
  }
  return text;
}

/**
 * gst_ecall_rig_save:
 * @rig: a rig that was read from a file
 * @error: says why the file could not be replaced
 *
 * Writes the changes to the rig's file, as UTF-8 and in one step. Comments, line ends and all other
 * lines stay, also those that were changed after the rig was read.
 *
 * Returns: whether the file was replaced
 */
gboolean
gst_ecall_rig_save (GstEcallRig *rig, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RIG (rig), FALSE);
  if (g_str_equal (rig->path, SIMULATOR)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "The rig \"sim\" is built in and cannot be saved. Work on a copy of sim.rig");
    return FALSE;
  }

  g_autoptr (EcallFileLock) lock = ecall_file_lock (rig->path, error);
  g_autoptr (GBytes) stored =
      lock ? ecall_file_read (rig->path, ECALL_KEY_FILE_MAX_BYTES, error) : NULL;
  g_autofree char *merged = stored ? merge_edits (rig, stored, error) : NULL;
  if (!merged || !adopt (rig, merged, error))
    return FALSE;

  g_autoptr (GString) text = g_string_new (merged);
  gsize size;
  const char *bytes = g_bytes_get_data (stored, &size);
  if (size > 0 && memchr (bytes, '\r', size))
    g_string_replace (text, "\n", "\r\n", 0);
  if (!ecall_file_write (rig->path, text->str, -1, error))
    return FALSE;
  g_ptr_array_set_size (rig->edits, 0);
  return TRUE;
}
