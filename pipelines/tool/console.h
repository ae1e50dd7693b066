/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any job at a terminal or under a script: its progress, notices and prompts, and Ctrl-C. It writes
 * to standard error, but see prompts_on_stdout. */
#pragma once

#include "events.h"

#include <gst/ecall/ecall.h>

/* All zero suits most jobs. */
typedef struct {
  /* Every prompt gets it, but for GST_ECALL_ANSWER_READY, which standard input must give. */
  GstEcallAnswer standing_answer;
  /* Follows a prompt for an action, in place of "Press Enter when that is done...". */
  const char *invitation;
  gboolean prompts_on_stdout;
  /* If set, the end of standard input at a prompt stops the job with this error, and skips none. */
  const char *no_input_error;
  /* Where there is no terminal, a line for each new activity, at most one in so many seconds. */
  gboolean logs_progress;
  double log_interval_s;
} ConsoleOptions;

/* Runs @job to its end. Ctrl-C or SIGTERM cancels it, which gives G_IO_ERROR_CANCELLED; a second
 * one, or one outside this call, ends the process. */
gboolean console_run (gpointer job, const ConsoleOptions *options, GError **error);

/* Wipes the progress line. Call it before printing from a signal of the job. */
void console_clear_line (void);
