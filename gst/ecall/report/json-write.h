/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A JSON report in three parts, so that its results need not be in memory together. */
#pragma once

#include "tally.h"

#define ECALL_REPORT_FORMAT_VERSION 1

void ecall_json_begin_report (GString *out, const GstStructure *fields, const EcallTally *tally);
void ecall_json_add_result (GString *out, const GstEcallResult *result, gboolean is_first);

/* Adds the round trips of the tally, which has counted each result. */
void ecall_json_end_report (GString *out, const EcallTally *tally);
