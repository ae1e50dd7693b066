/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device.h"

#include <gst/ecall/bench/fragment.h>
#include <string.h>

/* PipeWire's PulseAudio service knows its devices by the same names, but not by "path". */
static gboolean
can_use_pulse_service (const char *fragment)
{
  g_autofree char *path = ecall_fragment_get (fragment, "path");
  g_autofree char *fd = ecall_fragment_get (fragment, "fd");
  g_autofree char *socket = g_build_filename (g_get_user_runtime_dir (), "pulse", "native", NULL);

  return !path && !fd && (g_getenv ("PULSE_SERVER") || g_file_test (socket, G_FILE_TEST_EXISTS));
}

/* With the usual elements, a server mixes the channels and moves the stream as it likes. */
static char *
pin_to_device (const char *fragment)
{
  char *pinned = g_strdup (fragment);

  ecall_fragment_substitute (&pinned, "pulsesrc", "device", "ecallpulsesrc");
  ecall_fragment_substitute (&pinned, "pulsesink", "device", "ecallpulsesink");
  if (strstr (fragment, "pipewire") && can_use_pulse_service (fragment)) {
    ecall_fragment_substitute (&pinned, "pipewiresrc", "target-object", "ecallpulsesrc");
    ecall_fragment_substitute (&pinned, "pipewiresink", "target-object", "ecallpulsesink");
  }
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
