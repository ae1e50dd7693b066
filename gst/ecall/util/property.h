/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties that are plain fields of an object's struct. A property's id is its field's offset, so
 * an element lists each property once. */
#pragma once

#include <gst/gst.h>

/* The field is a double, gint, guint, gboolean, enum or char *, as @pspec says. */
void ecall_property_install (GObjectClass *klass, gsize offset, GParamSpec *pspec);

/* The id of a property that ecall_property_install() installed. */
guint ecall_property_get_id (GParamSpec *pspec);

/* An element's set_property() and get_property(). They take its object lock. */
void ecall_property_set_locked (GObject *object, guint id, const GValue *value, GParamSpec *pspec);
void ecall_property_get_locked (GObject *object, guint id, GValue *value, GParamSpec *pspec);

/* The same for a caller that holds the lock, because it has more to do under it. */
void ecall_property_set (GObject *object, guint id, const GValue *value);
void ecall_property_get (GObject *object, guint id, GValue *value);

/* Registers P1140Band as an enumeration. Each element gives a name of its own, since each plugin
 * has its own copy of this library. */
GType ecall_property_register_band (const char *type_name);
