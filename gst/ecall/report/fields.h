/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tolerant access to the fields of results and reports, which may come from a file or from another
 * element: a field that is missing or of another type reads as absent. Private to the library. */
#pragma once

#include <gst/gst.h>

/* "" when absent. */
const char *ecall_field_text (const GstStructure *structure, const char *name);

/* NAN when absent. Integers count. */
double ecall_field_number (const GstStructure *structure, const char *name);
double ecall_value_number (const GValue *value);

/* FALSE when absent. */
gboolean ecall_field_flag (const GstStructure *structure, const char *name);

/* NULL when absent. */
const GstStructure *ecall_field_structure (const GstStructure *structure, const char *name);
GBytes *ecall_field_bytes (const GstStructure *structure, const char *name);

/* The structures in an array field. Free only the list. */
GList *ecall_field_list (const GstStructure *structure, const char *name);

/* NULL removes the field. Bytes that are not UTF-8, as in a file name, become U+FFFD. */
void ecall_field_set_text (GstStructure *structure, const char *name, const char *text);

/* A number that is not finite removes the field. */
void ecall_field_set_number (GstStructure *structure, const char *name, double number);

/* Stores an enum as its nick, a float as a double, and a string as ecall_field_set_text() does. */
void ecall_field_set_value (GstStructure *structure, const char *name, const GValue *value);

/* The nested structure or array of that name, made if need be. `structure` must be writable. */
GstStructure *ecall_field_ensure_structure (GstStructure *structure, const char *name);
GValue *ecall_field_ensure_array (GstStructure *structure, const char *name);

/* Appends to an array field, and takes the item. */
void ecall_field_append (GstStructure *structure, const char *name, GstStructure *item);

/* The number of points of a curve, or -1 if x or y is missing or the series differ in length. */
gssize ecall_curve_count_points (const GstStructure *curve);
