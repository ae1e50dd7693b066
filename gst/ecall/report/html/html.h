/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of the HTML report. It holds no script and loads nothing. */
#pragma once

#include "../report.h"

extern const char ecall_html_style[];

/* Up to and with <main>. `more_style` is markup for the head. */
void ecall_html_open_page (GString *out, const char *title, const char *more_style);

/* One test: its figure, checks, warnings, plots, details and settings. `number` is its anchor. */
void ecall_html_test (GString *out, const GstEcallResult *result, guint number);

/* Names and values. "drift-ppm" reads "Drift", and its value gains the unit. */
void ecall_html_fields (GString *out, const GstStructure *fields);

/* SVG plots of a list of GstEcallCurve. Neighbours with the same units share their axes. */
void ecall_html_plots (GString *out, const GList *curves);

/* A list of `ecall-modem` structures as a ladder diagram. */
void ecall_html_ladder (GString *out, const GList *events);

/* The class that colours a result. */
const char *ecall_html_tone (const GstEcallResult *result);
