/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallreport
 *
 * Ends a chain of meters or modems. It prints their results as a table, writes them to `location`,
 * and makes gst-launch exit with 1 if a verdict is `fail` or `invalid`, or nothing was measured.
 * With `require-complete` it does so too if a pass was withheld or a test departs from the
 * standard. From a send and a receive `p1140delay` result it makes, and posts, the `round-trip`
 * result of P.1140 8.2.1. It takes any data, and discards it.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=send.wav ! p1140delay ! ecallreport location=a.html
 * ]|
 *
 * Results come as events. Since a flush or a stop discards the events on their way, each also comes
 * ahead as a query. The bus gives the text of an error that cuts a run short, but the verdict does
 * not need it: where the application drops messages, only a stream that ends well can pass.
 *
 * The exit status is an error that it posts while stopping: one at EOS would end the main loop,
 * and with it the other branches. Applications read `verdict`, or the results themselves.
 */
#include "ending.h"

#include <gst/base/gstbasesink.h>
#include <gst/ecall/meter/meter.h>
#include <gst/ecall/plan/sounds.h>
#include <gst/ecall/report/finding.h>
#include <gst/ecall/report/journal.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/graph.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallreport", "Results, reports and their verdicts")

#define GST_TYPE_ECALL_REPORT_SINK (gst_ecall_report_sink_get_type ())
G_DECLARE_FINAL_TYPE (
    GstEcallReportSink, gst_ecall_report_sink, GST, ECALL_REPORT_SINK, GstBaseSink)

struct _GstEcallReportSink {
  GstBaseSink parent;

  /* Under the object lock, which is never held while calling the journal. */
  ReportJournalSettings settings;
  gboolean strict, require_complete;
  /* Of the present run. It outlives a stop, since upstream stops after us. */
  ReportJournal *journal;
  gboolean refused; /* the location cannot be used, so there is no run */
  GstEcallVerdict last_verdict;

  /* Atomic, and reset for each run. */
  int traced, had_eos, complained, ending;

  /* Atomic. Whether the last change of state that we posted came back to us from the bus. */
  int hears_bus;
  int n_heard;

  StreamEnding stream_ending;

  /* From READY up. */
  GstBus *bus;
  gulong watch;
};

#define FIELD(name) offsetof (GstEcallReportSink, name)

G_DEFINE_FINAL_TYPE (GstEcallReportSink, gst_ecall_report_sink, GST_TYPE_BASE_SINK)
GST_ELEMENT_REGISTER_DECLARE (ecallreport);
GST_ELEMENT_REGISTER_DEFINE (ecallreport, "ecallreport", GST_RANK_NONE, GST_TYPE_ECALL_REPORT_SINK);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

static gboolean
is_first (int *flag)
{
  return g_atomic_int_compare_and_exchange (flag, FALSE, TRUE);
}

/* With `begin`, starts a run if there is none. */
static ReportJournal *
get_journal (GstEcallReportSink *self, gboolean begin)
{
  GST_OBJECT_LOCK (self);
  if (begin && !self->journal && !self->refused) {
    self->journal = report_journal_new (&self->settings);
    g_atomic_int_set (&self->traced, FALSE);
    g_atomic_int_set (&self->had_eos, FALSE);
    g_atomic_int_set (&self->complained, FALSE);
    g_atomic_int_set (&self->ending, FALSE);
  }
  ReportJournal *journal = self->journal ? report_journal_ref (self->journal) : NULL;
  GST_OBJECT_UNLOCK (self);
  return journal;
}

/* For gst_iterator_find_custom(): 0 for a report sink that has not reached its stop-after. */
static int
compare_with_waiting (gconstpointer item, gconstpointer unused)
{
  GstEcallReportSink *sink = g_value_get_object (item);
  g_autoptr (ReportJournal) journal = get_journal (sink, FALSE);

  return !(journal && report_journal_is_waiting (journal) && !g_atomic_int_get (&sink->had_eos));
}

/* A source that is sent EOS waits for its thread, which in PAUSED waits for us: hence the lock. */
static void
send_eos (GstElement *element, gpointer unused)
{
  GstEcallReportSink *self = GST_ECALL_REPORT_SINK (element);
  g_autoptr (GstElement) pipeline = ecall_graph_get_top (GST_ELEMENT (self));

  GST_STATE_LOCK (pipeline);
  if (g_atomic_int_get (&self->ending) && ecall_graph_is_to_play (pipeline) &&
      ecall_graph_is_to_play (element))
    gst_element_send_event (pipeline, gst_event_new_eos ());
  GST_STATE_UNLOCK (pipeline);
}

/* Once every report sink has its results, ends the whole pipeline: playback too, not only our own
 * branch. Returns whether it is ending. */
static gboolean
end_if_done (GstEcallReportSink *self)
{
  g_autoptr (ReportJournal) journal = get_journal (self, FALSE);

  if (!journal || !report_journal_is_full (journal))
    return FALSE;

  g_autoptr (GstElement) pipeline = ecall_graph_get_top (GST_ELEMENT (self));
  if (GST_IS_BIN (pipeline)) {
    g_autoptr (GstIterator) sinks =
        gst_bin_iterate_all_by_element_factory_name (GST_BIN (pipeline), "ecallreport");
    g_auto (GValue) waiting = G_VALUE_INIT;

    if (gst_iterator_find_custom (sinks, compare_with_waiting, &waiting, NULL))
      return FALSE;
  }
  if (is_first (&self->ending))
    gst_element_call_async (GST_ELEMENT (self), send_eos, NULL, NULL);
  return TRUE;
}

static gboolean
is_finding (const GstStructure *structure)
{
  return structure &&
      (gst_structure_has_name (structure, GST_ECALL_RESULT_NAME) ||
          gst_structure_has_name (structure, GST_ECALL_MODEM_EVENT_NAME));
}

/* Whether every element between the sources and us leaves the audio as it is, so that a meter's
 * channels and times are those of the file. */
static gboolean
is_audio_untouched (GstEcallReportSink *self)
{
  static const char *const passing[] = { "ecallfilesrc", "filesrc", "wavparse", "queue", "tee",
    NULL };
  g_autoptr (GPtrArray) sinkpads = ecall_graph_get_sinkpads_upstream (GST_BASE_SINK_PAD (self));

  for (guint i = 0; i < sinkpads->len; i++) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (sinkpads->pdata[i]);
    g_autoptr (GstElement) element = peer ? gst_pad_get_parent_element (peer) : NULL;
    GstElementFactory *factory = element ? gst_element_get_factory (element) : NULL;

    if (!factory ||
        !(GST_ECALL_IS_METER (element) || g_strv_contains (passing, GST_OBJECT_NAME (factory))))
      return FALSE;
  }
  return TRUE;
}

static void
add_finding (GstEcallReportSink *self, const GstStructure *structure, guint32 seqnum)
{
  g_autoptr (ReportJournal) journal = get_journal (self, FALSE);

  if (!journal)
    return;
  if (is_first (&self->traced)) {
    g_auto (GStrv) files = ecall_graph_get_files_upstream (GST_BASE_SINK_PAD (self));

    for (GStrv file = files; *file; file++)
      report_journal_add_recording (journal, *file);
    if (is_audio_untouched (self))
      report_journal_offer_sounds (journal, gst_ecall_report_load_sounds);
  }
  report_journal_add (journal, structure, seqnum);

  /* No buffer may follow, if the far end has hung up. Before PLAYING, one is sure to. */
  GST_OBJECT_LOCK (self);
  gboolean playing = GST_STATE (self) == GST_STATE_PLAYING;
  GST_OBJECT_UNLOCK (self);
  if (playing)
    end_if_done (self);
}

/* Also an error before our start makes a run, or the last run's report would stand for it. */
static void
add_error (GstEcallReportSink *self, GstMessage *message)
{
  g_autoptr (ReportJournal) journal = get_journal (self, TRUE);
  g_autoptr (GError) error = NULL;
  g_autofree char *debug = NULL;

  gst_message_parse_error (message, &error, &debug);

  /* The first line of the debug text is a place in the source; the rest often names the cause. */
  const char *cause = debug ? strchr (debug, '\n') : NULL;
  g_autofree char *text = g_strdup_printf ("The pipeline stopped with an error in %s: %s%s%s",
      GST_MESSAGE_SRC_NAME (message), error->message, cause ? " " : "", cause ? cause + 1 : "");
  if (journal)
    report_journal_add_error (journal, text);
}

/* Called in the thread that posts. */
static void
on_message (GstEcallReportSink *self, GstMessage *message)
{
  g_atomic_int_inc (&self->n_heard);
  if (GST_IS_ECALL_REPORT_SINK (GST_MESSAGE_SRC (message)))
    return;
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    add_error (self, message);
  else if (is_finding (gst_message_get_structure (message)) &&
      ecall_graph_is_upstream (GST_MESSAGE_SRC (message), GST_BASE_SINK_PAD (self)))
    add_finding (self, gst_message_get_structure (message), gst_message_get_seqnum (message));
}

/* A sync handler that drops a message hides it from on_message(), and may come at any time. */
static gboolean
gst_ecall_report_sink_post_message (GstElement *element, GstMessage *message)
{
  GstEcallReportSink *self = GST_ECALL_REPORT_SINK (element);
  gboolean is_state_change = GST_MESSAGE_TYPE (message) == GST_MESSAGE_STATE_CHANGED;
  int n_heard = g_atomic_int_get (&self->n_heard);
  gboolean posted =
      GST_ELEMENT_CLASS (gst_ecall_report_sink_parent_class)->post_message (element, message);

  if (is_state_change)
    g_atomic_int_set (&self->hears_bus, g_atomic_int_get (&self->n_heard) != n_heard);
  return posted;
}

/* The stream has not reached its end. Where errors are hidden from us, one may be the cause. */
static void
doubt_ending (GstEcallReportSink *self, ReportJournal *journal, const char *what_happened)
{
  gboolean hears_bus = g_atomic_int_get (&self->hears_bus);

  GST_INFO_OBJECT (
      self, "%s; errors on the bus are %s", what_happened, hears_bus ? "seen" : "hidden");
  if (hears_bus || report_journal_is_full (journal))
    return;

  g_autofree char *text = g_strdup_printf (
      "%s, perhaps by an error: the application keeps bus messages from ecallreport. To end a run "
      "early, send EOS to the pipeline and wait for it.",
      what_happened);
  report_journal_add_error (journal, text);
}

static void
watch_bus (GstEcallReportSink *self)
{
  g_autoptr (GstElement) pipeline = ecall_graph_get_top (GST_ELEMENT (self));

  self->bus = gst_element_get_bus (pipeline);
  if (self->bus) {
    gst_bus_enable_sync_message_emission (self->bus);
    self->watch = g_signal_connect_object (
        self->bus, "sync-message", G_CALLBACK (on_message), self, G_CONNECT_SWAPPED);
  }
}

static void
unwatch_bus (GstEcallReportSink *self)
{
  if (self->bus) {
    g_clear_signal_handler (&self->watch, self->bus);
    gst_bus_disable_sync_message_emission (self->bus);
    gst_clear_object (&self->bus);
  }
}

/* Brings the file and the table up to date. It may be called again. */
static void
settle (GstEcallReportSink *self, ReportJournal *journal)
{
  g_autoptr (GError) error = NULL;
  gboolean saved = report_journal_save (journal, &error);
  g_autoptr (GPtrArray) round_trips = report_journal_conclude (journal);

  for (guint i = 0; i < round_trips->len; i++)
    gst_ecall_result_publish (round_trips->pdata[i], GST_ELEMENT (self), NULL);
  if (!saved && is_first (&self->complained))
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE, ("%s", error->message), (NULL));
}

static char *
explain (const EcallOutcome *outcome, gboolean require_complete)
{
  g_autofree char *line = ecall_outcome_describe (outcome);

  if (outcome->verdict < GST_ECALL_VERDICT_INVALID)
    return g_strdup_printf ("require-complete allows nothing missing and no deviation. %s.", line);
  return g_strdup_printf ("The verdict is %s: %s.%s", gst_ecall_verdict_get_name (outcome->verdict),
      outcome->counts, require_complete ? "" : " (With strict=false this is not an error.)");
}

static void
judge (GstEcallReportSink *self, ReportJournal *journal)
{
  g_autoptr (EcallOutcome) outcome = report_journal_get_outcome (journal);

  GST_OBJECT_LOCK (self);
  gboolean require_complete = self->require_complete;
  gboolean strict = self->strict || require_complete;
  GST_OBJECT_UNLOCK (self);

  /* An error that cut the run short has set the exit status, and says more than we could. */
  if (!strict || ecall_outcome_is_accepted (outcome, require_complete) ||
      report_journal_has_error (journal) || !is_first (&self->complained))
    return;

  /* Not GST_ELEMENT_ERROR: a verdict is no fault of ours, and needs no file and line. */
  g_autofree char *text = explain (outcome, require_complete);
  g_autoptr (GError) error = g_error_new_literal (GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, text);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_error (GST_OBJECT (self), error, NULL));
}

static void
end_run (GstEcallReportSink *self)
{
  g_autoptr (ReportJournal) journal = get_journal (self, FALSE);

  if (!journal)
    return;
  settle (self, journal);
  judge (self, journal);

  GstEcallVerdict verdict = report_journal_get_verdict (journal);
  GST_INFO_OBJECT (self, "the run ends with the verdict %s", gst_ecall_verdict_get_name (verdict));
  GST_OBJECT_LOCK (self);
  self->last_verdict = verdict;
  g_clear_pointer (&self->journal, report_journal_unref);
  GST_OBJECT_UNLOCK (self);
}

static gboolean
begin_run (GstEcallReportSink *self)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *location = NULL;
  gboolean append;

  end_run (self);
  g_object_get (self, "location", &location, "append", &append, NULL);
  if (location)
    gst_ecall_report_check_location (location, append, &error);
  else if (append)
    error = g_error_new (GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "append=true needs a file. Set location to a .json report.");

  GST_OBJECT_LOCK (self);
  self->refused = error != NULL;
  self->last_verdict = GST_ECALL_VERDICT_INVALID;
  GST_OBJECT_UNLOCK (self);
  if (error) {
    GST_ELEMENT_ERROR (self, RESOURCE, OPEN_WRITE, ("location: %s", error->message), (NULL));
    return FALSE;
  }

  /* Now, as a queue may delay the stream's start; and again then, for pads that are linked late. */
  g_autoptr (ReportJournal) journal = get_journal (self, TRUE);
  stream_ending_watch (&self->stream_ending, GST_BASE_SINK_PAD (self), journal);
  return TRUE;
}

/* Without EOS, elements upstream have yet to stop, and may still have a result or an error. */
static void
pause_run (GstEcallReportSink *self)
{
  g_autoptr (ReportJournal) journal = get_journal (self, FALSE);

  stream_ending_clear (&self->stream_ending);
  if (journal && g_atomic_int_get (&self->had_eos)) {
    settle (self, journal);
    judge (self, journal);
  } else if (journal) {
    doubt_ending (self, journal, "The pipeline was stopped before the end of the stream");
    report_journal_save (journal, NULL);
  }
}

static GstStateChangeReturn
gst_ecall_report_sink_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallReportSink *self = GST_ECALL_REPORT_SINK (element);

  if (transition == GST_STATE_CHANGE_NULL_TO_READY)
    watch_bus (self);
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !begin_run (self))
    return GST_STATE_CHANGE_FAILURE;

  GstStateChangeReturn outcome =
      GST_ELEMENT_CLASS (gst_ecall_report_sink_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    g_atomic_int_set (&self->ending, FALSE);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    pause_run (self);
  if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    unwatch_bus (self);
    stream_ending_clear (&self->stream_ending);
    end_run (self);
  }
  return outcome;
}

/* Before the EOS message, so that whoever sees that finds the file. */
static void
end_stream (GstEcallReportSink *self, ReportJournal *journal, GstEvent *eos)
{
  g_atomic_int_set (&self->had_eos, TRUE);
  if (stream_ending_is_early (&self->stream_ending, GST_BASE_SINK_PAD (self), eos))
    doubt_ending (self, journal, "The source ended the stream early");
  settle (self, journal);
}

static gboolean
gst_ecall_report_sink_event (GstBaseSink *sink, GstEvent *event)
{
  GstEcallReportSink *self = GST_ECALL_REPORT_SINK (sink);
  g_autoptr (ReportJournal) journal = get_journal (self, FALSE);

  if (is_finding (gst_event_get_structure (event)))
    add_finding (self, gst_event_get_structure (event), gst_event_get_seqnum (event));
  else if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    stream_ending_note_segment (&self->stream_ending, event);
  else if (journal && GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    stream_ending_watch (&self->stream_ending, GST_BASE_SINK_PAD (self), journal);
  else if (journal && GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    end_stream (self, journal, event);
  return GST_BASE_SINK_CLASS (gst_ecall_report_sink_parent_class)->event (sink, event);
}

static gboolean
gst_ecall_report_sink_query (GstBaseSink *sink, GstQuery *query)
{
  guint32 seqnum;
  const GstStructure *finding = ecall_finding_parse_query (query, &seqnum);

  if (!is_finding (finding))
    return GST_BASE_SINK_CLASS (gst_ecall_report_sink_parent_class)->query (sink, query);
  add_finding (GST_ECALL_REPORT_SINK (sink), finding, seqnum);
  return FALSE;
}

static GstFlowReturn
gst_ecall_report_sink_render (GstBaseSink *sink, GstBuffer *buffer)
{
  stream_ending_note_buffer (&GST_ECALL_REPORT_SINK (sink)->stream_ending, buffer);
  return end_if_done (GST_ECALL_REPORT_SINK (sink)) ? GST_FLOW_EOS : GST_FLOW_OK;
}

static void
gst_ecall_report_sink_get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  g_autoptr (ReportJournal) journal = get_journal (GST_ECALL_REPORT_SINK (object), FALSE);

  if (journal && id == FIELD (last_verdict))
    g_value_set_enum (value, (int) report_journal_get_verdict (journal));
  else
    ecall_property_get_locked (object, id, value, spec);
}

static void
gst_ecall_report_sink_finalize (GObject *object)
{
  GstEcallReportSink *self = GST_ECALL_REPORT_SINK (object);

  g_clear_pointer (&self->journal, report_journal_unref);
  g_free (self->settings.location);
  g_free (self->settings.title);
  g_free (self->settings.notes);
  G_OBJECT_CLASS (gst_ecall_report_sink_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;

  ecall_property_install (klass, FIELD (settings.location),
      g_param_spec_string ("location", "Location",
          "The report file: .json, .html, .xml (JUnit) or .csv", NULL, flags));
  ecall_property_install (klass, FIELD (settings.append),
      g_param_spec_boolean ("append", "Append",
          "Add to the JSON report at location instead of replacing it", FALSE, flags));
  ecall_property_install (klass, FIELD (settings.max_results),
      g_param_spec_uint ("stop-after", "Stop after",
          "End the pipeline after this many results, and take no more (0 = never)", 0, 1000000000,
          0, flags));
  ecall_property_install (klass, FIELD (strict),
      g_param_spec_boolean ("strict", "Strict",
          "Post an error while stopping, so that gst-launch exits with 1, if a verdict is fail or "
          "invalid or nothing was measured",
          TRUE, flags));
  ecall_property_install (klass, FIELD (require_complete),
      g_param_spec_boolean ("require-complete", "Require complete",
          "As strict, and also if a pass was withheld or a test departs from the standard", FALSE,
          flags));
  ecall_property_install (klass, FIELD (settings.silent),
      g_param_spec_boolean ("silent", "Silent", "Do not print the table", FALSE, flags));
  ecall_property_install (klass, FIELD (settings.title),
      g_param_spec_string ("title", "Title", "The heading of the report", NULL, flags));
  ecall_property_install (klass, FIELD (settings.notes),
      g_param_spec_string ("notes", "Notes",
          "The lab's own notes for the report, such as vehicle, seat and codec", NULL, flags));
  ecall_property_install (klass, FIELD (last_verdict),
      g_param_spec_enum ("verdict", "Verdict",
          "The verdict of this run so far; invalid until there is a result", GST_ECALL_TYPE_VERDICT,
          GST_ECALL_VERDICT_INVALID, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_ecall_report_sink_class_init (GstEcallReportSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *sink_class = GST_BASE_SINK_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = gst_ecall_report_sink_get_property;
  object_class->finalize = gst_ecall_report_sink_finalize;
  install_properties (object_class);

  element_class->change_state = gst_ecall_report_sink_change_state;
  element_class->post_message = gst_ecall_report_sink_post_message;
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_set_static_metadata (element_class, "eCall report", "Sink/Analyzer",
      "Prints the results of eCall meters and modems, and writes them as a report",
      "The gst-ecall authors");

  sink_class->event = gst_ecall_report_sink_event;
  sink_class->query = gst_ecall_report_sink_query;
  sink_class->render = gst_ecall_report_sink_render;
}

static void
print_table (const char *text)
{
  g_print ("%s", text);
}

static void
gst_ecall_report_sink_init (GstEcallReportSink *self)
{
  self->settings.print = print_table;
  self->strict = TRUE;
  self->last_verdict = GST_ECALL_VERDICT_INVALID;
  gst_base_sink_set_sync (GST_BASE_SINK (self), FALSE);
  gst_base_sink_set_last_sample_enabled (GST_BASE_SINK (self), FALSE);
}
