/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall ims: the command line and the sockets. */
#include <gst/ecall/campaign/child.h>
#include <gst/ecall/campaign/imstries.h>
#include <gst/ecall/campaign/interrupt.h>

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <pipelines/tool/report/finish.h>

#define DEFAULT_PAYLOAD_TYPE 96
#define MAX_JITTER_MS 1000

typedef struct {
  char *out, *peer, *trigger, *ivs_command;
  int listen, payload_type, jitter_ms, seed;
  gboolean bandwidth_efficient, time_warping, require_complete;
  double timeout_s;
} Options;

static void
options_clear (Options *options)
{
  g_free (options->out);
  g_free (options->peer);
  g_free (options->trigger);
  g_free (options->ivs_command);
}

static void
setup_clear (ImsSetup *setup)
{
  g_clear_object (&setup->socket);
  g_clear_object (&setup->peer);
  g_clear_object (&setup->simulated_ivs);
  g_strfreev (setup->trigger);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ImsSetup, setup_clear)

static gboolean
read_options (int *argc, char ***argv, Options *options)
{
  const GOptionEntry entries[] = {
    { "out", 0, 0, G_OPTION_ARG_FILENAME, &options->out, "Folder for the reports", "DIR" },
    { "peer", 0, 0, G_OPTION_ARG_STRING, &options->peer,
        "Where the unit takes RTP, or sim for a simulated one", "ADDRESS:PORT" },
    { "listen", 0, 0, G_OPTION_ARG_INT, &options->listen, "The UDP port that the unit sends to",
        "PORT" },
    { "payload-type", 0, 0, G_OPTION_ARG_INT, &options->payload_type, "AMR's RTP payload type (96)",
        "N" },
    { "bandwidth-efficient", 0, 0, G_OPTION_ARG_NONE, &options->bandwidth_efficient,
        "The SDP lacks octet-align=1", NULL },
    { "jitter-ms", 0, 0, G_OPTION_ARG_INT, &options->jitter_ms,
        "Hold each packet back by up to this many ms, and allow 50 tries (0)", "MS" },
    { "time-warping", 0, 0, G_OPTION_ARG_NONE, &options->time_warping,
        "The set-up has jitter of its own: allow 50 tries", NULL },
    { "seed", 0, 0, G_OPTION_ARG_INT, &options->seed, "Seeds the jitter (1)", "N" },
    { "trigger-command", 0, 0, G_OPTION_ARG_FILENAME, &options->trigger,
        "A program that places the call; it gets SIGTERM after each try", "COMMAND" },
    { "ivs-command", 0, 0, G_OPTION_ARG_FILENAME, &options->ivs_command,
        "With --peer sim: a program to be the IVS, as in a campaign", "COMMAND" },
    { "timeout-s", 0, 0, G_OPTION_ARG_DOUBLE, &options->timeout_s,
        "Seconds that this program may take over one frame (5)", "S" },
    TOOL_OPTION_REQUIRE_COMPLETE (&options->require_complete),
    G_OPTION_ENTRY_NULL,
  };

  return tool_parse_options (argc, argv, entries, "--peer ADDRESS:PORT|sim --out DIR",
      "Checks that a unit begins to send its MSD over RTP, as 3GPP TS 26.269 clause 6 does.",
      "  gst-ecall ims --peer sim --jitter-ms 40 --out ims\n"
      "  gst-ecall ims --peer 127.0.0.1:5006 --listen 5004 --out ims\n");
}

static gboolean
is_simulated (const Options *options)
{
  return g_strcmp0 (options->peer, "sim") == 0;
}

static const char *
find_mistake (const Options *options)
{
  if (!options->out)
    return "Give a folder for the reports: --out DIR.";
  if (!options->peer)
    return "Give the unit's RTP address as --peer ADDRESS:PORT, or try --peer sim.";
  if (options->listen < (is_simulated (options) ? 0 : 1) || options->listen > G_MAXUINT16)
    return "Give the UDP port that the unit sends to, from 1 to 65535, as --listen.";
  if (options->payload_type < 96 || options->payload_type > 127)
    return "--payload-type takes 96 to 127, as in the call's SDP.";
  if (options->jitter_ms < 0 || options->jitter_ms > MAX_JITTER_MS)
    return "--jitter-ms takes 0 to " G_STRINGIFY (MAX_JITTER_MS) ".";
  if (is_simulated (options) ? options->trigger != NULL : options->ivs_command != NULL)
    return "--ivs-command goes with --peer sim, and --trigger-command with a real peer.";
  return NULL;
}

static GSocket *
open_socket (GSocketFamily family, gboolean loopback, int port, GError **error)
{
  g_autoptr (GInetAddress) host =
      loopback ? g_inet_address_new_loopback (family) : g_inet_address_new_any (family);
  g_autoptr (GSocketAddress) address = g_inet_socket_address_new (host, (guint16) port);
  g_autoptr (GSocket) socket =
      g_socket_new (family, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);

  if (!socket || !g_socket_bind (socket, address, FALSE, error)) {
    g_prefix_error (error, "Choose another port for --listen: ");
    return NULL;
  }
  g_socket_set_blocking (socket, FALSE);
  return g_steal_pointer (&socket);
}

static GInetSocketAddress *
parse_peer (const char *text, GError **error)
{
  g_autoptr (GSocketConnectable) parsed = g_network_address_parse (text, 0, NULL);
  guint16 port = parsed ? g_network_address_get_port (G_NETWORK_ADDRESS (parsed)) : 0;
  GSocketAddress *address = port
      ? g_inet_socket_address_new_from_string (
            g_network_address_get_hostname (G_NETWORK_ADDRESS (parsed)), port)
      : NULL;

  if (!address)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "--peer is \"%s\". Give a numeric address and a port, such as 127.0.0.1:5006 or "
        "[::1]:5006, or sim.",
        text);
  return (GInetSocketAddress *) address;
}

static gboolean
set_up (const Options *options, ImsSetup *setup, GError **error)
{
  setup->rtp = (RtpSettings){ (guint) options->payload_type, !options->bandwidth_efficient,
    (guint) options->jitter_ms, (guint32) options->seed };
  setup->time_warping = options->time_warping || options->jitter_ms > 0;
  if (options->trigger &&
      !(setup->trigger = child_split_command (options->trigger, "--trigger-command", error)))
    return FALSE;

  if (!is_simulated (options))
    setup->peer = parse_peer (options->peer, error);
  else if ((setup->simulated_ivs = open_socket (G_SOCKET_FAMILY_IPV4, TRUE, 0, error)))
    setup->peer = (GInetSocketAddress *) g_socket_get_local_address (setup->simulated_ivs, error);
  if (!setup->peer)
    return FALSE;

  GInetAddress *host = g_inet_socket_address_get_address (setup->peer);
  setup->socket = open_socket (g_inet_address_get_family (host),
      g_inet_address_get_is_loopback (host), options->listen, error);
  return setup->socket != NULL;
}

static GstEcallReport *
new_report (const Options *options, const ModemChoice *modems, const GstEcallResult *result)
{
  GstEcallReport *report = gst_ecall_report_new ();

  gst_ecall_report_set_title (report, "In-band modem over IMS (3GPP TS 26.269 clause 6)");
  if (is_simulated (options))
    modem_choice_describe (modems, report);
  gst_ecall_report_set_setting (report, "peer", options->peer);
  gst_ecall_report_set_setting (report, "payload",
      options->bandwidth_efficient ? "AMR 12.2, bandwidth-efficient" : "AMR 12.2, octet-aligned");
  gst_ecall_report_set_setting (report, "jitter-ms", ecall_exact (options->jitter_ms).text);
  gst_ecall_report_set_setting (report, "seed", ecall_exact (options->seed).text);
  gst_ecall_report_add_result (report, result);
  return report;
}

static ToolExit
run (int argc, char **argv)
{
  g_auto (Options) options = {
    .payload_type = DEFAULT_PAYLOAD_TYPE, .seed = 1, .timeout_s = MODEM_DEFAULT_TIMEOUT_S
  };
  g_auto (ImsSetup) setup = { NULL };
  g_autoptr (GError) error = NULL;

  if (!read_options (&argc, &argv, &options))
    return TOOL_EXIT_ERROR;
  if (argc > 1)
    return tool_error ("\"%s\" is not an option. An address goes after --peer.", argv[1]);
  if (find_mistake (&options))
    return tool_error ("%s", find_mistake (&options));

  g_autoptr (ModemChoice) modems = modem_choice_new (
      (char *[MODEM_ROLES]){ [MODEM_IVS] = options.ivs_command }, NULL, options.timeout_s, &error);
  setup.modems = modems;
  if (!modems || !set_up (&options, &setup, &error) || !ecall_folder_prepare (options.out, &error))
    return tool_error ("%s", error->message);

  interrupt_watch ();
  g_autoptr (GstEcallResult) result = ims_test (&setup, &error);
  if (!result)
    return tool_error ("%s", error->message);
  g_autoptr (GstEcallReport) report = new_report (&options, modems, result);
  return tool_finish_report (report, options.out, options.require_complete);
}

const ToolCommand tool_command_ims = { "ims", "Check that a unit begins to send its MSD over RTP",
  run };
