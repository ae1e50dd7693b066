/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "log.h"

#include <stdatomic.h>

static _Atomic DspLogFunc log_func;

void
dsp_log_set_func (DspLogFunc func)
{
  log_func = func;
}

void
dsp_log (
    DspLogFolder folder, const char *file, const char *function, int line, const char *format, ...)
{
  const DspLogFunc func = log_func;
  va_list arguments;

  if (!func)
    return;
  va_start (arguments, format);
  func (folder, file, function, line, format, arguments);
  va_end (arguments);
}
