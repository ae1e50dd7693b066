/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device.h"

#include <gst/ecall/bench/fragment.h>

/* With pulsesrc and pulsesink, a server mixes the channels and moves the stream as it likes. */
static char *
pin_to_device (const char *fragment)
{
  char *pinned = g_strdup (fragment);

  ecall_fragment_substitute (&pinned, "pulsesrc", "ecallpulsesrc");
  ecall_fragment_substitute (&pinned, "pulsesink", "ecallpulsesink");
  return pinned;
}

char *
ecall_device_describe_source (const char *source, const char *choice)
{
  g_autofree char *pinned = pin_to_device (source);

  return g_strdup_printf ("%s ! ecallinputs %s", pinned, choice);
}

char *
ecall_device_describe_sink (const char *sink, const char *choice)
{
  g_autofree char *pinned = pin_to_device (sink);

  return g_strdup_printf ("ecalloutputs %s ! %s", choice, pinned);
}
