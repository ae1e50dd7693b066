/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Results in words, the same in every form of report. */
#pragma once

#include "result.h"

#include <gst/ecall/util/number.h>

/* "Send loudness rating (driver seat)". */
char *ecall_describe_test (const GstEcallResult *result);

/* "PASS", "FAIL", "INVALID" or "INFO". */
const char *ecall_describe_verdict (GstEcallVerdict verdict);

/* The same of a result, or "WITHHELD". */
const char *ecall_describe_standing (const GstEcallResult *result);

/* 8.9 comes before 8.10, and both before an empty clause. */
int ecall_compare_clauses (const char *first, const char *second);

gboolean ecall_checks_headline (const GstEcallResult *result, const GstEcallCheck *check);

/* The standard's binding check on the headline figure; NULL if there is none. */
const GstEcallCheck *ecall_judging_check (const GstEcallResult *result);

/* The same among a customer's limits; of several, the one with the least margin. */
const GstEcallCheck *ecall_customers_check (const GstEcallResult *result);

/* The check's name, in today's words if an earlier version stored it. */
const char *ecall_describe_check (const GstEcallCheck *check);

/* The distance between two levels is in plain dB, whatever they are referred to. */
const char *ecall_unit_of_difference (const char *unit);

/* "-2.31 dB". Empty for a check that has none. */
char *ecall_describe_margin (const GstEcallCheck *check);

/* That of each binding check that fails, named unless it is the headline's. May be empty. */
char *ecall_describe_failed_margins (const GstEcallResult *result);

/* "0.62", rounded up. Empty if there is none. */
EcallNumber ecall_describe_uncertainty (const GstEcallResult *result);

/* The headline figure, with enough decimals to tell it from its limits. Empty if there is none. */
EcallNumber ecall_describe_headline (const GstEcallResult *result);

/* The figure of a check, or the text that it found. */
char *ecall_describe_found (const GstEcallCheck *check);

/* "min 46", "max 22", "9 to 17", or the text expected. Empty for NULL. */
char *ecall_describe_limit (const GstEcallCheck *check);

/* "ok" or "FAIL"; for a recommendation, "met" or "not met". */
const char *ecall_describe_outcome (const GstEcallCheck *check);

/* Why the result is invalid or withheld, or its failed checks but for `shown`. May be empty. */
char *ecall_describe_trouble (const GstEcallResult *result, const GstEcallCheck *shown);

/* A detail or setting of any type, on one line. */
char *ecall_describe_value (const GValue *value);
