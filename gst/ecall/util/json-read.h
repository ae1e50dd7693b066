/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JSON as structures. The series of a curve become GBytes of doubles, and null becomes NaN. */
#pragma once

#include <gst/gst.h>
#include <json-glib/json-glib.h>

#define ECALL_JSON_MAX_MEMBERS 1000
/* GStreamer may keep a field's name in memory for the life of the process. */
#define ECALL_JSON_MAX_NAMES 10000

/* Nested structures take the name of their member. `path` is for messages. */
GstStructure *ecall_json_to_structure (
    JsonObject *object, const char *name, const char *path, GError **error);
