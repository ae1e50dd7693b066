/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of the HTML report. It holds no script and loads nothing. */
#pragma once

#include "../report-private.h"

extern const char ecall_html_style[];

/* Up to and with <main>. `more_style` is markup for the head. */
void ecall_html_open_page (GString *out, const char *title, const char *more_style);

/* cover.c */

/* Whether the lab has given the report a number or its own name. */
gboolean ecall_html_has_cover (const GstStructure *fields);

/* Markup for the head, which puts the report's identity on each printed page. */
char *ecall_html_page_identity (GstEcallReport *report);

/* The lab's notes. On a cover, those of ISO/IEC 17025 come first, whether they are given or not. */
void ecall_html_notes (GString *out, const GstStructure *fields);
void ecall_html_equipment (GString *out, const GstStructure *fields);
void ecall_html_signatures (GString *out, const GstStructure *fields);
void ecall_html_time (GString *out, const char *iso_8601);

/* summary.c: the table of EcallRows. @footnotes are the codes of the warnings. */
void ecall_html_summary (GString *out, const GArray *rows, const GPtrArray *footnotes);

/* extras.c */

/* The large parts of a test's section, as markup. Each is NULL if it is left out, and empty if the
 * test has none. */
typedef struct {
  char *plots, *sound;
} EcallExtras;

/* An EcallExtras for each row, in at most @max_bytes. Failures come first. */
GArray *ecall_html_choose_extras (GstEcallReport *report, const GArray *rows, gssize max_bytes);

/* section.c */

/* One test: its figure, checks, warnings, plots, details and settings. `number` is its anchor. */
void ecall_html_test (
    GString *out, const GstEcallResult *result, guint number, const EcallExtras *extras);

/* Names and values, as labels.h words them. */
void ecall_html_fields (GString *out, const GstStructure *fields);

/* One entry of a <dl>. */
void ecall_html_pair (GString *out, const char *name, const char *text);

/* SVG plots of a result's curves. Neighbours with the same units share their axes. A plot without
 * limit lines of its own gets those of the headline figure, or says what the limit is. */
void ecall_html_plots (GString *out, const GstEcallResult *result);

/* A list of `ecall-modem` structures as a ladder diagram. */
void ecall_html_ladder (GString *out, const GList *events);

/* The class that colours a result. */
const char *ecall_html_tone (const GstEcallResult *result);
