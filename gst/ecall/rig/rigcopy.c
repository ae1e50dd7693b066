/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rigcopy.h"

#include <gst/ecall/rig/accuracy.h>
#include <gst/ecall/rig/curve.h>
#include <gst/ecall/rig/rigfile.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/file.h>

#define FILTERS "noise-filters.wav"
#define MAX_FILTERS_BYTES (256 << 20)

/* NULL for a role without a curve. */
static char *
curve_name (GstEcallRig *rig, GstEcallRole role)
{
  const char *equalisation = gst_ecall_rig_get_equalisation (rig, role);
  if (!equalisation || !g_path_is_absolute (equalisation))
    return NULL;
  return g_strconcat (gst_ecall_role_get_name (role), ".curve", NULL);
}

static gboolean
copy_file (const char *from, const char *to, gsize max_bytes, GError **error)
{
  g_autoptr (GBytes) bytes = ecall_file_read (from, max_bytes, error);
  return bytes &&
      ecall_file_write (
          to, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes), error);
}

gboolean
ecall_rig_copy_curves (GstEcallRig *rig, const char *folder, GError **error)
{
  for (int role = 0; role < ECALL_N_ROLES; role++) {
    g_autofree char *name = curve_name (rig, role);
    if (!name)
      continue;
    g_autofree char *path = g_build_filename (folder, name, NULL);
    if (!copy_file (gst_ecall_rig_get_equalisation (rig, role), path, ECALL_CURVE_MAX_BYTES, error))
      return FALSE;
  }
  return TRUE;
}

const char *
ecall_rig_name (GstEcallRig *rig)
{
  const char *name = gst_ecall_rig_get_value (rig, "rig", "name");
  return name ? name : "Unnamed rig";
}

/* A run that plays no noise does not need them, so a rig that has lost them is copied as it is. */
static char *
find_filters (GstEcallRig *rig)
{
  g_autofree char *path = ecall_rig_find_side_file (rig, "noise", "filters");
  return path && g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_steal_pointer (&path) : NULL;
}

static gboolean
rename_side_file (
    char **text, const char *section, const char *key, const char *name, GError **error)
{
  g_autoptr (EcallKeyFile) keys = ecall_key_file_parse (*text, "The rig", error);
  if (!keys)
    return FALSE;
  g_free (*text);
  *text = ecall_key_file_edit (keys, section, key, name);
  return TRUE;
}

char *
ecall_rig_copy_text (GstEcallRig *rig, GError **error)
{
  g_autofree char *text = g_strdup (ecall_rig_get_file (rig)->keys->text);
  g_autofree char *filters = find_filters (rig);
  for (int role = 0; role < ECALL_N_ROLES; role++) {
    g_autofree char *name = curve_name (rig, role);
    if (name &&
        !rename_side_file (&text, gst_ecall_role_get_name (role), "equalisation", name, error))
      return NULL;
  }
  if (filters && !rename_side_file (&text, "noise", "filters", FILTERS, error))
    return NULL;
  return g_steal_pointer (&text);
}

gboolean
ecall_rig_copy (GstEcallRig *rig, const char *path, GError **error)
{
  g_autofree char *text = ecall_rig_copy_text (rig, error);
  g_autofree char *filters = find_filters (rig);
  g_autofree char *filters_copy = ecall_side_file_find (FILTERS, path);
  return text && (!filters || copy_file (filters, filters_copy, MAX_FILTERS_BYTES, error)) &&
      ecall_file_write (path, text, -1, error);
}

static void
copy_key (GString *text, GstEcallRig *rig, const char *section, const char *key)
{
  const char *value = gst_ecall_rig_get_value (rig, section, key);
  if (value)
    g_string_append_printf (text, "%s=%s\n", key, value);
}

gboolean
ecall_rig_copy_inputs (GstEcallRig *rig, GStrv inputs, const char *path, GError **error)
{
  static const char *const rig_keys[] = { "rate", "send-system-delay-ms", "receive-system-delay-ms",
    "inboard-ear" };
  g_autoptr (GString) text = g_string_new (
      "# The channels of the recording of this name. Each analysis writes it anew.\n\n[rig]\n");
  for (gsize i = 0; i < G_N_ELEMENTS (rig_keys); i++)
    copy_key (text, rig, "rig", rig_keys[i]);
  if (ecall_key_file_section (ecall_rig_get_file (rig)->keys, ECALL_UNCERTAINTY_SECTION))
    g_string_append (text, "\n[" ECALL_UNCERTAINTY_SECTION "]\n");
  for (const char *const *key = ecall_error_source_keys; *key; key++)
    copy_key (text, rig, ECALL_UNCERTAINTY_SECTION, *key);

  guint channel = 0;
  for (char **name = inputs; *name; name++) {
    int role = ecall_role_from_name (*name);
    if (role < ECALL_N_OUTPUTS)
      continue;
    const char *section = gst_ecall_role_get_name (role);
    g_autofree char *curve = curve_name (rig, role);
    g_string_append_printf (text, "\n[%s]\nchannel=%u\n", section, channel++);
    copy_key (text, rig, section, "scale-db");
    if (curve)
      g_string_append_printf (text, "equalisation=%s\n", curve);
    else
      copy_key (text, rig, section, "equalisation");
  }
  return ecall_file_write (path, text->str, -1, error);
}
