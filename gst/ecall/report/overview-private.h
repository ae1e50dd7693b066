/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of GstEcallOverview, for its two forms. */
#pragma once

#include "overview.h"

/* Of each kind. What would need more is left out, and the run's row says so. */
#define ECALL_OVERVIEW_MAX_COLUMNS 1000

/* In the order of the table. */
typedef enum {
  ECALL_COLUMN_NOTE,
  ECALL_COLUMN_STANDING, /* a clause's worst verdict */
  ECALL_COLUMN_MARGIN, /* how far inside its nearest limit a clause is, in one unit */
  ECALL_COLUMN_FIGURE,
  ECALL_N_COLUMN_KINDS
} EcallColumnKind;

typedef struct {
  EcallColumnKind kind;
  guint index; /* in each run's cells */
  char *clause, *title, *unit; /* a note has only a title */
} EcallColumn;

/* From the best to the worst. */
typedef enum {
  ECALL_STANDING_NONE,
  ECALL_STANDING_INFO,
  ECALL_STANDING_PASS,
  ECALL_STANDING_NOT_RUN,
  ECALL_STANDING_WITHHELD,
  ECALL_STANDING_INVALID,
  ECALL_STANDING_FAIL,
} EcallStanding;

typedef struct {
  EcallStanding standing; /* none in an empty cell */
  double value;
  double min, max, margin; /* of a figure; NAN without a limit */
  char *text; /* of a note */
} EcallOverviewCell;

typedef struct {
  char *name;
  char *time; /* of its first recording, or else of its report; empty if unknown */
  char *verdict; /* "pass", "incomplete" and so on, or "unreadable" */
  char *remark; /* the counts and the deviations, or why it has no report */
  GArray *cells;
} EcallOverviewRun;

/* Both are sorted before a form is written. */
struct _GstEcallOverview {
  GObject parent;
  GPtrArray *runs;
  GPtrArray *columns;
  GHashTable *columns_by_key;
  guint n_columns[ECALL_N_COLUMN_KINDS];
  gboolean is_full; /* the run that is being added lost a cell */
};

/* NULL for an empty one. */
const EcallOverviewCell *ecall_overview_cell (
    const EcallOverviewRun *run, const EcallColumn *column);

/* "pass", "not-run" and so on. */
const char *ecall_standing_name (EcallStanding standing);

void ecall_overview_render_html (const GstEcallOverview *overview, GString *out);
