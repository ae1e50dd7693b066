/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall report: shows, converts and compares JSON reports. */
#include "finish.h"

typedef struct {
  char *against, *title, *limits;
  GStrv outputs, notes;
  gboolean require_complete;
} ReportOptions;

static void
options_clear (ReportOptions *options)
{
  g_free (options->against);
  g_free (options->title);
  g_free (options->limits);
  g_strfreev (options->outputs);
  g_strfreev (options->notes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ReportOptions, options_clear)

static gboolean
annotate (GstEcallReport *report, const ReportOptions *options, GError **error)
{
  if (options->title)
    gst_ecall_report_set_title (report, options->title);
  for (GStrv note = options->notes; note && *note; note++) {
    g_auto (GStrv) parts = g_strsplit (*note, "=", 2);

    if (g_strv_length (parts) != 2 || !*g_strstrip (parts[0])) {
      g_set_error (
          error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, "--note: \"%s\" is not NAME=TEXT.", *note);
      return FALSE;
    }
    gst_ecall_report_set_note (report, parts[0], parts[1]);
  }
  if (options->limits && !gst_ecall_report_apply_limits (report, options->limits, error))
    return FALSE;
  if (options->against) {
    g_autoptr (GstEcallReport) earlier = gst_ecall_report_new_from_file (options->against, error);

    if (!earlier)
      return FALSE;
    gst_ecall_report_compare_with (report, earlier);
  }
  return TRUE;
}

/* A run's recordings lie beside its JSON report, which is @source. */
static gboolean
save (GstEcallReport *report, const char *source, GStrv outputs, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (source);

  for (GStrv path = outputs; path && *path; path++) {
    if (g_regex_match_simple ("\\.html?$", *path, G_REGEX_CASELESS | G_REGEX_RAW, 0))
      gst_ecall_report_load_sounds (report, folder, TRUE);
    if (!gst_ecall_report_save (report, *path, error))
      return FALSE;
  }
  return TRUE;
}

static ToolExit
run (int argc, char **argv)
{
  g_auto (ReportOptions) options = { NULL };
  /* Text is taken as a file name is, byte for byte, so that UTF-8 also works in the C locale. */
  const GOptionEntry entries[] = {
    { "against", 0, 0, G_OPTION_ARG_FILENAME, &options.against,
        "Also show what changed since this earlier report", "OLD.json" },
    { "out", 'o', 0, G_OPTION_ARG_FILENAME_ARRAY, &options.outputs,
        "Write the report as .html, .xml (JUnit), .csv or .json; may be repeated", "FILE" },
    { "title", 0, 0, G_OPTION_ARG_FILENAME, &options.title, "The heading of what is written",
        "TEXT" },
    { "note", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.notes,
        "Add a note to what is written; may be repeated", "NAME=TEXT" },
    TOOL_OPTION_LIMITS (&options.limits),
    TOOL_OPTION_REQUIRE_COMPLETE (&options.require_complete),
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (GError) error = NULL;

  if (!tool_parse_options (&argc, &argv, entries, "FILE.json",
          "Prints a JSON report as a table, converts it, or compares it with an earlier one.\n"
          "The exit status is that of the report's verdict.",
          "  gst-ecall report results/report.json --note vehicle='Saloon, 2.0 l' --out car.html\n"
          "  gst-ecall report new/report.json --against old/report.json\n"))
    return TOOL_EXIT_ERROR;
  if (argc != 2)
    return tool_error ("Give one JSON report. See \"gst-ecall report --help\".");

  g_autoptr (GstEcallReport) report = gst_ecall_report_new_from_file (argv[1], &error);
  if (!report || !annotate (report, &options, &error) ||
      !save (report, argv[1], options.outputs, &error))
    return tool_error ("%s", error->message);
  return tool_finish_report (report, NULL, options.require_complete);
}

const ToolCommand tool_command_report = { "report", "Show, convert or compare JSON reports", run };
