/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The worker pool: one function over many inputs, on several threads. */
#pragma once

#include <gio/gio.h>

/* For @n_threads: one for each core, but at most 8, since each may hold a recording in memory. */
#define ECALL_THREAD_PER_CORE 0

typedef gboolean (*EcallEachFunc) (
    gpointer input, gpointer data, GCancellable *cancellable, GError **error);

/* Starts on the inputs in order, and waits for them. After a failure or a cancellation no more
 * start; the error is that of the earliest input that failed. The calling thread is one of the
 * @n_threads, so the work is done even where no other can start. */
gboolean ecall_for_each (GPtrArray *inputs, EcallEachFunc func, gpointer data, guint n_threads,
    GCancellable *cancellable, GError **error);
