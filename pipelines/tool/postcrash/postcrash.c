/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall post-crash: takes the call, asks the testers, and writes one report. */
#include "../msd/argument.h"
#include "../report/finish.h"
#include <gst/ecall/postcrash/judge.h>

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/util/text.h>
#include <stdio.h>

#define SUMMARY "Check the emergency call of a crashed car (UN Regulation 144)"

#define GRADE_SCALE \
  "How would you judge the effort required to understand words and sentences of your remote " \
  "partner?\n  5 none   4 none to speak of   3 moderate   2 considerable   1 nothing understood\n"

typedef struct {
  char *msd, *recording, *modem, *answers, *out;
  char *items[N_ITEMS];
  LiveOptions live;
  gboolean prompt, template, require_complete;
} Options;

typedef struct {
  const char *dir;
  const Call *call;
  char *sha256; /* of the call's recording */
  Form *form;
} Output;

/* A crash cannot be repeated, so what an earlier run gathered is never overwritten. */
static char *
unused_path (const char *dir, const char *stem, const char *ending)
{
  char *path = g_strdup_printf ("%s/%s.%s", dir, stem, ending);

  for (guint n = 2; g_file_test (path, G_FILE_TEST_EXISTS); n++) {
    g_free (path);
    path = g_strdup_printf ("%s/%s-%u.%s", dir, stem, n, ending);
  }
  return path;
}

static gboolean
fill_form (Form *form, const Options *options, GError **error)
{
  if (options->answers) {
    g_autofree char *text = ecall_text_read (options->answers, ECALL_KEY_FILE_MAX_BYTES, error);

    if (!text || !form_parse (form, text, options->answers, error))
      return FALSE;
  }
  for (ItemId id = 0; id < N_ITEMS; id++) {
    if (options->items[id] && !form_set (form, id, options->items[id], error)) {
      g_prefix_error (error, "--");
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
take_call (Call *call, const Options *options, GError **error)
{
  const char *modem = options->modem ? options->modem : "";
  g_autofree char *path = unused_path (options->out, "call", "wav");

  if (options->recording)
    return call_read_recording (call, options->recording, modem, error);
  return !options->live.line_in || call_take_live (call, &options->live, modem, path, error);
}

static GstEcallReport *
make_report (const Output *output)
{
  GstEcallReport *report = judge (output->call, output->form);

  if (output->sha256) {
    g_autofree char *name = g_filename_display_basename (output->call->recording);
    gst_ecall_report_add_recording (report, name, output->sha256);
  }
  return report;
}

/* Asks until the answer is good or blank. FALSE at the end of the input. */
static gboolean
ask (Form *form, ItemId id)
{
  if (id == ITEM_SEND_GRADE || id == ITEM_RECEIVE_GRADE)
    g_printerr (GRADE_SCALE);
  for (;;) {
    g_autoptr (GError) error = NULL;
    g_autofree char *line = NULL;
    size_t room = 0;

    g_printerr ("%s\n> ", form_items[id].question);
    if (getline (&line, &room, stdin) < 0)
      return FALSE;
    if (form_set (form, id, line, &error))
      return TRUE;
    g_printerr ("%s\n", error->message);
  }
}

/* The report and the answers are saved at each step, so that Ctrl-C loses nothing. */
static gboolean
ask_open_items (const Output *output, GError **error)
{
  g_autofree char *path = unused_path (output->dir, "answers", "ini");
  gboolean is_first = TRUE;

  for (ItemId id = 0; id < N_ITEMS; id++) {
    if (!form_is_open (output->form, id))
      continue;
    if (is_first)
      g_printerr ("Enter alone leaves an item open. The answers are saved in %s.\n", path);
    is_first = FALSE;

    g_autoptr (GstEcallReport) so_far = make_report (output);
    if (!gst_ecall_report_save_all (so_far, output->dir, error))
      return FALSE;

    gboolean has_more = ask (output->form, id);
    g_autofree char *text = form_to_text (output->form);
    if (!ecall_file_write (path, text, -1, error))
      return FALSE;
    if (!has_more)
      break;
  }
  return TRUE;
}

static const char *
find_conflict (const Options *options)
{
  const LiveOptions *live = &options->live;

  if (!options->out)
    return "give --out DIR, the folder for the report";
  if (!live->line_in != !live->line_out)
    return "a live call needs both --line-in and --line-out";
  if (options->recording && (options->msd || live->line_in))
    return "--recording holds the MSD and the call: leave out --msd and --line-in";
  if (!live->line_in &&
      (live->operator_in || live->operator_out || live->wait_s != 0 || live->voice_s != 0))
    return "the operator's devices, --wait-s and --voice-s need --line-in and --line-out";
  if (!(live->wait_s >= 0 && live->voice_s >= 0))
    return "--wait-s and --voice-s cannot be negative";
  return NULL;
}

static ToolExit
run_test (const Options *options)
{
  g_auto (Form) form = { 0 };
  g_auto (Call) call = call_init ();
  g_autoptr (GError) error = NULL;

  if (!fill_form (&form, options, &error))
    return tool_error ("%s", error->message);
  if (options->template) {
    g_autofree char *text = form_to_text (&form);
    g_print ("%s", text);
    return TOOL_EXIT_PASSED;
  }
  if (find_conflict (options))
    return tool_error ("%s. See \"gst-ecall post-crash --help\".", find_conflict (options));
  if (options->msd && !(call.msd = msd_argument_read (options->msd, &error)))
    return tool_error ("--msd: %s", error->message);
  if (!ecall_folder_prepare (options->out, &error) || !take_call (&call, options, &error))
    return tool_error ("%s", error->message);

  g_autofree char *sha256 = call.recording ? ecall_file_sha256 (call.recording, NULL) : NULL;
  const Output output = { options->out, &call, sha256, &form };
  if (options->prompt && !ask_open_items (&output, &error))
    tool_error ("%s", error->message);

  g_autoptr (GstEcallReport) report = make_report (&output);
  ToolExit status = tool_finish_report (report, options->out, options->require_complete);
  return error || call.fault ? TOOL_EXIT_ERROR : status;
}

static GArray *
list_entries (Options *options)
{
  const GOptionEntry fixed[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options->out, "Folder for the report and recording",
        "DIR" },
    { "msd", 0, 0, G_OPTION_ARG_FILENAME, &options->msd, "The MSD, as another PSAP received it",
        "HEX|FILE" },
    { "recording", 0, 0, G_OPTION_ARG_FILENAME, &options->recording,
        "Take the MSD from a recording of the call", "FILE" },
    { "line-in", 0, 0, G_OPTION_ARG_STRING, &options->live.line_in,
        "Take the call live: the audio from the vehicle", "FRAGMENT" },
    { "line-out", 0, 0, G_OPTION_ARG_STRING, &options->live.line_out, "The audio to the vehicle",
        "FRAGMENT" },
    { "operator-in", 0, 0, G_OPTION_ARG_STRING, &options->live.operator_in,
        "The operator's microphone, or a file of sentences", "FRAGMENT" },
    { "operator-out", 0, 0, G_OPTION_ARG_STRING, &options->live.operator_out,
        "The operator's earpiece", "FRAGMENT" },
    { "wait-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->live.wait_s,
        "Go on without the MSD after this long (default: at Enter)", "SECONDS" },
    { "voice-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->live.voice_s,
        "End the voice check after this long (default: at Enter)", "SECONDS" },
    { "modem", 0, 0, G_OPTION_ARG_STRING, &options->modem, "Properties for ecallmodem",
        "'PROP=VALUE ...'" },
    { "answers", 0, 0, G_OPTION_ARG_FILENAME, &options->answers,
        "Read the items below from a file; an option wins", "FILE" },
    { "template", 0, 0, G_OPTION_ARG_NONE, &options->template, "Print such a file, and stop",
        NULL },
    { "prompt", 0, 0, G_OPTION_ARG_NONE, &options->prompt,
        "Ask for the open items (default at a terminal)", NULL },
    { "no-prompt", 0, G_OPTION_FLAG_REVERSE, G_OPTION_ARG_NONE, &options->prompt, "Never ask",
        NULL },
    TOOL_OPTION_REQUIRE_COMPLETE (&options->require_complete),
  };
  GArray *entries = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));

  g_array_append_vals (entries, fixed, G_N_ELEMENTS (fixed));
  /* As bytes, so that a sentence in any language gets through in the C locale too. */
  for (ItemId id = 0; id < N_ITEMS; id++) {
    GOptionEntry entry = { form_items[id].key, 0, 0, G_OPTION_ARG_FILENAME, &options->items[id],
      form_items[id].question, "TEXT" };
    g_array_append_val (entries, entry);
  }
  return entries;
}

static ToolExit
run (int argc, char **argv)
{
  Options options = { .prompt = isatty (STDIN_FILENO) };
  g_autoptr (GArray) list = list_entries (&options);
  const GOptionEntry *entries = (const GOptionEntry *) list->data;
  ToolExit status = TOOL_EXIT_ERROR;

  if (tool_parse_options (&argc, &argv, entries, "--out DIR",
          SUMMARY ".\nAn item that nobody answers is open, and the test does not pass.",
          "  gst-ecall post-crash --template > car.ini\n"
          "  gst-ecall post-crash --answers car.ini --recording call.wav --out crash\n"
          "  gst-ecall post-crash --answers car.ini --out crash \\\n"
          "    --line-in 'alsasrc device=hw:1' --line-out 'alsasink device=hw:1' \\\n"
          "    --operator-in autoaudiosrc --operator-out autoaudiosink\n"))
    status = argc > 1 ? tool_error ("\"%s\" belongs to no option. Put quotes round a value that "
                                    "has blanks.",
                            argv[1])
                      : run_test (&options);
  for (const GOptionEntry *entry = entries; entry->long_name; entry++) {
    if (entry->arg == G_OPTION_ARG_STRING || entry->arg == G_OPTION_ARG_FILENAME)
      g_free (*(char **) entry->arg_data);
  }
  return status;
}

const ToolCommand tool_command_postcrash = { "post-crash", SUMMARY, run };
