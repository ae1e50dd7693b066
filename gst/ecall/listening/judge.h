/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the listeners' answers to verdicts, by the limits of the paper. */
#pragma once

#include "answers.h"

#include <gst/ecall/report/report.h>

GstEcallReport *ecall_listening_judge (
    const GPtrArray *examples, const EcallListenerAnswers *answers);
