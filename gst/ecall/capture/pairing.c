/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pairing.h"

/* One direction may begin this long after the other has ended, as one stream after another. */
#define SLACK_US G_USEC_PER_SEC

typedef struct {
  const RtpStream *stream;
  guint call; /* the index of the call's first member */
  int direction;
  gboolean is_paired;
} Member;

typedef struct {
  Member *members; /* by their start */
  guint count;
  const guint16 *ports;
} Pairing;

static gboolean
overlap (const RtpStream *a, const RtpStream *b)
{
  return MAX (a->first_us, b->first_us) <= MIN (a->last_us, b->last_us) + SLACK_US;
}

/* Moves the later call into the earlier, so that the two members have the same direction or not. */
static void
join (Pairing *self, Member *a, Member *b, gboolean are_opposite)
{
  guint kept = MIN (a->call, b->call), moved = MAX (a->call, b->call);
  gboolean turns = (a->direction != b->direction) != are_opposite;

  a->is_paired |= are_opposite;
  b->is_paired |= are_opposite;
  for (guint i = moved; i < self->count && kept != moved; i++) {
    if (self->members[i].call == moved) {
      self->members[i].call = kept;
      self->members[i].direction ^= turns;
    }
  }
}

/* Symmetric RTP (RFC 4961): each end sends from the port that it listens on. Two calls may follow
 * each other closely on the same ports, so the streams must truly overlap. */
static gboolean
are_mirrored (const RtpStream *a, const RtpStream *b)
{
  return capture_endpoint_equal (&a->flow.from, &b->flow.to) &&
      capture_endpoint_equal (&a->flow.to, &b->flow.from) && a->dialog == b->dialog &&
      MAX (a->first_us, b->first_us) <= MIN (a->last_us, b->last_us);
}

static gboolean
may_be_opposite (const Pairing *self, const RtpStream *a, const RtpStream *b)
{
  if (!overlap (a, b) || capture_endpoint_equal (&a->flow.to, &b->flow.to))
    return FALSE;
  if (self->ports)
    return a->flow.to.port != b->flow.to.port;
  return a->dialog == b->dialog && capture_endpoint_same_host (&a->flow.from, &b->flow.to) &&
      capture_endpoint_same_host (&a->flow.to, &b->flow.from);
}

/* The one stream that may be the other direction; NULL if there is none, or a choice. */
static Member *
find_only_partner (const Pairing *self, const Member *member)
{
  Member *partner = NULL;

  for (Member *other = self->members; other < self->members + self->count; other++) {
    if (other->is_paired || !may_be_opposite (self, member->stream, other->stream))
      continue;
    if (partner)
      return NULL;
    partner = other;
  }
  return partner;
}

/* Whether @b carries on where @a stopped, after one end has moved to another port. */
static gboolean
continues (const RtpStream *a, const RtpStream *b)
{
  gboolean keeps_an_end = capture_endpoint_equal (&a->flow.from, &b->flow.from) ||
      capture_endpoint_equal (&a->flow.to, &b->flow.to);
  gboolean keeps_its_hosts = !capture_endpoint_same_host (&a->flow.from, &a->flow.to) &&
      capture_endpoint_same_host (&a->flow.from, &b->flow.from) &&
      capture_endpoint_same_host (&a->flow.to, &b->flow.to);
  const RtpRecord *last = rtp_stream_record (a, a->records->len - 1);
  const RtpRecord *first = rtp_stream_record (b, 0);

  if (a->dialog != b->dialog || b->first_us < a->last_us - SLACK_US || b->last_us <= a->last_us)
    return FALSE;
  if (a->dialog)
    return keeps_an_end || keeps_its_hosts;
  return keeps_an_end && overlap (a, b) && last->ssrc == first->ssrc &&
      ABS ((gint16) (first->sequence - last->sequence)) <= SPEECH_FRAMES_PER_S;
}

static void
join_all (
    Pairing *self, gboolean (*belong) (const RtpStream *, const RtpStream *), gboolean opposite)
{
  for (Member *a = self->members; a < self->members + self->count; a++) {
    for (Member *b = a + 1; b < self->members + self->count; b++) {
      if (belong (a->stream, b->stream))
        join (self, a, b, opposite);
    }
  }
}

static void
join_only_partners (Pairing *self)
{
  for (Member *member = self->members; member < self->members + self->count; member++) {
    Member *partner = member->is_paired ? NULL : find_only_partner (self, member);

    if (partner && find_only_partner (self, partner) == member)
      join (self, member, partner, TRUE);
  }
}

CapturedCall *
captured_call_new (gint64 first_us, gint64 last_us)
{
  CapturedCall call = { { g_ptr_array_new (), g_ptr_array_new () }, first_us, last_us };

  return g_memdup2 (&call, sizeof call);
}

const SipDialog *
captured_call_get_dialog (const CapturedCall *call)
{
  const GPtrArray *streams = call->streams[call->streams[1]->len > 0];

  return streams->len > 0 ? ((const RtpStream *) streams->pdata[0])->dialog : NULL;
}

static void
call_free (gpointer data)
{
  CapturedCall *call = data;

  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++)
    g_ptr_array_unref (call->streams[direction]);
  g_free (call);
}

/* Of the call's first stream. */
static int
find_direction (const Pairing *self, const RtpStream *stream)
{
  if (self->ports)
    return stream->flow.to.port != self->ports[0];
  return stream->dialog && stream->dialog->knows_caller &&
      capture_endpoint_equal (&stream->flow.to, &stream->dialog->caller);
}

static CapturedCall *
gather (const Pairing *self, guint index)
{
  const Member *first = &self->members[index];
  int turn = first->direction ^ find_direction (self, first->stream);
  CapturedCall *call = captured_call_new (first->stream->first_us, 0);

  for (const Member *member = first; member < self->members + self->count; member++) {
    if (member->call == index) {
      g_ptr_array_add (call->streams[member->direction ^ turn], (gpointer) member->stream);
      call->last_us = MAX (call->last_us, member->stream->last_us);
    }
  }
  return call;
}

GPtrArray *
pair_streams (const GPtrArray *streams, const guint16 *ports)
{
  g_autofree Member *members = g_new (Member, streams->len + 1);
  GPtrArray *calls = g_ptr_array_new_with_free_func (call_free);
  Pairing self = { members, 0, ports };

  for (guint i = 0; i < streams->len; i++) {
    const RtpStream *stream = streams->pdata[i];

    if (!ports || stream->flow.to.port == ports[0] || stream->flow.to.port == ports[1]) {
      members[self.count] = (Member){ stream, self.count };
      self.count++;
    }
  }
  join_all (&self, are_mirrored, TRUE);
  join_only_partners (&self);
  join_all (&self, continues, FALSE);
  for (guint i = 0; i < self.count; i++) {
    if (members[i].call == i)
      g_ptr_array_add (calls, gather (&self, i));
  }
  return calls;
}
