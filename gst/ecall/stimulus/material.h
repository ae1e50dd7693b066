/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One cycle of each test signal, at any level: generated, read from the user's files, or stood in
 * for. */
#pragma once

#include "settings.h"

typedef struct {
  P1140Sound cycle;
  gboolean has_file_level; /* the samples are on the scale of the user's file */
  const char *non_standard; /* how it differs from what P.1140 names, or NULL */
} SourceMaterial;

void source_material_clear (SourceMaterial *material);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SourceMaterial, source_material_clear)

gboolean source_material_load (
    const SourceSettings *settings, SourceMaterial *material, GError **error);

/* The whole single-talk sequence, whatever the signal. */
gboolean source_material_load_training (
    const SourceSettings *settings, SourceMaterial *material, GError **error);
