/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Short runs of bytes as hexadecimal text. Private: for the library, the plugins and the tool. */
#pragma once

#include <glib.h>
#include <inband/msd.h>

/* Upper case, with no separators. */
char *ecall_hex_format (const guint8 *data, gsize size);

/* Takes what logs and terminals show: either case, and between bytes white space, commas, colons,
 * hyphens and "0x". No digits at all make no bytes. */
gboolean ecall_hex_parse (const char *given, MsdBytes *bytes, GError **error);
