/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a command that has a report ends. */
#pragma once

#include "../tool.h"

#include <gst/ecall/ecall.h>

/* The option of every such command. `flag` points to a gboolean. */
#define TOOL_OPTION_REQUIRE_COMPLETE(flag) \
  { \
    "require-complete", 0, 0, G_OPTION_ARG_NONE, flag, \
        "Also exit with 1 if a verdict is missing or the run departs from the standard", NULL \
  }

/* `path` points to a string. */
#define TOOL_OPTION_LIMITS(path) \
  { \
    "limits", 0, 0, G_OPTION_ARG_FILENAME, path, \
        "A customer's limits, which add checks to the standard's", "FILE" \
  }

/* Prints the table, and returns the exit status of the verdict. With an `out_dir`, also writes
 * report.json, report.html and junit.xml there; the table is printed even if that fails. */
ToolExit tool_finish_report (
    GstEcallReport *report, const char *out_dir, gboolean require_complete);

/* One line for one of many runs, which has either a @report or a @trouble. Returns the status that
 * it would give by itself. */
ToolExit tool_show_run (
    const char *name, GstEcallReport *report, const char *trouble, gboolean require_complete);
