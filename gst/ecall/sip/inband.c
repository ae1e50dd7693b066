/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "inband.h"

#include <gst/ecall/call/call.h>
#include <gst/ecall/report/fields.h>
#include <math.h>

/* For the whole transfer. A burst must have begun long before, but a poor line needs several. */
#define TRANSFER_LIMIT_S 60
/* As EN 16062's T5. */
#define START_LIMIT_S 5
#define HLACK_ACCEPTED 0

struct SipInband {
  ModemSetup setup; /* borrows all that it points to */
  ModemCall *modem; /* NULL once it has given up */
  SipInbandTask task;
  SipLog *log;
  GQueue *findings;
  double now_s;
  gboolean has_begun, has_result;
};

static void
on_event (gpointer user, const GstStructure *event)
{
  SipInband *self = user;
  GstStructure *copy = gst_structure_copy (event);

  sip_log_note_inband (self->log, event);
  gst_structure_set (copy, "call", G_TYPE_INT, (int) self->log->number, NULL);
  g_queue_push_tail (self->findings, copy);
}

/* Whether a burst came at all is the checklist's to say. */
static void
on_result (gpointer user, const GstEcallResult *result, gboolean timed_out)
{
  SipInband *self = user;
  g_autoptr (GstEcallResult) copy = gst_ecall_result_copy (result);
  g_autofree char *condition = g_strdup_printf ("call %u, in-band", self->log->number);
  const gboolean has_msd = gst_structure_has_field (gst_ecall_result_get_details (copy), "msd-hex");

  self->has_result = TRUE;
  if (self->task == SIP_INBAND_WATCH ||
      (self->setup.role == CALL_ROLE_PSAP && isnan (self->log->inband_sync_s)))
    return;
  gst_ecall_result_set_condition (copy, condition);
  gst_ecall_result_set_details (copy, "call", G_TYPE_INT, (int) self->log->number, NULL);
  if (has_msd) {
    g_queue_push_tail (self->findings, gst_structure_copy (gst_ecall_result_get_structure (copy)));
    return;
  }

  /* TS 26.269 6.1 asks for no reliability over VoIP, so this fails nobody. But it is no pass. */
  g_autoptr (GstEcallResult) open =
      gst_ecall_result_new ("ecallmodem", "transfer", NULL, gst_ecall_result_get_clause (copy));
  const char *reason = gst_ecall_result_get_reason (copy);
  gst_ecall_result_set_title (open, "MSD transfer");
  gst_ecall_result_set_condition (open, condition);
  gst_ecall_result_set_details (open, "call", G_TYPE_INT, (int) self->log->number, NULL);
  gst_ecall_result_withhold (open, "The in-band modem did not deliver the MSD. %s",
      reason ? reason : "Over VoIP that is no failure (TS 26.269 6.1).");
  g_queue_push_tail (self->findings, gst_structure_copy (gst_ecall_result_get_structure (open)));
}

/* The result has the same text. */
static void
on_warning (gpointer user, const char *text)
{
}

SipInband *
sip_inband_new (const ModemSetup *base, CallRole role, SipInbandTask task, GBytes *msd, SipLog *log,
    double now_s, GQueue *findings)
{
  SipInband *self = g_new (SipInband, 1);

  *self = (SipInband){ *base, NULL, task, log, findings, now_s };
  self->setup.role = task == SIP_INBAND_WATCH ? CALL_ROLE_MONITOR : role;
  self->setup.confirms_valid_only = TRUE;
  self->setup.settings = inband_settings_default ();
  self->setup.settings.hlack = HLACK_ACCEPTED;
  self->setup.settings.push = (role == CALL_ROLE_IVS) == (task == SIP_INBAND_BEGIN);
  self->setup.settings.t5_ms = task == SIP_INBAND_BEGIN ? 1000 * START_LIMIT_S : 0;
  self->setup.settings.t7_ms = self->setup.settings.t8_ms = 1000 * TRANSFER_LIMIT_S;
  if (msd)
    memcpy (self->setup.msd, g_bytes_get_data (msd, NULL), g_bytes_get_size (msd));
  self->modem = modem_call_new (
      &self->setup, 1, now_s, (CallListener){ on_event, on_result, on_warning, self });
  if (!self->modem)
    g_clear_pointer (&self, g_free);
  return self;
}

static void
stop (SipInband *self)
{
  if (self->modem)
    modem_call_finish (self->modem);
  g_clear_pointer (&self->modem, modem_call_free);
}

void
sip_inband_free (SipInband *inband)
{
  stop (inband);
  g_free (inband);
}

gboolean
sip_inband_is_busy (const SipInband *inband)
{
  return inband->modem && inband->task != SIP_INBAND_WATCH &&
      (modem_call_is_busy (inband->modem) ||
          (inband->task == SIP_INBAND_BEGIN && !inband->has_result));
}

/* A modem does not hear what it sends, so the ladder gets its first message from here. */
static void
note_beginning (SipInband *self)
{
  const gboolean is_ivs = self->setup.role == CALL_ROLE_IVS;
  g_autoptr (GstStructure) event =
      sip_log_new_event (self->log, is_ivs ? "send" : "start", is_ivs, self->now_s, "repeated");

  self->has_begun = TRUE;
  on_event (self, event);
}

gboolean
sip_inband_process (SipInband *inband, const gint16 *heard, gint16 *sent)
{
  SipLog *log = inband->log;

  if (!inband->modem)
    return FALSE;
  if (inband->task == SIP_INBAND_BEGIN && !inband->has_begun)
    note_beginning (inband);
  memcpy (sent, heard, INBAND_FRAME_SAMPLES * sizeof *sent);
  modem_call_process (inband->modem, sent, INBAND_FRAME_SAMPLES);
  inband->now_s += (double) INBAND_FRAME_SAMPLES / INBAND_RATE_HZ;
  log->inband_end_s = inband->now_s;
  if (inband->setup.role == CALL_ROLE_PSAP && isnan (log->inband_sync_s) &&
      inband->now_s - log->inband_start_s >= SIP_SYNC_LIMIT_S)
    stop (inband);
  return sip_inband_is_busy (inband);
}
