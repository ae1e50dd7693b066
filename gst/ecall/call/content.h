/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether the 140 bytes of a transfer are an MSD, and what they say. */
#pragma once

#include "setup.h"

gboolean call_content_is_msd (const guint8 bytes[INBAND_PAYLOAD_BYTES]);

/* Adds the bytes, their fields and the checks against the truth. Bytes that were received and are
 * no MSD cannot pass. */
void call_content_judge (
    GstEcallResult *result, const guint8 bytes[INBAND_PAYLOAD_BYTES], const ModemSetup *setup);
