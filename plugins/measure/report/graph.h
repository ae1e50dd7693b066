/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Questions about the pipeline around an element. Hold no object lock. */
#pragma once

#include <gst/gst.h>

/* A reference to the outermost bin, or to the element itself if it is in none. */
GstElement *graph_get_top (GstElement *element);

/* Whether it is in PLAYING or on its way there. */
gboolean graph_is_to_play (GstElement *element);

/* Whether data from `object` reach the pad, through any bins. */
gboolean graph_is_upstream (GstObject *object, GstPad *sinkpad);

/* @sinkpad, and each sink pad whose data reach it. */
GPtrArray *graph_get_sinkpads_upstream (GstPad *sinkpad);

/* The location of each filesrc upstream. */
GStrv graph_get_files_upstream (GstPad *sinkpad);

/* Whether a live source upstream, such as a sound card, has no reason to end by itself. */
gboolean graph_has_endless_source (GstPad *sinkpad);
