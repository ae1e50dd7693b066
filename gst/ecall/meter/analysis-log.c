/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "meter-private.h"

#include <gst/dsp/log.h>

static GstDebugCategory *categories[DSP_LOG_P1140 + 1];

static void
forward (DspLogFolder folder, const char *file, const char *function, int line, const char *format,
    va_list arguments)
{
  if (categories[folder] &&
      gst_debug_category_get_threshold (categories[folder]) >= GST_LEVEL_DEBUG)
    gst_debug_log_valist (
        categories[folder], GST_LEVEL_DEBUG, file, function, line, NULL, format, arguments);
}

void
ecall_meter_log_analyses (void)
{
  GST_DEBUG_CATEGORY_INIT (categories[DSP_LOG_DSP], "ecalldsp", 0, "How alignments are found");
  GST_DEBUG_CATEGORY_INIT (
      categories[DSP_LOG_P1140], "ecallp1140", 0, "The alignments, probes and checks of a test");
  dsp_log_set_func (forward);
}
