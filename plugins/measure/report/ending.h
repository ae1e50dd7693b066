/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from the pads whether a stream ended well. An EOS alone does not: a source sends one after
 * an error too. Use it under the sink pad's stream lock, or while that pad is inactive. */
#pragma once

#include <gst/ecall/report/journal.h>

typedef struct {
  GArray *probes; /* NULL until stream_ending_watch() */
  GstSegment segment;
  guint32 segment_seqnum;
  GstClockTime position; /* the stream time at which the last buffer ended */
} StreamEnding;

/* Gives @journal an error if an element upstream of @sinkpad gets EOS after it has refused data.
 * Call it when the pads are linked. */
void stream_ending_watch (StreamEnding *ending, GstPad *sinkpad, ReportJournal *journal);
void stream_ending_clear (StreamEnding *ending);

void stream_ending_note_segment (StreamEnding *ending, GstEvent *segment);
void stream_ending_note_buffer (StreamEnding *ending, GstBuffer *buffer);

/* Whether the source sent @eos unasked, before the end that it had announced or though it
 * has none. */
gboolean stream_ending_is_early (const StreamEnding *ending, GstPad *sinkpad, GstEvent *eos);
