/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a rig says of its instruments: which they are, and how far they may be off. */
#pragma once

#include <gst/ecall/rig/rig.h>

#define ECALL_UNCERTAINTY_SECTION "uncertainty"
/* Each instrument has a section that begins so, such as [equipment calibrator]. */
#define ECALL_EQUIPMENT_PREFIX "equipment "

typedef enum {
  ECALL_ERROR_OF_CALIBRATOR,
  ECALL_ERROR_OF_MICROPHONE,
  ECALL_ERROR_OF_MICROPHONE_RESPONSE,
  ECALL_ERROR_OF_EAR,
  ECALL_ERROR_OF_EAR_RESPONSE,
  ECALL_ERROR_OF_MOUTH,
  ECALL_ERROR_OF_MOUTH_RESPONSE,
  ECALL_ERROR_OF_ELECTRICAL,
  ECALL_ERROR_OF_SYSTEM_DELAY,
  ECALL_N_ERROR_SOURCES
} EcallErrorSource;

/* The key of each in [uncertainty]. The list ends in NULL. */
extern const char *const ecall_error_source_keys[ECALL_N_ERROR_SOURCES + 1];

/* Expanded uncertainties (k = 2). All zero states nothing. */
typedef struct {
  gboolean is_stated[ECALL_N_ERROR_SOURCES];
  double expanded[ECALL_N_ERROR_SOURCES];
} EcallAccuracy;

EcallAccuracy ecall_accuracy_of_rig (GstEcallRig *rig);

/* The day of "2026-03-31", with or without a time after it, counted as by g_date_get_julian(); 0
 * for any other text. */
guint ecall_day_parse (const char *text);
