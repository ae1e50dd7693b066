/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One function over many jobs, on the processor's cores. */
#pragma once

#include <gio/gio.h>

typedef gboolean (*EcallJobFunc) (
    gpointer job, gpointer data, GCancellable *cancellable, GError **error);

/* Starts the jobs in order, and waits for them. After a failure or a cancellation no more start;
 * the error is that of the earliest job that failed. */
gboolean ecall_for_each (GPtrArray *jobs, EcallJobFunc func, gpointer data, gboolean in_parallel,
    GCancellable *cancellable, GError **error);
