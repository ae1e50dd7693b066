/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall sip: the options of a GstEcallSipTest. */
#include "../campaign/job.h"

#define SUMMARY "Be either end of an eCall over SIP, and judge the other"

/* Each of these is the property of ecallsip of the same name. One with no argument is a switch. */
static const struct {
  const char *name, *argument, *help;
} knobs[] = {
  { "role", "psap|ivs", "The end that gst-ecall is (psap)" },
  { "listen", "ADDRESS:PORT", "This computer's numeric address on the lab network" },
  { "peer", "ADDRESS:PORT", "IVS: the test PSAP to call. Never a live emergency service" },
  { "calls", "N", "Stop after so many calls; 0 for no end (1)" },
  { "ack", "true|false|none", "PSAP: what it says of the MSD; else than true, the modem follows" },
  { "refuse", "486|600|603", "PSAP: refuse each call with this status" },
  { "ring-s", "S", "Ring this long before answering (0)" },
  { "request-msd", NULL, "PSAP: ask for a new MSD" },
  { "request-nonsense", NULL, "PSAP: ask for an action and for data that do not exist" },
  { "call-back-s", "S", "PSAP: call back this long after a call. IVS: wait this long for that" },
  { "hang-up-s", "S", "Hang up this long after connecting (default: when all is tested)" },
  { "tries", "N", "PSAP: calls allowed for the in-band fall-back; TS 26.269 gives 5, or 50 (1)" },
  { "transport", "auto|udp|tcp", "IVS: how to call (auto: UDP unless the INVITE is large)" },
  { "request-uri", "URI", "IVS: what to ask for (the URN that goes with the MSD)" },
  { "codecs", "LIST", "Of amr, amr-wb, pcma and pcmu, the best first (all)" },
  { "jitter-buffer-ms", "MS", "How long each received packet waits (100)" },
  { "timeout-s", "S", "How long the other end may take over an answer (5)" },
  { "behind-gateway", NULL, "A gateway may have rewritten the Request-URI and the codecs" },
  { "lowest-msd-version", "N", "The oldest MSD version that passes (3)" },
  { "expect-vin", "VIN", "The VIN that each MSD must have" },
  { "expect-latitude", "DEGREES", "Where the vehicle is, north of the equator" },
  { "expect-longitude", "DEGREES", "Where the vehicle is, east of Greenwich" },
  { "expect-time", "TIME", "When the call is triggered: ISO 8601 with a zone" },
};

typedef struct {
  char *out, *msd, **others;
  double wait_s;
  gboolean require_complete;
  char *texts[G_N_ELEMENTS (knobs)];
  gboolean switches[G_N_ELEMENTS (knobs)];
} SipOptions;

static gboolean
set_option (GstEcallSipTest *test, const char *flag, const char *name, const char *value)
{
  g_autoptr (GError) error = NULL;

  if (value && !gst_ecall_sip_test_set_option (test, name, value, &error))
    tool_error ("--%s: %s", flag, error->message);
  return error == NULL;
}

static gboolean
set_options (GstEcallSipTest *test, const SipOptions *options)
{
  for (gsize i = 0; i < G_N_ELEMENTS (knobs); i++) {
    if (!set_option (
            test, knobs[i].name, knobs[i].name, options->switches[i] ? "true" : options->texts[i]))
      return FALSE;
  }
  for (char **other = options->others; other && *other; other++) {
    g_auto (GStrv) halves = g_strsplit (*other, "=", 2);

    if (!set_option (
            test, "set", halves[0] ? halves[0] : "", halves[0] && halves[1] ? halves[1] : ""))
      return FALSE;
  }
  return set_option (test, "msd",
             options->msd && g_file_test (options->msd, G_FILE_TEST_EXISTS) ? "msd-location"
                                                                            : "msd",
             options->msd) &&
      job_set_number (test, "wait-s", options->wait_s);
}

static ToolExit
run_test (const SipOptions *options)
{
  g_autoptr (GstEcallSipTest) test = gst_ecall_sip_test_new ();
  g_autoptr (GError) error = NULL;

  if (!options->out)
    return tool_error ("give --out DIR, the folder for the reports.");
  if (!set_options (test, options))
    return TOOL_EXIT_ERROR;
  g_object_set (test, "out-dir", options->out, NULL);
  console_run (test, &(ConsoleOptions){ 0 }, &error);
  return job_finish (
      gst_ecall_sip_test_get_report (test), error, options->out, options->require_complete);
}

static GArray *
list_entries (SipOptions *options)
{
  const GOptionEntry own[] = {
    { "msd", 0, 0, G_OPTION_ARG_FILENAME, &options->msd,
        "IVS: the MSD to send (the example of EN 15722)", "HEX|FILE" },
    { "set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->others,
        "Any other property of ecallsip; again for each", "PROP=VALUE" },
    { "wait-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->wait_s,
        "Stop after this long without a call (default: at Ctrl-C)", "S" },
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options->out, "Folder for the reports", "DIR" },
    TOOL_OPTION_REQUIRE_COMPLETE (&options->require_complete),
    TOOL_OPTION_PROGRESS,
  };
  GArray *entries = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));

  for (gsize i = 0; i < G_N_ELEMENTS (knobs); i++) {
    GOptionEntry entry = { knobs[i].name, 0, 0,
      knobs[i].argument ? G_OPTION_ARG_STRING : G_OPTION_ARG_NONE,
      knobs[i].argument ? (gpointer) &options->texts[i] : &options->switches[i], knobs[i].help,
      knobs[i].argument };

    g_array_append_val (entries, entry);
  }
  return g_array_append_vals (entries, own, G_N_ELEMENTS (own));
}

static ToolExit
run (int argc, char **argv)
{
  SipOptions options = { NULL };
  g_autoptr (GArray) list = list_entries (&options);
  const GOptionEntry *entries = (const GOptionEntry *) list->data;
  ToolExit status = TOOL_EXIT_ERROR;

  if (tool_parse_options (&argc, &argv, entries, "--listen|--peer ADDRESS:PORT --out DIR",
          SUMMARY " by RFC 8147 and TS 24.229.\n"
                  "It belongs on a lab network, behind an IMS core or a network simulator.",
          "  gst-ecall sip --role psap --listen 127.0.0.1:5060 --request-msd --out unit\n"
          "  gst-ecall sip --role psap --listen 127.0.0.1:5060 --ack none --tries 5 --out clause6\n"
          "  gst-ecall sip --role ivs --peer 127.0.0.1:5060 --out psap\n"))
    status = argc > 1
        ? tool_error ("\"%s\" is not an option. An address goes after --listen or --peer.", argv[1])
        : run_test (&options);
  job_free_options (entries);
  return status;
}

const ToolCommand tool_command_sip = { "sip", SUMMARY, run };
