/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall analyse, and gst-ecall manifest */
#include "flags.h"

#include <pipelines/tool/console.h>
#include <pipelines/tool/report/finish.h>
#include <stdio.h>

typedef struct {
  gboolean require_complete;
  guint counts[TOOL_EXIT_ERROR + 1]; /* of the folders, by the status that each would give */
} Outcomes;

static void
on_analysed (GstEcallBatch *batch, const char *folder, GstEcallReport *report, const char *trouble,
    Outcomes *outcomes)
{
  events_write ("analysed", "folder", G_TYPE_STRING, folder, "verdict", G_TYPE_STRING,
      report ? gst_ecall_verdict_get_name (gst_ecall_report_get_verdict (report)) : NULL, "trouble",
      G_TYPE_STRING, trouble, NULL);
  console_clear_line ();
  outcomes->counts[tool_show_run (folder, report, trouble, outcomes->require_complete)]++;
}

static ToolExit
analyse_many (const RunFlags *flags, char **folders)
{
  g_autoptr (GstEcallBatch) batch = gst_ecall_batch_new ((const char *const *) folders);
  Outcomes outcomes = { flags->require_complete };
  const ConsoleOptions options = { GST_ECALL_ANSWER_SKIP, .logs_progress = TRUE,
    .log_interval_s = 5 };
  g_autoptr (GError) error = NULL;

  if (!run_configure_batch (flags, batch))
    return TOOL_EXIT_ERROR;
  g_signal_connect (batch, "analysed", G_CALLBACK (on_analysed), &outcomes);
  console_run (batch, &options, &error);

  const guint *counts = outcomes.counts;
  g_print ("%u analysed, of which %u failed or invalid%s; %u could not be analysed.\n",
      counts[TOOL_EXIT_PASSED] + counts[TOOL_EXIT_FAILED], counts[TOOL_EXIT_FAILED],
      flags->require_complete ? " or incomplete" : "", counts[TOOL_EXIT_ERROR]);
  if (error)
    return tool_error ("Interrupted. The other folders are still to be analysed.");
  if (counts[TOOL_EXIT_ERROR] > 0)
    return TOOL_EXIT_ERROR;
  return counts[TOOL_EXIT_FAILED] > 0 ? TOOL_EXIT_FAILED : TOOL_EXIT_PASSED;
}

static const char *
find_conflict (const RunFlags *flags, int n_folders)
{
  if (flags->manifest ? n_folders > 0 : n_folders == 0)
    return "Give one or more folders of recordings, or --manifest FILE.";
  if (flags->band && !flags->manifest)
    return "--band is for --manifest. A folder has its own.";
  if (flags->print && (n_folders != 1 || flags->rig))
    return "--print takes one folder, and no --rig: it shows the folder's last analysis.";
  return NULL;
}

static ToolExit
analyse (int argc, char **argv)
{
  g_auto (RunFlags) flags = { 0 };
  if (!run_flags_parse (COMMAND_ANALYSE, &flags, &argc, &argv,
          "Measures the recordings of runs, the captures of exported stimuli, or another system's\n"
          "recordings, and writes the reports. Nothing is played.",
          "  gst-ecall analyse results\n"
          "  gst-ecall analyse results --rig corrected.rig --out corrected\n"
          "  gst-ecall analyse runs/*\n"
          "  gst-ecall analyse --manifest recordings.csv --rig lab.rig --out results\n"))
    return TOOL_EXIT_ERROR;

  const char *conflict = find_conflict (&flags, argc - 1);
  if (conflict)
    return tool_error ("%s See \"%s --help\".", conflict, g_get_prgname ());
  if (argc > 2)
    return analyse_many (&flags, argv + 1);

  g_autoptr (GstEcallRunner) runner = run_new_runner (&flags, flags.manifest ? NULL : argv[1]);
  if (!runner)
    return TOOL_EXIT_ERROR;
  return flags.print ? run_print_lines (runner, NULL)
                     : run_plan (runner, GST_ECALL_ANSWER_SKIP, flags.require_complete);
}

static ToolExit
manifest (int argc, char **argv)
{
  g_auto (RunFlags) flags = { 0 };
  if (!run_flags_parse (COMMAND_MANIFEST, &flags, &argc, &argv,
          "Prints a table of the tests and the channels that they need. Fill in your own files\n"
          "and their channels, counted from 0, and give it to \"gst-ecall analyse --manifest\".\n"
          "Rows without a file are skipped. A microphone needs its scale-db, there or in a rig:\n"
          "the dBPa of a signal with RMS 1.0.",
          "  gst-ecall manifest --only 8.2,8.3 > recordings.csv\n"))
    return TOOL_EXIT_ERROR;

  g_autoptr (GstEcallRunner) runner = run_new_runner (&flags, NULL);
  g_autoptr (GError) error = NULL;
  g_autofree char *table = runner ? gst_ecall_runner_draft_manifest (runner, &error) : NULL;
  if (!table)
    return error ? tool_error ("%s", error->message) : TOOL_EXIT_ERROR;
  /* Not g_print(), which would change the text to suit the locale. */
  return fputs (table, stdout) >= 0 && fflush (stdout) == 0
      ? TOOL_EXIT_PASSED
      : tool_error ("The table cannot be written.");
}

const ToolCommand tool_command_analyse = { "analyse", "Measure saved recordings", analyse };
const ToolCommand tool_command_manifest = { "manifest",
  "Print a table in which to list another system's recordings", manifest };
