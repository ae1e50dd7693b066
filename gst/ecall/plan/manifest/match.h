/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A manifest's rows joined with the tests of a plan. */
#pragma once

#include "table.h"

#include <gst/ecall/plan/schedule.h>

/* One recording: the row of each role, or NULL. */
typedef struct {
  const EcallManifestRow *rows[ECALL_N_ROLES];
} EcallListedRecording;

/* One test under one of the lab's conditions. */
typedef struct {
  const EcallItem *item;
  char *condition; /* for the result; may be NULL */
  char *meter; /* the item's, with the rows' settings */
  gboolean has_own_start; /* those say where the window starts */
  EcallListedRecording recording, baseline;
  EcallRoles needed; /* the inputs that the figure is taken from */
  const EcallManifestRow *stimulus; /* the test signal, where that is the reference */
} EcallListedTest;

/* The plan under the conditions of @rig, which may be NULL, and of @rows, which may be too. Every
 * role is there, whatever the rig has. */
EcallSchedule *ecall_manifest_schedule (
    const EcallOptions *options, GstEcallRig *rig, const GPtrArray *rows, GError **error);

/* The EcallListedTests of the schedule's selected items. An item that has none gets an obstacle.
 * @path stands for the manifest in messages. */
GPtrArray *ecall_manifest_match (
    EcallSchedule *schedule, const GPtrArray *rows, const char *path, GError **error);

/* The roles that have a row. */
EcallRoles ecall_listed_roles (const EcallListedRecording *recording);

/* The inputs that an item's figure is taken from. */
EcallRoles ecall_item_list_inputs (const EcallSchedule *schedule, const EcallItem *item);

/* Those of them that its baseline must have: the monitor of a silent output is not. */
EcallRoles ecall_item_list_baseline_inputs (const EcallSchedule *schedule, const EcallItem *item);
