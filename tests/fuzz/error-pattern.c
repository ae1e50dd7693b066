/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Error-pattern files, read as for every codec, and applied to frames. */
#include "fuzz.h"

#include <gst/sim/channel/errorpattern.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  for (SpeechCodecId codec = 0; codec < SPEECH_CODEC_COUNT; codec++) {
    GError *error = NULL;
    g_autoptr (ErrorPattern) pattern = error_pattern_parse (data, size, codec, &error);
    const guint64 indices[] = { 0, 1, size, G_MAXUINT64 };

    if (!fuzz_accepted (pattern != NULL, &error))
      continue;
    for (gsize i = 0; i < G_N_ELEMENTS (indices); i++) {
      SpeechFrame frame = { 0 };

      error_pattern_apply (pattern, indices[i], &frame);
      g_assert_false (frame.bad && error_pattern_is_error_free (pattern));
    }
  }
}
