/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "judging.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/report-private.h>
#include <gst/ecall/util/text.h>

typedef enum {
  RULE_NAMES_NOTHING,
  RULE_IS_LEFT_OUT, /* by the option "only" */
  RULE_IS_DUE,
} RuleStanding;

/* The round trip has no test of its own, and needs those of both delays. */
static RuleStanding
find_round_trip (const EcallSchedule *schedule)
{
  guint n_known = 0, n_covered = 0;

  for (int direction = 0; direction < 2; direction++) {
    gboolean is_known = FALSE, is_covered = FALSE;

    for (guint i = 0; i < schedule->items->len; i++) {
      const EcallItem *item = schedule->items->pdata[i];
      const gboolean is_delay =
          g_str_equal (item->test->clause, ecall_delay_clause (schedule->options.band, direction));

      is_known |= is_delay;
      is_covered |= is_delay && item->is_covered;
    }
    n_known += is_known;
    n_covered += is_covered;
  }
  return n_covered == 2 ? RULE_IS_DUE : n_known == 2 ? RULE_IS_LEFT_OUT : RULE_NAMES_NOTHING;
}

/* A condition that no test has is due all the same, and the report lists it as missing. */
static RuleStanding
find_standing (const EcallSchedule *schedule, const GstStructure *rule)
{
  const char *clause = ecall_field_text (rule, "clause");
  RuleStanding by_clause = RULE_NAMES_NOTHING, by_condition = RULE_NAMES_NOTHING;

  if (g_str_equal (clause, ecall_round_trip_clause (schedule->options.band)))
    by_clause = find_round_trip (schedule);
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    const RuleStanding standing = item->is_covered ? RULE_IS_DUE : RULE_IS_LEFT_OUT;

    if (g_ascii_strcasecmp (clause, item->test->clause) == 0)
      by_clause = MAX (by_clause, standing);
    if (ecall_rule_names (rule, item->test->clause, item->test->condition))
      by_condition = MAX (by_condition, standing);
  }
  return by_condition != RULE_NAMES_NOTHING ? by_condition : by_clause;
}

gboolean
ecall_schedule_load_limits (EcallSchedule *schedule, GError **error)
{
  const char *path = schedule->options.limits_path;

  schedule->limits = ecall_limits_load (path, error);
  for (guint i = 0; schedule->limits && i < schedule->limits->rules->len; i++) {
    const GstStructure *rule = schedule->limits->rules->pdata[i];

    if (find_standing (schedule, rule) == RULE_NAMES_NOTHING)
      return ecall_text_fail (error, path, 0,
          "[%s] names no test of the plan in the %s band. Give the whole clause, as "
          "\"gst-ecall run --list\" shows it; clause 8 is narrow and clause 9 is wide",
          ecall_field_text (rule, "section"), p1140_band_name (schedule->options.band));
  }
  return schedule->limits != NULL;
}

void
ecall_schedule_judge (const EcallSchedule *schedule, GPtrArray *results)
{
  for (guint i = 0; schedule->limits && i < schedule->limits->rules->len; i++) {
    for (guint k = 0; k < results->len; k++)
      ecall_rule_judge (schedule->limits->rules->pdata[i], results->pdata[k]);
  }
}

void
ecall_schedule_pass_limits (const EcallSchedule *schedule, GstEcallReport *report)
{
  for (guint i = 0; schedule->limits && i < schedule->limits->rules->len; i++) {
    if (find_standing (schedule, schedule->limits->rules->pdata[i]) != RULE_IS_LEFT_OUT)
      ecall_report_add_rule (report, schedule->limits->rules->pdata[i]);
  }
  ecall_report_judge_again (report);
}
