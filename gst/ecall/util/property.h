/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties that are plain fields of an object's struct. A property's id is its field's offset, so
 * an element lists each property once. The caller locks. */
#pragma once

#include <glib-object.h>

/* The field is a double, guint, gboolean, enum or char *, as @pspec says. */
void ecall_property_install (GObjectClass *klass, gsize offset, GParamSpec *pspec);
void ecall_property_set (GObject *object, guint id, const GValue *value);
void ecall_property_get (GObject *object, guint id, GValue *value);

/* Registers P1140Band as an enumeration. Each element gives a name of its own, since each plugin
 * has its own copy of this library. */
GType ecall_property_register_band (const char *type_name);
