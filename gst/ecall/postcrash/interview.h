/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* After the call: asks the testers for what is open, and keeps the folder up to date. */
#pragma once

#include "judge.h"

typedef struct {
  const char *out_dir;
  const CrashCall *call;
  const GPtrArray *other_msds;
  Form *form;
  char **saved_sha256; /* of the report.json that this check wrote last, or NULL */
  GstEcallReport *report; /* the latest, saved or not; the caller releases it */
} Interview;

/* DIR/STEM.ENDING, or STEM-2 and so on. A crash cannot be repeated, so what an earlier run gathered
 * is never overwritten. */
char *interview_unused_path (const char *dir, const char *stem, const char *ending);

/* Judges the call by the form as it is, and saves the report. Any other report in the folder is
 * kept, since it may be the only copy of an MSD or a grade. */
gboolean interview_save_report (Interview *interview, EcallWork *work, GError **error);

/* Asks until nothing is open, a question is skipped, or the job is cancelled. The answers and the
 * report are saved at each step, so that no kind of stop loses anything. */
gboolean interview_ask_open_items (
    Interview *interview, EcallWork *work, GCancellable *cancellable, GError **error);
