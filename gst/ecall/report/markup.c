/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "markup.h"

#define REPLACEMENT "\uFFFD"

void
ecall_markup (GString *out, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_markup_vprintf_escaped (format, arguments);
  va_end (arguments);

  /* GLib writes a control character as "&#x1;", which XML 1.0 does not allow either. */
  for (const char *c = text; *c; c++) {
    if (strncmp (c, "&#x", 3) == 0) {
      g_string_append (out, REPLACEMENT);
      c = strchr (c, ';');
    } else if (strncmp (c, "\xEF\xBF\xBE", 3) == 0 || strncmp (c, "\xEF\xBF\xBF", 3) == 0) {
      g_string_append (out, REPLACEMENT);
      c += 2;
    } else {
      g_string_append_c (out, *c);
    }
  }
}
