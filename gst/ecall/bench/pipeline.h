/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline that one thread builds, runs and waits for, with no main loop. */
#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

#define ECALL_PIPELINE_POLL_MS 50

typedef void (*EcallMessageFunc) (GstMessage *message, gpointer data);

typedef struct {
  GstElement *element;
  GPtrArray *messages; /* the GstStructure of each element message so far */
  gboolean ended;
  /* Optional. Polling hands it each error, warning, end, element and application message. */
  EcallMessageFunc on_message;
  gpointer message_data;
} EcallPipeline;

/* Unlike gst_parse_launch(), it takes file names in any bytes; see ecall_fragment_quote(). */
EcallPipeline *ecall_pipeline_new (const char *description, GError **error);

/* Stops it first. */
void ecall_pipeline_free (EcallPipeline *pipeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallPipeline, ecall_pipeline_free)

gboolean ecall_pipeline_start (EcallPipeline *pipeline, GError **error);

/* Returns when the streaming threads have ended. Messages not yet polled are lost. */
void ecall_pipeline_stop (EcallPipeline *pipeline);

/* The element called @name, which the pipeline owns; or NULL. */
GstElement *ecall_pipeline_get (EcallPipeline *pipeline, const char *name);

/* Reads the bus, waiting up to @wait_ms for a first message. FALSE if an element failed. */
gboolean ecall_pipeline_poll (EcallPipeline *pipeline, guint wait_ms, GError **error);

/* Starts it and waits for its end. */
gboolean ecall_pipeline_run (EcallPipeline *pipeline, GCancellable *cancellable, GError **error);

/* Has the appsink called @name hand each buffer to @func, in the streaming thread. */
typedef GstFlowReturn (*EcallSamplesFunc) (
    const float *samples, gsize count, GstBuffer *buffer, gpointer data);
void ecall_pipeline_tap (
    EcallPipeline *pipeline, const char *name, EcallSamplesFunc func, gpointer data);
