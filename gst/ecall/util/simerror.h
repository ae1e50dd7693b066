/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Errors of gst/sim, which knows nothing of this library, as users see them. */
#pragma once

#include <gst/ecall/prelude.h>
#include <gst/sim/error.h>

/* Moves an error of SIM_ERROR to GST_ECALL_ERROR, and leaves any other as it is. */
static inline void
ecall_error_adopt_sim (GError **error)
{
  if (!error || !*error || (*error)->domain != SIM_ERROR)
    return;
  (*error)->domain = GST_ECALL_ERROR;
  (*error)->code =
      (*error)->code == SIM_ERROR_PARSE ? GST_ECALL_ERROR_PARSE : GST_ECALL_ERROR_SETTING;
}
