/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall: finds the plugins, and hands over to a command. */
#include "events.h"
#include "tool.h"

#include <gst/ecall/ecall.h>
#include <locale.h>

#define COMMAND(name) &tool_command_##name,
static const ToolCommand *const commands[] = { TOOL_COMMANDS NULL };
#undef COMMAND

static char *
usage (void)
{
  GString *text = g_string_new ("Usage: gst-ecall COMMAND [OPTION...]\n\n"
                                "Measures a car's emergency-call system.\n\nCommands:\n");

  for (const ToolCommand *const *command = commands; *command; command++)
    g_string_append_printf (text, "  %-11s %s\n", (*command)->name, (*command)->summary);
  g_string_append (text,
      "\nExamples:\n  gst-ecall run --rig sim --out results\n  gst-ecall run --help\n\n"
      "Exit status: 0 nothing failed, 1 a test failed or was invalid, 2 could not run.\n"
      "With --require-complete, a missing verdict or a departure from the standard gives 1 too.\n");
  return g_string_free (text, FALSE);
}

/* The plugins that were built or installed with this program come first, so that it works from
 * the build folder and from a private prefix with no variable set. */
static void
prefer_own_plugins (void)
{
  static const char *const places[] = { "../../plugins", "../" LIBDIR "/gstreamer-1.0" };
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *program_dir = g_path_get_dirname (program ? program : ".");
  const char *variable =
      g_getenv ("GST_PLUGIN_PATH_1_0") ? "GST_PLUGIN_PATH_1_0" : "GST_PLUGIN_PATH";

  for (gsize i = 0; program && i < G_N_ELEMENTS (places); i++) {
    g_autofree char *dir = g_canonicalize_filename (places[i], program_dir);
    g_autofree char *plugin = g_build_filename (dir, "libgstecallmeasure.so", NULL);

    if (g_file_test (plugin, G_FILE_TEST_EXISTS)) {
      g_autofree char *path = g_strjoin (G_SEARCHPATH_SEPARATOR_S, dir, g_getenv (variable), NULL);
      g_setenv (variable, path, TRUE);
      return;
    }
  }
}

static ToolExit
run_command (const ToolCommand *command, int argc, char **argv)
{
  g_autofree char *name = g_strconcat ("gst-ecall ", command->name, NULL);
  g_autoptr (GError) error = NULL;

  g_set_prgname (name);
  prefer_own_plugins ();
  if (!gst_init_check (NULL, NULL, &error))
    return tool_error ("GStreamer cannot start: %s", error->message);
  const ToolExit status = command->run (argc, argv);
  events_write ("end", "status", G_TYPE_INT, (int) status, NULL);
  return status;
}

int
main (int argc, char **argv)
{
  const char *word = argc > 1 ? argv[1] : "";

  /* Text follows the user's locale; numbers keep their decimal point. */
  setlocale (LC_ALL, "");
  setlocale (LC_NUMERIC, "C");
  for (const ToolCommand *const *command = commands; *command; command++)
    if (g_str_equal (word, (*command)->name))
      return (int) run_command (*command, argc - 1, argv + 1);

  g_autofree char *text = usage ();
  if (g_str_equal (word, "--version")) {
    g_print ("gst-ecall %s\n", gst_ecall_version ());
  } else if (g_str_equal (word, "--help") || g_str_equal (word, "-h")) {
    g_print ("%s", text);
  } else {
    if (*word)
      g_printerr ("gst-ecall: there is no command \"%s\".\n\n", word);
    g_printerr ("%s", text);
    return TOOL_EXIT_ERROR;
  }
  return TOOL_EXIT_PASSED;
}
