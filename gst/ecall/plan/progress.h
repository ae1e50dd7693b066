/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far a run is, how long it will take, and its levels. Safe for threads. */
#pragma once

#include <gst/ecall/bench/bench.h>
#include <gst/ecall/util/work.h>
#include <gst/ecall/plan/schedule.h>

typedef struct EcallProgress EcallProgress;

EcallProgress *ecall_progress_new (const EcallSchedule *schedule, EcallWork *work);
void ecall_progress_free (EcallProgress *progress);

/* Counts a take that plays for so long. The time left is reckoned from the last such call. */
void ecall_progress_expect (EcallProgress *progress, const EcallTake *take, double duration_s);

/* @capture holds the take's first @captured frames. */
void ecall_progress_advance (
    EcallProgress *progress, const EcallTake *take, const EcallCapture *capture, gsize captured);

void ecall_progress_finish (EcallProgress *progress, const EcallTake *take);
