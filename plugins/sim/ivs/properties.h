/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of ivssim. */
#pragma once

#include <gst/sim/car/settings.h>

typedef struct {
  IvsSettings settings; /* without what the three texts stand for */
  char *jitter_steps, *cabin_location, *bench_gains;
} IvsProperties;

/* @offset is where the element keeps its IvsProperties. */
void ivs_properties_install (GObjectClass *klass, gsize offset);

IvsProperties ivs_properties_copy (const IvsProperties *properties);
void ivs_properties_clear (IvsProperties *properties);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (IvsProperties, ivs_properties_clear)
