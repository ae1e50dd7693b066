/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether each side of a call kept to the protocol, as far as a listener can tell. */
#pragma once

#include "transfer.h"

/* TS 26.267 7.1: an IVS locks on the third START. */
#define STARTS_TO_LOCK 3

/* For a monitor that has the MSD. Call it after the other checks: a failure stands even if the
 * recording ends too soon for the rest. */
void protocol_judge (GstEcallResult *result, const MsdTransfer *transfer, gint64 now);

/* For a PSAP that kept back START or ACK. */
void protocol_judge_withheld (
    GstEcallResult *result, const MsdTransfer *transfer, InbandWithhold withhold);

/* Holds the times that were seen against the timers of EN 16062. No such check is binding. */
void protocol_check_timers (GstEcallResult *result, const MsdTransfer *transfer,
    const InbandSettings *settings, gint64 now);

/* Whether there has been ACK, and an HLACK could still come in time. */
gboolean protocol_awaits_hlack (
    const MsdTransfer *transfer, const InbandSettings *settings, gint64 now);
