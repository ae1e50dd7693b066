/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "accuracy.h"

#include <math.h>

const char *const ecall_error_source_keys[] = {
  [ECALL_ERROR_OF_CALIBRATOR] = "calibrator-db",
  [ECALL_ERROR_OF_MICROPHONE] = "microphone-db",
  [ECALL_ERROR_OF_MICROPHONE_RESPONSE] = "microphone-response-db",
  [ECALL_ERROR_OF_EAR] = "ear-db",
  [ECALL_ERROR_OF_EAR_RESPONSE] = "ear-response-db",
  [ECALL_ERROR_OF_MOUTH] = "mouth-db",
  [ECALL_ERROR_OF_MOUTH_RESPONSE] = "mouth-response-db",
  [ECALL_ERROR_OF_ELECTRICAL] = "electrical-db",
  [ECALL_ERROR_OF_SYSTEM_DELAY] = "system-delay-ms",
  NULL,
};

EcallAccuracy
ecall_accuracy_of_rig (GstEcallRig *rig)
{
  EcallAccuracy accuracy = { { FALSE } };

  for (int source = 0; source < ECALL_N_ERROR_SOURCES; source++) {
    const double expanded =
        gst_ecall_rig_get_number (rig, ECALL_UNCERTAINTY_SECTION, ecall_error_source_keys[source]);

    accuracy.is_stated[source] = !isnan (expanded);
    accuracy.expanded[source] = isnan (expanded) ? 0 : expanded;
  }
  return accuracy;
}

guint
ecall_day_parse (const char *text)
{
  GDate date;

  g_date_clear (&date, 1);
  if (!g_regex_match_simple ("^[0-9]{4}-[0-9]{2}-[0-9]{2}($|[T ])", text, G_REGEX_RAW, 0))
    return 0;

  const GDateYear year = (GDateYear) g_ascii_strtoull (text, NULL, 10);
  const GDateMonth month = (GDateMonth) g_ascii_strtoull (text + strlen ("2026-"), NULL, 10);
  const GDateDay day = (GDateDay) g_ascii_strtoull (text + strlen ("2026-03-"), NULL, 10);
  if (!g_date_valid_dmy (day, month, year))
    return 0;
  g_date_set_dmy (&date, day, month, year);
  return g_date_get_julian (&date);
}
