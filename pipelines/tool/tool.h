/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the commands of gst-ecall share. */
#pragma once

#include <glib.h>

typedef enum {
  TOOL_EXIT_PASSED = 0,
  TOOL_EXIT_FAILED = 1, /* a test failed or was invalid, or --require-complete is not met */
  TOOL_EXIT_ERROR = 2 /* could not run */
} ToolExit;

typedef struct {
  const char *name;
  const char *summary;
  /* argv[0] is the command's name. GStreamer is initialised, and has our plugins. */
  ToolExit (*run) (int argc, char **argv);
} ToolCommand;

#define COMMAND(name) extern const ToolCommand tool_command_##name;
TOOL_COMMANDS
#undef COMMAND

/* Takes the options out of argv. --help shows @arguments, @summary and @examples, and exits. On a
 * wrong option it prints why and returns FALSE. */
gboolean tool_parse_options (int *argc, char ***argv, const GOptionEntry *entries,
    const char *arguments, const char *summary, const char *examples);

/* Prints the message to standard error, and returns TOOL_EXIT_ERROR. */
ToolExit tool_error (const char *format, ...) G_GNUC_PRINTF (1, 2);
