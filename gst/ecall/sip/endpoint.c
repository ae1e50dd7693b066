/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "endpoint.h"

#include "dialog.h"

#include <gst/ecall/util/address.h>

#define STEP_MS 5
#define CLOSING_US (2 * G_USEC_PER_SEC)

struct SipEndpoint {
  GThread *thread;
  GMutex lock; /* over all that follows */
  GCond started;
  char *address;
  GError *start_error;

  SipStation station;
  const SipKnobs *knobs;
  GPtrArray *calls; /* the oldest first */
  SipTarget target; /* an IVS's peer, or a PSAP's last caller */
  SipOrder orders;
  gboolean has_voice;
  guint n_dialled, n_ended, n_rejected;
  gint64 call_back_us; /* when a PSAP calls back, or an IVS stops waiting for that; else 0 */
  gint64 closed_us; /* 0 until it is told to close */
};

static void
add_trouble (SipEndpoint *self, const char *title, gboolean is_invalid, const char *text)
{
  g_autoptr (GstEcallResult) result = gst_ecall_result_new ("ecallsip", "bench", NULL, "RFC 3261");

  gst_ecall_result_set_title (result, title);
  if (is_invalid)
    gst_ecall_result_set_invalid (result, "%s", text);
  else
    gst_ecall_result_withhold (result, "%s", text);
  g_queue_push_tail (
      &self->station.findings, gst_structure_copy (gst_ecall_result_get_structure (result)));
}

static gboolean
is_psap (const SipEndpoint *self)
{
  return self->knobs->role == CALL_ROLE_PSAP;
}

static void
dial (SipEndpoint *self)
{
  g_autoptr (GError) error = NULL;

  if (!self->target.hop || self->closed_us || self->calls->len >= SIP_MAX_CALLS_AT_ONCE)
    return;

  SipCall *call = sip_call_dial (&self->station, &self->target, &error);
  self->n_dialled++;
  if (call) {
    g_ptr_array_add (self->calls, call);
  } else {
    add_trouble (self, "Placing a call", TRUE, error->message);
    self->n_ended += !is_psap (self);
  }
}

static void
take_arrival (SipEndpoint *self, const SipArrival *arrival)
{
  SipCall *call = sip_leg_get_owner (arrival->leg);

  if (call) {
    sip_call_receive (call, arrival);
  } else if (self->calls->len >= SIP_MAX_CALLS_AT_ONCE || self->closed_us) {
    SipMessage *sent = sip_leg_respond (arrival->leg, arrival->message, 503, NULL);

    g_clear_pointer (&sent, sip_message_free);
    sip_message_free (arrival->message);
    sip_leg_free (arrival->leg);
  } else {
    call = sip_call_take (&self->station, arrival);
    g_ptr_array_add (self->calls, call);
    if (is_psap (self))
      sip_call_get_caller (call, &self->target);
    else
      self->call_back_us = 0;
  }
}

/* Once is enough to say it. Its sender is not known, so it fails nobody. */
static void
watch_for_rejects (SipEndpoint *self)
{
  const guint count = sip_stack_count_rejected (self->station.stack);

  if (count > 0 && self->n_rejected == 0)
    add_trouble (self, "Unreadable SIP message", FALSE,
        "A message was too malformed or too large to be read, and was dropped or answered with 400 "
        "or 413. The usual cause is a Content-Length that is wrong, double, or missing over TCP. A "
        "packet capture will show it.");
  self->n_rejected = count;
}

static void
conclude (SipEndpoint *self, SipCall *call)
{
  if (sip_log_is_call_back (sip_call_get_log (call))) {
    sip_call_conclude (call);
  } else if (!sip_call_conclude (call)) {
    self->n_ended++;
    if (self->knobs->call_back_s >= 0)
      self->call_back_us =
          g_get_monotonic_time () + (gint64) (self->knobs->call_back_s * G_USEC_PER_SEC);
  }
}

static SipCall *
find_newest_with_voice (const SipEndpoint *self)
{
  for (guint i = self->calls->len; i > 0; i--) {
    if (sip_call_has_voice (self->calls->pdata[i - 1]))
      return self->calls->pdata[i - 1];
  }
  return NULL;
}

static void
obey_orders (SipEndpoint *self)
{
  SipCall *current = find_newest_with_voice (self);

  for (guint i = 0; i < self->calls->len; i++) {
    if (self->orders & SIP_ORDER_HANG_UP || self->closed_us)
      sip_call_hang_up (self->calls->pdata[i]);
  }
  if (self->orders & SIP_ORDER_REQUEST_MSD && current)
    sip_call_request_msd (current);
  if (self->orders & SIP_ORDER_DIAL)
    dial (self);
  self->orders = 0;
}

static void
place_due_calls (SipEndpoint *self)
{
  if (self->call_back_us && !self->closed_us && g_get_monotonic_time () >= self->call_back_us) {
    self->call_back_us = 0;
    if (is_psap (self))
      dial (self);
    else
      add_trouble (self, "Call-back", FALSE, "No call-back came in time. Wait longer for it.");
  }
  if (!is_psap (self) && self->has_voice && self->calls->len == 0 && !self->call_back_us &&
      self->n_dialled < MAX (self->knobs->calls, 1))
    dial (self);
}

/* Returns whether to go on. */
static gboolean
step (SipEndpoint *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gboolean is_cut_off = self->closed_us && g_get_monotonic_time () >= self->closed_us;

  for (SipArrival arrival; sip_stack_next (self->station.stack, &arrival);)
    take_arrival (self, &arrival);
  watch_for_rejects (self);
  obey_orders (self);
  for (guint i = 0; i < self->calls->len;) {
    sip_call_tend (self->calls->pdata[i]);
    if (is_cut_off || sip_call_is_over (self->calls->pdata[i]))
      conclude (self, g_ptr_array_steal_index (self->calls, i));
    else
      i++;
  }
  place_due_calls (self);
  return !self->closed_us || self->calls->len > 0;
}

static void
list_what_is_missing (SipEndpoint *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->station.failed_tries > 0)
    add_trouble (self, "Further tries of the in-band fall-back", FALSE,
        "No try has succeeded, and not all were made. Trigger the unit again after each call.");
  else if (self->n_ended > 0 && self->n_ended < self->knobs->calls)
    add_trouble (self, "Further calls", FALSE, "Fewer calls were made than were asked for.");
  if (self->call_back_us)
    add_trouble (self, "Call-back", FALSE, "The run ended before the call-back.");
}

static gpointer
run (gpointer data)
{
  SipEndpoint *self = data;
  GError *error = NULL;
  SipStack *stack = sip_stack_new (self->station.settings->listen, &error);

  g_mutex_lock (&self->lock);
  self->station.stack = stack;
  self->start_error = error;
  self->address = stack ? g_strdup (sip_stack_get_address (stack)) : NULL;
  g_cond_signal (&self->started);
  g_mutex_unlock (&self->lock);
  if (!stack)
    return NULL;
  do
    sip_stack_wait (stack, STEP_MS);
  while (step (self));
  list_what_is_missing (self);
  sip_stack_free (stack);
  return NULL;
}

SipEndpoint *
sip_endpoint_new (const SipSettings *settings, GError **error)
{
  SipEndpoint *self = g_new0 (SipEndpoint, 1);

  self->station =
      (SipStation){ settings, .origin_us = g_get_monotonic_time (), .rate_hz = INBAND_RATE_HZ };
  self->knobs = &settings->knobs;
  self->calls = g_ptr_array_new ();
  if (settings->peer) {
    g_autofree char *peer = ecall_address_format (settings->peer);

    self->target = (SipTarget){ is_psap (self) ? g_strconcat ("sip:ivs@", peer, NULL)
                                               : g_strdup (settings->request_uri),
      g_object_ref (settings->peer), settings->knobs.transport };
  }
  g_mutex_init (&self->lock);
  g_cond_init (&self->started);

  g_mutex_lock (&self->lock);
  self->thread = g_thread_try_new ("ecallsip", run, self, &self->start_error);
  while (!self->address && !self->start_error)
    g_cond_wait (&self->started, &self->lock);
  g_mutex_unlock (&self->lock);
  if (self->address)
    return self;
  g_propagate_error (error, self->start_error);
  sip_endpoint_free (self);
  return NULL;
}

void
sip_endpoint_close (SipEndpoint *endpoint)
{
  g_mutex_lock (&endpoint->lock);
  GThread *thread = g_steal_pointer (&endpoint->thread);
  if (thread)
    endpoint->closed_us = g_get_monotonic_time () + CLOSING_US;
  g_mutex_unlock (&endpoint->lock);
  if (thread)
    g_thread_join (thread);
}

void
sip_endpoint_free (SipEndpoint *endpoint)
{
  sip_endpoint_close (endpoint);
  g_queue_clear_full (&endpoint->station.findings, (GDestroyNotify) gst_structure_free);
  g_ptr_array_unref (endpoint->calls);
  sip_target_clear (&endpoint->target);
  g_free (endpoint->address);
  g_cond_clear (&endpoint->started);
  g_mutex_clear (&endpoint->lock);
  g_free (endpoint);
}

const char *
sip_endpoint_get_address (const SipEndpoint *endpoint)
{
  return endpoint->address;
}

void
sip_endpoint_order (SipEndpoint *endpoint, SipOrder order)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&endpoint->lock);
  SipCall *current = find_newest_with_voice (endpoint);

  if (order != SIP_ORDER_RESYNC)
    endpoint->orders |= order;
  else if (current)
    sip_call_resync (current);
}

void
sip_endpoint_exchange (SipEndpoint *endpoint, gint16 *voice, int rate_hz, gint64 now_us)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&endpoint->lock);
  SipCall *current = find_newest_with_voice (endpoint);

  endpoint->has_voice = TRUE;
  endpoint->station.rate_hz = rate_hz;
  if (current)
    sip_call_exchange (current, voice, now_us);
  else
    memset (voice, 0, rate_hz / SPEECH_FRAMES_PER_S * sizeof *voice);
  for (guint i = 0; i < endpoint->calls->len; i++) {
    if (endpoint->calls->pdata[i] != current && sip_call_has_voice (endpoint->calls->pdata[i]))
      sip_call_exchange (endpoint->calls->pdata[i], NULL, now_us);
  }
}

GstStructure *
sip_endpoint_pop_finding (SipEndpoint *endpoint)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&endpoint->lock);

  return g_queue_pop_head (&endpoint->station.findings);
}

gboolean
sip_endpoint_is_done (SipEndpoint *endpoint)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&endpoint->lock);

  return endpoint->knobs->calls > 0 && endpoint->n_ended >= endpoint->knobs->calls &&
      endpoint->calls->len == 0 && !endpoint->call_back_us;
}

GstStructure *
sip_endpoint_describe (SipEndpoint *endpoint)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&endpoint->lock);
  const GPtrArray *calls = endpoint->calls;
  const SipCall *current = find_newest_with_voice (endpoint);
  GstStructure *status = gst_structure_new ("ecall-call", "state", G_TYPE_STRING, "idle", "number",
      G_TYPE_INT, 0, "can-dial", G_TYPE_BOOLEAN, endpoint->target.hop != NULL, NULL);

  if (calls->len > 0)
    sip_call_describe (current ? current : calls->pdata[calls->len - 1], status);
  return status;
}
