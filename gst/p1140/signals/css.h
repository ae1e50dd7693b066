/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The composite source signal of P.501, single-talk form. The bursts have an RMS of 1. */
#pragma once

#include "sound.h"

/* Two periods, the second inverted. @pn_s is P1140_CSS_PN_S or P1140_CSS_LONG_PN_S. */
P1140Sound p1140_css_new (double pn_s, guint rate_hz);

/* 8.9.1.2: bursts that rise from the first one's RMS of 1. */
P1140Sound p1140_css_new_ramp (guint rate_hz);
