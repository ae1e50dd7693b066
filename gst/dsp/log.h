/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Debug lines of the folders that know nothing of GStreamer. The library hands them to its log. */
#pragma once

#include "shared.h"

#include <glib.h>

typedef enum {
  DSP_LOG_DSP,
  DSP_LOG_P1140,
} DspLogFolder;

typedef void (*DspLogFunc) (DspLogFolder folder, const char *file, const char *function, int line,
    const char *format, va_list arguments);

/* Until then, the lines go nowhere. */
void dsp_log_set_func (DspLogFunc func);

DSP_SHARED void dsp_log (DspLogFolder folder, const char *file, const char *function, int line,
    const char *format, ...) DSP_SHARED_AS (log) G_GNUC_PRINTF (5, 6);

#define DSP_LOG(...) dsp_log (DSP_LOG_DSP, __FILE__, G_STRFUNC, __LINE__, __VA_ARGS__)
#define P1140_LOG(...) dsp_log (DSP_LOG_P1140, __FILE__, G_STRFUNC, __LINE__, __VA_ARGS__)
