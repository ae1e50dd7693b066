/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall call: the options of a GstEcallRecordedCall. */
#include "../campaign/job.h"

#include <math.h>

#define SUMMARY "Read the MSD and the verdict out of a recorded call"

typedef struct {
  char *out, *call, *ports, *channels, *modem, *lowest_msd_version;
  double timeout_s;
  gboolean list, behind_gateway, require_complete;
} CallOptions;

static ToolExit
list_calls (GstEcallRecordedCall *call)
{
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) lines = gst_ecall_recorded_call_list_calls (call, &error);

  if (!lines)
    return tool_error ("%s", error->message);
  if (!lines[0])
    return tool_error ("--list is for a packet capture, and this file is none.");
  for (guint i = 0; lines[i]; i++)
    g_print ("%u: %s\n", i + 1, lines[i]);
  return TOOL_EXIT_PASSED;
}

static void
print_msds (GstEcallReport *report)
{
  g_autoptr (GList) results = gst_ecall_report_get_results (report);

  for (const GList *item = results; item; item = item->next) {
    const GstStructure *details = gst_ecall_result_get_details (item->data);
    const char *hex = details ? gst_structure_get_string (details, "msd-hex") : NULL;
    g_autoptr (GstEcallMsd) msd = hex ? gst_ecall_msd_new_from_hex (hex, NULL) : NULL;
    g_autofree char *text = msd ? gst_ecall_msd_to_text (msd) : NULL;

    if (text)
      g_print ("%s\n", text);
  }
}

static ToolExit
read_call (const char *path, const CallOptions *options)
{
  g_autoptr (GstEcallRecordedCall) call = gst_ecall_recorded_call_new (path);
  g_autoptr (GError) error = NULL;

  if (!job_set_count (call, "call", options->call, 1) ||
      !job_set_count (call, "lowest-msd-version", options->lowest_msd_version, 1) ||
      (!isnan (options->timeout_s) && !job_set_number (call, "timeout-s", options->timeout_s)))
    return TOOL_EXIT_ERROR;
  g_object_set (call, "out-dir", options->out, "ports", options->ports, "channels",
      options->channels, "modem", options->modem, "behind-gateway", options->behind_gateway, NULL);
  if (options->list)
    return list_calls (call);
  console_run (call, &(ConsoleOptions){ 0 }, &error);

  GstEcallReport *report = gst_ecall_recorded_call_get_report (call);
  if (report)
    print_msds (report);
  return job_finish (report, error, options->out, options->require_complete);
}

static ToolExit
run (int argc, char **argv)
{
  CallOptions options = { .timeout_s = NAN };
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options.out, "Folder for the reports", "DIR" },
    { "list", 0, 0, G_OPTION_ARG_NONE, &options.list, "List the calls of a capture, and stop",
        NULL },
    JOB_OPTIONS_CALL_CHOICE (&options),
    { "modem", 0, 0, G_OPTION_ARG_FILENAME, &options.modem, "Properties for ecallmodem",
        "'PROP=VALUE ...'" },
    { "behind-gateway", 0, 0, G_OPTION_ARG_NONE, &options.behind_gateway,
        "SIP: a gateway may have rewritten the Request-URI and the codecs", NULL },
    { "lowest-msd-version", 0, 0, G_OPTION_ARG_STRING, &options.lowest_msd_version,
        "SIP: the oldest version of the MSD that passes (default: 3)", "N" },
    { "timeout-s", 0, 0, G_OPTION_ARG_DOUBLE, &options.timeout_s,
        "SIP: when an answer is overdue (default: 5)", "SECONDS" },
    TOOL_OPTION_REQUIRE_COMPLETE (&options.require_complete),
    TOOL_OPTION_PROGRESS,
    G_OPTION_ENTRY_NULL,
  };
  ToolExit status = TOOL_EXIT_ERROR;

  if (tool_parse_options (&argc, &argv, entries, "FILE",
          SUMMARY ".\nThe file is a sound file with any number of channels, or a pcap or pcapng.\n"
                  "In a captured eCall over SIP, both ends are also judged by the SIP checklist.",
          "  gst-ecall call call.wav --out call\n"
          "  gst-ecall call day.pcapng --list\n"
          "  gst-ecall call day.pcapng --call 2 --modem expect-vin=ECALLEXAMPLE02020 --out call\n"))
    status = argc == 2 ? read_call (argv[1], &options)
                       : tool_error ("give one file: a sound file or a packet capture.");
  job_free_options (entries);
  return status;
}

const ToolCommand tool_command_call = { "call", SUMMARY, run };
