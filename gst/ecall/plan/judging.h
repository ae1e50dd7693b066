/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A customer's limits in the run of a plan. */
#pragma once

#include <gst/ecall/plan/schedule.h>
#include <gst/ecall/report/report.h>

/* Loads those of the options. Refuses a section whose clause the plan lacks, so that a slip of the
 * hand is found before the first sound. */
gboolean ecall_schedule_load_limits (EcallSchedule *schedule, GError **error);

/* Adds their checks to a test's GstEcallResults, so that whoever watches the run sees the verdict
 * that the report will have. */
void ecall_schedule_judge (const EcallSchedule *schedule, GPtrArray *results);

/* Gives them to a report that has no results yet, but for those of tests that it does not cover. */
void ecall_schedule_pass_limits (const EcallSchedule *schedule, GstEcallReport *report);
