/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a plan's meter on what a manifest lists for it. */
#pragma once

#include "match.h"

#include <gio/gio.h>

/* The test's GstEcallResults: at least one, which is invalid if the meter could not run. @rig has
 * the lab's calibration. The files that the meter reads are made in @scratch, which has the rig's
 * curves, under @number, and removed again. */
GPtrArray *ecall_listed_test_measure (const EcallListedTest *test, const EcallSchedule *schedule,
    GstEcallRig *rig, const char *scratch, guint number, GCancellable *cancellable);
