/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "console.h"

#include <glib-unix.h>
#include <pipelines/tool/report/finish.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

typedef struct {
  GstEcallRunner *runner;
  GCancellable *cancellable;
  GstEcallAnswer standing_answer;
  gboolean is_terminal;
  char *activity; /* the last one shown */
  guint input_watch;
  char reply; /* the first character of the line being typed */
  gboolean is_over;
  GError *error;
} Console;

static void
clear_line (const Console *console)
{
  if (console->is_terminal)
    g_printerr (CLEAR_LINE);
}

static glong
terminal_columns (void)
{
  struct winsize size;
  return ioctl (STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/* One line that is drawn over on a terminal; elsewhere a line for each new activity. */
static void
on_progress (GstEcallRunner *runner, const char *activity, double fraction, double remaining_s,
    Console *console)
{
  int seconds = (int) (remaining_s + 0.5);
  g_autofree char *line = g_strdup_printf (
      "%3d %%  %d:%02d left  %s", (int) (100 * fraction), seconds / 60, seconds % 60, activity);
  if (console->is_terminal) {
    g_autofree char *shown =
        g_utf8_substring (line, 0, MIN (g_utf8_strlen (line, -1), terminal_columns () - 1));
    g_printerr (CLEAR_LINE "%s", shown);
  } else if (g_strcmp0 (activity, console->activity) != 0) {
    g_printerr ("%s\n", line);
    g_free (console->activity);
    console->activity = g_strdup (activity);
  }
}

/* A live run is long, and whoever waits should see a failure at once. */
static void
on_result (GstEcallRunner *runner, GstEcallTest *test, GstEcallResult *result, Console *console)
{
  const char *condition = gst_ecall_test_get_condition (test);
  const char *withheld = gst_ecall_result_get_withheld (result);
  const char *reason = withheld ? withheld : gst_ecall_result_get_reason (result);
  clear_line (console);
  g_printerr ("%-8s %s %s%s%s%s%s\n",
      withheld ? "withheld" : gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)),
      gst_ecall_test_get_clause (test), gst_ecall_test_get_title (test), condition ? ", " : "",
      condition ? condition : "", reason ? ": " : "", reason ? reason : "");
}

/* A byte at a time, so that the answers to later prompts stay in a script's pipe. */
static gboolean
on_input (int fd, GIOCondition condition, gpointer data)
{
  Console *console = data;
  char byte;
  gboolean has_ended = read (fd, &byte, 1) != 1;
  if (!has_ended && byte != '\n') {
    if (!console->reply && !g_ascii_isspace (byte))
      console->reply = g_ascii_tolower (byte);
    return G_SOURCE_CONTINUE;
  }

  char reply = console->reply;
  console->reply = '\0';
  if (has_ended || !isatty (fd))
    g_printerr ("%s\n", has_ended ? "no input, so skipped" : "");
  if (has_ended) {
    gst_ecall_runner_answer (console->runner, GST_ECALL_ANSWER_SKIP);
  } else if (reply == 'q') {
    g_cancellable_cancel (console->cancellable);
  } else if (reply == '\0' || reply == 'y' || reply == 's') {
    gst_ecall_runner_answer (
        console->runner, reply == 's' ? GST_ECALL_ANSWER_SKIP : GST_ECALL_ANSWER_READY);
  } else {
    g_printerr ("Enter, s or q: ");
    return G_SOURCE_CONTINUE;
  }
  console->input_watch = 0;
  return G_SOURCE_REMOVE;
}

static void
on_prompt (GstEcallRunner *runner, const char *request, Console *console)
{
  clear_line (console);
  g_printerr ("\n%s\n", request);
  if (console->standing_answer != GST_ECALL_ANSWER_READY) {
    g_printerr (
        "%s\n", console->standing_answer == GST_ECALL_ANSWER_SKIP ? "Skipped." : "Assumed.");
    gst_ecall_runner_answer (runner, console->standing_answer);
    return;
  }
  /* An Enter that was pressed during the last test confirms nothing. */
  tcflush (STDIN_FILENO, TCIFLUSH);
  g_printerr ("Press Enter when that is done, or type s to skip or q to quit: ");
  console->input_watch = g_unix_fd_add (STDIN_FILENO, G_IO_IN | G_IO_HUP, on_input, console);
}

/* A second signal finds no handler, and ends the process. */
static gboolean
on_interrupt (gpointer cancellable)
{
  g_cancellable_cancel (cancellable);
  return G_SOURCE_REMOVE;
}

static void
on_done (GObject *runner, GAsyncResult *result, gpointer data)
{
  Console *console = data;
  g_autoptr (GstEcallReport) report =
      gst_ecall_runner_run_finish (GST_ECALL_RUNNER (runner), result, &console->error);
  console->is_over = TRUE;
}

static ToolExit
conclude (const Console *console, gboolean require_complete)
{
  GstEcallReport *report = gst_ecall_runner_get_report (console->runner);
  g_autofree char *folder = NULL;
  g_object_get (console->runner, "out-dir", &folder, NULL);
  clear_line (console);
  ToolExit status =
      report ? tool_finish_report (report, folder, require_complete) : TOOL_EXIT_ERROR;
  if (g_error_matches (console->error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return tool_error ("Interrupted. What was finished is kept; --resume completes a run.");
  return console->error ? tool_error ("%s", console->error->message) : status;
}

ToolExit
console_run (GstEcallRunner *runner, GstEcallAnswer answer, gboolean require_complete)
{
  static const int signals[] = { SIGINT, SIGTERM };
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GstEcallRig) rig = NULL;
  g_object_get (runner, "rig", &rig, NULL);
  Console console = { runner, cancellable, answer, isatty (STDERR_FILENO) };
  gboolean is_live = gst_ecall_rig_is_live (rig);
  if (is_live || console.is_terminal)
    g_signal_connect (runner, "progress", G_CALLBACK (on_progress), &console);
  if (is_live)
    g_signal_connect (runner, "result", G_CALLBACK (on_result), &console);
  g_signal_connect (runner, "prompt", G_CALLBACK (on_prompt), &console);
  for (gsize i = 0; i < G_N_ELEMENTS (signals); i++)
    g_unix_signal_add_full (
        G_PRIORITY_DEFAULT, signals[i], on_interrupt, g_object_ref (cancellable), g_object_unref);

  gst_ecall_runner_run_async (runner, cancellable, on_done, &console);
  while (!console.is_over)
    g_main_context_iteration (NULL, TRUE);

  ToolExit status = conclude (&console, require_complete);
  g_signal_handlers_disconnect_by_data (runner, &console);
  g_clear_handle_id (&console.input_watch, g_source_remove);
  g_clear_error (&console.error);
  g_free (console.activity);
  return status;
}
