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

static gboolean
is_msd_in_reverse (const guint8 *bytes)
{
  guint8 reversed[INBAND_PAYLOAD_BYTES];

  reading_reverse_bits (bytes, reversed);
  return !call_content_is_msd (bytes) && call_content_is_msd (reversed);
}

gboolean
call_content_turn (guint8 bytes[INBAND_PAYLOAD_BYTES], const EcallTables *tables)
{
  if (!ecall_tables_leave_open (tables, READING_BIT_ORDER) || !is_msd_in_reverse (bytes))
    return FALSE;
  reading_reverse_bits (bytes, bytes);
  return TRUE;
}

TablesReading
call_content_reading (const InbandEvent *msd, gboolean turned, const EcallTables *tables)
{
  ReadingWay order = tables->reading.ways[READING_BIT_ORDER];
  TablesReading reading = { { [READING_INTERLEAVER] =
                                  reading_of_parity (tables->reading, msd->parity) } };

  if (call_content_is_msd (msd->msd))
    reading.ways[READING_BIT_ORDER] = turned ? reading_opposite (order) : reading_same (order);
  return reading;
}

void
call_content_judge_reading (
    GstEcallResult *result, const InbandEvent *msd, gboolean turned, const EcallTables *tables)
{
  TablesReading reading = call_content_reading (msd, turned, tables);
  g_autofree char *words = reading_format (reading);
  gboolean inverse = msd->parity == INBAND_PARITY_FITS_INVERSE;

  for (ReadingPart part = 0; part < READING_PARTS; part++)
    if (reading.ways[part] != READING_OPEN)
      gst_ecall_result_set_details (result, reading_part_name (part), G_TYPE_STRING,
          reading_word (part, reading.ways[part]), NULL);

  if (msd->parity == INBAND_PARITY_FITS_NEITHER) {
    gst_ecall_result_set_details (
        result, reading_part_name (READING_INTERLEAVER), G_TYPE_STRING, "neither", NULL);
    gst_ecall_result_withhold (result,
        "The CRC is right, but the parity bits fit neither reading of the tables, so a poor line "
        "would lose this MSD. Either the sender or the tables are wrong; \"gst-ecall tables "
        "verify\" checks the tables.");
  } else if (inverse && !ecall_tables_leave_open (tables, READING_INTERLEAVER)) {
    gst_ecall_result_withhold (result,
        "The sender reads the interleaver the other way than this modem is set to, so a poor line "
        "would lose its MSD. \"gst-ecall tables verify\" tells which is right.");
  } else if (inverse || turned) {
    gst_ecall_result_add_warning (result, ECALL_READING_CODE,
        "The sender reads the tables as \"%s\", and this modem does not. If the sender is known to "
        "be good, run \"gst-ecall tables keep %s\".",
        words, words);
  }
  if (turned)
    gst_ecall_result_withhold (result,
        "The bytes are an MSD only with their bits reversed. That is either the sender's fault or "
        "the standard's order: \"gst-ecall tables verify\" tells which.");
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

  if (is_msd_in_reverse (bytes))
    fault = "the bits of each byte are in reverse order.";

  g_autofree char *text =
      g_strdup_printf ("The 140 bytes arrived, but they are not an MSD of EN 15722: %s", fault);

  gst_ecall_result_set_details (result, "msd-error", G_TYPE_STRING, fault, NULL);
  gst_ecall_result_add_warning (result, "msd-undecodable", "%s", text);
  gst_ecall_msd_truth_check (setup->truth, NULL, result);
  /* An IVS sends what its user chose, and judges only the PSAP's answer. */
  if (setup->role != CALL_ROLE_IVS)
    gst_ecall_result_set_withheld (result, text);
}
