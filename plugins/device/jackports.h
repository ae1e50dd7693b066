/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches the ports that a JACK element connects to. The element itself goes on in silence when one
 * vanishes, and may take the sound card's in place of one that does not exist. */
#pragma once

#include "config.h"

#include <gst/gst.h>

typedef struct JackPorts JackPorts;

#ifdef HAVE_JACK
/* For the first @channels of @element, a jackaudiosrc or jackaudiosink. NULL if it connects to
 * nothing, or has no server, which it reports itself. */
JackPorts *jack_ports_new (GstElement *element, guint channels);
void jack_ports_free (JackPorts *ports);

/* The name or pattern of a port that is not there, or NULL. It looks ten times a second at most. */
const char *jack_ports_find_missing (JackPorts *ports);
#else
#define jack_ports_new(element, channels) NULL
#define jack_ports_free g_free
#define jack_ports_find_missing(ports) NULL
#endif
