/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The AM-FM double-talk signal of P.501 (8.10.3.2). */
#pragma once

#include "parameters.h"
#include "sound.h"

/* One second, after which the signal repeats. */
P1140Sound p1140_am_fm_new (P1140Comb comb, guint rate_hz);
