/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall post-crash: the options of a GstEcallPostCrash. */
#include "../campaign/job.h"
#include "../msd/argument.h"

#include <unistd.h>

#define SUMMARY "Check the emergency call of a crashed car (UN R144, EU 2017/79)"
#define LAST_CHANNEL 63

typedef struct {
  char **msds;
  char *recording, *modem, *answers, *out;
  char *call, *ports, *channels;
  char *sip, *line_in, *line_out, *operator_in, *operator_out;
  int line_in_channel, line_out_channel;
  double wait_s, voice_s;
  gboolean prompt, template, require_complete;
  char **items; /* their names */
  char **texts; /* for each item, or NULL */
} CrashOptions;

static gboolean
fill_form (GstEcallPostCrash *check, const CrashOptions *options, GError **error)
{
  if (options->answers && !gst_ecall_post_crash_load_answers (check, options->answers, error))
    return FALSE;
  for (guint i = 0; options->items[i]; i++) {
    if (options->texts[i] &&
        !gst_ecall_post_crash_set_item (check, options->items[i], options->texts[i], error)) {
      g_prefix_error (error, "--");
      return FALSE;
    }
  }
  return TRUE;
}

/* A recording or a call over SIP brings the first MSD itself. */
static gboolean
give_msds (GstEcallPostCrash *check, const CrashOptions *options, GError **error)
{
  for (guint i = 0; options->msds && options->msds[i]; i++) {
    g_autoptr (GBytes) msd = msd_argument_read (options->msds[i], error);

    if (!msd)
      return FALSE;
    if (i == 0 && !options->recording && !options->sip)
      gst_ecall_post_crash_set_msd (check, msd);
    else
      gst_ecall_post_crash_add_msd (check, msd);
  }
  return TRUE;
}

/* The call and the questions are a run each, since Ctrl-C during a live call only hangs up. */
static ToolExit
call_and_ask (GstEcallPostCrash *check, const CrashOptions *options)
{
  const ConsoleOptions console = { .invitation = "Enter ends this step, and Ctrl-C the call.\n" };
  g_autoptr (GError) error = NULL;

  job_skip_prompts_without_terminal (check);
  g_object_set (check, "ask-items", FALSE, NULL);
  console_run (check, &console, &error);
  if (gst_ecall_post_crash_get_report (check) &&
      (options->line_in || options->sip ||
          !g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))) {
    g_clear_error (&error);
    g_object_set (check, "ask-items", options->prompt, NULL);
    console_run (check, &console, &error);
  }
  return job_finish (
      gst_ecall_post_crash_get_report (check), error, options->out, options->require_complete);
}

static ToolExit
run_test (const CrashOptions *options)
{
  g_autoptr (GstEcallPostCrash) check = gst_ecall_post_crash_new ();
  g_autoptr (GError) error = NULL;

  if (!fill_form (check, options, &error))
    return tool_error ("%s", error->message);
  if (options->template) {
    g_autofree char *text = gst_ecall_post_crash_format_answers (check);
    g_print ("%s", text);
    return TOOL_EXIT_PASSED;
  }
  if (!options->out)
    return tool_error ("give --out DIR, the folder for the report.");
  if (!(options->wait_s >= 0 && options->voice_s >= 0))
    return tool_error ("--wait-s and --voice-s cannot be negative.");
  if (MIN (options->line_in_channel, options->line_out_channel) < -1 ||
      MAX (options->line_in_channel, options->line_out_channel) > LAST_CHANNEL)
    return tool_error ("--line-in-channel and --line-out-channel go from 0 to %d.", LAST_CHANNEL);
  if (!give_msds (check, options, &error))
    return tool_error ("--msd: %s", error->message);

  if (!job_set_count (check, "call", options->call, 1))
    return TOOL_EXIT_ERROR;
  g_object_set (
      check, "ports", options->ports, "channels", options->channels, "sip", options->sip, NULL);
  g_object_set (check, "out-dir", options->out, "recording-location", options->recording, "modem",
      options->modem, "line-in", options->line_in, "line-out", options->line_out, "operator-in",
      options->operator_in, "operator-out", options->operator_out, "wait-s",
      MIN (options->wait_s, G_MAXDOUBLE), "voice-s", MIN (options->voice_s, G_MAXDOUBLE), NULL);
  g_object_set (check, "line-in-channel", options->line_in_channel, "line-out-channel",
      options->line_out_channel, NULL);
  return call_and_ask (check, options);
}

static GArray *
list_entries (CrashOptions *options)
{
  const GOptionEntry fixed[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options->out, "Folder for the report and recording",
        "DIR" },
    { "msd", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->msds,
        "The MSD, as another PSAP received it; again for each further test call", "HEX|FILE" },
    { "recording", 0, 0, G_OPTION_ARG_FILENAME, &options->recording,
        "Take the MSD from a sound file or a packet capture of the call", "FILE" },
    JOB_OPTIONS_CALL_CHOICE (options),
    { "sip", 0, 0, G_OPTION_ARG_STRING, &options->sip,
        "Take the call live over SIP, on a lab network only", "ADDRESS:PORT" },
    { "line-in", 0, 0, G_OPTION_ARG_STRING, &options->line_in,
        "Take the call live: the audio from the vehicle", "FRAGMENT" },
    { "line-out", 0, 0, G_OPTION_ARG_STRING, &options->line_out, "The audio to the vehicle",
        "FRAGMENT" },
    { "line-in-channel", 0, 0, G_OPTION_ARG_INT, &options->line_in_channel,
        "The input that has the call, from 0 (default: all, mixed)", "N" },
    { "line-out-channel", 0, 0, G_OPTION_ARG_INT, &options->line_out_channel,
        "The output that takes the call, from 0 (default: left and right)", "N" },
    { "operator-in", 0, 0, G_OPTION_ARG_STRING, &options->operator_in,
        "The operator's microphone, or a file of sentences", "FRAGMENT" },
    { "operator-out", 0, 0, G_OPTION_ARG_STRING, &options->operator_out, "The operator's earpiece",
        "FRAGMENT" },
    { "wait-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->wait_s,
        "Go on without the MSD after this long (default: at Enter)", "SECONDS" },
    { "voice-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->voice_s,
        "End the voice check after this long (default: at Enter)", "SECONDS" },
    { "modem", 0, 0, G_OPTION_ARG_STRING, &options->modem,
        "Properties for ecallmodem, or with --sip for ecallsip", "'PROP=VALUE ...'" },
    { "answers", 0, 0, G_OPTION_ARG_FILENAME, &options->answers,
        "Read the items below from a file; an option wins", "FILE" },
    { "template", 0, 0, G_OPTION_ARG_NONE, &options->template, "Print such a file, and stop",
        NULL },
    { "prompt", 0, 0, G_OPTION_ARG_NONE, &options->prompt,
        "Ask for the open items (default at a terminal)", NULL },
    { "no-prompt", 0, G_OPTION_FLAG_REVERSE, G_OPTION_ARG_NONE, &options->prompt, "Never ask",
        NULL },
    TOOL_OPTION_REQUIRE_COMPLETE (&options->require_complete),
    TOOL_OPTION_PROGRESS,
  };
  GArray *entries = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));

  g_array_append_vals (entries, fixed, G_N_ELEMENTS (fixed));
  /* As bytes, so that a sentence in any language gets through in the C locale too. */
  for (guint i = 0; options->items[i]; i++) {
    GOptionEntry entry = { options->items[i], 0, 0, G_OPTION_ARG_FILENAME, &options->texts[i],
      gst_ecall_post_crash_get_question (options->items[i]), "TEXT" };
    g_array_append_val (entries, entry);
  }
  return entries;
}

static ToolExit
run (int argc, char **argv)
{
  g_auto (GStrv) items = gst_ecall_post_crash_list_items ();
  g_autofree char **texts = g_new0 (char *, g_strv_length (items));
  CrashOptions options = { .prompt = isatty (STDIN_FILENO),
    .items = items,
    .texts = texts,
    .line_in_channel = -1,
    .line_out_channel = -1 };
  g_autoptr (GArray) list = list_entries (&options);
  const GOptionEntry *entries = (const GOptionEntry *) list->data;
  ToolExit status = TOOL_EXIT_ERROR;

  if (tool_parse_options (&argc, &argv, entries, "--out DIR",
          SUMMARY ".\nAn item that nobody answers is open, and the test does not pass.",
          "  gst-ecall post-crash --template > car.ini\n"
          "  gst-ecall post-crash --answers car.ini --recording call.wav --out crash\n"
          "  gst-ecall post-crash --answers car.ini --sip 192.0.2.1:5060 --out crash\n"
          "  gst-ecall post-crash --answers car.ini --out crash \\\n"
          "    --line-in 'alsasrc device=hw:1' --line-out 'alsasink device=hw:1' \\\n"
          "    --operator-in autoaudiosrc --operator-out autoaudiosink\n"))
    status = argc > 1 ? tool_error ("\"%s\" belongs to no option. Put quotes round a value that "
                                    "has blanks.",
                            argv[1])
                      : run_test (&options);
  job_free_options (entries);
  return status;
}

const ToolCommand tool_command_postcrash = { "post-crash", SUMMARY, run };
