/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SIP test as a job: an ecallsip that is fed with silence, and its report. */
#include "siptest.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/keep.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/settings.h>

/* Unless told otherwise, a PSAP hangs up once it has heard the RTP. An IVS leaves that to the PSAP,
 * but not for ever. */
#define PSAP_IDLE_S 2
#define IVS_IDLE_S 30
/* The report is saved as it grows, in no more than this share of the time. */
#define SAVING_SHARE 0.05
#define SAVE_INTERVAL_US G_USEC_PER_SEC

#define CRITERIA \
  "RFC 8147 and 3GPP TS 24.229 5.1.6.11, with the sources that each check names. Which faults " \
  "fail and which only warn is gst-ecall's grading. This is no test to EN 17240."

struct _GstEcallSipTest {
  GstEcallJob parent;
  char *out_dir;
  double wait_s;
  GstStructure *options; /* of texts */
  GstEcallReport *report;
};

G_DEFINE_TYPE (GstEcallSipTest, gst_ecall_sip_test, GST_ECALL_TYPE_JOB)

typedef struct {
  GstEcallSipTest *test;
  EcallWork *work;
  guint n_results, n_saved;
  gint64 heard_us, save_due_us;
} SipRun;

static gboolean
check_is_built (GError **error)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find ("ecallsip");

  if (!factory)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "This build has no SIP. Install libsofia-sip-ua-dev and build gst-ecall again.");
  return factory != NULL;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallSipTest *test = GST_ECALL_SIP_TEST (job);

  g_clear_object (&test->report);
  if (!check_is_built (error))
    return NULL;

  GstEcallSipTest *twin = ecall_settings_twin (job);
  gst_structure_free (twin->options);
  twin->options = gst_structure_copy (test->options);
  return twin;
}

static gboolean
is_ivs (const GstEcallSipTest *test)
{
  return g_str_equal (ecall_field_text (test->options, "role"), "ivs");
}

static void
offer_option (char **fragment, const char *name, const char *value)
{
  g_autofree char *quoted = ecall_fragment_quote (value);
  g_autofree char *earlier = *fragment;

  *fragment = g_strconcat (earlier, " ", name, "=", quoted, NULL);
}

static EcallPipeline *
new_pipeline (const GstEcallSipTest *test, GError **error)
{
  g_autofree char *fragment = g_strdup ("ecallsip name=sip");

  for (int i = 0; i < gst_structure_n_fields (test->options); i++) {
    const char *name = gst_structure_nth_field_name (test->options, i);

    offer_option (&fragment, name, ecall_field_text (test->options, name));
  }
  ecall_fragment_offer_number (&fragment, "calls", 1);
  if (!gst_structure_has_field (test->options, "hang-up-s"))
    ecall_fragment_offer_number (&fragment, "idle-s", is_ivs (test) ? IVS_IDLE_S : PSAP_IDLE_S);

  g_autofree char *description =
      g_strconcat ("audiotestsrc wave=silence samplesperbuffer=160 ! audio/x-raw,rate=8000 ! ",
          fragment, " ! fakesink", NULL);
  return ecall_pipeline_new (description, error);
}

static GstEcallReport *
new_report (const GstEcallSipTest *test)
{
  GstEcallReport *report = gst_ecall_report_new ();

  gst_ecall_report_set_title (
      report, is_ivs (test) ? "eCall over SIP: test of a PSAP" : "eCall over SIP: test of an IVS");
  gst_ecall_report_set_note (report, "Criteria", CRITERIA);
  for (int i = 0; i < gst_structure_n_fields (test->options); i++) {
    const char *name = gst_structure_nth_field_name (test->options, i);

    gst_ecall_report_set_setting (report, name, ecall_field_text (test->options, name));
  }
  return report;
}

static void
tell_of_event (const SipRun *run, const GstStructure *event)
{
  const gboolean is_uplink = g_str_equal (ecall_field_text (event, "direction"), "uplink");

  if (g_str_equal (ecall_field_text (event, "event"), "sip"))
    ecall_work_notice (run->work, "Call %s, %s: %s",
        ecall_fixed (ecall_field_number (event, "call"), 0).text,
        is_uplink ? "IVS to PSAP" : "PSAP to IVS", ecall_field_text (event, "text"));
}

static void
take_findings (SipRun *run, EcallPipeline *pipeline)
{
  for (guint i = 0; i < pipeline->messages->len; i++) {
    const GstStructure *finding = pipeline->messages->pdata[i];

    if (gst_structure_has_name (finding, GST_ECALL_RESULT_NAME)) {
      g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (finding);

      gst_ecall_report_add_result (run->test->report, result);
      run->n_results++;
    } else if (gst_structure_has_name (finding, GST_ECALL_MODEM_EVENT_NAME)) {
      gst_ecall_report_add_event (run->test->report, finding);
      tell_of_event (run, finding);
    }
  }
  g_ptr_array_set_size (pipeline->messages, 0);
}

/* So that a kill loses no MSD. What is saved meanwhile says that the run broke off. */
static void
save_so_far (SipRun *run)
{
  const gint64 start_us = g_get_monotonic_time ();

  if (!run->test->out_dir || run->n_saved == run->n_results || start_us < run->save_due_us)
    return;

  g_autoptr (GstEcallReport) report = new_report (run->test);
  g_autoptr (GList) results = gst_ecall_report_get_results (run->test->report);
  for (const GList *item = results; item; item = item->next)
    gst_ecall_report_add_result (report, item->data);
  gst_ecall_report_add_error (report, "The run had not ended when this was saved.");
  gst_ecall_report_save_all (report, run->test->out_dir, NULL);
  run->n_saved = run->n_results;
  run->save_due_us = start_us +
      MAX (SAVE_INTERVAL_US,
          (gint64) ((double) (g_get_monotonic_time () - start_us) / SAVING_SHARE));
}

static gboolean
has_waited_enough (SipRun *run, GstElement *sip)
{
  g_autoptr (GstStructure) call = NULL;

  g_object_get (sip, "call", &call, NULL);
  if (!g_str_equal (ecall_field_text (call, "state"), "idle"))
    run->heard_us = g_get_monotonic_time ();
  return run->test->wait_s > 0 &&
      (double) (g_get_monotonic_time () - run->heard_us) > run->test->wait_s * G_USEC_PER_SEC;
}

static void
announce (const SipRun *run, GstElement *sip)
{
  g_autofree char *address = NULL;

  g_object_get (sip, "address", &address, NULL);
  if (is_ivs (run->test))
    ecall_work_notice (run->work,
        "Calling %s from %s. That must be a test PSAP on a lab network, never a live emergency "
        "service.",
        ecall_field_text (run->test->options, "peer"), address);
  else
    ecall_work_notice (run->work,
        "Listening on %s, UDP and TCP. This PSAP belongs on a lab network, behind an IMS core or a "
        "network simulator. Trigger the eCall.",
        address);
}

static gboolean
follow (SipRun *run, EcallPipeline *pipeline, GCancellable *cancellable, GError **error)
{
  GstElement *sip = ecall_pipeline_get (pipeline, "sip");
  gboolean is_well = TRUE, is_ending = FALSE;

  announce (run, sip);
  while (is_well && !pipeline->ended) {
    is_well = ecall_pipeline_poll (pipeline, ECALL_PIPELINE_POLL_MS, error);
    if (pipeline->messages->len > 0)
      run->heard_us = g_get_monotonic_time ();
    take_findings (run, pipeline);
    if (!pipeline->ended)
      save_so_far (run);
    if (!is_ending && (g_cancellable_is_cancelled (cancellable) || has_waited_enough (run, sip)))
      is_ending = gst_element_send_event (pipeline->element, gst_event_new_eos ());
  }
  return is_well;
}

static void
add_no_call (GstEcallReport *report)
{
  g_autoptr (GstEcallResult) result = gst_ecall_result_new ("ecallsip", "bench", NULL, "RFC 3261");

  gst_ecall_result_set_title (result, "A call");
  gst_ecall_result_set_invalid (result,
      "No call came. Check that the IMS core or the network simulator routes emergency calls to "
      "this address and port, and that no firewall is in the way.");
  gst_ecall_report_add_result (report, result);
}

/* The earlier reports make way only once the address is known to be good. */
static gboolean
work_on (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  GstEcallSipTest *twin = state;
  const char *folder = twin->out_dir;
  g_autoptr (EcallPipeline) pipeline = new_pipeline (twin, error);
  SipRun run = { twin, work, .heard_us = g_get_monotonic_time () };
  g_autoptr (GError) fault = NULL;

  if (!pipeline || (folder && !ecall_folder_prepare (folder, error)) ||
      !ecall_pipeline_start (pipeline, error) ||
      (folder && !ecall_report_keep_earlier (folder, NULL, work, error)))
    return FALSE;
  twin->report = new_report (twin);
  if (!follow (&run, pipeline, cancellable, &fault))
    gst_ecall_report_add_error (twin->report, fault->message);
  else if (run.n_results == 0)
    add_no_call (twin->report);
  ecall_pipeline_stop (pipeline);
  ecall_work_progress (work, "Done", 1, 0);
  return !folder || gst_ecall_report_save_all (twin->report, folder, error);
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autoptr (GstEcallSipTest) twin = state;

  GST_ECALL_SIP_TEST (job)->report = g_steal_pointer (&twin->report);
}

static void
finalize (GObject *object)
{
  GstEcallSipTest *test = GST_ECALL_SIP_TEST (object);

  g_free (test->out_dir);
  gst_structure_free (test->options);
  g_clear_object (&test->report);
  G_OBJECT_CLASS (gst_ecall_sip_test_parent_class)->finalize (object);
}

static void
gst_ecall_sip_test_class_init (GstEcallSipTestClass *class)
{
  static const EcallJobStages stages = { prepare, work_on, conclude };
  GObjectClass *object_class = G_OBJECT_CLASS (class);

  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  object_class->finalize = finalize;
  ecall_settings_init_class (object_class);
  /**
   * GstEcallSipTest:out-dir:
   *
   * The folder for the reports, or %NULL to write none.
   */
  ecall_settings_add_text (object_class, offsetof (GstEcallSipTest, out_dir), "out-dir",
      "The folder for the reports; NULL to write none");
  /**
   * GstEcallSipTest:wait-s:
   *
   * The run ends after so many seconds without a call. With 0 it waits until it is cancelled.
   */
  ecall_property_install (object_class, offsetof (GstEcallSipTest, wait_s),
      g_param_spec_double ("wait-s", NULL,
          "End the run after so many seconds without a call; 0 for no limit", 0, 86400, 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
}

static void
gst_ecall_sip_test_init (GstEcallSipTest *test)
{
  test->options = gst_structure_new_empty ("options");
}

/**
 * gst_ecall_sip_test_new:
 *
 * Makes a test. Give it `listen`, or `role` and `peer`, with gst_ecall_sip_test_set_option(). Then
 * run it as any #GstEcallJob.
 *
 * Returns: (transfer full): a PSAP that takes one call
 */
GstEcallSipTest *
gst_ecall_sip_test_new (void)
{
  return g_object_new (GST_ECALL_TYPE_SIP_TEST, NULL);
}

/**
 * gst_ecall_sip_test_set_option:
 * @test: a test
 * @name: a property of the element `ecallsip`, such as "listen" or "ack"
 * @value: its value, as one would type it
 * @error: return location for the reason why it is refused
 *
 * Sets one of the element's properties for the runs that start later. Unless they are set, `calls`
 * is 1, and `idle-s` ends a call that has no `hang-up-s`: after 2 s for a PSAP, 30 s for an IVS.
 *
 * Returns: whether the element has that property and takes that value
 */
gboolean
gst_ecall_sip_test_set_option (
    GstEcallSipTest *test, const char *name, const char *value, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_SIP_TEST (test) && name && value, FALSE);

  g_autofree char *fragment = g_strdup ("ecallsip");
  if (!g_regex_match_simple ("^(?!name$|parent$)[a-z][a-z-]*\\z", name, G_REGEX_RAW, 0)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "There is no such option. \"gst-inspect-1.0 ecallsip\" lists them.");
    return FALSE;
  }
  offer_option (&fragment, name, value);
  if (!check_is_built (error) || !ecall_fragment_check (fragment, error))
    return FALSE;
  gst_structure_set (test->options, name, G_TYPE_STRING, value, NULL);
  return TRUE;
}

/**
 * gst_ecall_sip_test_get_report:
 * @test: a test
 *
 * Gets the verdicts and the events of the last run, even if they could not be saved.
 *
 * Returns: (transfer none) (nullable): the report; %NULL unless the run got to listen
 */
GstEcallReport *
gst_ecall_sip_test_get_report (GstEcallSipTest *test)
{
  g_return_val_if_fail (GST_ECALL_IS_SIP_TEST (test), NULL);
  return test->report;
}
