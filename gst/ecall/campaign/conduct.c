/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "conduct.h"

#include "verdicts.h"

#include <gst/ecall/report/keep.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>

#define TONES_BIT (1U << RUNS)
#define DEFAULT_RUNS (1U << RUN_PULL | 1U << RUN_PUSH)
#define ALL_RUNS (2 * TONES_BIT - 1)

/* Which part of the whole campaign is asked for. */
typedef struct {
  gint64 first_row, last_row;
  guint runs; /* a bit for each CampaignRun, and TONES_BIT */
} CampaignScope;

static gboolean
refuse (GError **error, const char *message)
{
  g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, message);
  return FALSE;
}

static gboolean
parse_rows (const char *text, CampaignScope *scope, GError **error)
{
  g_auto (GStrv) ends = g_strsplit (text, "-", 2);

  return (ends[0] && ecall_integer_parse (ends[0], 0, G_MAXINT32, &scope->first_row) &&
             ecall_integer_parse (
                 ends[1] ? ends[1] : ends[0], scope->first_row, G_MAXINT32, &scope->last_row)) ||
      refuse (error, "--rows takes the first and the last Index, such as 101-200, or one Index.");
}

static gboolean
parse_runs (const char *text, guint *runs, GError **error)
{
  g_auto (GStrv) names = g_strsplit (text, ",", 0);

  *runs = 0;
  for (char **name = names; *name; name++) {
    CampaignRun run = 0;

    g_strstrip (*name);
    while (run < RUNS && !g_str_equal (*name, standard_runs[run].name))
      run++;
    if (run == RUNS && !g_str_equal (*name, "tones")) {
      *runs = 0;
      break;
    }
    *runs |= 1U << run;
  }
  return *runs ||
      refuse (error,
          "--runs takes some of pull, push, noise, gain-12, gain-6, gain+6, gain+12 and tones, "
          "with commas between them.");
}

static gboolean
find_scope (const CampaignSettings *settings, CampaignScope *scope, GError **error)
{
  *scope = (CampaignScope){ 0, G_MAXUINT, settings->suite ? ALL_RUNS : DEFAULT_RUNS };

  if (settings->suite && settings->runs)
    return refuse (error, "--suite is all the runs. Give it or --runs, not both.");
  return (!settings->rows || parse_rows (settings->rows, scope, error)) &&
      (!settings->runs || parse_runs (settings->runs, &scope->runs, error)) &&
      (!settings->tones_path || scope->runs & TONES_BIT ||
          refuse (error, "--tones needs --suite, or tones among the --runs."));
}

static gboolean
write_in (const char *folder, const char *name, const char *text, GError **error)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);

  return ecall_file_write (path, text, -1, error);
}

static gboolean
write_config (const char *folder, const GArray *rows, GError **error)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < rows->len; i++) {
    table_append_row (text, &g_array_index (rows, TableRow, i));
    g_string_append_c (text, '\n');
  }
  return write_in (folder, "config.txt", text->str, error);
}

static char *
results_name (CampaignRun run)
{
  return run == RUN_PULL ? g_strdup ("results.txt")
                         : g_strconcat ("results-", standard_runs[run].name, ".txt", NULL);
}

static gboolean
write_results (const char *folder, const TrialSet *campaign, GError **error)
{
  for (CampaignRun run = 0; run < RUNS; run++) {
    g_autofree char *text = campaign->trials[run] ? trial_set_format_results (campaign, run) : NULL;
    g_autofree char *name = results_name (run);

    if (text && !write_in (folder, name, text, error))
      return FALSE;
  }
  return TRUE;
}

static void
trace_file (GstEcallReport *report, const char *name, const char *path)
{
  g_autofree char *shown = g_filename_display_name (path);
  g_autofree char *sha256 =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? ecall_file_sha256 (path, NULL) : NULL;

  gst_ecall_report_set_setting (report, name, shown);
  if (sha256)
    gst_ecall_report_add_recording (report, shown, sha256);
}

static GstEcallReport *
new_report (const CampaignSettings *settings, const ModemChoice *modems)
{
  GstEcallReport *report = gst_ecall_report_new ();

  gst_ecall_report_set_title (report, "In-band modem campaign (3GPP TS 26.269)");
  modem_choice_describe (modems, report);
  if (settings->config_path) {
    trace_file (report, "config", settings->config_path);
  } else {
    gst_ecall_report_set_setting (report, "trials", ecall_exact (settings->trials).text);
    gst_ecall_report_set_setting (report, "seed", ecall_exact (settings->seed).text);
  }
  gst_ecall_report_set_setting (report, "acks", ecall_exact (settings->acks).text);
  if (settings->rows)
    gst_ecall_report_set_setting (report, "rows", settings->rows);
  if (settings->tones_path)
    trace_file (report, "tones", settings->tones_path);
  return report;
}

static gboolean
is_config (const CampaignSettings *settings, const char *name)
{
  g_autofree char *path = g_build_filename (settings->out_dir, name, NULL);
  g_autofree char *own = realpath (path, NULL);
  g_autofree char *given = settings->config_path ? realpath (settings->config_path, NULL) : NULL;

  return own && given && g_str_equal (own, given);
}

/* The table that the trials came from stays where it is, unless it is about to be written again. */
static gboolean
keep_earlier (
    const CampaignSettings *settings, const TrialSet *campaign, EcallWork *work, GError **error)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  if (!is_config (settings, "config.txt"))
    g_strv_builder_add (builder, "config.txt");
  for (CampaignRun run = 0; run < RUNS; run++) {
    g_autofree char *name = results_name (run);

    if (campaign->trials[run] || !is_config (settings, name))
      g_strv_builder_add (builder, name);
  }

  g_auto (GStrv) names = g_strv_builder_end (builder);
  return ecall_report_keep_earlier (settings->out_dir, (const char *const *) names, work, error);
}

/* A program can change in ways that its checksum misses, so only an unfinished campaign of one is
 * resumed. */
static gboolean
leave_files (const CampaignSettings *settings, const GArray *rows, const TrialSet *campaign,
    CampaignJournal *journal, GError **error)
{
  return (is_config (settings, "config.txt") || write_config (settings->out_dir, rows, error)) &&
      write_results (settings->out_dir, campaign, error) &&
      (!modem_choice_has_program (campaign->modems) || campaign_journal_clear (journal, error));
}

gboolean
campaign_conduct (const CampaignSettings *settings, EcallWork *work, GstEcallReport **report,
    GCancellable *cancellable, GError **error)
{
  g_autoptr (ModemChoice) modems = NULL;
  g_autoptr (GArray) rows = NULL;
  g_autoptr (GPtrArray) conditions = NULL;
  g_autoptr (GBytes) tones = NULL;
  g_autoptr (CampaignJournal) journal = NULL;
  TonesOutcome heard = { .generated = !settings->tones_path };
  guint jobs = settings->jobs ? settings->jobs : MIN (g_get_num_processors (), CAMPAIGN_MAX_JOBS);
  CampaignScope scope;

  if (!find_scope (settings, &scope, error) ||
      !(modems = modem_choice_new (
            settings->commands, settings->tables_path, settings->timeout_s, error)) ||
      !modem_choice_set_receiver (modems, settings->receiver, error) ||
      !(rows = settings->config_path ? table_load (settings->config_path, error)
                                     : table_generate (settings->trials, settings->seed)) ||
      !(conditions = conditions_collect (
            rows, (guint) scope.first_row, (guint) scope.last_row, settings->config_path, error)) ||
      (scope.runs & TONES_BIT && !(tones = tones_load (settings->tones_path, error))) ||
      !ecall_folder_prepare (settings->out_dir, error) ||
      !(journal = campaign_journal_open (settings->out_dir, modems, settings->restart, error)))
    return FALSE;

  g_autoptr (TrialSet) campaign = trial_set_new (conditions, modems, scope.runs, settings->acks);
  g_autoptr (GstEcallReport) judged = new_report (settings, modems);
  if (!trial_set_run (campaign, journal, jobs, work, cancellable, error) ||
      (tones && !tones_play (tones, modems, &heard, cancellable, error)))
    return FALSE;
  verdicts_add_to_report (campaign, tones ? &heard : NULL, judged);
  g_free (heard.fault);
  *report = g_steal_pointer (&judged);
  return keep_earlier (settings, campaign, work, error) &&
      leave_files (settings, rows, campaign, journal, error) &&
      gst_ecall_report_save_all (*report, settings->out_dir, error);
}
