/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The samples that one result is made from. */
#pragma once

#include "setup.h"
#include "store.h"

typedef struct {
  EcallSetup *setup;
  EcallRouting routing;
  guint rate_hz;
  EcallSampleStore *stores[P1140_N_SLOTS];
  gsize length;
  double start_s; /* in the stream */
  gboolean heard_before;
  gboolean live;
  GArray *doubts; /* about the files that it and its setup come from */
  const char *gap; /* how the stream showed its first gap, if it had one */
  double gap_at_s;
  gboolean cut_short; /* the stream ended before duration-s or interval-s was up */
  gboolean remainder; /* of a stream that has given results by interval */
} EcallWindow;

void ecall_window_free (EcallWindow *window);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallWindow, ecall_window_free)

/* Runs the test. NULL for a remainder that is too short for it. */
GstEcallResult *ecall_window_analyse (const EcallWindow *window);
