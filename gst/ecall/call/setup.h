/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What one end of a call, or a listener to it, is set to do and to expect. */
#pragma once

#include <gst/ecall/report/truth.h>
#include <gst/ecall/tables/tables.h>
#include <inband/modem.h>

typedef enum {
  CALL_ROLE_IVS,
  CALL_ROLE_PSAP,
  CALL_ROLE_MONITOR,
} CallRole;

const char *call_role_name (CallRole role);

/* When a PSAP tries to decode: see InbandSettings.reference_timing. */
typedef enum {
  MODEM_RECEIVER_EARLIEST,
  MODEM_RECEIVER_REFERENCE,
} ModemReceiver;

typedef struct {
  CallRole role;
  InbandSettings settings;
  gboolean confirms_valid_only; /* a PSAP sends no HLACK for bytes that are no MSD */
  EcallTables *tables;
  GstEcallMsdTruth *truth;
  guint8 msd[INBAND_PAYLOAD_BYTES];
  GstStructure *record; /* the properties that were set */
} ModemSetup;

void modem_setup_free (ModemSetup *setup);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ModemSetup, modem_setup_free)
