/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of a report, for the code that reads, writes and renders it. */
#pragma once

#include "clip.h"
#include "outcome.h"
#include "report.h"

struct _GstEcallReport {
  GObject parent;

  GstStructure *fields; /* those of the JSON form, but for format, results and the outcome */
  GPtrArray *results; /* as added, without the round trips */
  EcallTally tally;
  GPtrArray *changes; /* of EcallChange; NULL unless compared with an earlier report */
  GHashTable *sounds; /* an EcallSound for some of the results */
};

/* What can be heard of a result. */
typedef struct {
  EcallClip *clip; /* NULL if it could not be made */
  char *text; /* where the clip comes from, or why there is none; NULL if the page is full */
} EcallSound;

/* No page is larger, unless its tables alone are. */
#define ECALL_MAX_PAGE_BYTES 14900000

/* A failure, and the silent call whatever its verdict, if their measured channel is sound. */
gboolean ecall_result_wants_sound (const GstEcallResult *result);

/* Takes the clip and the text. @result is one of the report's own. */
void ecall_report_set_sound (
    GstEcallReport *report, const GstEcallResult *result, EcallSound sound);

/* Holds one of the report's results against the field `limits`, and counts it. */
void ecall_report_judge (GstEcallReport *report, GstEcallResult *result);
void ecall_report_judge_again (GstEcallReport *report);

/* Adds a rule of limits.h to the field `limits`. Call ecall_report_judge_again() after the last. */
void ecall_report_add_rule (GstEcallReport *report, const GstStructure *rule);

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
