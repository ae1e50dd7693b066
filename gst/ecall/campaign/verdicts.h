/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds a finished campaign against TS 26.269 5.2 and annex C. */
#pragma once

#include "trials.h"
#include "tones.h"

#include <gst/ecall/report/report.h>

/* @tones is NULL if that test was left out. */
void verdicts_add_to_report (
    const TrialSet *campaign, const TonesOutcome *tones, GstEcallReport *report);
