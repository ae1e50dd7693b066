/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "account.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/util/number.h>

/* With fewer packets missing than this, a modem that works gets its MSD through. */
#define HARMLESS_SHARE 0.01
/* Two messages of the modem could go unseen in this time. */
#define HARMLESS_ABSENCE_US G_USEC_PER_SEC

static void add_warning (GstStructure *account, const char *code, gboolean hides_signal,
    const char *format, ...) G_GNUC_PRINTF (4, 5);

/* @hides_signal: a transfer may seem to fail only because of it. */
static void
add_warning (
    GstStructure *account, const char *code, gboolean hides_signal, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  ecall_field_append (account, "warnings",
      gst_structure_new ("warning", "code", G_TYPE_STRING, code, "message", G_TYPE_STRING, message,
          "hides-signal", G_TYPE_BOOLEAN, hides_signal, NULL));
}

static gboolean
is_harmful (const Timeline *timeline, guint packets)
{
  return packets >= HARMLESS_SHARE * (timeline->received - timeline->duplicates + timeline->lost);
}

/* Returns how many packets are unreadable. */
static guint
warn_of_streams (GstStructure *account, const GPtrArray *streams, const Timeline *timeline)
{
  guint unreadable = 0;

  for (guint i = 0; i < streams->len; i++) {
    const RtpStream *stream = streams->pdata[i];
    g_autofree char *to = capture_endpoint_describe (&stream->flow.to);

    unreadable += stream->unreadable;
    if (stream->unreadable > 0)
      add_warning (account, "packets-unreadable", is_harmful (timeline, unreadable),
          "%u packets to %s are left out: %s.", stream->unreadable, to, stream->why_unreadable);
    if (stream->contradicts_sdp)
      add_warning (account, "sdp-contradicted", FALSE,
          "The AMR to %s is not packed as the SDP says. It is read as it is, which its receiver "
          "may not have done.",
          to);
  }
  return unreadable;
}

static void
add_direction (
    GstStructure *account, int channel, const GPtrArray *streams, const Timeline *timeline)
{
  g_autofree char *description = capture_describe_direction (streams);
  g_autofree char *to = capture_endpoint_describe (&((RtpStream *) streams->pdata[0])->flow.to);
  guint unreadable = warn_of_streams (account, streams, timeline);

  /* clang-format off */
  ecall_field_append (account, "directions", gst_structure_new ("direction",
      "channel", G_TYPE_INT, channel,
      "description", G_TYPE_STRING, description,
      "packets", G_TYPE_INT, (int) timeline->received,
      "lost", G_TYPE_INT, (int) MIN (timeline->lost, G_MAXINT),
      "duplicates", G_TYPE_INT, (int) timeline->duplicates,
      "reordered", G_TYPE_INT, (int) timeline->reordered,
      "unreadable", G_TYPE_INT, (int) unreadable,
      "dtmf", G_TYPE_INT, (int) timeline->events,
      "restarts", G_TYPE_INT, (int) MAX (timeline->runs, 1) - 1,
      NULL));
  /* clang-format on */
  if (timeline->lost > 0)
    add_warning (account, "packets-lost", is_harmful (timeline, timeline->lost),
        "%u packets to %s are missing, and %u are there.", timeline->lost, to,
        timeline->received - timeline->duplicates);
  if (timeline->collided > 0)
    add_warning (account, "sources-overlap", is_harmful (timeline, timeline->collided),
        "%u packets to %s are left out, since another source was sending at the same time.",
        timeline->collided, to);
}

static void
warn_of_absence (GstStructure *account, const CapturedCall *call, const GPtrArray *streams)
{
  const RtpStream *first = streams->pdata[0], *last = streams->pdata[streams->len - 1];
  g_autofree char *to = capture_endpoint_describe (&first->flow.to);
  gint64 late_us = first->first_us - call->first_us, early_us = call->last_us - last->last_us;

  if (MAX (late_us, early_us) > HARMLESS_ABSENCE_US)
    add_warning (account, "direction-partial", TRUE,
        "The packets to %s begin %s s after the call's first, and end %s s before its last.", to,
        ecall_fixed ((double) late_us / G_USEC_PER_SEC, 1).text,
        ecall_fixed ((double) early_us / G_USEC_PER_SEC, 1).text);
}

GstStructure *
account_for_call (const Capture *capture, const CapturedCall *call,
    const Timeline timelines[CAPTURE_DIRECTIONS], gint64 start_us)
{
  g_autofree char *description = capture_describe_call (capture, call);
  GstStructure *account = gst_structure_new ("ecall-capture", "description", G_TYPE_STRING,
      description, "start-s", G_TYPE_DOUBLE, (double) start_us / G_USEC_PER_SEC, NULL);

  ecall_field_ensure_array (account, "warnings");
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    if (call->streams[direction]->len == 0) {
      add_warning (account, "one-way", TRUE, "The capture has only one direction of this call.");
      continue;
    }
    add_direction (account, direction, call->streams[direction], &timelines[direction]);
    warn_of_absence (account, call, call->streams[direction]);
  }
  if (timelines[0].is_unpaced || timelines[1].is_unpaced)
    add_warning (account, "capture-times", TRUE,
        "The packets' times do not follow their audio, so each direction is placed by its first "
        "packet. Times from one direction to the other may be wrong.");
  if (capture->damage)
    add_warning (account, "capture-damaged", TRUE, "The capture is read only up to a fault: %s.",
        capture->damage);
  return account;
}
