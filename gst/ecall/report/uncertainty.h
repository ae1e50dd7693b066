/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The field `uncertainty` of a result: how far its headline figure may be from the truth, 95 times
 * in 100. Independent errors add as squares, and one error that enters twice adds with its sign. */
#pragma once

#include "result.h"

#include <gst/ecall/rig/accuracy.h>

#define ECALL_DECISION_RULE \
  "Verdicts use simple acceptance: each figure is compared with its limit as measured, with no " \
  "allowance for its uncertainty."

/* For a meter's result, which has its figure, checks and settings. */
void ecall_uncertainty_assess (GstEcallResult *result, const EcallAccuracy *accuracy);

/* For a figure that has a further error of the method, beyond its meter's own. */
void ecall_uncertainty_widen_method (GstEcallResult *result, double expanded);

/* For a @sum of two figures that were measured on one bench. */
void ecall_uncertainty_add (
    GstEcallResult *sum, const GstEcallResult *first, const GstEcallResult *second);

/* Widens each of @repeats, the GstEcallResults of one test, by the spread among them. */
void ecall_uncertainty_add_spread (const GPtrArray *repeats);

/* Brings the flag `near-limit` up to date, after a check was added. */
void ecall_uncertainty_mark (GstEcallResult *result);

/* NULL for a result without one. */
const GstStructure *ecall_uncertainty_of (const GstEcallResult *result);

/* Whether the figure lies within its uncertainty of a binding limit, on either side. */
gboolean ecall_is_near_limit (const GstEcallResult *result);

/* The keys that the rig left unstated, with commas between them. May be empty. */
char *ecall_uncertainty_list_unstated (const GstEcallResult *result);
