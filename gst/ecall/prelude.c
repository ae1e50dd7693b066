/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include "prelude.h"

/**
 * gst_ecall_error_quark:
 *
 * Gives the domain of the library's errors, which %GST_ECALL_ERROR stands for.
 *
 * Returns: the domain of the library's errors
 */
GQuark
gst_ecall_error_quark (void)
{
  return g_quark_from_static_string ("gst-ecall-error-quark");
}

/**
 * gst_ecall_version:
 *
 * Tells which release of the library the program is running with.
 *
 * Returns: the library's version, such as "0.1.0"
 */
const gchar *
gst_ecall_version (void)
{
  return VERSION;
}
