/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Questions about the pipeline around an element. Hold no object lock. */
#pragma once

#include <gst/gst.h>

/* gst-launch 1.22 hangs on an error that a streaming thread posts before its main loop runs, so an
 * element waits this long first. */
#define ECALL_LAUNCH_RACE_US (100 * G_TIME_SPAN_MILLISECOND)

/* A reference to the outermost bin, or to the element itself if it is in none. */
GstElement *ecall_graph_get_top (GstElement *element);

/* Whether it is in PLAYING or on its way there. */
gboolean ecall_graph_is_to_play (GstElement *element);

/* Whether data from `object` reach the pad, through any bins. */
gboolean ecall_graph_is_upstream (GstObject *object, GstPad *sinkpad);

/* @sinkpad, and each sink pad whose data reach it. */
GPtrArray *ecall_graph_get_sinkpads_upstream (GstPad *sinkpad);

/* The elements upstream that the factory of this name made. */
GPtrArray *ecall_graph_find_upstream (GstPad *sinkpad, const char *factory_name);

/* The files that the sources upstream read. */
GStrv ecall_graph_get_files_upstream (GstPad *sinkpad);

/* Whether a live source upstream, such as a sound card, has no reason to end by itself. */
gboolean ecall_graph_has_endless_source (GstPad *sinkpad);
