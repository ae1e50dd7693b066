/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "jackports.h"

#include <gst/audio/audio.h>
#include <jack/jack.h>

#define INTERVAL_US (G_USEC_PER_SEC / 10)
/* A value of the element's property "connect". */
#define CONNECT_NONE 0

struct JackPorts {
  jack_client_t *client;
  GStrv names;
  gint64 next_look_us;
};

/* The ports that the element picks when none is named. A pattern that fits none stands for itself.
 */
static GStrv
list_matching (jack_client_t *client, const char *pattern, gboolean captures, guint channels)
{
  const char **found = jack_get_ports (client, pattern, JACK_DEFAULT_AUDIO_TYPE,
      (captures ? JackPortIsOutput : JackPortIsInput) | (pattern ? 0 : JackPortIsPhysical));
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  for (guint i = 0; found && found[i] && i < channels; i++)
    g_strv_builder_add (names, found[i]);
  if (pattern && !found)
    g_strv_builder_add (names, pattern);
  jack_free ((void *) found);
  return g_strv_builder_end (names);
}

JackPorts *
jack_ports_new (GstElement *element, guint channels)
{
  g_autofree char *server = NULL;
  g_autofree char *names = NULL;
  g_autofree char *pattern = NULL;
  int connect;

  g_object_get (element, "server", &server, "port-names", &names, "port-pattern", &pattern,
      "connect", &connect, NULL);
  jack_client_t *client = connect == CONNECT_NONE
      ? NULL
      : jack_client_open (
            "gst-ecall-watch", JackNoStartServer | (server ? JackServerName : 0), NULL, server);
  if (!client)
    return NULL;

  JackPorts *ports = g_new0 (JackPorts, 1);
  ports->client = client;
  ports->names = names ? g_strsplit (names, ",", -1)
                       : list_matching (client, pattern, GST_IS_AUDIO_BASE_SRC (element), channels);
  return ports;
}

void
jack_ports_free (JackPorts *ports)
{
  jack_client_close (ports->client);
  g_strfreev (ports->names);
  g_free (ports);
}

const char *
jack_ports_find_missing (JackPorts *ports)
{
  const gint64 now_us = g_get_monotonic_time ();

  if (now_us < ports->next_look_us)
    return NULL;
  ports->next_look_us = now_us + INTERVAL_US;
  for (char **name = ports->names; *name; name++) {
    if (!jack_port_by_name (ports->client, *name))
      return *name;
  }
  return NULL;
}
