/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Departures from the standard, and the warnings that tell of one. */
#pragma once

#include <glib.h>

#define ECALL_SIMULATED_CAR_CODE "simulated-car"
#define ECALL_SIMULATED_CAR_TEXT "The rig's device is a simulation, not a car on a bench."

/* A result with this setting is of no test that the standard prescribes, so departs from none. */
#define ECALL_INFORMATIVE_SETTING "informative"
/* In such a result: why it would be withheld if it had a limit. */
#define ECALL_DOUBT_FIELD "doubt"

/* What a warning with this code means for the whole run; NULL if it is no deviation. */
const char *ecall_deviation_of_warning (const char *code);
