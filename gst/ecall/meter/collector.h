/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts a run of interleaved floats into the windows that start-s, duration-s and interval-s ask
 * for. */
#pragma once

#include "sound/unpack.h"
#include "window.h"

/* A store that may hold @channel from the present sample on, or NULL. */
typedef EcallSampleStore *(*EcallBorrowFunc) (guint channel, gpointer data);

typedef struct {
  EcallSetup *setup;
  EcallRouting routing;
  guint rate_hz;
  guint n_channels;
  gboolean live;
  GArray *doubts; /* about the source of the frames */
  EcallWords words;
  EcallBorrowFunc borrow;
  gpointer borrow_data;

  guint64 position; /* frames so far */
  guint64 next_start; /* of the window that is open, or opens next */
  guint64 end; /* of the last window */
  guint n_windows; /* closed so far */
  float lowest_before; /* of the measured channel, before the first window */
  float highest_before;
  EcallWindow *window;
  GQueue closed; /* of EcallWindow, for the caller to take */
} EcallCollector;

/* @setup must outlive it. Call ecall_collector_set_format() before the first frame. */
void ecall_collector_init (EcallCollector *collector, EcallSetup *setup);
void ecall_collector_clear (EcallCollector *collector);

/* Channels at another rate or in another order are another recording: what is open is closed. */
gboolean ecall_collector_set_format (
    EcallCollector *collector, guint rate_hz, guint n_channels, GError **error);

/* Forgets what is open, and counts time from the next frame. */
void ecall_collector_restart (EcallCollector *collector);

/* Up to ECALL_CHUNK_SAMPLES. */
gboolean ecall_collector_add (
    EcallCollector *collector, const float *frames, gsize n_frames, GError **error);

/* The doubts so far concern the open window, but no later one. */
void ecall_collector_change_source (EcallCollector *collector);

/* Samples are missing before the next frame. @sign is static text that says how it shows. */
void ecall_collector_note_gap (EcallCollector *collector, const char *sign);

/* Closes the open window now; if none was ever opened, an empty one. */
void ecall_collector_finish (EcallCollector *collector);

/* A new reference to the open window's store of @channel, or NULL. */
EcallSampleStore *ecall_collector_lend (const EcallCollector *collector, guint channel);
