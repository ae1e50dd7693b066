/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A run's folder may come from another lab, so nothing in it is taken as an order to write files or
 * run programs. */
#pragma once

#include <gst/ecall/plan/plan.h>

/* Refuses a plan with other elements than our meters and plain filters. Its stimuli are looked at
 * only if they will be @played. */
gboolean ecall_vet_plan (const EcallPlan *plan, gboolean played, GError **error);

/* Whether @text is nothing but PROPERTY=VALUE words. */
gboolean ecall_is_plain_properties (const char *text);

/* Refuses a link that would take what an analysis writes out of @folder. That is its reports if it
 * @is_in_place, and in any case what it imports. */
gboolean ecall_vet_links (const char *folder, gboolean is_in_place, GError **error);
