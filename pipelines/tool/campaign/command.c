/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall campaign: the command line, and the files that it leaves. */
#include <gst/ecall/campaign/interrupt.h>
#include <gst/ecall/campaign/verdicts.h>

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <pipelines/tool/report/finish.h>
#include <string.h>

#define MAX_TRIALS (TABLE_MAX_ROWS / STANDARD_CONDITIONS)
#define MAX_JOBS 256
#define DEFAULT_SEED 1
#define TONES_BIT (1U << RUNS)
#define DEFAULT_RUNS (1U << RUN_PULL | 1U << RUN_PUSH)
#define ALL_RUNS (2 * TONES_BIT - 1)

/* As typed. Numbers are text, so that "010" is ten and a missing option shows. */
typedef struct {
  char *out, *config, *tables, *tones, *trials, *seed, *rows, *runs, *jobs, *acks;
  char *commands[MODEM_ROLES];
  gboolean suite, resume, restart, require_complete;
  double timeout_s;
} Options;

typedef struct {
  guint trials, seed, first_row, last_row, runs, jobs, acks;
} Numbers;

static void
options_clear (Options *options)
{
  char *texts[] = { options->out, options->config, options->tables, options->tones, options->trials,
    options->seed, options->rows, options->runs, options->jobs, options->acks,
    options->commands[MODEM_IVS], options->commands[MODEM_PSAP] };

  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++)
    g_free (texts[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)

static gboolean
read_options (int *argc, char ***argv, Options *options)
{
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options->out, "Folder for the tables and the reports",
        "DIR" },
    { "trials", 0, 0, G_OPTION_ARG_STRING, &options->trials, "Trials for each condition (100)",
        "N" },
    { "seed", 0, 0, G_OPTION_ARG_STRING, &options->seed, "Seeds the MSDs, delays and errors (1)",
        "N" },
    { "config", 0, 0, G_OPTION_ARG_FILENAME, &options->config,
        "Take the trials from a 12-column table", "FILE" },
    { "rows", 0, 0, G_OPTION_ARG_STRING, &options->rows, "Only the rows with these indices",
        "A-B" },
    { "suite", 0, 0, G_OPTION_ARG_NONE, &options->suite, "Add noise, the four gains and the tones",
        NULL },
    { "runs", 0, 0, G_OPTION_ARG_STRING, &options->runs,
        "Choose among pull, push, noise, gain-12, gain-6, gain+6, gain+12, tones (pull,push)",
        "LIST" },
    { "acks", 0, 0, G_OPTION_ARG_STRING, &options->acks,
        "ACKs that the PSAP sends before its HLACKs (0)", "N" },
    { "tones", 0, 0, G_OPTION_ARG_FILENAME, &options->tones,
        "The tone test's signal, as raw PCM (generated)", "FILE" },
    { "ivs-command", 0, 0, G_OPTION_ARG_FILENAME, &options->commands[MODEM_IVS],
        "A program to be the IVS", "COMMAND" },
    { "psap-command", 0, 0, G_OPTION_ARG_FILENAME, &options->commands[MODEM_PSAP],
        "A program to be the PSAP", "COMMAND" },
    { "timeout-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->timeout_s,
        "Seconds that a program may take over one frame (5)", "S" },
    { "tables", 0, 0, G_OPTION_ARG_FILENAME, &options->tables,
        "The ROM file of TS 26.268 for our modem (the imported one)", "FILE" },
    { "jobs", 0, 0, G_OPTION_ARG_STRING, &options->jobs, "Calls at a time (one for each core)",
        "N" },
    { "resume", 0, 0, G_OPTION_ARG_NONE, &options->resume,
        "Keep the calls that are done in DIR (the default)", NULL },
    { "restart", 0, 0, G_OPTION_ARG_NONE, &options->restart, "Make every call again", NULL },
    TOOL_OPTION_REQUIRE_COMPLETE (&options->require_complete),
    G_OPTION_ENTRY_NULL,
  };

  return tool_parse_options (argc, argv, entries, "--out DIR",
      "Tests an in-band modem through simulated mobile calls, as 3GPP TS 26.269 does.",
      "  gst-ecall campaign --trials 2 --out quick\n"
      "  gst-ecall campaign --suite --out full\n"
      "  gst-ecall campaign --psap-command ./my-psap --runs pull --out mine\n");
}

static gboolean
refuse (GError **error, const char *message)
{
  g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, message);
  return FALSE;
}

/* Leaves @number as it is if the option was not given. */
static gboolean
parse_number (
    const char *option, const char *text, guint min, guint max, guint *number, GError **error)
{
  gint64 value = *number;

  if (text && !ecall_integer_parse (text, min, max, &value)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s takes a whole number from %u to %u, not \"%s\".", option, min, max, text);
    return FALSE;
  }
  *number = (guint) value;
  return TRUE;
}

static gboolean
parse_rows (const char *text, Numbers *numbers, GError **error)
{
  g_auto (GStrv) ends = g_strsplit (text, "-", 2);

  return (ends[0] && parse_number ("", ends[0], 0, G_MAXINT32, &numbers->first_row, NULL) &&
             parse_number ("", ends[1] ? ends[1] : ends[0], numbers->first_row, G_MAXINT32,
                 &numbers->last_row, NULL)) ||
      refuse (error, "--rows takes the first and the last Index, such as 101-200, or one Index.");
}

static gboolean
parse_runs (const char *text, guint *runs, GError **error)
{
  g_auto (GStrv) names = g_strsplit (text, ",", 0);

  *runs = 0;
  for (char **name = names; *name; name++) {
    Run run = 0;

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
check_options (const Options *options, Numbers *numbers, GError **error)
{
  *numbers = (Numbers){ STANDARD_TRIALS, DEFAULT_SEED, 0, G_MAXUINT,
    options->suite ? ALL_RUNS : DEFAULT_RUNS, MIN (g_get_num_processors (), MAX_JOBS),
    DEFAULT_ACKS };

  if (!options->out)
    return refuse (error, "Give a folder for the results: --out DIR.");
  if (options->suite && options->runs)
    return refuse (error, "--suite is all the runs. Give it or --runs, not both.");
  if (options->resume && options->restart)
    return refuse (error, "Give --resume or --restart, not both.");
  if (options->config && (options->trials || options->seed))
    g_printerr ("The table alone decides the calls, so --trials and --seed have no effect.\n");
  return parse_number ("--trials", options->trials, 1, MAX_TRIALS, &numbers->trials, error) &&
      parse_number ("--seed", options->seed, 0, G_MAXUINT32, &numbers->seed, error) &&
      parse_number ("--jobs", options->jobs, 1, MAX_JOBS, &numbers->jobs, error) &&
      parse_number ("--acks", options->acks, 0, MAX_ACKS, &numbers->acks, error) &&
      (!options->rows || parse_rows (options->rows, numbers, error)) &&
      (!options->runs || parse_runs (options->runs, &numbers->runs, error)) &&
      (!options->tones || numbers->runs & TONES_BIT ||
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

static gboolean
write_results (const char *folder, const Campaign *campaign, GError **error)
{
  for (Run run = 0; run < RUNS; run++) {
    g_autofree char *text = campaign->trials[run] ? campaign_format_results (campaign, run) : NULL;
    g_autofree char *name = run == RUN_PULL
        ? g_strdup ("results.txt")
        : g_strconcat ("results-", standard_runs[run].name, ".txt", NULL);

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
new_report (const Options *options, const Numbers *numbers, const ModemChoice *modems)
{
  GstEcallReport *report = gst_ecall_report_new ();

  gst_ecall_report_set_title (report, "In-band modem campaign (3GPP TS 26.269)");
  modem_choice_describe (modems, report);
  if (options->config) {
    trace_file (report, "config", options->config);
  } else {
    gst_ecall_report_set_setting (report, "trials", ecall_exact (numbers->trials).text);
    gst_ecall_report_set_setting (report, "seed", ecall_exact (numbers->seed).text);
  }
  gst_ecall_report_set_setting (report, "acks", ecall_exact (numbers->acks).text);
  if (options->rows)
    gst_ecall_report_set_setting (report, "rows", options->rows);
  if (options->tones)
    trace_file (report, "tones", options->tones);
  return report;
}

static gboolean
is_own_config (const Options *options)
{
  g_autofree char *path = g_build_filename (options->out, "config.txt", NULL);
  g_autofree char *own = realpath (path, NULL);
  g_autofree char *given = options->config ? realpath (options->config, NULL) : NULL;

  return own && given && g_str_equal (own, given);
}

/* Everything that can be wrong with the input shows before the first call. */
static GstEcallReport *
run_campaign (const Options *options, const Numbers *numbers, GError **error)
{
  g_autoptr (ModemChoice) modems = NULL;
  g_autoptr (GArray) rows = NULL;
  g_autoptr (GPtrArray) conditions = NULL;
  g_autoptr (GBytes) tones = NULL;
  g_autoptr (Journal) journal = NULL;
  TonesOutcome heard = { .generated = !options->tones };

  if (!(modems =
              modem_choice_new (options->commands, options->tables, options->timeout_s, error)) ||
      !(rows = options->config ? table_load (options->config, error)
                               : table_generate (numbers->trials, numbers->seed)) ||
      !(conditions = conditions_collect (
            rows, numbers->first_row, numbers->last_row, options->config, error)) ||
      (numbers->runs & TONES_BIT && !(tones = tones_load (options->tones, error))) ||
      !ecall_folder_prepare (options->out, error) ||
      !(journal = journal_open (options->out, modems, options->restart, error)))
    return NULL;

  g_autoptr (Campaign) campaign = campaign_new (conditions, modems, numbers->runs, numbers->acks);
  g_autoptr (GstEcallReport) report = new_report (options, numbers, modems);
  interrupt_watch ();
  if (!campaign_run (campaign, journal, numbers->jobs, error) ||
      (tones && !tones_play (tones, modems, &heard, error)))
    return NULL;
  verdicts_add_to_report (campaign, tones ? &heard : NULL, report);
  g_free (heard.fault);

  /* A program can change in ways that its checksum misses, so only an unfinished campaign of one is
   * resumed. */
  gboolean external = options->commands[MODEM_IVS] || options->commands[MODEM_PSAP];
  if ((!is_own_config (options) && !write_config (options->out, rows, error)) ||
      !write_results (options->out, campaign, error) ||
      (external && !journal_clear (journal, error)))
    return NULL;
  return g_steal_pointer (&report);
}

static ToolExit
run (int argc, char **argv)
{
  g_auto (Options) options = { .timeout_s = MODEM_DEFAULT_TIMEOUT_S };
  g_autoptr (GError) error = NULL;
  Numbers numbers;

  if (!read_options (&argc, &argv, &options))
    return TOOL_EXIT_ERROR;
  if (argc > 1)
    return tool_error ("\"%s\" is not an option. A table goes after --config.", argv[1]);

  g_autoptr (GstEcallReport) report =
      check_options (&options, &numbers, &error) ? run_campaign (&options, &numbers, &error) : NULL;
  return report ? tool_finish_report (report, options.out, options.require_complete)
                : tool_error ("%s", error->message);
}

const ToolCommand tool_command_campaign = { "campaign",
  "Test an in-band modem through simulated calls, as TS 26.269 does", run };
