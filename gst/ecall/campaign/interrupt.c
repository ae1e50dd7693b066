/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "interrupt.h"

#include <gst/ecall/prelude.h>
#include <signal.h>

static gint interrupted;

static void
on_signal (int number)
{
  g_atomic_int_set (&interrupted, TRUE);
}

void
interrupt_watch (void)
{
  struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };

  sigaction (SIGINT, &action, NULL);
  sigaction (SIGTERM, &action, NULL);
}

gboolean
interrupt_check (GError **error)
{
  if (!g_atomic_int_get (&interrupted))
    return FALSE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "Interrupted.");
  return TRUE;
}
