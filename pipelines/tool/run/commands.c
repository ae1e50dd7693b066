/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall run, stimuli and analyse: options for a GstEcallRunner. */
#include <errno.h>
#include <pipelines/tool/console.h>
#include <pipelines/tool/report/finish.h>
#include <stdio.h>
#include <unistd.h>

typedef enum {
  RUN = 1 << 0,
  STIMULI = 1 << 1,
  ANALYSE = 1 << 2,
} Command;

typedef struct {
  char *rig, *band, *speech, *plan, *out, *prompts;
  GStrv sim, only, notes;
  gboolean resume, print, list, require_complete;
} Flags;

static void
flags_clear (Flags *flags)
{
  g_free (flags->rig);
  g_free (flags->band);
  g_free (flags->speech);
  g_free (flags->plan);
  g_free (flags->out);
  g_free (flags->prompts);
  g_strfreev (flags->sim);
  g_strfreev (flags->only);
  g_strfreev (flags->notes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Flags, flags_clear)

static gboolean
parse (Command command, Flags *flags, int *argc, char ***argv, const char *summary,
    const char *examples)
{
  /* Text is taken as bytes, like a file name: in the C locale GLib would refuse all but ASCII. */
  const GOptionArg text = G_OPTION_ARG_FILENAME, texts = G_OPTION_ARG_FILENAME_ARRAY;
  const struct {
    Command commands;
    GOptionEntry entry;
  } options[] = {
    { RUN, { "rig", 0, 0, text, &flags->rig, "The bench, or the simulated car", "FILE|sim" } },
    { STIMULI,
        { "rig", 0, 0, text, &flags->rig, "Whose channels and scales to use (default sim)",
            "FILE" } },
    { ANALYSE, { "rig", 0, 0, text, &flags->rig, "A rig with a corrected calibration", "FILE" } },
    { RUN, { "sim", 0, 0, texts, &flags->sim, "Properties of ivssim", "'PROP=VALUE ...'" } },
    { RUN | STIMULI,
        { "band", 0, 0, text, &flags->band, "Clause 8 (default) or clause 9", "narrow|wide" } },
    { RUN | STIMULI,
        { "speech", 0, 0, text, &flags->speech, "The P.501 speech and the A1 to A4 noises",
            "DIR" } },
    { RUN | STIMULI | ANALYSE, { "plan", 0, 0, text, &flags->plan, "A plan of your own", "FILE" } },
    { RUN | STIMULI | ANALYSE,
        { "only", 0, 0, texts, &flags->only, "These clauses or tests alone", "CLAUSE,..." } },
    { RUN | STIMULI | ANALYSE,
        { "note", 0, 0, texts, &flags->notes, "A note for the report; may be repeated",
            "NAME=TEXT" } },
    { RUN,
        { "prompts", 0, 0, text, &flags->prompts,
            "At a change of seat, volume or echo path (default ask)", "ask|skip|assume" } },
    { RUN, { "resume", 0, 0, G_OPTION_ARG_NONE, &flags->resume, "Complete an earlier run", NULL } },
    { RUN,
        { "print", 0, 0, G_OPTION_ARG_NONE, &flags->print,
            "Print each test as a gst-launch line, and run none", NULL } },
    { RUN,
        { "list", 0, 0, G_OPTION_ARG_NONE, &flags->list, "List the tests, and run none", NULL } },
    { RUN | ANALYSE, TOOL_OPTION_REQUIRE_COMPLETE (&flags->require_complete) },
    { RUN | STIMULI, { "out", 0, 0, text, &flags->out, "The folder to write to", "DIR" } },
    { ANALYSE,
        { "out", 0, 0, text, &flags->out, "Write the reports here instead of into DIR", "OTHER" } },
  };
  GOptionEntry entries[G_N_ELEMENTS (options) + 1] = { { NULL } };
  for (gsize i = 0, n = 0; i < G_N_ELEMENTS (options); i++) {
    if (options[i].commands & command)
      entries[n++] = options[i].entry;
  }
  if (!tool_parse_options (argc, argv, entries, command == ANALYSE ? "DIR" : "", summary, examples))
    return FALSE;

  if (command == ANALYSE && *argc != 2)
    tool_error ("Give one folder of recordings. See \"%s --help\".", g_get_prgname ());
  else if (command != ANALYSE && *argc > 1)
    tool_error ("\"%s\" belongs to no option. See \"%s --help\".", (*argv)[1], g_get_prgname ());
  else if (command == RUN && !flags->rig)
    tool_error ("Give --rig FILE for a bench, or --rig sim for the simulated car.");
  else if (command != ANALYSE && !flags->out && !flags->print && !flags->list)
    tool_error ("Give --out DIR, the folder to write to.");
  else if (flags->require_complete && (flags->print || flags->list))
    tool_error ("--require-complete judges a run, and --print and --list make none.");
  else
    return TRUE;
  return FALSE;
}

static void
set_if_given (GstEcallRunner *runner, const char *property, gconstpointer value)
{
  if (value)
    g_object_set (runner, property, value, NULL);
}

/* The stored run's notes come first, so that a new one of the same name replaces it. */
static GStrv
join_notes (GstEcallRunner *runner, GStrv notes)
{
  g_auto (GStrv) stored = NULL;
  g_autoptr (GStrvBuilder) all = g_strv_builder_new ();
  g_object_get (runner, "notes", &stored, NULL);
  if (stored)
    g_strv_builder_addv (all, (const char **) stored);
  for (char **note = notes; note && *note; note++) {
    g_autofree char *valid = g_utf8_make_valid (*note, -1);
    g_strv_builder_add (all, valid);
  }
  return g_strv_builder_end (all);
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

/* @recordings is the folder to analyse, or NULL. Prints what goes wrong. */
static GstEcallRunner *
new_runner (const Flags *flags, const char *recordings)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallRig) rig =
      flags->rig ? gst_ecall_rig_new_from_file (flags->rig, &error) : NULL;
  GstEcallRunner *runner = NULL;
  if (!error)
    runner = recordings ? gst_ecall_runner_new_from_recordings (recordings, rig, &error)
                        : gst_ecall_runner_new (rig);
  if (error) {
    tool_error ("%s", error->message);
    return NULL;
  }

  g_autofree char *sim = flags->sim ? g_strjoinv (" ", flags->sim) : NULL;
  g_auto (GStrv) only = flags->only ? split_choices (flags->only) : NULL;
  g_auto (GStrv) notes = join_notes (runner, flags->notes);
  set_if_given (runner, "band", flags->band);
  set_if_given (runner, "speech-dir", flags->speech);
  set_if_given (runner, "plan-location", flags->plan);
  set_if_given (runner, "out-dir", flags->out);
  set_if_given (runner, "sim", sim);
  set_if_given (runner, "only", only);
  g_object_set (runner, "notes", notes, "resume", flags->resume, NULL);
  return runner;
}

static ToolExit
list_tests (GstEcallRunner *runner)
{
  g_autoptr (GError) error = NULL;
  g_autolist (GstEcallTest) tests = gst_ecall_runner_list_tests (runner, &error);
  for (GList *link = tests; link; link = link->next) {
    const char *condition = gst_ecall_test_get_condition (link->data);
    const char *obstacle = gst_ecall_test_get_obstacle (link->data);
    g_print ("%-7s %-28s %s%s%s\n", gst_ecall_test_get_clause (link->data),
        gst_ecall_test_get_id (link->data), gst_ecall_test_get_title (link->data),
        condition ? ", " : "", condition ? condition : "");
    if (obstacle)
      g_print ("        cannot run: %s\n", obstacle);
  }
  return error ? tool_error ("%s", error->message) : TOOL_EXIT_PASSED;
}

static ToolExit
print_lines (GstEcallRunner *runner, const char *folder)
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

static ToolExit
run_plan (GstEcallRunner *runner, GstEcallAnswer standing_answer, gboolean require_complete)
{
  g_autoptr (GstEcallRig) rig = NULL;
  g_autofree char *folder = NULL;
  g_autoptr (GError) error = NULL;
  g_object_get (runner, "rig", &rig, "out-dir", &folder, NULL);
  ConsoleOptions options = { standing_answer, .logs_progress = gst_ecall_rig_is_live (rig) };
  if (gst_ecall_rig_is_live (rig))
    g_signal_connect (runner, "result", G_CALLBACK (on_result), NULL);
  console_run (runner, &options, &error);

  GstEcallReport *report = gst_ecall_runner_get_report (runner);
  ToolExit status =
      report ? tool_finish_report (report, folder, require_complete) : TOOL_EXIT_ERROR;
  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return tool_error ("Interrupted. What was finished is kept; --resume completes a run.");
  return error ? tool_error ("%s", error->message) : status;
}

static ToolExit
run (int argc, char **argv)
{
  g_auto (Flags) flags = { 0 };
  if (!parse (RUN, &flags, &argc, &argv,
          "Runs the tests of ITU-T P.1140 on a bench or on the simulated car. DIR receives\n"
          "report.html, report.json, junit.xml and the recordings. A live run starts with the\n"
          "head on the driver's seat and the volume at its nominal setting.",
          "  gst-ecall run --rig sim --out results\n"
          "  gst-ecall run --rig sim --sim 'fault=echo codec=amr' --only 8.8 --out results\n"
          "  gst-ecall run --rig bench.rig --band wide --speech p501 --resume --out results\n"))
    return TOOL_EXIT_ERROR;

  GstEcallAnswer answer = GST_ECALL_ANSWER_READY;
  if (g_strcmp0 (flags.prompts, "skip") == 0)
    answer = GST_ECALL_ANSWER_SKIP;
  else if (g_strcmp0 (flags.prompts, "assume") == 0)
    answer = GST_ECALL_ANSWER_ASSUME;
  else if (flags.prompts && !g_str_equal (flags.prompts, "ask"))
    return tool_error ("--prompts takes ask, skip or assume.");

  g_autoptr (GstEcallRunner) runner = new_runner (&flags, NULL);
  if (!runner)
    return TOOL_EXIT_ERROR;
  if (flags.list)
    return list_tests (runner);
  return flags.print ? print_lines (runner, flags.out)
                     : run_plan (runner, answer, flags.require_complete);
}

static ToolExit
stimuli (int argc, char **argv)
{
  g_auto (Flags) flags = { 0 };
  if (!parse (STIMULI, &flags, &argc, &argv,
          "Writes what each test plays to DIR/stimuli, for other equipment. Save what that\n"
          "captures in DIR/captures under the same names, and run \"gst-ecall analyse DIR\".",
          "  gst-ecall stimuli --rig bench.rig --speech p501 --out car\n"))
    return TOOL_EXIT_ERROR;

  g_autoptr (GstEcallRunner) runner = new_runner (&flags, NULL);
  g_autoptr (GError) error = NULL;
  if (!runner)
    return TOOL_EXIT_ERROR;
  if (!gst_ecall_runner_write_stimuli (runner, NULL, &error))
    return tool_error ("%s", error->message);
  g_autofree char *folder = g_filename_display_name (flags.out);
  g_print ("%s/stimuli/order.txt lists the files, and how to play them.\n", folder);
  return TOOL_EXIT_PASSED;
}

static ToolExit
analyse (int argc, char **argv)
{
  g_auto (Flags) flags = { 0 };
  if (!parse (ANALYSE, &flags, &argc, &argv,
          "Measures the recordings of a run, or the captures of exported stimuli, and writes the\n"
          "reports. Nothing is played.",
          "  gst-ecall analyse results\n"
          "  gst-ecall analyse results --rig corrected.rig --out corrected\n"))
    return TOOL_EXIT_ERROR;

  g_autoptr (GstEcallRunner) runner = new_runner (&flags, argv[1]);
  return runner ? run_plan (runner, GST_ECALL_ANSWER_SKIP, flags.require_complete)
                : TOOL_EXIT_ERROR;
}

const ToolCommand tool_command_run = { "run", "Run P.1140 on a bench or the simulated car", run };
const ToolCommand tool_command_stimuli = { "stimuli", "Write the test signals for other equipment",
  stimuli };
const ToolCommand tool_command_analyse = { "analyse", "Measure saved recordings", analyse };
