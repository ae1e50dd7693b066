/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulators' errors. Each message names the cause and the cure. */
#pragma once

#include <glib.h>

#define SIM_ERROR (g_quark_from_static_string ("ecall-sim-error"))

typedef enum {
  SIM_ERROR_SETTING,
  SIM_ERROR_PARSE,
} SimError;
