/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The further microphones of a sound field (B.5): their channels, scales and originals. */
#pragma once

#include "setup.h"

/* How many microphones the test reads beside the measured channel. */
guint ecall_microphones_count_further (const EcallSetup *setup);

/* Reads the originals, once the first microphone is set up. Without a rig, the others take the
 * channels after its own, and its scale. */
gboolean ecall_microphones_complete (EcallSetup *setup, GError **error);

/* Adds them to a @routing that has the first. @source names the stream in messages. */
gboolean ecall_microphones_route (const EcallSetup *setup, guint n_channels, const char *source,
    EcallRouting *routing, GError **error);
