/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of p1140src. */
#pragma once

#include "settings.h"

#include <glib-object.h>

/* @offset is where the element keeps its SourceSettings. */
void source_properties_install (GObjectClass *klass, gsize offset);

/* Marks the properties that have no fixed default as unset. */
void source_properties_init (SourceSettings *settings);

/* What the unset property in this field of @settings reads as. */
double source_properties_get_unset (const SourceSettings *settings, const double *field);

const char *source_signal_name (P1140Signal signal);
