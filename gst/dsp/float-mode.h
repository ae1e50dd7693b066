/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ORC's code sets its thread to flush subnormals to zero, and leaves it so. The thread may be the
 * host's, so whatever calls such code, GStreamer's too, begins with DSP_KEEP_FLOAT_MODE. */
#pragma once

#include <fenv.h>

static inline femode_t
dsp_float_mode (void)
{
  femode_t mode;

  fegetmode (&mode);
  return mode;
}

/* Puts the mode back at the end of the block. */
#define DSP_KEEP_FLOAT_MODE \
  __attribute__ ((cleanup (fesetmode), unused)) femode_t kept_float_mode = dsp_float_mode ()
