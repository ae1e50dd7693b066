/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of p1140src. */
#pragma once

#include <gst/ecall/stimulus/settings.h>

/* @offset is where the element keeps its SourceSettings. */
void source_properties_install (GObjectClass *klass, gsize offset);

/* Marks the properties that have no fixed default as unset. */
void source_properties_init (SourceSettings *settings);
