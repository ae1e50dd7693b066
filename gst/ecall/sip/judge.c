/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which results a call gets, and that of each MSD: lines 7, 8 and 15. */
#include "checklist.h"

#include <gst/ecall/msd/hex.h>
#include <gst/ecall/msd/msd-private.h>
#include <gst/ecall/util/property.h>

void
sip_leeway_install (GObjectClass *klass, gsize offset, GParamFlags flags)
{
  ecall_property_install (klass, offset + offsetof (SipLeeway, is_behind_gateway),
      g_param_spec_boolean ("behind-gateway", "Behind a gateway",
          "A gateway may have rewritten the Request-URI and the codecs, so faults there only warn",
          FALSE, flags));
  ecall_property_install (klass, offset + offsetof (SipLeeway, lowest_msd_version),
      g_param_spec_uint ("lowest-msd-version", "Lowest MSD version",
          "The oldest version of the MSD that passes; the EU asks for 3", 1, SIP_EU_MSD_VERSION,
          SIP_EU_MSD_VERSION, flags));
  ecall_property_install (klass, offset + offsetof (SipLeeway, timeout_s),
      g_param_spec_double ("timeout-s", "Time-out",
          "Seconds that the other end may take over an ACK, a response or a new MSD", 0.1, 30,
          SIP_DEFAULT_TIMEOUT_S, flags));
}

static const GstEcallMsd *
find_earlier_msd (const SipLog *log, const SipMessage *message)
{
  const GstEcallMsd *earlier = NULL;

  for (guint i = 0; sip_log_at (log, i) != message; i++) {
    const SipBlock *block = sip_message_get_block (sip_log_at (log, i), SIP_BLOCK_MSD);

    if (block && block->msd && sip_log_at (log, i)->is_from_ivs)
      earlier = block->msd;
  }
  return earlier;
}

static void
check_is_new (SipVerdict *verdict, const Msd *earlier, const Msd *later)
{
  if (!g_str_equal (earlier->vin, later->vin))
    sip_verdict_fault (verdict, "the VIN was %s, and is %s", earlier->vin, later->vin);
  if (later->message_id <= earlier->message_id)
    sip_verdict_fault (verdict, "the message identifier was %d, and is %d", earlier->message_id,
        later->message_id);
  sip_verdict_close (verdict, SIP_LINE_NEW_MSD);
}

static void
check_msd (SipVerdict *verdict, const SipMessage *message, const SipBlock *block)
{
  const GstEcallMsd *earlier = find_earlier_msd (verdict->log, message);

  if (block->encoding)
    sip_verdict_fault (verdict, "it is in %s", block->encoding);
  if (block->msd_fault)
    sip_verdict_fault (verdict, "%s", block->msd_fault);
  sip_verdict_close (verdict, SIP_LINE_MSD);
  gst_ecall_msd_truth_check (verdict->rules->truth, block->msd, verdict->result);
  if (!block->msd)
    return;

  const Msd *fields = &block->msd->fields;
  if (fields->version < verdict->rules->leeway.lowest_msd_version)
    sip_verdict_fault (verdict, "it is version %d", fields->version);
  sip_verdict_close (verdict, SIP_LINE_MSD_VERSION);
  if (earlier)
    check_is_new (verdict, &earlier->fields, fields);
  for (MsdWarning warning = 0; warning < MSD_WARNING_COUNT; warning++) {
    if (msd_warnings (fields) >> warning & 1U)
      gst_ecall_result_add_warning (
          verdict->result, msd_warning_code (warning), "%s.", msd_warning_text (warning));
  }
}

/* Our own IVS sends what its user chose, so that is shown and not judged. */
static void
judge_msd (const SipLog *log, const SipRules *rules, const SipMessage *message,
    const SipBlock *block, GPtrArray *results)
{
  g_autofree char *hex =
      ecall_hex_format (g_bytes_get_data (block->bytes, NULL), g_bytes_get_size (block->bytes));
  g_autofree char *carrier =
      message->status ? g_strdup ("response") : sip_printable (message->method);
  g_autofree char *title = g_strconcat ("MSD in the ", carrier, NULL);
  SipVerdict verdict;

  sip_verdict_begin (&verdict, log, rules, "msd", "RFC 8147", title);
  gst_ecall_result_set_value (verdict.result, (double) g_bytes_get_size (block->bytes), "bytes");
  gst_ecall_result_set_details (verdict.result, "msd-hex", G_TYPE_STRING, hex, "carrier",
      G_TYPE_STRING, carrier, "time-s", G_TYPE_DOUBLE, message->time_s, NULL);
  if (block->msd) {
    g_autoptr (GstStructure) fields = gst_ecall_msd_to_structure (block->msd);

    gst_ecall_result_set_details (verdict.result, "msd", GST_TYPE_STRUCTURE, fields, NULL);
  }
  if (rules->judges_ivs)
    check_msd (&verdict, message, block);
  sip_verdict_end (&verdict, results);
}

void
sip_judge_message (
    const SipLog *log, const SipRules *rules, const SipMessage *message, GPtrArray *results)
{
  if (!message->is_from_ivs)
    return;
  if (message == sip_log_invite (log) && rules->judges_ivs)
    sip_judge_invite (log, rules, results);
  for (guint i = 0; i < message->blocks->len; i++) {
    const SipBlock *block = message->blocks->pdata[i];

    if (block->kind == SIP_BLOCK_MSD)
      judge_msd (log, rules, message, block, results);
  }
}

void
sip_judge_end (const SipLog *log, const SipRules *rules, GPtrArray *results)
{
  if (rules->judges_ivs)
    sip_judge_ivs (log, rules, results);
  if (rules->judges_psap)
    sip_judge_psap (log, rules, results);
}
