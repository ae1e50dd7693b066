/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sound files as material for a stimulus, and finding the ITU's in the user's folder. */
#pragma once

#include <gst/p1140/signals/sound.h>

/* One channel at @rate_hz, or at its own rate for 0. Refuses silence, NaN and overlong files. */
gboolean source_file_read (
    const char *path, guint channel, guint rate_hz, P1140Sound *sound, GError **error);

/* Looks through @folder and the folders in it for the one WAV file whose name holds @word, in any
 * letter case, with no letter or digit on either side and no "compressed" after it. Leaves @path
 * NULL if there is none. */
gboolean source_file_find (const char *folder, const char *word, char **path, GError **error);
