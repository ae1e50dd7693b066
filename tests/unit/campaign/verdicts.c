/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every limit of TS 26.269, on made-up calls that end exactly at it and one frame later. */
#include <gst/ecall/campaign/verdicts.h>
#include <string.h>

typedef struct {
  const char *test;
  CampaignRun run;
  Moment end;
  gboolean error_free_only;
  int limit_ms;
} Limit;

static const Limit limits[] = {
  { "figure-of-merit", RUN_PULL, MOMENT_MSD, FALSE, 2900 },
  { "error-free", RUN_PULL, MOMENT_MSD, TRUE, 2000 },
  { "noise", RUN_NOISE, MOMENT_MSD, FALSE, 3200 },
  { "gain-12", RUN_GAIN_MINUS_12, MOMENT_MSD, FALSE, 2950 },
  { "gain-6", RUN_GAIN_MINUS_6, MOMENT_MSD, FALSE, 2950 },
  { "gain+6", RUN_GAIN_PLUS_6, MOMENT_MSD, FALSE, 2950 },
  { "gain+12", RUN_GAIN_PLUS_12, MOMENT_MSD, FALSE, 3300 },
  { "psap-push-rtt", RUN_PUSH, MOMENT_MSD, FALSE, 5800 },
  { "psap-push-rtt", RUN_PUSH, MOMENT_MSD, TRUE, 4800 },
  { "psap-pull-rtt", RUN_PULL, MOMENT_MSD, FALSE, 4700 },
  { "psap-pull-rtt", RUN_PULL, MOMENT_MSD, TRUE, 3700 },
  { "ivs-push-rtt", RUN_PUSH, MOMENT_HLACK_HEARD, FALSE, 7500 },
  { "ivs-push-rtt", RUN_PUSH, MOMENT_HLACK_HEARD, TRUE, 6500 },
  { "ivs-pull-rtt", RUN_PULL, MOMENT_HLACK_HEARD, FALSE, 4700 },
  { "ivs-pull-rtt", RUN_PULL, MOMENT_HLACK_HEARD, TRUE, 3700 },
};

static EcallTables tables;
static const ModemChoice modems = { .tables = &tables };
static GPtrArray *conditions;

static Trial *
trial_at (TrialSet *campaign, CampaignRun run, guint condition)
{
  return &g_array_index (campaign->trials[run], Trial, (gsize) condition * STANDARD_TRIALS);
}

/* Every call takes one second by every metric. */
static TrialSet *
good_campaign (void)
{
  TrialSet *campaign = trial_set_new (conditions, &modems, G_MAXUINT, 0);

  for (CampaignRun run = 0; run < RUNS; run++) {
    for (guint i = 0; i < campaign->trials[run]->len; i++) {
      Trial *trial = &g_array_index (campaign->trials[run], Trial, i);

      trial->outcome =
          (CallOutcome){ { [MOMENT_MSD] = 49, [MOMENT_HLACK_HEARD] = 49 }, .sends = 5 };
      memcpy (trial->outcome.msd, trial->call.row->msd, INBAND_PAYLOAD_BYTES);
    }
  }
  return campaign;
}

static GstEcallVerdict
verdict_of (const TrialSet *campaign, const char *test)
{
  g_autoptr (GstEcallReport) report = gst_ecall_report_new ();

  verdicts_add_to_report (campaign, NULL, report);
  g_autoptr (GList) results = gst_ecall_report_get_results (report);
  for (const GList *item = results; item; item = item->next)
    if (g_str_equal (gst_ecall_result_get_test (item->data), test))
      return gst_ecall_result_get_verdict (item->data);
  g_assert_not_reached ();
}

static void
test_limit (gconstpointer data)
{
  const Limit *limit = data;
  g_autoptr (TrialSet) campaign = good_campaign ();
  int calls = limit->error_free_only ? 2 : STANDARD_CONDITIONS;
  /* The error-free calls stay at one second where they have a limit of their own. */
  int frames = calls * limit->limit_ms / 20 - calls * 50;
  Trial *first = NULL;

  for (guint i = 0; i < STANDARD_CONDITIONS && !first; i++)
    if (trial_at (campaign, limit->run, i)->call.condition->error_free == limit->error_free_only)
      first = trial_at (campaign, limit->run, i);
  g_assert_nonnull (first);
  for (int i = 0; i < STANDARD_TRIALS; i++)
    first[i].outcome.frames[limit->end] += frames;
  g_assert_cmpint (verdict_of (campaign, limit->test), ==, GST_ECALL_VERDICT_PASS);
  first->outcome.frames[limit->end] += 1;
  g_assert_cmpint (verdict_of (campaign, limit->test), ==, GST_ECALL_VERDICT_FAIL);
}

static void
test_one_bad_call (void)
{
  g_autoptr (TrialSet) campaign = good_campaign ();
  const char *tests[] = { "push", "hlack", "failures", "crc" };

  for (gsize spoilt = 0; spoilt <= G_N_ELEMENTS (tests); spoilt++) {
    if (spoilt == 1)
      trial_at (campaign, RUN_PUSH, 3)->outcome.sends = 6;
    if (spoilt == 2)
      trial_at (campaign, RUN_PULL, 25)->outcome.frames[MOMENT_HLACK_HEARD] = CALL_NEVER;
    if (spoilt == 3)
      trial_at (campaign, RUN_NOISE, 0)->outcome.frames[MOMENT_MSD] = CALL_NEVER;
    if (spoilt == 4)
      trial_at (campaign, RUN_GAIN_PLUS_12, 7)->outcome.msd[INBAND_PAYLOAD_BYTES - 1] ^= 1;
    for (gsize i = 0; i < G_N_ELEMENTS (tests); i++)
      g_assert_cmpint (verdict_of (campaign, tests[i]), ==,
          i < spoilt ? GST_ECALL_VERDICT_FAIL : GST_ECALL_VERDICT_PASS);
  }
  g_assert_cmpfloat_with_epsilon (
      trial_set_mean_s (campaign, RUN_NOISE, METRIC_FOM, CONDITIONS_STANDARD),
      (200 + 2599) / 2600.0, 1e-6);
}

static void
test_one_trial_too_few (gconstpointer rows)
{
  g_autoptr (GPtrArray) fewer = conditions_collect (rows, 2, G_MAXUINT, NULL, NULL);
  GPtrArray *all = conditions;

  conditions = fewer;
  g_autoptr (TrialSet) campaign = good_campaign ();
  conditions = all;
  for (gsize i = 0; i < G_N_ELEMENTS (limits); i++)
    g_assert_cmpint (verdict_of (campaign, limits[i].test), ==, GST_ECALL_VERDICT_INFO);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  gst_init (NULL, NULL);

  g_autoptr (GArray) rows = table_generate (STANDARD_TRIALS, 1);
  g_autoptr (GPtrArray) all = conditions_collect (rows, 0, G_MAXUINT, NULL, NULL);
  conditions = all;
  /* A build without the codecs or the radio model has no campaign to judge. */
  for (gsize i = 0; all && i < G_N_ELEMENTS (limits); i++) {
    g_autofree char *path = g_strdup_printf (
        "/verdicts/limit/%s/%s", limits[i].test, limits[i].error_free_only ? "error-free" : "all");

    g_test_add_data_func (path, &limits[i], test_limit);
  }
  if (all) {
    g_test_add_func ("/verdicts/one-bad-call", test_one_bad_call);
    g_test_add_data_func ("/verdicts/one-trial-too-few", rows, test_one_trial_too_few);
  }
  return g_test_run ();
}
