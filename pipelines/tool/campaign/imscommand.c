/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall ims: the options of a GstEcallImsTest. */
#include "job.h"

#include <gst/ecall/campaign/ims.h>

typedef struct {
  char *out, *peer, *trigger, *ivs_command;
  int listen, payload_type, jitter_ms, seed;
  gboolean bandwidth_efficient, time_warping, require_complete;
  double timeout_s;
} ImsOptions;

static ToolExit
run_test (GstEcallImsTest *test, const ImsOptions *options)
{
  const ConsoleOptions console = { .invitation = "Then press Enter: " };
  g_autoptr (GError) error = NULL;

  if (!options->out)
    return tool_error ("Give a folder for the reports: --out DIR.");
  if (!job_set_number (test, "listen", options->listen) ||
      !job_set_number (test, "payload-type", options->payload_type) ||
      !job_set_number (test, "jitter-ms", options->jitter_ms) ||
      !job_set_number (test, "timeout-s", options->timeout_s))
    return TOOL_EXIT_ERROR;
  g_object_set (test, "out-dir", options->out, "peer", options->peer, "bandwidth-efficient",
      options->bandwidth_efficient, "time-warping", options->time_warping, "seed",
      (guint) options->seed, "trigger-command", options->trigger, "ivs-command",
      options->ivs_command, NULL);

  job_skip_prompts_without_terminal (test);
  console_run (test, &console, &error);
  return job_finish (
      gst_ecall_ims_test_get_report (test), error, options->out, options->require_complete);
}

static ToolExit
run (int argc, char **argv)
{
  g_autoptr (GstEcallImsTest) test = gst_ecall_ims_test_new ();
  ImsOptions options = { NULL };
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, "Folder for the reports", "DIR" },
    { "peer", 0, 0, G_OPTION_ARG_STRING, &options.peer,
        "Where the unit takes RTP, or sim for a simulated one", "ADDRESS:PORT" },
    { "listen", 0, 0, G_OPTION_ARG_INT, &options.listen, "The UDP port that the unit sends to",
        "PORT" },
    { "payload-type", 0, 0, G_OPTION_ARG_INT, &options.payload_type, "AMR's RTP payload type (96)",
        "N" },
    { "bandwidth-efficient", 0, 0, G_OPTION_ARG_NONE, &options.bandwidth_efficient,
        "The SDP lacks octet-align=1", NULL },
    { "jitter-ms", 0, 0, G_OPTION_ARG_INT, &options.jitter_ms,
        "Hold each packet back by up to this many ms, and allow 50 tries (0)", "MS" },
    { "time-warping", 0, 0, G_OPTION_ARG_NONE, &options.time_warping,
        "The set-up has jitter of its own: allow 50 tries", NULL },
    { "seed", 0, 0, G_OPTION_ARG_INT, &options.seed, "Seeds the jitter (1)", "N" },
    { "trigger-command", 0, 0, G_OPTION_ARG_FILENAME, &options.trigger,
        "A program that places the call; it gets SIGTERM after each try", "COMMAND" },
    { "ivs-command", 0, 0, G_OPTION_ARG_FILENAME, &options.ivs_command,
        "With --peer sim: a program to be the IVS, as in a campaign", "COMMAND" },
    { "timeout-s", 0, 0, G_OPTION_ARG_DOUBLE, &options.timeout_s,
        "Seconds that this program may take over one frame (5)", "S" },
    TOOL_OPTION_REQUIRE_COMPLETE (&options.require_complete),
    TOOL_OPTION_PROGRESS,
    G_OPTION_ENTRY_NULL,
  };
  ToolExit status = TOOL_EXIT_ERROR;

  g_object_get (test, "payload-type", &options.payload_type, "seed", &options.seed, "timeout-s",
      &options.timeout_s, NULL);
  if (tool_parse_options (&argc, &argv, entries, "--peer ADDRESS:PORT|sim --out DIR",
          "Checks that a unit begins to send its MSD over RTP, as 3GPP TS 26.269 clause 6 does.",
          "  gst-ecall ims --peer sim --jitter-ms 40 --out ims\n"
          "  gst-ecall ims --peer 127.0.0.1:5006 --listen 5004 --out ims\n"))
    status = argc > 1
        ? tool_error ("\"%s\" is not an option. An address goes after --peer.", argv[1])
        : run_test (test, &options);
  job_free_options (entries);
  return status;
}

const ToolCommand tool_command_ims = { "ims", "Check that a unit begins to send its MSD over RTP",
  run };
