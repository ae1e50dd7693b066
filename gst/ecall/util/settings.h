/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For a job whose properties are all plain fields of its struct (see property.h). */
#pragma once

#include <gst/ecall/util/property.h>

/* Call it before adding properties. A new object has their defaults. */
void ecall_settings_init_class (GObjectClass *class);
void ecall_settings_add_text (
    GObjectClass *class, gsize offset, const char *name, const char *blurb);
void ecall_settings_add_flag (
    GObjectClass *class, gsize offset, const char *name, const char *blurb, gboolean fallback);
void ecall_settings_add_count (GObjectClass *class, gsize offset, const char *name,
    const char *blurb, guint min, guint max, guint fallback);

/* A new object of the same type with the same properties. A run works on such a twin, so that the
 * caller may change the job meanwhile. */
gpointer ecall_settings_twin (gpointer job);

/* Frees the texts. For dispose(). */
void ecall_settings_clear (gpointer job);

/* Fails unless an output folder is named. */
gboolean ecall_settings_check_folder (const char *out_dir, GError **error);
