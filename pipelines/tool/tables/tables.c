/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall tables: keeps the user's copy of the modem's tables. */
#include "../report/finish.h"

#define SUMMARY "Import the modem's tables from 3GPP TS 26.268"

static ToolExit
import (const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *stored = gst_ecall_tables_get_stored_path ();
  g_autofree char *remarks = gst_ecall_tables_import (path, &error)
      ? gst_ecall_tables_describe (stored, NULL, &error)
      : NULL;
  g_autofree char *name = g_filename_display_name (path);
  g_autofree char *stored_name = g_filename_display_name (stored);

  if (!remarks)
    return tool_error ("%s", error->message);
  g_print ("Imported %s as %s\n%s", name, stored_name, remarks);
  return TOOL_EXIT_PASSED;
}

static ToolExit
show (const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *stored = gst_ecall_tables_get_stored_path ();
  g_autofree char *remarks = gst_ecall_tables_describe (path, NULL, &error);
  g_autofree char *name = g_filename_display_name (path ? path : stored);

  if (!remarks)
    return tool_error ("%s", error->message);
  if (path || g_file_test (stored, G_FILE_TEST_EXISTS))
    g_print ("The tables in %s can be used.\n", name);
  g_print ("%s", remarks);
  return TOOL_EXIT_PASSED;
}

static ToolExit
remove_stored (void)
{
  g_autoptr (GError) error = NULL;

  return gst_ecall_tables_remove (&error) ? show (NULL) : tool_error ("%s", error->message);
}

static ToolExit
keep (char **words)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *reading = g_strjoinv (" ", words);

  return gst_ecall_tables_keep_reading (reading, &error) ? show (NULL)
                                                         : tool_error ("%s", error->message);
}

static ToolExit
verify (const char *folder, const char *path, const char *out_dir)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallReport) report = gst_ecall_tables_verify (folder, path, NULL, &error);

  return report ? tool_finish_report (report, out_dir, FALSE) : tool_error ("%s", error->message);
}

static ToolExit
run (int argc, char **argv)
{
  g_autofree char *out_dir = NULL;
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &out_dir, "Folder for the reports of verify", "DIR" },
    G_OPTION_ENTRY_NULL,
  };

  if (!tool_parse_options (&argc, &argv, entries,
          "import FILE | show [FILE] | verify FOLDER [FILE] | keep READING | remove",
          SUMMARY ".\nFILE is the ROM file, ecall_rom.c, of the code that comes with it. \"show\" "
                  "tells how the\nimported tables, or FILE, differ from what is built in. "
                  "\"verify\" compares the modem with\nthe test sequences of TS 26.269 in FOLDER. "
                  "\"keep\" stores how the tables are read: forward or\ninverse, and msb-first or "
                  "lsb-first. \"remove\" goes back to the stand-ins.",
          "  gst-ecall tables import ecall_rom.c\n  gst-ecall tables verify sequences\n"
          "  gst-ecall tables keep forward msb-first\n"))
    return TOOL_EXIT_ERROR;
  if ((argc == 3 || argc == 4) && g_str_equal (argv[1], "verify"))
    return verify (argv[2], argc == 4 ? argv[3] : NULL, out_dir);
  if (out_dir)
    return tool_error ("--out goes with \"verify FOLDER\" only.");
  if (argc == 3 && g_str_equal (argv[1], "import"))
    return import (argv[2]);
  if ((argc == 2 || argc == 3) && g_str_equal (argv[1], "show"))
    return show (argc == 3 ? argv[2] : NULL);
  if ((argc == 3 || argc == 4) && g_str_equal (argv[1], "keep"))
    return keep ((char *[]){ argv[2], argc == 4 ? argv[3] : NULL, NULL });
  if (argc == 2 && g_str_equal (argv[1], "remove"))
    return remove_stored ();
  return tool_error ("give \"import FILE\", \"show [FILE]\", \"verify FOLDER [FILE]\", \"keep "
                     "READING\" or \"remove\". See \"gst-ecall tables --help\".");
}

const ToolCommand tool_command_tables = { "tables", SUMMARY, run };
