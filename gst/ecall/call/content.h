/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether the 140 bytes of a transfer are an MSD, and what they say. */
#pragma once

#include "setup.h"

gboolean call_content_is_msd (const guint8 bytes[INBAND_PAYLOAD_BYTES]);

/* The CRC is right in either bit order, so only the content can tell. Where the order is open, and
 * `bytes` are an MSD only in the other one, this turns them round and returns TRUE. */
gboolean call_content_turn (guint8 bytes[INBAND_PAYLOAD_BYTES], const EcallTables *tables);

/* How the sender of `msd` reads the tables, as far as that shows. */
TablesReading call_content_reading (
    const InbandEvent *msd, gboolean turned, const EcallTables *tables);

/* Says which reading fitted. One that is known to be wrong cannot pass. */
void call_content_judge_reading (
    GstEcallResult *result, const InbandEvent *msd, gboolean turned, const EcallTables *tables);

/* Adds the bytes, their fields and the checks against the truth. Bytes that were received and are
 * no MSD cannot pass. */
void call_content_judge (
    GstEcallResult *result, const guint8 bytes[INBAND_PAYLOAD_BYTES], const ModemSetup *setup);
