/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ctrl-C and SIGTERM as a flag that long loops look at, so that they can end their programs. */
#pragma once

#include <glib.h>

void interrupt_watch (void);

/* Returns TRUE, with @error set, once a signal has come. */
gboolean interrupt_check (GError **error);
