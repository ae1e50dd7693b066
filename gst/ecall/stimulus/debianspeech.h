/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The speech of Debian's pocketsphinx-testdata, cut to the timing of P.501's sequences. */
#pragma once

#include <gst/p1140/signals/stimulus.h>

/* @signal is one of the three speech signals. */
gboolean source_debian_speech_new (
    P1140Signal signal, guint rate_hz, P1140Sound *sound, GError **error);

/* One word of one syllable. */
gboolean source_debian_word_new (guint rate_hz, P1140Sound *sound, GError **error);
