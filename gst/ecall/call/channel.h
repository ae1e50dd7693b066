/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated channel of a call, with users' files and this library's errors. It needs the
 * codecs and the radio model, so it is no part of libgstecall: link ecall_channel_dep. */
#pragma once

#include <gst/sim/channel/voicechannel.h>

ErrorPattern *ecall_error_pattern_load (const char *path, SpeechCodecId codec, GError **error);
VoiceChannel *ecall_voice_channel_new (const VoiceChannelSettings *settings, GError **error);
