/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pieces of gst-launch descriptions, as rigs and plans hold them. */
#pragma once

#include <gst/gst.h>

/* Refuses an unknown element or property, and a value that the property cannot take. GStreamer's
 * own parser only warns of a value that is out of range, and then measures with the default. */
gboolean ecall_fragment_check (const char *fragment, GError **error);

/* Sets a property on each element of this project that has it, unless the fragment sets it there
 * already. Replaces *fragment. A @value of NULL, or NAN, changes nothing. */
void ecall_fragment_offer (char **fragment, const char *property, const char *value);
void ecall_fragment_offer_number (char **fragment, const char *property, double value);

/* Puts "PROPERTY=VALUE ..." on the first @element, in place of its own values for these. FALSE if
 * the fragment has no such element. */
gboolean ecall_fragment_override (char **fragment, const char *element, const char *assignments);

/* Puts @substitute for each @element, if GStreamer has both. The property @device_property becomes
 * "device", and others that only @element has are left out. */
void ecall_fragment_substitute (
    char **fragment, const char *element, const char *device_property, const char *substitute);

gboolean ecall_fragment_has_element (const char *fragment, const char *element);

/* The name of the first element; empty if there is none. */
char *ecall_fragment_get_element (const char *fragment);

/* The first value given to @property, or NULL. */
char *ecall_fragment_get (const char *fragment, const char *property);

/* A value in the form that the parser reads back as the same text. */
char *ecall_fragment_quote (const char *value);

/* GStreamer's parser refuses a value that is not UTF-8, as a file's name may be. This takes each
 * such assignment out of *fragment, and returns them as EcallRawValues, to be set after parsing. */
typedef struct {
  char *element, *property, *bytes; /* the element by its name */
} EcallRawValue;

GArray *ecall_fragment_extract_raw (char **fragment);

/* A gst-launch-1.0 command for a POSIX shell. */
char *ecall_fragment_to_command (const char *description);
