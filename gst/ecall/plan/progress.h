/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far a run is, how long it will take, and its levels. Safe for threads. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/ecall/util/work.h>
#include <gst/ecall/plan/schedule.h>

typedef struct EcallRunProgress EcallRunProgress;

EcallRunProgress *ecall_run_progress_new (const EcallSchedule *schedule, EcallWork *work);
void ecall_run_progress_free (EcallRunProgress *progress);

/* Counts an acquisition that plays for so long. The time left counts from the last such call. */
void ecall_run_progress_expect (
    EcallRunProgress *progress, const EcallAcquisition *acquisition, double duration_s);

/* @capture holds the acquisition's first @captured frames. */
void ecall_run_progress_advance (EcallRunProgress *progress, const EcallAcquisition *acquisition,
    const EcallCapture *capture, gsize captured);

void ecall_run_progress_finish (EcallRunProgress *progress, const EcallAcquisition *acquisition);
