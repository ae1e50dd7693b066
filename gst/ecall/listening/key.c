/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "key.h"

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <math.h>

#define HEAD "listening-test"
#define FORMAT 1
#define ID_DIGITS 12

char *
ecall_examples_identify (const GPtrArray *examples)
{
  g_autoptr (GString) all = g_string_new (NULL);

  for (guint i = 0; i < examples->len; i++) {
    const EcallExample *example = examples->pdata[i];
    g_string_append_printf (all, "%s %s %s\n", example->sha256,
        ecall_fixed (example->uplink_dbm0, 2).text, example->scene);
  }
  g_autofree char *digest = g_compute_checksum_for_string (G_CHECKSUM_SHA256, all->str, -1);
  /* A spreadsheet would take some digests for numbers. */
  return g_strdup_printf ("t-%.*s", ID_DIGITS, digest);
}

static void
set_text (GKeyFile *key, const char *group, const char *name, const char *text)
{
  if (text)
    g_key_file_set_string (key, group, name, text);
}

gboolean
ecall_listening_key_save (
    const char *folder, const char *id, const GPtrArray *examples, double scale_db, GError **error)
{
  g_autoptr (GKeyFile) key = g_key_file_new ();
  g_autofree char *path = g_build_filename (folder, ECALL_LISTENING_KEY, NULL);

  g_key_file_set_integer (key, HEAD, "format", FORMAT);
  set_text (key, HEAD, "id", id);
  g_key_file_set_integer (key, HEAD, "examples", (int) examples->len);
  set_text (key, HEAD, "sound-scale-db", ecall_fixed (scale_db, 2).text);
  for (guint i = 0; i < examples->len; i++) {
    const EcallExample *example = examples->pdata[i];

    set_text (key, example->name, "source", example->source);
    set_text (key, example->name, "sha256", example->sha256);
    set_text (key, example->name, "scene", example->scene);
    set_text (key, example->name, "uplink-level-dbm0", ecall_fixed (example->uplink_dbm0, 2).text);
    set_text (
        key, example->name, "listening-level-dba", ecall_fixed (example->listening_dba, 2).text);
    set_text (key, example->name, "simulated", example->is_simulated ? "true" : NULL);
    set_text (key, example->name, "stand-in", example->stand_in);
    set_text (key, example->name, "withheld", example->withheld);
  }
  g_autofree char *text = g_key_file_to_data (key, NULL, NULL);
  return ecall_file_write (path, text, -1, error);
}

static double
get_number (GKeyFile *key, const char *group, const char *name)
{
  g_autofree char *text = g_key_file_get_string (key, group, name, NULL);
  double number;

  return text && ecall_number_parse (text, &number) ? number : NAN;
}

/* NULL if the key lacks it. */
static EcallExample *
load_example (GKeyFile *key, guint number)
{
  g_autoptr (EcallExample) example = g_new0 (EcallExample, 1);
  const char *group = example->name = g_strdup_printf ("example-%u", number);

  example->source = g_key_file_get_string (key, group, "source", NULL);
  example->sha256 = g_key_file_get_string (key, group, "sha256", NULL);
  example->scene = g_key_file_get_string (key, group, "scene", NULL);
  example->uplink_dbm0 = get_number (key, group, "uplink-level-dbm0");
  example->listening_dba = get_number (key, group, "listening-level-dba");
  example->is_simulated = g_key_file_has_key (key, group, "simulated", NULL);
  example->stand_in = g_key_file_get_string (key, group, "stand-in", NULL);
  example->withheld = g_key_file_get_string (key, group, "withheld", NULL);
  return example->source && example->sha256 && example->scene ? g_steal_pointer (&example) : NULL;
}

GPtrArray *
ecall_listening_key_load (const char *folder, char **id, GError **error)
{
  g_autofree char *path = g_build_filename (folder, ECALL_LISTENING_KEY, NULL);
  g_autofree char *text = ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, error);
  g_autoptr (GKeyFile) key = g_key_file_new ();
  g_autoptr (GPtrArray) examples = ecall_examples_new ();

  if (!text)
    return NULL;
  const gboolean is_key = g_key_file_load_from_data (key, text, strlen (text), 0, NULL) &&
      get_number (key, HEAD, "format") == FORMAT;
  for (EcallExample *example; is_key && (example = load_example (key, examples->len + 1));)
    g_ptr_array_add (examples, example);
  if (examples->len > 0 && examples->len == get_number (key, HEAD, "examples") &&
      (*id = g_key_file_get_string (key, HEAD, "id", NULL)))
    return g_steal_pointer (&examples);
  ecall_text_fail (error, path, 0,
      "it is damaged, or from a later version. Write the test again from the same recordings, "
      "into another folder");
  return NULL;
}
