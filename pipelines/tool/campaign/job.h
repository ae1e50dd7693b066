/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the campaign, IMS, call and post-crash commands share: options into a job, and its end. */
#pragma once

#include "../console.h"
#include "../report/finish.h"

/* The options that choose a call within a recording. @options has the three texts. */
/* clang-format off */
#define JOB_OPTIONS_CALL_CHOICE(options) \
  { "call", 0, 0, G_OPTION_ARG_STRING, &(options)->call, "Which of a capture's calls", "N" }, \
  { "ports", 0, 0, G_OPTION_ARG_STRING, &(options)->ports, \
      "The UDP ports that a captured call goes to (found by itself)", "A,B" }, \
  { "channels", 0, 0, G_OPTION_ARG_STRING, &(options)->channels, \
      "The call's channels in a sound file, from 0 (found by itself)", "A,B" }
/* clang-format on */

/* These set the numeric property that is named as the option is, or print its range and fail. */
gboolean job_set_number (gpointer job, const char *name, double value);

/* The same for a whole number as typed, so that "010" is ten. NULL changes nothing. */
gboolean job_set_count (gpointer job, const char *name, const char *text, guint min);

/* Where neither a person nor a program (--progress json) is at standard input, shows each prompt
 * for an action as a line and skips it. */
void job_skip_prompts_without_terminal (gpointer job);

/* Prints @report and @error, either of which may be NULL, and gives the exit status. The job has
 * saved the report in @out_dir, and kept what was there. */
ToolExit job_finish (
    GstEcallReport *report, const GError *error, const char *out_dir, gboolean require_complete);

/* Frees the texts that parsing gave to @entries. */
void job_free_options (const GOptionEntry *entries);
