/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The operator's microphone and earpiece. Each has a pipeline of its own, so that neither can
 * hold up the line. */
#pragma once

#include "crashcall.h"

typedef struct Headset Headset;

/* Either fragment may be NULL. */
Headset *headset_new (const char *microphone, const char *earpiece, GError **error);
void headset_free (Headset *headset);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Headset, headset_free)

/* Throws away what a live microphone has picked up. A file stays at its start. */
void headset_idle (Headset *headset);

/* Plays @heard, and fills @spoken with as many samples: zeros where there are none. */
void headset_exchange (Headset *headset, const gint16 *heard, gint16 *spoken, gsize n_samples);

/* Passes any error that came up since headset_new() to @call. */
void headset_report (Headset *headset, CrashCall *call);
