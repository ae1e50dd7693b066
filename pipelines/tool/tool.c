/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tool.h"

#include "events.h"

gboolean
tool_parse_options (int *argc, char ***argv, const GOptionEntry *entries, const char *arguments,
    const char *summary, const char *examples)
{
  g_autoptr (GOptionContext) context = g_option_context_new (arguments);
  g_autofree char *description = g_strconcat ("Examples:\n", examples, NULL);
  g_autoptr (GError) error = NULL;

  g_option_context_set_summary (context, summary);
  g_option_context_set_description (context, description);
  if (entries)
    g_option_context_add_main_entries (context, entries, NULL);
  if (g_option_context_parse (context, argc, argv, &error))
    return TRUE;
  tool_error ("%s. See \"%s --help\".", error->message, g_get_prgname ());
  return FALSE;
}

ToolExit
tool_error (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  /* A file's name may be any bytes. */
  g_autofree char *valid = g_utf8_make_valid (message, -1);
  events_write ("error", "text", G_TYPE_STRING, valid, NULL);
  g_printerr ("%s: %s\n", g_get_prgname (), valid);
  return TOOL_EXIT_ERROR;
}
