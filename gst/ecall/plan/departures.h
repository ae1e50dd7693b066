/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How one plan differs from another. Comments, blanks and the order of keys do not count. */
#pragma once

#include <gst/ecall/plan/plan.h>

/* Names each test that @plan has changed, added or left out against the built-in one; NULL if
 * none. */
char *ecall_plan_describe_departures (const EcallPlan *plan);

/* Whether the section @test plays and records the same in both, whatever its meter. */
gboolean ecall_plans_play_alike (const EcallKeyFile *a, const EcallKeyFile *b, const char *test);

/* Whether this is the built-in plan of this version, or of one whose folders do not say so. */
gboolean ecall_plan_text_is_built_in (const char *text);
