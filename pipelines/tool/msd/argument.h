/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

/* The bytes that a command-line word stands for: the bytes as text, a file's name, or "-" for
 * standard input. They need not be an MSD. */
GBytes *msd_argument_read (const char *word, GError **error);
