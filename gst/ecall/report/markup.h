/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Users' text in HTML and XML. */
#pragma once

#include <glib.h>

/* Appends `format` as it is and every argument escaped. Characters that XML forbids become U+FFFD.
 * Give numbers as ecall_fixed() text: "%f" follows the locale. */
void ecall_markup (GString *out, const char *format, ...) G_GNUC_PRINTF (2, 3);
