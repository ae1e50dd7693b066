/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Users' JSON files, with the bounds that json-glib lacks. */
#pragma once

#include <json-glib/json-glib.h>

#define ECALL_JSON_MAX_DEPTH 32
#define ECALL_JSON_MAX_CONTAINERS 200000
#define ECALL_JSON_MAX_VALUES 4000000

/* Parses decoded text (text.h) whose top level is an object. Errors give `name` and the line. */
JsonObject *ecall_json_parse (const char *text, const char *name, GError **error);

/* ecall_text_read(), then ecall_json_parse(). */
JsonObject *ecall_json_read (const char *path, gsize max_bytes, GError **error);
