/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "content.h"

#include <gst/ecall/msd/hex.h>
#include <inband/msd.h>

/* Zeros read as a place far off the globe, so an MSD that is cut short and padded shows here. */
#define OFF_THE_GLOBE \
  "its position is neither on Earth nor marked as unknown, as when it is cut short and filled " \
  "with zeros."

gboolean
call_content_is_msd (const guint8 bytes[INBAND_PAYLOAD_BYTES])
{
  Msd msd;

  return msd_decode (bytes, INBAND_PAYLOAD_BYTES, &msd) == MSD_OK &&
      !(msd_warnings (&msd) & 1U << MSD_WARNING_POSITION_OUT_OF_RANGE);
}

void
call_content_judge (
    GstEcallResult *result, const guint8 bytes[INBAND_PAYLOAD_BYTES], const ModemSetup *setup)
{
  g_autofree char *hex = ecall_hex_format (bytes, INBAND_PAYLOAD_BYTES);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstEcallMsd) msd = gst_ecall_msd_new_from_data (bytes, INBAND_PAYLOAD_BYTES, &error);

  gst_ecall_result_set_details (result, "msd-hex", G_TYPE_STRING, hex, NULL);
  if (msd) {
    g_autoptr (GstStructure) fields = gst_ecall_msd_to_structure (msd);

    gst_ecall_result_set_details (result, "msd", GST_TYPE_STRUCTURE, fields, NULL);
    gst_ecall_msd_truth_check (setup->truth, msd, result);
  }
  if (call_content_is_msd (bytes))
    return;

  const char *fault = error ? error->message : OFF_THE_GLOBE;
  g_autofree char *text =
      g_strdup_printf ("The 140 bytes arrived, but they are not an MSD of EN 15722: %s", fault);

  gst_ecall_result_set_details (result, "msd-error", G_TYPE_STRING, fault, NULL);
  gst_ecall_result_add_warning (result, "msd-undecodable", "%s", text);
  gst_ecall_msd_truth_check (setup->truth, NULL, result);
  /* An IVS sends what its user chose, and judges only the PSAP's answer. */
  if (setup->role != CALL_ROLE_IVS)
    gst_ecall_result_set_withheld (result, text);
}
