/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out from a survey what is wrong with a bench's cables. */
#pragma once

#include "survey.h"

/* One sentence for each fault, which starts with its kind: dead, swapped, miswired, inverted,
 * clipping or drift. */
GStrv ecall_wiring_find_faults (GstEcallRig *rig, const EcallSurvey *survey);
