/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests with informative=true: they add figures to a report, and never change its outcome. */
#pragma once

#include <gst/ecall/plan/schedule.h>
#include <gst/ecall/report/report.h>

/* Whether @item is such a test. Where nothing else was asked for, it counts like any other. */
gboolean ecall_item_only_informs (const EcallSchedule *schedule, const EcallItem *item);

/* Whether only such tests read @acquisition. */
gboolean ecall_acquisition_only_informs (
    const EcallSchedule *schedule, const EcallAcquisition *acquisition);

/* Whether the report covers an informative test of @clause, which then needs no row of its own. */
gboolean ecall_schedule_informs_on (const EcallSchedule *schedule, const char *clause);

/* Adds the figures of such a test. With no @results, or for an invalid one, its clause is listed as
 * left for further study, with the reason. @why_not_run may be NULL. */
void ecall_report_inform (GstEcallReport *report, const EcallItem *item, const GPtrArray *results,
    const char *why_not_run);
