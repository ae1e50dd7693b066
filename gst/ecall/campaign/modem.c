/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "modem.h"

#include <dlfcn.h>
#include <gst/ecall/util/child.h>
#include <gst/ecall/util/file.h>
#include <string.h>

const char *
modem_role_name (CallRole role)
{
  return role == CALL_ROLE_IVS ? "IVS" : "PSAP";
}

GParamSpec *
modem_timeout_spec (void)
{
  return g_param_spec_double ("timeout-s", "Timeout",
      "The seconds that a modem program may take over one frame", 0.01, 3600, 5,
      G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS);
}

ModemChoice *
modem_choice_new (
    char *const commands[MODEM_ENDS], const char *tables_path, double timeout_s, GError **error)
{
  g_autoptr (ModemChoice) choice = g_new0 (ModemChoice, 1);

  choice->timeout_s = timeout_s;
  for (CallRole role = 0; role < MODEM_ENDS; role++) {
    if (!commands[role])
      continue;
    choice->commands[role] = ecall_child_split_command (
        commands[role], role == CALL_ROLE_IVS ? "--ivs-command" : "--psap-command", error);
    if (!choice->commands[role])
      return NULL;
  }
  choice->tables = ecall_tables_load (tables_path, error);
  return choice->tables ? g_steal_pointer (&choice) : NULL;
}

void
modem_choice_free (ModemChoice *choice)
{
  for (CallRole role = 0; role < MODEM_ENDS; role++)
    g_strfreev (choice->commands[role]);
  g_clear_pointer (&choice->tables, ecall_tables_free);
  g_free (choice);
}

gboolean
modem_choice_set_receiver (ModemChoice *choice, const char *name, GError **error)
{
  const char *fault = NULL;

  choice->reference_timing = g_strcmp0 (name, "reference") == 0;
  if (name && !choice->reference_timing && !g_str_equal (name, "earliest"))
    fault = "--receiver takes earliest or reference.";
  else if (choice->reference_timing && choice->commands[CALL_ROLE_PSAP])
    fault = "--receiver sets our own PSAP, so it does not go with --psap-command.";
  if (fault)
    g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, fault);
  return !fault;
}

gboolean
modem_choice_has_program (const ModemChoice *choice)
{
  return choice->commands[CALL_ROLE_IVS] || choice->commands[CALL_ROLE_PSAP];
}

gboolean
modem_choice_uses_stand_ins (const ModemChoice *choice)
{
  return choice->tables->stand_in &&
      !(choice->commands[CALL_ROLE_IVS] && choice->commands[CALL_ROLE_PSAP]);
}

void
modem_choice_describe (const ModemChoice *choice, GstEcallReport *report)
{
  for (CallRole role = 0; role < MODEM_ENDS; role++) {
    g_autofree char *words = choice->commands[role]
        ? g_strjoinv (" ", choice->commands[role])
        : g_strconcat ("gst-ecall's own, with ",
              choice->tables->stand_in ? "stand-in" : "the user's", " tables", NULL);
    g_autofree char *shown = g_filename_display_name (words);

    gst_ecall_report_set_setting (report, modem_role_name (role), shown);
  }
  if (choice->reference_timing)
    gst_ecall_report_set_setting (report, "receiver", "reference");
}

static void
add_word (GChecksum *checksum, const char *word, const char *path)
{
  g_autofree char *content =
      path && g_file_test (path, G_FILE_TEST_IS_REGULAR) ? ecall_file_sha256 (path, NULL) : NULL;

  g_checksum_update (checksum, (const guchar *) word, (gssize) strlen (word) + 1);
  g_checksum_update (checksum, (const guchar *) (content ? content : ""), -1);
}

/* The file that holds our modem and the channel, whichever program has loaded it. */
static const char *
library_path (void)
{
  static const char anchor;
  Dl_info library;

  return dladdr (&anchor, &library) ? library.dli_fname : NULL;
}

char *
modem_choice_checksum (const ModemChoice *choice)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);

  add_word (checksum, gst_ecall_version (), library_path ());
  g_checksum_update (checksum, (const guchar *) &choice->tables->tables, sizeof (InbandTables));
  add_word (checksum, choice->reference_timing ? "reference" : "earliest", NULL);
  for (CallRole role = 0; role < MODEM_ENDS; role++) {
    char **words = choice->commands[role];
    g_autofree char *program = words ? g_find_program_in_path (words[0]) : NULL;

    add_word (checksum, modem_role_name (role), program);
    for (; words && *words; words++)
      add_word (checksum, *words, *words);
  }
  return g_strdup (g_checksum_get_string (checksum));
}

Modem *
modem_open (const ModemChoice *choice, CallRole role, const ModemTask *task, GError **error)
{
  return (choice->commands[role] ? pipe_modem_open : own_modem_open) (choice, role, task, error);
}

void
modem_close (Modem *modem)
{
  modem->close (modem);
}

gboolean
modem_process (Modem *modem, gint16 *frame, ModemHeard *heard, GError **error)
{
  *heard = (ModemHeard){ .hlack = INBAND_NO_HLACK };
  return modem->process (modem, frame, heard, error);
}

gboolean
modem_frame_has_sound (const gint16 *frame)
{
  static const gint16 silence[INBAND_FRAME_SAMPLES];

  return memcmp (frame, silence, sizeof silence) != 0;
}
