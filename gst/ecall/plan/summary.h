/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The report of a run, at any stage. */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/plan/archive.h>

/* @results has an array for each item, or NULL while it is not measured; @records is indexed by
 * acquisition. A test that has neither a result nor a reason makes the report incomplete, as does a
 * @trouble that ended the run. @is_simulated tells where the recordings came from. */
GstEcallReport *ecall_summary_new (const EcallSchedule *schedule, GPtrArray *const *results,
    const EcallRecord *const *records, gboolean is_simulated, const char *trouble);

gboolean ecall_summary_check_folder (const char *folder, GError **error);
