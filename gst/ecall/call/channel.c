/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channel.h"

#include <gst/ecall/util/file.h>
#include <gst/sim/error.h>

/* About 40 minutes; PD3's patterns last 10. */
#define ERROR_PATTERN_MAX_BYTES ((gsize) 64 << 20)

/* Moves an error of SIM_ERROR to GST_ECALL_ERROR, and leaves any other as it is. */
static void
adopt_error (GError **error)
{
  if (!error || !*error || (*error)->domain != SIM_ERROR)
    return;
  (*error)->domain = GST_ECALL_ERROR;
  (*error)->code =
      (*error)->code == SIM_ERROR_PARSE ? GST_ECALL_ERROR_PARSE : GST_ECALL_ERROR_SETTING;
}

ErrorPattern *
ecall_error_pattern_load (const char *path, SpeechCodecId codec, GError **error)
{
  g_autoptr (GBytes) bytes = ecall_file_read (path, ERROR_PATTERN_MAX_BYTES, error);

  if (!bytes)
    return NULL;
  ErrorPattern *pattern =
      error_pattern_parse (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), codec, error);
  if (!pattern) {
    adopt_error (error);
    g_prefix_error (error, "%s: ", path);
  }
  return pattern;
}

VoiceChannel *
ecall_voice_channel_new (const VoiceChannelSettings *settings, GError **error)
{
  VoiceChannel *channel = voice_channel_new (settings, error);

  if (!channel)
    adopt_error (error);
  return channel;
}
