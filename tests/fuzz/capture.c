/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A packet capture, from its frames through SIP, SDP and RTP to the sound of each call, and the log
 * of each eCall. */
#include "fuzz.h"

#include <gst/ecall/capture/render.h>
#include <gst/ecall/capture/signalling.h>
#include <gst/ecall/recorded/siplog.h>

#define MAX_CALL_S 20
#define FRAMES 64

static void
read_log (const Capture *capture, const CapturedCall *call)
{
  g_autoptr (GstStructure) sip = signalling_for_call (capture, call, NULL);
  g_autoptr (CapturedLog) captured = captured_log_new (sip, NULL, 1, SIP_DEFAULT_TIMEOUT_S);

  g_assert_true (
      !captured->has_invite || sip_message_is_request (sip_log_invite (captured->log), "INVITE"));
  g_assert_true (!captured->doubt || g_str_is_ascii (captured->doubt));
}

void
fuzz_one (const guint8 *data, gsize size)
{
  GError *error = NULL;
  g_autoptr (Capture) capture = capture_read (fuzz_file ("capture", data, size), NULL, &error);

  if (!fuzz_accepted (capture != NULL, &error))
    return;
  for (guint i = 0; i < MIN (capture->calls->len, 4); i++) {
    g_autofree char *line = capture_describe_call (capture, capture->calls->pdata[i]);
    g_autoptr (CallSound) sound =
        call_sound_new (capture, capture->calls->pdata[i], MAX_CALL_S, &error);
    gint16 frames[CAPTURE_DIRECTIONS * FRAMES];

    g_assert_true (g_str_is_ascii (line) && !strpbrk (line, "\n\033"));
    if (((const CapturedCall *) capture->calls->pdata[i])->ecall)
      read_log (capture, capture->calls->pdata[i]);
    if (!fuzz_accepted (sound != NULL, &error))
      continue;
    g_assert_true (
        call_sound_convert (sound, size % 2 ? CAPTURE_WIDE_RATE_HZ : CAPTURE_NARROW_RATE_HZ));
    g_assert_cmpuint (call_sound_read (sound, 0, frames, FRAMES), >, 0);
  }
}
