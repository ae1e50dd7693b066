/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MSD's bytes in the forms of text that logs, sniffers and test systems show. */
#pragma once

#include <glib.h>
#include <inband/msd.h>

/* Hexadecimal as ecall_hex_parse() takes it, or base64, either perhaps in quotes or as '...'H; or a
 * dump with offsets. */
gboolean ecall_msd_text_parse (const char *given, MsdBytes *bytes, GError **error);
