/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ITU-T G.122, B.4: one echo loss out of many, by the trapezoidal rule. */
#pragma once

#include <gst/dsp/curve.h>

/* @losses has two points or more. The constant follows from its ends, as in 9.8.1.2. */
double g122_echo_loss_db (DspCurve losses);
