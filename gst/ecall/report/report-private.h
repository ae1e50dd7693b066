/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of a report, for the code that reads, writes and renders it. */
#pragma once

#include "outcome.h"
#include "report.h"

struct _GstEcallReport {
  GObject parent;

  GstStructure *fields; /* those of the JSON form, but for format, results and the outcome */
  GPtrArray *results; /* as added, without the round trips */
  EcallTally tally;
  GPtrArray *changes; /* of EcallChange; NULL unless compared with an earlier report */
};

/* One line of a table by clause: a result, or a test that has none. */
typedef struct {
  const char *clause;
  const GstEcallResult *result;
  const char *title, *reason; /* where there is no result */
  gboolean further_study;
} EcallRow;

/* The rows in the order of their clauses. They borrow from the report and its outcome. */
GArray *ecall_report_rows (GstEcallReport *report, const EcallOutcome *outcome);

EcallOutcome *ecall_report_outcome (GstEcallReport *report);

const char *ecall_report_title (GstEcallReport *report);

void ecall_render_text (GstEcallReport *report, GString *out);
void ecall_render_html (GstEcallReport *report, GString *out);
void ecall_render_junit (GstEcallReport *report, GString *out);
void ecall_render_csv (GstEcallReport *report, GString *out);
