/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the calls and a form into one report. Each criterion is a result of its own, so that an
 * item which is open cannot hide one which failed. */
#pragma once

#include "crashcall.h"
#include "form.h"

#include <gst/ecall/report/report.h>

/* @other_msds has the GBytes of further test calls. */
GstEcallReport *crash_judge (const CrashCall *call, const GPtrArray *other_msds, const Form *form);
