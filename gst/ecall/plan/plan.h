/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A plan file: which tests there are, whatever the rig. */
#pragma once

#include <gst/ecall/rig/roles.h>
#include <gst/ecall/util/keyfile.h>
#include <gst/p1140/figures.h>

/* Stands in a set of roles for the ear that the rig names. */
#define ECALL_INBOARD_EAR_BIT ECALL_ROLE_BIT (ECALL_N_ROLES)

typedef enum {
  ECALL_REPEAT_NONE,
  ECALL_REPEAT_SEATS,
  ECALL_REPEAT_VOLUMES,
} EcallRepeat;

/* The strings but for the clause belong to the plan's key file. */
typedef struct {
  const char *name, *title, *condition;
  char *clause; /* in the plan's band */
  const char *stimuli[ECALL_N_OUTPUTS];
  const char *meter; /* NULL where the clause is for further study */
  EcallRoles record; /* the inputs that the meter reads */
  EcallRoles optional; /* outputs that the test can do without */
  EcallRoles baseline; /* the outputs that play in the baseline; 0 for no baseline */
  const char *baseline_with; /* properties that differ on the baseline's p1140src, or NULL */
  EcallRoles file_reference; /* the output whose stimulus may stand in for a captured reference */
  EcallRoles probe; /* the output that closes the test with a probe */
  EcallRepeat repeat;
  gboolean is_informative; /* see informative.h */
  double duration_s; /* at least this long */
  double moving_from_s; /* negative for a steady echo path */
} EcallPlanEntry;

typedef struct {
  EcallKeyFile *keys;
  const char *title;
  GPtrArray *entries;
} EcallPlan;

/* The built-in plan for a @path of NULL. GStreamer must have the elements that the plan names. */
EcallPlan *ecall_plan_load (const char *path, P1140Band band, GError **error);
void ecall_plan_free (EcallPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallPlan, ecall_plan_free)

/* A fragment with its variables filled in. */
char *ecall_plan_expand (const char *fragment, const char *seat, double double_talk_offset_ms);
