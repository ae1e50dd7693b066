/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall tables: keeps the user's copy of the modem's tables. */
#include "../tool.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <gst/ecall/tables/tables.h>

#define SUMMARY "Import the modem's tables from 3GPP TS 26.268"

static void
describe (const EcallTables *tables)
{
  for (guint i = 0; i < tables->differences->len; i++)
    g_print ("%s\n", (const char *) tables->differences->pdata[i]);
  for (guint i = 0; i < tables->absent->len; i++)
    g_print ("%s is not in the file. The modem keeps its own.\n",
        (const char *) tables->absent->pdata[i]);
  if (tables->stand_in)
    g_print ("The modem uses stand-in tables, and can exchange an MSD only with itself.\n"
             "%s\n",
        ECALL_TABLES_CURE);
}

static ToolExit
import (const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (EcallTables) tables = ecall_tables_import (path, &error);
  g_autofree char *stored = ecall_tables_stored_path ();

  if (!tables)
    return tool_error ("%s", error->message);
  g_print ("Imported %s as %s\n", path, stored);
  describe (tables);
  return TOOL_EXIT_PASSED;
}

static ToolExit
show (const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (EcallTables) tables = ecall_tables_load (path, &error);

  if (!tables)
    return tool_error ("%s", error->message);
  if (tables->path)
    g_print ("The tables in %s can be used.\n", tables->path);
  describe (tables);
  return TOOL_EXIT_PASSED;
}

static ToolExit
remove_stored (void)
{
  g_autofree char *stored = ecall_tables_stored_path ();

  if (g_remove (stored) != 0 && errno != ENOENT)
    return tool_error ("cannot remove %s: %s", stored, g_strerror (errno));
  return show (NULL);
}

static ToolExit
run (int argc, char **argv)
{
  const GOptionEntry entries[] = { { NULL } };

  if (!tool_parse_options (&argc, &argv, entries, "import FILE | show [FILE] | remove",
          SUMMARY ".\nFILE is the ROM file, ecall_rom.c, of the code that comes with it. \"show\" "
                  "tells how the\nimported tables, or FILE, differ from what is built in. "
                  "\"remove\" goes back to the stand-ins.",
          "  gst-ecall tables import ecall_rom.c\n  gst-ecall tables show\n"))
    return TOOL_EXIT_ERROR;
  if (argc == 3 && g_str_equal (argv[1], "import"))
    return import (argv[2]);
  if ((argc == 2 || argc == 3) && g_str_equal (argv[1], "show"))
    return show (argc == 3 ? argv[2] : NULL);
  if (argc == 2 && g_str_equal (argv[1], "remove"))
    return remove_stored ();
  return tool_error (
      "give \"import FILE\", \"show [FILE]\" or \"remove\". See \"gst-ecall tables --help\".");
}

const ToolCommand tool_command_tables = { "tables", SUMMARY, run };
