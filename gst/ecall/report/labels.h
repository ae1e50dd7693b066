/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names of details, settings, notes and events, as people read them. */
#pragma once

#include <gst/gst.h>

typedef struct {
  char *label; /* "drift-ppm" reads "Clock drift" */
  char *text; /* its value, with the unit that the name ends in */
} EcallLabelled;

/* An EcallLabelled for each field, in order. No two have one label. A name that a user has spelt
 * with capitals or blanks stays as it is. */
GArray *ecall_label_fields (const GstStructure *fields);

/* The label of one name, such as a warning's code. */
char *ecall_label (const char *name);

/* What the abbreviation of a modem's event stands for, such as "HLACK: higher-layer
 * acknowledgement"; NULL if it needs no explaining. */
const char *ecall_explain_event (const char *event);
