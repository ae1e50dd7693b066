/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of ivssim. */
#pragma once

#include <glib-object.h>

/* @offset is where the element keeps its IvsSettings. */
void ivs_properties_install (GObjectClass *klass, gsize offset);
