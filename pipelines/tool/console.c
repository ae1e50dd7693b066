/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "console.h"

#include <glib-unix.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"
/* From a pipe, so many replies that are no answer count as no input: they may never end. */
#define MAX_WRONG_REPLIES 20
#define INVITATION "Press Enter when that is done, or type s to skip or q to quit: "

typedef struct {
  GstEcallJob *job;
  const ConsoleOptions *options;
  GCancellable *cancellable;
  char *logged_activity;
  gint64 logged_us;
  guint input_watch; /* while a prompt is open */
  GString *typed;
  int wrong_replies; /* to the open prompt */
  gboolean lacks_input, is_over;
  GError *error;
} Console;

static gboolean shows_progress_line;

void
console_clear_line (void)
{
  if (shows_progress_line)
    g_printerr (CLEAR_LINE);
  shows_progress_line = FALSE;
}

static glong
terminal_columns (void)
{
  struct winsize size;
  return ioctl (STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/* One line that is drawn over on a terminal; elsewhere a line for each new activity. */
static void
on_progress (
    GstEcallJob *job, const char *activity, double fraction, double remaining_s, Console *console)
{
  int seconds = (int) (remaining_s + 0.5);
  g_autofree char *line = g_strdup_printf (
      "%3d %%  %d:%02d left  %s", (int) (100 * fraction), seconds / 60, seconds % 60, activity);
  double quiet_s = (double) (g_get_monotonic_time () - console->logged_us) / G_USEC_PER_SEC;
  events_write ("progress", "activity", G_TYPE_STRING, activity, "fraction", G_TYPE_DOUBLE,
      fraction, "remaining-s", G_TYPE_DOUBLE, remaining_s, NULL);
  if (console->input_watch)
    return;
  if (isatty (STDERR_FILENO)) {
    g_autofree char *shown =
        g_utf8_substring (line, 0, MIN (g_utf8_strlen (line, -1), terminal_columns () - 1));
    g_printerr (CLEAR_LINE "%s", shown);
    shows_progress_line = TRUE;
  } else if (console->options->logs_progress &&
      g_strcmp0 (activity, console->logged_activity) != 0 &&
      (quiet_s >= console->options->log_interval_s || fraction >= 1)) {
    g_printerr ("%s\n", line);
    g_free (console->logged_activity);
    console->logged_activity = g_strdup (activity);
    console->logged_us = g_get_monotonic_time ();
  }
}

static void
on_notice (GstEcallJob *job, const char *text, Console *console)
{
  console_clear_line ();
  events_write ("notice", "text", G_TYPE_STRING, text, NULL);
  g_printerr ("%s\n", text);
}

/* Prints a part of a prompt. */
G_GNUC_PRINTF (2, 3)
static void
say (const Console *console, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  (console->options->prompts_on_stdout ? g_print : g_printerr) ("%s", text);
}

static void
answer_without_input (Console *console)
{
  console->lacks_input = console->options->no_input_error != NULL;
  say (console, "%s\n", console->lacks_input ? "" : "no input, so skipped");
  if (console->lacks_input)
    g_cancellable_cancel (console->cancellable);
  else
    gst_ecall_job_answer (console->job, GST_ECALL_ANSWER_SKIP);
}

/* FALSE if @line is no answer. */
static gboolean
answer_with (Console *console, const char *line)
{
  char reply = g_ascii_tolower (line[strspn (line, " \t\r")]);
  if (gst_ecall_job_wants_text (console->job))
    gst_ecall_job_answer_text (console->job, line);
  else if (reply == 'q')
    g_cancellable_cancel (console->cancellable);
  else if (reply == 's')
    gst_ecall_job_answer (console->job, GST_ECALL_ANSWER_SKIP);
  else if (reply == '\0' || reply == 'y')
    gst_ecall_job_answer (console->job, GST_ECALL_ANSWER_READY);
  else
    return FALSE;
  return TRUE;
}

/* A byte at a time, so that the answers to later prompts stay in a script's pipe. */
static gboolean
on_input (int fd, GIOCondition condition, gpointer data)
{
  Console *console = data;
  char byte;
  gboolean has_ended = read (fd, &byte, 1) != 1;
  if (!has_ended && byte != '\n') {
    g_string_append_c (console->typed, byte);
    return G_SOURCE_CONTINUE;
  }

  g_autofree char *line = g_strdup (console->typed->str);
  g_string_truncate (console->typed, 0);
  if (has_ended && !(*line && gst_ecall_job_wants_text (console->job))) {
    answer_without_input (console);
  } else {
    if (!isatty (fd))
      say (console, "\n");
    const gboolean is_answer = answer_with (console, line);
    if (!is_answer && (isatty (fd) || ++console->wrong_replies < MAX_WRONG_REPLIES)) {
      say (console, "Enter, s or q: ");
      return G_SOURCE_CONTINUE;
    }
    if (!is_answer)
      answer_without_input (console);
  }
  console->wrong_replies = 0;
  console->input_watch = 0;
  return G_SOURCE_REMOVE;
}

static void
on_prompt (GstEcallJob *job, const char *request, Console *console)
{
  const ConsoleOptions *options = console->options;
  g_autoptr (GstStructure) topic = gst_ecall_job_get_prompt (job);
  console_clear_line ();
  events_write ("prompt", "code", G_TYPE_STRING, gst_structure_get_name (topic), "fields",
      GST_TYPE_STRUCTURE, topic, "text", G_TYPE_STRING, request, "wants-text", G_TYPE_BOOLEAN,
      gst_ecall_job_wants_text (job), "waits", G_TYPE_BOOLEAN,
      options->standing_answer == GST_ECALL_ANSWER_READY, NULL);
  say (console, "\n%s\n", request);
  if (options->standing_answer != GST_ECALL_ANSWER_READY) {
    say (console, "%s\n",
        options->standing_answer == GST_ECALL_ANSWER_SKIP ? "Skipped." : "Assumed.");
    gst_ecall_job_answer (job, options->standing_answer);
    return;
  }
  if (gst_ecall_job_wants_text (job)) {
    say (console, "> ");
  } else {
    /* An Enter that was pressed during the last measurement confirms nothing. */
    tcflush (STDIN_FILENO, TCIFLUSH);
    say (console, "%s", options->invitation ? options->invitation : INVITATION);
  }
  console->input_watch = g_unix_fd_add (STDIN_FILENO, G_IO_IN | G_IO_HUP, on_input, console);
}

static void
on_prompt_withdrawn (GstEcallJob *job, Console *console)
{
  events_write ("prompt-withdrawn", NULL);
  if (console->input_watch)
    say (console, "\n");
  g_clear_handle_id (&console->input_watch, g_source_remove);
  g_string_truncate (console->typed, 0);
}

static gboolean
on_interrupt (gpointer cancellable)
{
  g_cancellable_cancel (cancellable);
  return G_SOURCE_REMOVE;
}

static GSource *
cancel_on_signal (int number, GCancellable *cancellable)
{
  GSource *source = g_unix_signal_source_new (number);
  g_source_set_callback (source, on_interrupt, cancellable, NULL);
  g_source_attach (source, NULL);
  return source;
}

/* GLib handles a signal for as long as its source exists. */
static void
stop_watching (GSource *source)
{
  g_source_destroy (source);
  g_source_unref (source);
}

static void
on_done (GObject *job, GAsyncResult *result, gpointer data)
{
  Console *console = data;
  gst_ecall_job_run_finish (console->job, result, &console->error);
  console->is_over = TRUE;
}

static void
run_until_over (Console *console)
{
  GSource *watches[] = { cancel_on_signal (SIGINT, console->cancellable),
    cancel_on_signal (SIGTERM, console->cancellable) };
  gst_ecall_job_run_async (console->job, console->cancellable, on_done, console);
  while (!console->is_over) {
    g_main_context_iteration (NULL, TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS (watches); i++)
      if (watches[i] && (console->is_over || g_source_is_destroyed (watches[i])))
        g_clear_pointer (&watches[i], stop_watching);
  }
}

gboolean
console_run (gpointer job, const ConsoleOptions *options, GError **error)
{
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GString) typed = g_string_new (NULL);
  Console console = { job, options, cancellable, .logged_us = g_get_monotonic_time (),
    .typed = typed };
  g_signal_connect (job, "progress", G_CALLBACK (on_progress), &console);
  g_signal_connect (job, "notice", G_CALLBACK (on_notice), &console);
  g_signal_connect (job, "prompt", G_CALLBACK (on_prompt), &console);
  g_signal_connect (job, "prompt-withdrawn", G_CALLBACK (on_prompt_withdrawn), &console);
  run_until_over (&console);
  g_signal_handlers_disconnect_by_data (job, &console);
  console_clear_line ();
  g_free (console.logged_activity);

  if (console.lacks_input) {
    g_clear_error (&console.error);
    g_set_error_literal (
        &console.error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, options->no_input_error);
  }
  if (!console.error)
    return TRUE;
  g_propagate_error (error, console.error);
  return FALSE;
}
