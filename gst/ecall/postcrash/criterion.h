/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the post-crash judge share. */
#pragma once

#include "judge.h"

typedef struct {
  const CrashCall *call;
  const Form *form;
  GstEcallReport *report;
} CrashJudge;

typedef struct {
  const char *test;
  const char *un_clause; /* of the draft annex; NULL if it has no such criterion */
  const char *eu_clause; /* of EU 2017/79, Annex II unless it names another */
  const char *title;
} Criterion;

GstEcallResult *criterion_new_result (const CrashJudge *judge, const Criterion *criterion);

/* Adds the result to the report, and frees it. */
void criterion_add (const CrashJudge *judge, GstEcallResult *result);

void criterion_mark_open (GstEcallResult *result, const char *why);

/* Marks the result open unless the item is answered. */
gboolean criterion_needs (const CrashJudge *judge, GstEcallResult *result, FormItemId id);

void criterion_check_flag (
    GstEcallResult *result, const char *name, gboolean flag, gboolean binding);

/* The SIP checklist is no criterion: this adds its faults to @result, as one warning. */
void crash_judge_warn_of_sip (const CrashJudge *judge, GstEcallResult *result);

/* The two parts. */
void crash_judge_msds (const CrashJudge *judge, const GPtrArray *other_msds);
void crash_judge_answers (const CrashJudge *judge);
