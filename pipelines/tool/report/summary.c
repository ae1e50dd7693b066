/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall summary */
#include "finish.h"

#include <errno.h>

/* @path is a JSON report, or a folder with one. */
static ToolExit
add_run (GstEcallOverview *overview, const char *path, gboolean require_complete)
{
  g_autofree char *file = g_file_test (path, G_FILE_TEST_IS_DIR)
      ? g_build_filename (path, "report.json", NULL)
      : g_strdup (path);
  g_autofree char *base = g_path_get_basename (file);
  g_autofree char *run = g_str_equal (base, "report.json") && !g_str_equal (base, file)
      ? g_path_get_dirname (file)
      : g_strdup (file);
  g_autofree char *name = g_filename_display_name (run);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallReport) report = gst_ecall_report_new_from_file (file, &error);

  if (report)
    gst_ecall_overview_add_report (overview, name, report);
  else
    gst_ecall_overview_add_trouble (overview, name, error->message);
  return tool_show_run (name, report, error ? error->message : NULL, require_complete);
}

static gboolean
save_as (GstEcallOverview *overview, const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *name = g_filename_display_name (path);

  if (gst_ecall_overview_save (overview, path, &error))
    g_print ("Summary: %s\n", name);
  else
    tool_error ("%s", error->message);
  return error == NULL;
}

static gboolean
save (GstEcallOverview *overview, const char *place)
{
  g_autofree char *lower = g_ascii_strdown (place, -1);
  g_autofree char *table = g_build_filename (place, "summary.csv", NULL);
  g_autofree char *page = g_build_filename (place, "summary.html", NULL);

  if (g_str_has_suffix (lower, ".csv") || g_str_has_suffix (lower, ".html"))
    return save_as (overview, place);
  if (g_mkdir_with_parents (place, 0777) == 0)
    return save_as (overview, table) && save_as (overview, page);
  tool_error ("Cannot make the folder \"%s\": %s.", place, g_strerror (errno));
  return FALSE;
}

static ToolExit
summary (int argc, char **argv)
{
  g_auto (GStrv) places = NULL;
  gboolean require_complete = FALSE;
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &places,
        "A folder (default .), or a .csv or .html file; may be repeated", "PLACE" },
    TOOL_OPTION_REQUIRE_COMPLETE (&require_complete), { NULL }
  };

  if (!tool_parse_options (&argc, &argv, entries, "REPORT...",
          "Writes summary.csv and summary.html over many runs: a row for each with its notes, the\n"
          "worst margin for each clause, and each figure's trend. A REPORT is a JSON report, or a\n"
          "run's folder.",
          "  gst-ecall summary runs/* --out overview\n"))
    return TOOL_EXIT_ERROR;
  if (argc < 2)
    return tool_error (
        "Give the runs' folders or JSON reports. See \"%s --help\".", g_get_prgname ());

  g_autoptr (GstEcallOverview) overview = gst_ecall_overview_new ();
  ToolExit worst = TOOL_EXIT_PASSED;
  for (int i = 1; i < argc; i++) {
    const ToolExit status = add_run (overview, argv[i], require_complete);
    worst = MAX (worst, status);
  }
  if (!places && !save (overview, "."))
    return TOOL_EXIT_ERROR;
  for (char **place = places; place && *place; place++)
    if (!save (overview, *place))
      return TOOL_EXIT_ERROR;
  return worst;
}

const ToolCommand tool_command_summary = { "summary", "One table and one page over many runs",
  summary };
