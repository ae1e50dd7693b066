/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMS test as a job: its properties, its sockets and its report. */
#include "ims.h"

#include "imstries.h"

#include <gst/ecall/report/keep.h>
#include <gst/ecall/util/address.h>
#include <gst/ecall/util/child.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/settings.h>

/* Of the de-jitter buffer, beyond the jitter that we make ourselves. */
#define BUFFER_MARGIN_MS 100

typedef struct {
  char *out_dir, *peer, *trigger, *ivs_command;
  guint listen, payload_type, jitter_ms, seed;
  gboolean bandwidth_efficient, time_warping;
  double timeout_s;
} ImsSettings;

struct _GstEcallImsTest {
  GstEcallJob parent;
  ImsSettings settings;
  GstEcallReport *report;
};

G_DEFINE_TYPE (GstEcallImsTest, gst_ecall_ims_test, GST_ECALL_TYPE_JOB)

static void
setup_clear (ImsSetup *setup)
{
  g_clear_object (&setup->socket);
  g_clear_object (&setup->peer);
  g_clear_object (&setup->simulated_ivs);
  g_strfreev (setup->trigger);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ImsSetup, setup_clear)

static gboolean
is_simulated (const ImsSettings *settings)
{
  return g_strcmp0 (settings->peer, "sim") == 0;
}

static const char *
find_mistake (const ImsSettings *settings)
{
  if (!settings->peer)
    return "Give the unit's RTP address as --peer ADDRESS:PORT, or try --peer sim.";
  if (settings->listen == 0 && !is_simulated (settings))
    return "Give the UDP port that the unit sends to, from 1 to 65535, as --listen.";
  if (is_simulated (settings) ? settings->trigger != NULL : settings->ivs_command != NULL)
    return "--ivs-command goes with --peer sim, and --trigger-command with a real peer.";
  return NULL;
}

static GSocket *
open_socket (GSocketFamily family, gboolean loopback, guint port, GError **error)
{
  g_autoptr (GInetAddress) host =
      loopback ? g_inet_address_new_loopback (family) : g_inet_address_new_any (family);
  GSocket *socket = ecall_address_bind_udp (host, (guint16) port, error);

  if (!socket)
    g_prefix_error (error, "Choose another port for --listen: ");
  return socket;
}

static GInetSocketAddress *
parse_peer (const char *text, GError **error)
{
  g_autoptr (GInetSocketAddress) address = ecall_address_parse (text);

  if (address && g_inet_socket_address_get_port (address) > 0)
    return g_steal_pointer (&address);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "--peer is \"%s\". Give a numeric address and a port, such as 127.0.0.1:5006 or "
      "[::1]:5006, or sim.",
      text);
  return NULL;
}

static gboolean
set_up (const ImsSettings *settings, ImsSetup *setup, GError **error)
{
  /* AMR 12.2: TS 26.269 6.2. The tries count their own time. */
  setup->rtp = (RtpSettings){
    .format = settings->bandwidth_efficient ? RTP_FORMAT_AMR_EFFICIENT : RTP_FORMAT_AMR_ALIGNED,
    .payload_type = settings->payload_type,
    .amr_mode = RTP_AMR_12_2_MODE,
    .takes_that_mode_only = TRUE,
    .buffer_ms = BUFFER_MARGIN_MS + settings->jitter_ms,
    .jitter_ms = settings->jitter_ms,
    .seed = settings->seed,
    .is_simulated = TRUE,
  };
  setup->time_warping = settings->time_warping || settings->jitter_ms > 0;
  if (settings->trigger &&
      !(setup->trigger = ecall_child_split_command (settings->trigger, "--trigger-command", error)))
    return FALSE;

  if (!is_simulated (settings))
    setup->peer = parse_peer (settings->peer, error);
  else if ((setup->simulated_ivs = open_socket (G_SOCKET_FAMILY_IPV4, TRUE, 0, error)))
    setup->peer = (GInetSocketAddress *) g_socket_get_local_address (setup->simulated_ivs, error);
  if (!setup->peer)
    return FALSE;

  GInetAddress *host = g_inet_socket_address_get_address (setup->peer);
  setup->socket = open_socket (g_inet_address_get_family (host),
      g_inet_address_get_is_loopback (host), settings->listen, error);
  return setup->socket != NULL;
}

static GstEcallReport *
new_report (const ImsSettings *settings, const ModemChoice *modems, const GstEcallResult *result)
{
  GstEcallReport *report = gst_ecall_report_new ();

  gst_ecall_report_set_title (report, "In-band modem over IMS (3GPP TS 26.269 clause 6)");
  if (is_simulated (settings))
    modem_choice_describe (modems, report);
  gst_ecall_report_set_setting (report, "peer", settings->peer);
  gst_ecall_report_set_setting (report, "payload",
      settings->bandwidth_efficient ? "AMR 12.2, bandwidth-efficient" : "AMR 12.2, octet-aligned");
  gst_ecall_report_set_setting (report, "jitter-ms", ecall_exact (settings->jitter_ms).text);
  gst_ecall_report_set_setting (report, "seed", ecall_exact (settings->seed).text);
  gst_ecall_report_add_result (report, result);
  return report;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallImsTest *test = GST_ECALL_IMS_TEST (job);
  const char *mistake = find_mistake (&test->settings);

  g_clear_object (&test->report);
  if (!ecall_settings_check_folder (test->settings.out_dir, error))
    return NULL;
  if (!mistake)
    return ecall_settings_twin (job);
  g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, mistake);
  return NULL;
}

static gboolean
work_on (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  GstEcallImsTest *twin = state;
  const ImsSettings *settings = &twin->settings;
  g_autoptr (ModemChoice) modems =
      modem_choice_new ((char *[MODEM_ENDS]){ [CALL_ROLE_IVS] = settings->ivs_command }, NULL,
          settings->timeout_s, error);
  g_auto (ImsSetup) setup = { modems };

  if (!modems || !set_up (settings, &setup, error) ||
      !ecall_folder_prepare (settings->out_dir, error))
    return FALSE;

  g_autoptr (GstEcallResult) result = ims_make_tries (&setup, work, cancellable, error);
  if (!result)
    return FALSE;
  twin->report = new_report (settings, modems, result);
  return ecall_report_keep_earlier (settings->out_dir, NULL, work, error) &&
      gst_ecall_report_save_all (twin->report, settings->out_dir, error);
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autoptr (GstEcallImsTest) twin = state;

  GST_ECALL_IMS_TEST (job)->report = g_steal_pointer (&twin->report);
}

static void
dispose (GObject *object)
{
  ecall_settings_clear (object);
  g_clear_object (&GST_ECALL_IMS_TEST (object)->report);
  G_OBJECT_CLASS (gst_ecall_ims_test_parent_class)->dispose (object);
}

#define FIELD(name) offsetof (GstEcallImsTest, settings.name)

/**
 * GstEcallImsTest:out-dir:
 *
 * The folder that receives the reports.
 */

/**
 * GstEcallImsTest:peer:
 *
 * Where the unit receives RTP, as "ADDRESS:PORT". "sim" tests a simulated unit instead.
 */

/**
 * GstEcallImsTest:listen:
 *
 * The UDP port that the unit sends to. Our packets are sent from it too.
 */

/**
 * GstEcallImsTest:payload-type:
 *
 * The RTP payload type that the call's session description (SDP) gives to AMR.
 */

/**
 * GstEcallImsTest:bandwidth-efficient:
 *
 * Whether AMR is packed in the bandwidth-efficient format. Set it if the SDP lacks `octet-align=1`.
 */

/**
 * GstEcallImsTest:jitter-ms:
 *
 * Holds each packet to the unit back by a random time of up to this many ms. Above 0, the test is
 * that of clause 6.4, which allows 50 tries.
 */

/**
 * GstEcallImsTest:time-warping:
 *
 * Declares that the set-up has jitter of its own, so that clause 6.4 applies, with 50 tries.
 */

/**
 * GstEcallImsTest:seed:
 *
 * Chooses the random jitter. The same seed gives the same jitter.
 */

/**
 * GstEcallImsTest:trigger-command:
 *
 * A program that makes the unit place its call. It is started with each try, and gets SIGTERM at
 * the try's end. With %NULL, a person is prompted.
 */

/**
 * GstEcallImsTest:ivs-command:
 *
 * A program, with its arguments, to be the simulated unit. %NULL takes our own modem.
 */

/**
 * GstEcallImsTest:timeout-s:
 *
 * How many seconds that program may take over one frame.
 */

static void
install_properties (GObjectClass *class)
{
  ecall_settings_add_text (class, FIELD (out_dir), "out-dir", "The folder for the reports");
  ecall_settings_add_text (class, FIELD (peer), "peer",
      "Where the unit takes RTP, as \"ADDRESS:PORT\", or \"sim\" for a simulated one");
  ecall_settings_add_count (
      class, FIELD (listen), "listen", "The UDP port that the unit sends to", 0, G_MAXUINT16, 0);
  ecall_settings_add_count (class, FIELD (payload_type), "payload-type",
      "AMR's RTP payload type, as in the call's SDP", 96, 127, 96);
  ecall_settings_add_flag (class, FIELD (bandwidth_efficient), "bandwidth-efficient",
      "The SDP lacks octet-align=1", FALSE);
  ecall_settings_add_count (class, FIELD (jitter_ms), "jitter-ms",
      "Hold each packet back by up to this many ms, and allow 50 tries", 0, 1000, 0);
  ecall_settings_add_flag (class, FIELD (time_warping), "time-warping",
      "The set-up has jitter of its own: allow 50 tries", FALSE);
  ecall_settings_add_count (class, FIELD (seed), "seed", "Seeds the jitter", 0, G_MAXUINT32, 1);
  ecall_settings_add_text (class, FIELD (trigger), "trigger-command",
      "A program that places the call; it gets SIGTERM after each try");
  ecall_settings_add_text (class, FIELD (ivs_command), "ivs-command",
      "A program to be the simulated unit; NULL for our own modem");
  ecall_property_install (class, FIELD (timeout_s), modem_timeout_spec ());
}

static void
gst_ecall_ims_test_class_init (GstEcallImsTestClass *class)
{
  static const EcallJobStages stages = { prepare, work_on, conclude };

  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  G_OBJECT_CLASS (class)->dispose = dispose;
  ecall_settings_init_class (G_OBJECT_CLASS (class));
  install_properties (G_OBJECT_CLASS (class));
}

static void
gst_ecall_ims_test_init (GstEcallImsTest *test)
{
}

/**
 * gst_ecall_ims_test_new:
 *
 * Makes a test. Set #GstEcallImsTest:out-dir and #GstEcallImsTest:peer, then run it as any
 * #GstEcallJob.
 *
 * Returns: (transfer full): the test of clause 6.3, with octet-aligned AMR
 */
GstEcallImsTest *
gst_ecall_ims_test_new (void)
{
  return g_object_new (GST_ECALL_TYPE_IMS_TEST, NULL);
}

/**
 * gst_ecall_ims_test_get_report:
 * @test: a test
 *
 * Gets the verdict of the last run, even if it could not be saved.
 *
 * Returns: (transfer none) (nullable): the report; %NULL unless the tries came to their end
 */
GstEcallReport *
gst_ecall_ims_test_get_report (GstEcallImsTest *test)
{
  g_return_val_if_fail (GST_ECALL_IS_IMS_TEST (test), NULL);
  return test->report;
}
