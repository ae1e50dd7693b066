/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall campaign: the options of a GstEcallCampaign. */
#include "job.h"

#include <gst/ecall/campaign/campaign.h>

#define LOG_INTERVAL_S 10

/* Whole numbers are text, so that a missing option shows. */
typedef struct {
  char *out, *config, *tables, *tones, *trials, *seed, *rows, *runs, *jobs, *acks;
  char *ivs_command, *psap_command, *receiver;
  gboolean suite, resume, restart, require_complete;
  double timeout_s;
} CampaignOptions;

static ToolExit
run_campaign (GstEcallCampaign *campaign, const CampaignOptions *options)
{
  const ConsoleOptions console = { .logs_progress = TRUE, .log_interval_s = LOG_INTERVAL_S };
  g_autoptr (GError) error = NULL;

  if (!options->out)
    return tool_error ("Give a folder for the results: --out DIR.");
  if (options->resume && options->restart)
    return tool_error ("Give --resume or --restart, not both.");
  if (options->config && (options->trials || options->seed))
    g_printerr ("The table alone decides the calls, so --trials and --seed have no effect.\n");
  if (!job_set_count (campaign, "trials", options->trials, 1) ||
      !job_set_count (campaign, "seed", options->seed, 0) ||
      !job_set_count (campaign, "jobs", options->jobs, 1) ||
      !job_set_count (campaign, "acks", options->acks, 0) ||
      !job_set_number (campaign, "timeout-s", options->timeout_s))
    return TOOL_EXIT_ERROR;
  g_object_set (campaign, "out-dir", options->out, "config-location", options->config, "rows",
      options->rows, "suite", options->suite, "runs", options->runs, "tones-location",
      options->tones, "ivs-command", options->ivs_command, "psap-command", options->psap_command,
      "tables-location", options->tables, "restart", options->restart, "receiver",
      options->receiver, NULL);

  console_run (campaign, &console, &error);
  return job_finish (
      gst_ecall_campaign_get_report (campaign), error, options->out, options->require_complete);
}

static ToolExit
run (int argc, char **argv)
{
  g_autoptr (GstEcallCampaign) campaign = gst_ecall_campaign_new ();
  CampaignOptions options = { NULL };
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, "Folder for the tables and the reports",
        "DIR" },
    { "trials", 0, 0, G_OPTION_ARG_STRING, &options.trials, "Trials for each condition (100)",
        "N" },
    { "seed", 0, 0, G_OPTION_ARG_STRING, &options.seed, "Seeds the MSDs, delays and errors (1)",
        "N" },
    { "config", 0, 0, G_OPTION_ARG_FILENAME, &options.config,
        "Take the trials from a 12-column table", "FILE" },
    { "rows", 0, 0, G_OPTION_ARG_STRING, &options.rows, "Only the rows with these indices", "A-B" },
    { "suite", 0, 0, G_OPTION_ARG_NONE, &options.suite, "Add noise, the four gains and the tones",
        NULL },
    { "runs", 0, 0, G_OPTION_ARG_STRING, &options.runs,
        "Choose among pull, push, noise, gain-12, gain-6, gain+6, gain+12, tones (pull,push)",
        "LIST" },
    { "acks", 0, 0, G_OPTION_ARG_STRING, &options.acks,
        "ACKs that the PSAP sends before its HLACKs (0)", "N" },
    { "receiver", 0, 0, G_OPTION_ARG_STRING, &options.receiver,
        "When our PSAP tries to decode: earliest, or reference (earliest)", "WHEN" },
    { "tones", 0, 0, G_OPTION_ARG_FILENAME, &options.tones,
        "The tone test's signal, as raw PCM (generated)", "FILE" },
    { "ivs-command", 0, 0, G_OPTION_ARG_FILENAME, &options.ivs_command, "A program to be the IVS",
        "COMMAND" },
    { "psap-command", 0, 0, G_OPTION_ARG_FILENAME, &options.psap_command,
        "A program to be the PSAP", "COMMAND" },
    { "timeout-s", 0, 0, G_OPTION_ARG_DOUBLE, &options.timeout_s,
        "Seconds that a program may take over one frame (5)", "S" },
    { "tables", 0, 0, G_OPTION_ARG_FILENAME, &options.tables,
        "The ROM file of TS 26.268 for our modem (the imported one)", "FILE" },
    { "jobs", 0, 0, G_OPTION_ARG_STRING, &options.jobs, "Calls at a time (one for each core)",
        "N" },
    { "resume", 0, 0, G_OPTION_ARG_NONE, &options.resume,
        "Keep the calls that are done in DIR (the default)", NULL },
    { "restart", 0, 0, G_OPTION_ARG_NONE, &options.restart, "Make every call again", NULL },
    TOOL_OPTION_REQUIRE_COMPLETE (&options.require_complete),
    TOOL_OPTION_PROGRESS,
    G_OPTION_ENTRY_NULL,
  };
  ToolExit status = TOOL_EXIT_ERROR;

  g_object_get (campaign, "timeout-s", &options.timeout_s, NULL);
  if (tool_parse_options (&argc, &argv, entries, "--out DIR",
          "Tests an in-band modem through simulated mobile calls, as 3GPP TS 26.269 does.",
          "  gst-ecall campaign --trials 2 --out quick\n"
          "  gst-ecall campaign --suite --out full\n"
          "  gst-ecall campaign --psap-command ./my-psap --runs pull --out mine\n"))
    status = argc > 1
        ? tool_error ("\"%s\" is not an option. A table goes after --config.", argv[1])
        : run_campaign (campaign, &options);
  job_free_options (entries);
  return status;
}

const ToolCommand tool_command_campaign = { "campaign",
  "Test an in-band modem through simulated calls, as TS 26.269 does", run };
