/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MSD as bytes, hexadecimal and JSON. Whatever encodes must decode to the same fields. */
#include "fuzz.h"

#include <gst/ecall/ecall.h>

static void
check_against_truth (const GstEcallMsd *msd)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();
  g_autoptr (GstEcallResult) result = gst_ecall_result_new ("fuzz", "msd", NULL, "1");
  double latitude_deg, longitude_deg;

  g_assert_true (gst_ecall_msd_truth_set_vin (truth, gst_ecall_msd_get_vin (msd), NULL));
  if (gst_ecall_msd_get_position (msd, &latitude_deg, &longitude_deg))
    g_assert_true (gst_ecall_msd_truth_set_position (truth, latitude_deg, longitude_deg, 1, NULL));
  gst_ecall_msd_truth_check (truth, msd, result);
}

static void
exercise (const GstEcallMsd *msd)
{
  g_autofree char *json = gst_ecall_msd_to_json (msd);
  GError *error = NULL;
  g_autoptr (GstEcallMsd) again = gst_ecall_msd_new_from_json (json, &error);

  g_free (gst_ecall_msd_to_text (msd));
  gst_structure_free (gst_ecall_msd_to_structure (msd));
  check_against_truth (msd);
  if (fuzz_accepted (again != NULL, &error)) {
    g_autofree char *json_again = gst_ecall_msd_to_json (again);
    gsize before_warnings = (gsize) (strstr (json, "\"warnings\"") - json);

    g_assert_true (strncmp (json, json_again, before_warnings) == 0);
  }
}

void
fuzz_one (const guint8 *data, gsize size)
{
  GError *error = NULL;
  g_autoptr (GstEcallMsd) msd = gst_ecall_msd_new_from_data (data, size, &error);

  if (!fuzz_accepted (msd != NULL, &error)) {
    msd = gst_ecall_msd_new_from_file (fuzz_file ("msd", data, size), &error);
    fuzz_accepted (msd != NULL, &error);
  }
  if (msd)
    exercise (msd);
}
