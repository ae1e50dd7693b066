/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a run states for the cover of its report. */
#pragma once

#include <gst/ecall/plan/archive.h>
#include <gst/ecall/report/report.h>

void ecall_state_equipment (GstEcallReport *report, GstEcallRig *rig);

/* Asks for the notes that P.1140 wants of the tests that have @results (by item), and gives those
 * that the run knows itself. The report has the lab's notes already. */
void ecall_state_conditions (GstEcallReport *report, const EcallSchedule *schedule,
    GPtrArray *const *results, const EcallRecord *const *records);
