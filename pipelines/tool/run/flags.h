/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What gst-ecall run, stimuli, analyse and manifest share: their options, and a runner made from
 * those. */
#pragma once

#include <gst/ecall/ecall.h>
#include <pipelines/tool/tool.h>

typedef enum {
  COMMAND_RUN = 1 << 0,
  COMMAND_STIMULI = 1 << 1,
  COMMAND_ANALYSE = 1 << 2,
  COMMAND_MANIFEST = 1 << 3,
} RunCommand;

typedef struct {
  char *rig, *band, *speech, *plan, *out, *prompts, *manifest, *limits;
  int n_repeats;
  GStrv sim, only, notes;
  gboolean resume, print, list, require_complete;
} RunFlags;

void run_flags_clear (RunFlags *flags);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RunFlags, run_flags_clear)

/* As tool_parse_options(). */
gboolean run_flags_parse (RunCommand command, RunFlags *flags, int *argc, char ***argv,
    const char *summary, const char *examples);

/* @recordings is the folder to analyse, or NULL. Prints what goes wrong. */
GstEcallRunner *run_new_runner (const RunFlags *flags, const char *recordings);

gboolean run_configure_batch (const RunFlags *flags, GstEcallBatch *batch);

/* Prints its gst-launch lines. @folder, if given, is where they write. */
ToolExit run_print_lines (GstEcallRunner *runner, const char *folder);

/* Runs it at the console, and prints its report. */
ToolExit run_plan (
    GstEcallRunner *runner, GstEcallAnswer standing_answer, gboolean require_complete);
