/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Our own IVS and PSAP as the end of a call. */
#include "modem.h"

#include <gst/ecall/prelude.h>
#include <string.h>

typedef struct {
  Modem modem;
  InbandIvs *ivs; /* one of these two */
  InbandPsap *psap;
  gboolean knows_interleaver; /* so an IVS program that reads it the other way is at fault */
} OwnModem;

static void
note_event (const InbandEvent *event, ModemHeard *heard)
{
  heard->anything |= event->kind != INBAND_EVENT_TIMEOUT;
  heard->start |= event->kind == INBAND_EVENT_START && event->accepted;
  heard->burst |= event->kind == INBAND_EVENT_BURST;
  if (event->kind == INBAND_EVENT_MSD) {
    heard->has_msd = TRUE;
    memcpy (heard->msd, event->msd, sizeof heard->msd);
  }
}

static gboolean
own_process (Modem *modem, gint16 *frame, ModemHeard *heard, GError **error)
{
  OwnModem *self = (OwnModem *) modem;
  InbandEvent event;

  if (self->ivs) {
    inband_ivs_process (self->ivs, frame, frame);
    while (inband_ivs_next_event (self->ivs, &event))
      note_event (&event, heard);
    heard->hlack = inband_ivs_hlack (self->ivs);
  } else {
    inband_psap_process (self->psap, frame, frame);
    while (inband_psap_next_event (self->psap, &event)) {
      if (self->knows_interleaver && event.parity == INBAND_PARITY_FITS_INVERSE) {
        g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
            "The IVS reads the interleaver the other way than the tables are set to.");
        return FALSE;
      }
      note_event (&event, heard);
    }
  }
  return TRUE;
}

static void
own_close (Modem *modem)
{
  OwnModem *self = (OwnModem *) modem;

  g_clear_pointer (&self->ivs, inband_ivs_free);
  g_clear_pointer (&self->psap, inband_psap_free);
  g_free (self);
}

Modem *
own_modem_open (const ModemChoice *choice, CallRole role, const ModemTask *task, GError **error)
{
  InbandSettings settings = inband_settings_default ();
  OwnModem self = { { own_process, own_close } };

  settings.push = task->push;
  if (role == CALL_ROLE_IVS) {
    self.ivs = inband_ivs_new (&settings, &choice->tables->tables, task->msd);
  } else {
    settings.reference_timing = choice->reference_timing;
    self.knows_interleaver = choice->commands[CALL_ROLE_IVS] &&
        !ecall_tables_leave_open (choice->tables, READING_INTERLEAVER);
    settings.hlack = task->hlack;
    settings.acks_before_hlack = (int) task->acks;
    self.psap = inband_psap_new (&settings, &choice->tables->tables);
  }
  if (self.ivs || self.psap)
    return g_memdup2 (&self, sizeof self);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
      "The %s could not start: memory is short. Try fewer --jobs.", modem_role_name (role));
  return NULL;
}
