/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* --progress json: standard output carries one JSON object for each event, and nothing else. */
#pragma once

#include <gst/gst.h>

/* The option of every command that runs a job. */
#define TOOL_OPTION_PROGRESS \
  { \
    "progress", 0, 0, G_OPTION_ARG_CALLBACK, events_choose, \
        "With json, standard output has a line of JSON for each event (default text)", "text|json" \
  }

gboolean events_choose (const char *option, const char *value, gpointer data, GError **error);
gboolean events_are_chosen (void);

/* Writes the @event with its fields, given as to gst_structure_new(), if JSON was chosen. A text
 * of NULL and a number that is not finite are written as null. */
void events_write (const char *event, ...) G_GNUC_NULL_TERMINATED;
