/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What ecallloopsrc and ecallloopsink share. The pair cuts a ring of elements, and passes nothing
 * but samples across the cut. */
#pragma once

#include "line.h"

#include <gst/base/gstpushsrc.h>

#define GST_TYPE_ECALL_LOOP_SRC (gst_ecall_loop_src_get_type ())
G_DECLARE_FINAL_TYPE (GstEcallLoopSrc, gst_ecall_loop_src, GST, ECALL_LOOP_SRC, GstPushSrc)

#define GST_TYPE_ECALL_LOOP_SINK (gst_ecall_loop_sink_get_type ())
G_DECLARE_FINAL_TYPE (GstEcallLoopSink, gst_ecall_loop_sink, GST, ECALL_LOOP_SINK, GstElement)

#define LOOP_CAPS \
  "audio/x-raw, format=" GST_AUDIO_NE (S16) ", layout=interleaved, rate=[8000, 16000], channels=1"

GParamSpec *loop_name_spec (void);

/* The outermost bin that holds `element`, or else the element. */
GstElement *loop_get_pipeline (GstElement *element);

/* The one element of `type` in the same pipeline with the same loop name. If there is none, or
 * more than one, it posts an error and returns NULL. */
GstElement *loop_find_partner (GstElement *element, GType type);

/* What both ends of the loop carry. */
GstCaps *gst_ecall_loop_src_get_caps (GstEcallLoopSrc *self, GstCaps *filter);

/* Hands samples round. It never blocks. False if far more comes back than was sent. */
gboolean gst_ecall_loop_src_return (GstEcallLoopSrc *self, GstBuffer *buffer);
/* No more will come back. */
void gst_ecall_loop_src_close (GstEcallLoopSrc *self);
