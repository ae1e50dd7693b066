/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the sources of GstEcallMsd share. */
#pragma once

#include "msd.h"

#include <inband/msd-era.h>
#include <json-glib/json-glib.h>

struct GstEcallMsd {
  MsdBytes bytes;
  Msd fields;
};

/* Encodes the fields, and takes them out of @object as it goes. */
gboolean ecall_msd_encode_json (JsonObject *object, MsdBytes *bytes, GError **error);

char *ecall_msd_vehicle_type_name (const Msd *fields);

/* Says which character is wrong, or how many there are. */
gboolean ecall_msd_check_vin (const char *given, GError **error);

/* Sets GST_ECALL_ERROR_PARSE, and is FALSE. */
#define ecall_msd_refuse(error, ...) \
  (g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE, __VA_ARGS__), FALSE)
