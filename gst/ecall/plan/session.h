/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One run from start to end: finds or makes each recording, measures it, and keeps the reports. */
#pragma once

#include <gst/ecall/util/work.h>
#include <gst/ecall/report/report.h>
#include <gst/ecall/plan/schedule.h>

/* Blocks. *report is set also on failure, once the run has begun to replace the folder's reports.
 */
gboolean ecall_session_run (EcallSchedule *schedule, EcallWork *work, GstEcallReport **report,
    GCancellable *cancellable, GError **error);
