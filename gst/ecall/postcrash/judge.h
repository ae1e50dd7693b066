/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a call and a form into one report. */
#pragma once

#include "crashcall.h"
#include "form.h"

#include <gst/ecall/report/report.h>

GstEcallReport *crash_judge (const CrashCall *call, const Form *form);
