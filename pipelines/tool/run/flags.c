/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "flags.h"

#include <errno.h>
#include <pipelines/tool/console.h>
#include <pipelines/tool/report/finish.h>
#include <stdio.h>
#include <unistd.h>

void
run_flags_clear (RunFlags *flags)
{
  g_free (flags->rig);
  g_free (flags->band);
  g_free (flags->speech);
  g_free (flags->plan);
  g_free (flags->out);
  g_free (flags->prompts);
  g_free (flags->manifest);
  g_free (flags->limits);
  g_strfreev (flags->sim);
  g_strfreev (flags->only);
  g_strfreev (flags->notes);
}

gboolean
run_flags_parse (RunCommand command, RunFlags *flags, int *argc, char ***argv, const char *summary,
    const char *examples)
{
  /* Text is taken as bytes, like a file name: in the C locale GLib would refuse all but ASCII. */
  const GOptionArg text = G_OPTION_ARG_FILENAME, texts = G_OPTION_ARG_FILENAME_ARRAY;
  const struct {
    RunCommand commands;
    GOptionEntry entry;
  } options[] = {
    { COMMAND_RUN,
        { "rig", 0, 0, text, &flags->rig, "The bench, or the simulated car", "FILE|sim" } },
    { COMMAND_STIMULI,
        { "rig", 0, 0, text, &flags->rig, "Whose channels and scales to use (default sim)",
            "FILE" } },
    { COMMAND_ANALYSE,
        { "rig", 0, 0, text, &flags->rig, "A rig with a corrected calibration", "FILE" } },
    { COMMAND_MANIFEST,
        { "rig", 0, 0, text, &flags->rig, "Whose seats and volumes to list", "FILE" } },
    { COMMAND_ANALYSE,
        { "manifest", 0, 0, text, &flags->manifest,
            "In place of DIR: a table of another system's recordings", "FILE" } },
    { COMMAND_RUN,
        { "sim", 0, 0, texts, &flags->sim, "Properties of ivssim", "'PROP=VALUE ...'" } },
    { COMMAND_RUN | COMMAND_STIMULI | COMMAND_ANALYSE | COMMAND_MANIFEST,
        { "band", 0, 0, text, &flags->band, "Clause 8 (default) or clause 9", "narrow|wide" } },
    { COMMAND_RUN | COMMAND_STIMULI,
        { "speech", 0, 0, text, &flags->speech, "The P.501 speech and the A1 to A4 noises",
            "DIR" } },
    { COMMAND_RUN | COMMAND_STIMULI | COMMAND_ANALYSE | COMMAND_MANIFEST,
        { "plan", 0, 0, text, &flags->plan, "A plan of your own", "FILE" } },
    { COMMAND_RUN | COMMAND_STIMULI | COMMAND_ANALYSE | COMMAND_MANIFEST,
        { "only", 0, 0, texts, &flags->only, "These clauses or tests alone", "CLAUSE,..." } },
    { COMMAND_RUN | COMMAND_STIMULI | COMMAND_ANALYSE,
        { "note", 0, 0, texts, &flags->notes, "A note for the report; may be repeated",
            "NAME=TEXT" } },
    { COMMAND_RUN | COMMAND_ANALYSE, TOOL_OPTION_LIMITS (&flags->limits) },
    { COMMAND_RUN,
        { "repeat", 0, 0, G_OPTION_ARG_INT, &flags->n_repeats,
            "Play each test N times; their spread enters the uncertainty", "N" } },
    { COMMAND_RUN,
        { "prompts", 0, 0, text, &flags->prompts,
            "At a change of seat, volume or echo path (default ask)", "ask|skip|assume" } },
    { COMMAND_RUN,
        { "resume", 0, 0, G_OPTION_ARG_NONE, &flags->resume,
            "Complete an earlier run, with its options", NULL } },
    { COMMAND_RUN | COMMAND_ANALYSE,
        { "print", 0, 0, G_OPTION_ARG_NONE, &flags->print,
            "Print each test as a gst-launch line, and run none", NULL } },
    { COMMAND_RUN,
        { "list", 0, 0, G_OPTION_ARG_NONE, &flags->list,
            "List the tests and their durations, and run none", NULL } },
    { COMMAND_RUN | COMMAND_ANALYSE, TOOL_OPTION_REQUIRE_COMPLETE (&flags->require_complete) },
    { COMMAND_RUN | COMMAND_ANALYSE, TOOL_OPTION_PROGRESS },
    { COMMAND_RUN | COMMAND_STIMULI,
        { "out", 0, 0, text, &flags->out, "The folder to write to", "DIR" } },
    { COMMAND_ANALYSE,
        { "out", 0, 0, text, &flags->out,
            "Write the reports here instead of into DIR; of several, into a folder each",
            "OTHER" } },
  };
  GOptionEntry entries[G_N_ELEMENTS (options) + 1] = { { NULL } };
  for (gsize i = 0, n = 0; i < G_N_ELEMENTS (options); i++) {
    if (options[i].commands & command)
      entries[n++] = options[i].entry;
  }
  flags->n_repeats = 1;
  if (!tool_parse_options (
          argc, argv, entries, command == COMMAND_ANALYSE ? "DIR..." : "", summary, examples))
    return FALSE;

  if (command != COMMAND_ANALYSE && *argc > 1)
    tool_error ("\"%s\" belongs to no option. See \"%s --help\".", (*argv)[1], g_get_prgname ());
  else if (command == COMMAND_RUN && !flags->rig)
    tool_error ("Give --rig FILE for a bench, or --rig sim for the simulated car.");
  else if (command & (COMMAND_RUN | COMMAND_STIMULI) && !flags->out && !flags->print &&
      !flags->list)
    tool_error ("Give --out DIR, the folder to write to.");
  else if (flags->n_repeats < 1 || flags->n_repeats > GST_ECALL_RUNNER_MAX_REPEATS)
    tool_error ("--repeat takes a number from 1 to %d.", GST_ECALL_RUNNER_MAX_REPEATS);
  else if (flags->require_complete && (flags->print || flags->list))
    tool_error ("--require-complete judges a run, and --print and --list make none.");
  else
    return TRUE;
  return FALSE;
}

static void
set_if_given (gpointer job, const char *property, gconstpointer value)
{
  if (value)
    g_object_set (job, property, value, NULL);
}

/* Each of @lists has commas or semicolons between its choices. */
static GStrv
split_choices (GStrv lists)
{
  g_autofree char *joined = g_strjoinv (",", lists);
  g_autofree char *valid = g_utf8_make_valid (joined, -1);
  g_auto (GStrv) parts = g_regex_split_simple ("^\\s+|\\s*[,;]\\s*|\\s+$", valid, 0, 0);
  g_autoptr (GStrvBuilder) choices = g_strv_builder_new ();
  for (char **part = parts; *part; part++) {
    if (**part)
      g_strv_builder_add (choices, *part);
  }
  return g_strv_builder_end (choices);
}

/* What a runner and a batch both take. */
static void
configure (const RunFlags *flags, gpointer job)
{
  g_auto (GStrv) only = flags->only ? split_choices (flags->only) : NULL;
  set_if_given (job, "plan-location", flags->plan);
  set_if_given (job, "out-dir", flags->out);
  set_if_given (job, "only", only);
  set_if_given (job, "limits-location", flags->limits);
}

gboolean
run_configure_batch (const RunFlags *flags, GstEcallBatch *batch)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRig) rig =
      flags->rig ? gst_ecall_rig_new_from_file (flags->rig, &error) : NULL;
  set_if_given (batch, "rig", rig);
  set_if_given (batch, "notes", flags->notes);
  configure (flags, batch);
  if (error)
    tool_error ("%s", error->message);
  return error == NULL;
}

GstEcallRunner *
run_new_runner (const RunFlags *flags, const char *recordings)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRig) rig =
      flags->rig ? gst_ecall_rig_new_from_file (flags->rig, &error) : NULL;
  GstEcallRunner *runner = NULL;
  if (!error && flags->manifest)
    runner = gst_ecall_runner_new_from_manifest (flags->manifest, rig);
  else if (!error)
    runner = recordings ? gst_ecall_runner_new_from_recordings (recordings, rig, &error)
                        : gst_ecall_runner_new (rig);
  if (error) {
    tool_error ("%s", error->message);
    return NULL;
  }

  g_autofree char *sim = flags->sim ? g_strjoinv (" ", flags->sim) : NULL;
  configure (flags, runner);
  gst_ecall_runner_add_notes (runner, (const char *const *) flags->notes);
  if (flags->n_repeats > 1)
    g_object_set (runner, "repeats", (guint) flags->n_repeats, NULL);
  set_if_given (runner, "band", flags->band);
  set_if_given (runner, "speech-dir", flags->speech);
  set_if_given (runner, "sim", sim);
  g_object_set (runner, "resume", flags->resume, NULL);
  return runner;
}

ToolExit
run_print_lines (GstEcallRunner *runner, const char *folder)
{
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) lines = gst_ecall_runner_list_launch_lines (runner, &error);
  if (!lines)
    return tool_error ("%s", error->message);
  if (folder && (g_mkdir_with_parents (folder, 0777) != 0 || access (folder, W_OK) != 0))
    return tool_error ("Cannot write to the folder \"%s\": %s. Choose a place where you may write.",
        folder, g_strerror (errno));
  /* Not g_print(), which would change the bytes of a file name to suit the locale. */
  for (char **line = lines; *line; line++)
    puts (*line);
  return TOOL_EXIT_PASSED;
}

static void
write_result_event (GstEcallRunner *runner, GstEcallTest *test, GstEcallResult *result)
{
  events_write ("result", "test", G_TYPE_STRING, gst_ecall_test_get_id (test), "clause",
      G_TYPE_STRING, gst_ecall_test_get_clause (test), "verdict", G_TYPE_STRING,
      gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)), "value", G_TYPE_DOUBLE,
      gst_ecall_result_get_value (result), "unit", G_TYPE_STRING,
      gst_ecall_result_get_unit (result), "reason", G_TYPE_STRING,
      gst_ecall_result_get_reason (result), "withheld", G_TYPE_STRING,
      gst_ecall_result_get_withheld (result), NULL);
}

/* A live run is long, and whoever waits should see a failure at once. */
static void
on_result (GstEcallRunner *runner, GstEcallTest *test, GstEcallResult *result)
{
  const char *condition = gst_ecall_test_get_condition (test);
  const char *withheld = gst_ecall_result_get_withheld (result);
  const char *reason = withheld ? withheld : gst_ecall_result_get_reason (result);
  console_clear_line ();
  g_printerr ("%-8s %s %s%s%s%s%s\n",
      withheld ? "withheld" : gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)),
      gst_ecall_test_get_clause (test), gst_ecall_test_get_title (test), condition ? ", " : "",
      condition ? condition : "", reason ? ": " : "", reason ? reason : "");
}

static void
on_retry (GstEcallRunner *runner, GstEcallTest *test, int attempt, const char *reason)
{
  console_clear_line ();
  events_write ("retry", "test", G_TYPE_STRING, gst_ecall_test_get_id (test), "attempt", G_TYPE_INT,
      attempt, "reason", G_TYPE_STRING, reason, NULL);
  g_printerr ("%-8s %s %s, attempt %d: %s\n", "again", gst_ecall_test_get_clause (test),
      gst_ecall_test_get_title (test), attempt, reason);
}

ToolExit
run_plan (GstEcallRunner *runner, GstEcallAnswer standing_answer, gboolean require_complete)
{
  g_autoptr (GstEcallRig) rig = NULL;
  g_autofree char *folder = NULL;
  g_autoptr (GError) error = NULL;
  g_object_get (runner, "rig", &rig, "out-dir", &folder, NULL);
  ConsoleOptions options = { standing_answer, .logs_progress = gst_ecall_rig_is_live (rig) };
  if (gst_ecall_rig_is_live (rig))
    g_signal_connect (runner, "result", G_CALLBACK (on_result), NULL);
  g_signal_connect (runner, "result", G_CALLBACK (write_result_event), NULL);
  g_signal_connect (runner, "retry", G_CALLBACK (on_retry), NULL);
  console_run (runner, &options, &error);

  GstEcallReport *report = gst_ecall_runner_get_report (runner);
  ToolExit status =
      report ? tool_finish_report (report, folder, require_complete) : TOOL_EXIT_ERROR;
  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return tool_error ("Interrupted. What was finished is kept; --resume completes a run.");
  return error ? tool_error ("%s", error->message) : status;
}
