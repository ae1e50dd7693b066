/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A whole stimulus, made and checked before any of it is played. */
#pragma once

#include "settings.h"

#include <gst/gst.h>

typedef struct {
  guint rate_hz;
  GstStructure *description; /* ecall-stimulus */
  GstBuffer *samples; /* NULL if refused; the description's error then says why */
  char *warning; /* or NULL */
} SourcePrepared;

/* Reference-counted. It fills in the settings that were left to the rig or to defaults. */
SourcePrepared *source_prepared_new (SourceSettings *settings);
SourcePrepared *source_prepared_ref (SourcePrepared *prepared);
void source_prepared_unref (SourcePrepared *prepared);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SourcePrepared, source_prepared_unref)
