/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries a run's news from its threads to the runner's signals, and answers back. */
#pragma once

#include <gst/ecall/plan/listener.h>

typedef struct {
  EcallListener listener;
  GTask *task; /* its source object is the runner, and its context gets the signals */
  GAsyncQueue *answers; /* each a GstEcallAnswer + 1 */
  gint is_asking; /* atomic: the prompt was emitted, and has no answer yet */
} EcallRelay;

EcallRelay *ecall_relay_new (GTask *task);
void ecall_relay_free (EcallRelay *relay);

/* Ignored unless a prompt is open. */
void ecall_relay_answer (EcallRelay *relay, GstEcallAnswer answer);
