/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ending.h"

#include <gst/ecall/util/graph.h>

/* The duration of a compressed file may be an estimate. */
#define DURATION_TOLERANCE (GST_SECOND / 2)

typedef struct {
  GstPad *pad;
  gulong id;
} FlowProbe;

static void
remove_probe (gpointer data)
{
  FlowProbe *probe = data;

  gst_pad_remove_probe (probe->pad, probe->id);
  gst_object_unref (probe->pad);
}

/* A probe, because the pad forgets its last flow once the EOS has passed. */
static GstPadProbeReturn
check_flow (GstPad *pad, GstPadProbeInfo *info, gpointer journal)
{
  if (GST_EVENT_TYPE (gst_pad_probe_info_get_event (info)) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;

  GstFlowReturn flow = gst_pad_get_last_flow_return (pad);
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);

  if (element && flow <= GST_FLOW_NOT_NEGOTIATED) {
    g_autofree char *name = gst_element_get_name (element);
    g_autofree char *text = g_strdup_printf (
        "The pipeline stopped with an error in or after %s (%s). The application's bus has the "
        "cause.",
        name, gst_flow_get_name (flow));

    report_journal_add_error (journal, text);
  }
  return GST_PAD_PROBE_OK;
}

void
stream_ending_watch (StreamEnding *ending, GstPad *sinkpad, ReportJournal *journal)
{
  g_autoptr (GPtrArray) pads = ecall_graph_get_sinkpads_upstream (sinkpad);
  /* Removed last, so that no EOS slips through. */
  G_GNUC_UNUSED g_autoptr (GArray) earlier = g_steal_pointer (&ending->probes);

  ending->probes = g_array_new (FALSE, FALSE, sizeof (FlowProbe));
  g_array_set_clear_func (ending->probes, remove_probe);
  for (guint i = 0; i < pads->len; i++) {
    FlowProbe probe = { gst_object_ref (pads->pdata[i]),
      gst_pad_add_probe (pads->pdata[i], GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, check_flow,
          report_journal_ref (journal), (GDestroyNotify) report_journal_unref) };

    g_array_append_val (ending->probes, probe);
  }
}

void
stream_ending_clear (StreamEnding *ending)
{
  g_clear_pointer (&ending->probes, g_array_unref);
  *ending = (StreamEnding){ 0 };
}

void
stream_ending_note_segment (StreamEnding *ending, GstEvent *segment)
{
  gst_event_copy_segment (segment, &ending->segment);
  ending->segment_seqnum = gst_event_get_seqnum (segment);
  ending->position = GST_CLOCK_TIME_NONE;
}

static GstClockTime
to_stream_time (const StreamEnding *ending, GstClockTime time)
{
  return gst_segment_to_stream_time (&ending->segment, GST_FORMAT_TIME, time);
}

void
stream_ending_note_buffer (StreamEnding *ending, GstBuffer *buffer)
{
  if (ending->segment.format == GST_FORMAT_TIME && GST_BUFFER_PTS_IS_VALID (buffer) &&
      GST_BUFFER_DURATION_IS_VALID (buffer))
    ending->position = to_stream_time (
        ending, MIN (GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer), ending->segment.stop));
}

gboolean
stream_ending_is_early (const StreamEnding *ending, GstPad *sinkpad, GstEvent *eos)
{
  gint64 duration = -1;

  /* A source's own EOS has its segment's sequence number, and the application's has another. */
  if (gst_event_get_seqnum (eos) != ending->segment_seqnum)
    return FALSE;
  if (!gst_pad_peer_query_duration (sinkpad, GST_FORMAT_TIME, &duration) || duration < 0)
    return ecall_graph_has_endless_source (sinkpad);
  if (ending->segment.format != GST_FORMAT_TIME || ending->segment.rate < 0 ||
      !GST_CLOCK_TIME_IS_VALID (ending->position))
    return FALSE;

  GstClockTime end = MIN ((GstClockTime) duration, to_stream_time (ending, ending->segment.stop));

  return ending->position + DURATION_TOLERANCE < end;
}
