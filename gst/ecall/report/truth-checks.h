/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The checks that gst_ecall_msd_truth_check() adds, for those who must tell them from others. */
#pragma once

#include "result.h"

/* Whether the result has such a check that does not hold. Only libgstecall has it. */
gboolean ecall_msd_truth_is_missed (const GstEcallResult *result);
