/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A customer's own limits. They add checks to results, and take none away.
 *
 * Each section of a limits file is a rule: a GstStructure with the strings `source` (the name of
 * the limits), `section` and `clause`, and optionally `condition`, `check`, `min` and `max`. */
#pragma once

#include "result.h"

typedef struct {
  char *text; /* of the file, decoded */
  GPtrArray *rules;
} EcallLimits;

EcallLimits *ecall_limits_load (const char *path, GError **error);
void ecall_limits_free (EcallLimits *limits);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallLimits, ecall_limits_free)

/* Whether the rule is about a test of this clause and condition, which may be NULL. */
gboolean ecall_rule_names (const GstStructure *rule, const char *clause, const char *condition);

/* Adds the rule's check, unless the result has it already. Returns whether the rule is about it. */
gboolean ecall_rule_judge (const GstStructure *rule, GstEcallResult *result);
