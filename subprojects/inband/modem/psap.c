/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The emergency centre's end: TS 26.267 6.2 and figure 20. How soon it reacts, to the frame, is
 * unverified. */
#include "acquirer.h"
#include "receiver.h"
#include "tables.h"

#include <stdlib.h>
#include <string.h>

#define PREAMBLES_TO_TRIGGER 2
#define STARTS_TO_TRIGGER 3
#define ACKS_ALONE 5
#define HLACKS 5
#define MAX_ASKING_MS 200000
/* An IVS that leaves START unanswered for this long has given up. */
#define GIVEN_UP_MS 5000

struct InbandPsap {
  InbandSettings settings;
  InbandTables tables;
  Detector detector;
  Acquirer acquirer;
  Receiver receiver;
  EventQueue queue;
  InbandPsapState state;
  InbandConfirmFunc confirm;
  void *confirm_user;

  bool awaiting_send; /* T4 is running */
  bool gave_up; /* it ignores bursts until it asks again */
  bool withheld_ack;
  int64_t start_sample;
  int64_t deaf_until; /* the end of its latest acknowledgement */
  int starts; /* sent since it began to ask, or since the latest burst */
  int acknowledgements; /* of the present kind, begun so far */
  bool confirms; /* this MSD gets HLACK */

  int16_t message[INBAND_MESSAGE_SAMPLES];
  int message_position;
};

InbandPsap *
inband_psap_new (const InbandSettings *settings, const InbandTables *tables)
{
  InbandPsap *psap = malloc (sizeof *psap);

  if (!psap || !inband_tables_adopt (&psap->tables, tables)) {
    free (psap);
    return NULL;
  }
  psap->settings = *settings;
  inband_psap_set_confirm (psap, NULL, NULL);
  inband_psap_reset (psap);
  return psap;
}

void
inband_psap_reset (InbandPsap *psap)
{
  inband_detector_reset (&psap->detector, &psap->tables);
  inband_receiver_reset (&psap->receiver, &psap->tables, psap->settings.reference_timing);
  memset (&psap->acquirer, 0, sizeof psap->acquirer);
  memset (&psap->queue, 0, sizeof psap->queue);
  psap->state = INBAND_PSAP_IDLE;
  psap->awaiting_send = psap->settings.push;
  psap->gave_up = false;
  psap->withheld_ack = false;
  psap->start_sample = psap->deaf_until = NEVER;
  psap->message_position = INBAND_MESSAGE_SAMPLES;
  if (!psap->settings.push)
    inband_psap_request (psap);
}

void
inband_psap_free (InbandPsap *psap)
{
  free (psap);
}

void
inband_psap_set_confirm (InbandPsap *psap, InbandConfirmFunc confirm, void *user)
{
  psap->confirm = confirm;
  psap->confirm_user = user;
}

void
inband_psap_request (InbandPsap *psap)
{
  if (psap->state != INBAND_PSAP_IDLE)
    return;
  if (psap->settings.withhold != INBAND_WITHHOLD_START)
    psap->state = INBAND_PSAP_ASKING;
  psap->start_sample = NEVER;
  psap->starts = 0;
  psap->awaiting_send = psap->gave_up = psap->withheld_ack = false;
}

static bool
is_waiting_for_msd (const InbandPsap *psap)
{
  return psap->state == INBAND_PSAP_ASKING || psap->state == INBAND_PSAP_RECEIVING;
}

static bool
is_acknowledging (const InbandPsap *psap)
{
  return psap->state == INBAND_PSAP_ACKNOWLEDGING || psap->state == INBAND_PSAP_CONFIRMING;
}

/* Its own messages, echoed by the line, are ignored. So is all that begins while it acknowledges.
 */
static void
hear_sync (InbandPsap *psap, const Sync *sync)
{
  if (is_acknowledging (psap) ||
      (psap->deaf_until != NEVER && sync->start_sample < psap->deaf_until))
    return;
  if (sync->kind == INBAND_EVENT_SEND) {
    inband_queue_add_sync (&psap->queue, sync->kind, 0, sync);
    if (sync->run >= PREAMBLES_TO_TRIGGER)
      inband_psap_request (psap);
  }
  if (!psap->gave_up)
    inband_receiver_offer (&psap->receiver, sync);
}

static void
take_msd (InbandPsap *psap, const uint8_t msd[INBAND_PAYLOAD_BYTES])
{
  if (psap->settings.withhold != INBAND_WITHHOLD_NONE) {
    psap->withheld_ack = true;
    return;
  }
  inband_receiver_abandon (&psap->receiver, &psap->queue);
  psap->state = INBAND_PSAP_ACKNOWLEDGING;
  psap->acknowledgements = 0;
  psap->confirms = psap->settings.hlack != INBAND_NO_HLACK &&
      (!psap->confirm || psap->confirm (psap->confirm_user, msd));
}

/* NACK begins with the sync frame, before the burst is confirmed: an IVS that goes on hearing
 * START would begin again. But it takes three STARTs in a row to move an IVS at all, so only a
 * confirmed burst cuts those short. */
static void
follow_receiver (InbandPsap *psap)
{
  const Receiver *receiver = &psap->receiver;

  for (int i = 0; i < psap->queue.count; i++)
    if (psap->queue.events[i].kind == INBAND_EVENT_MSD)
      take_msd (psap, psap->queue.events[i].msd);

  bool in_burst = receiver->burst.live || (psap->withheld_ack && receiver->tail.live);

  if (receiver->burst.live)
    inband_psap_request (psap);
  if (in_burst)
    psap->starts = 0;
  if (is_waiting_for_msd (psap))
    psap->state =
        in_burst || (psap->starts >= STARTS_TO_TRIGGER && inband_receiver_is_busy (receiver))
        ? INBAND_PSAP_RECEIVING
        : INBAND_PSAP_ASKING;
}

static void
give_up (InbandPsap *psap, InbandTimeout timeout)
{
  inband_receiver_abandon (&psap->receiver, &psap->queue);
  inband_queue_add (&psap->queue, INBAND_EVENT_TIMEOUT, INBAND_UPLINK, (int) timeout);
  psap->state = INBAND_PSAP_IDLE;
  psap->awaiting_send = false;
  psap->gave_up = true;
}

static void
check_timers (InbandPsap *psap)
{
  int64_t now = psap->queue.now;

  if (psap->awaiting_send && timer_expired (psap->settings.t4_ms, 0, now))
    give_up (psap, INBAND_TIMEOUT_T4);
  else if (is_waiting_for_msd (psap) &&
      timer_expired (psap->settings.t8_ms, psap->start_sample, now))
    give_up (psap, INBAND_TIMEOUT_T8);
  else if (is_waiting_for_msd (psap) && timer_expired (MAX_ASKING_MS, psap->start_sample, now))
    give_up (psap, INBAND_TIMEOUT_STARTS);
  else if (psap->state == INBAND_PSAP_ASKING && psap->withheld_ack &&
      timer_expired (GIVEN_UP_MS, inband_psap_uplink (psap).last_sample, now))
    psap->state = INBAND_PSAP_IDLE;
}

static void
count_acknowledgements (InbandPsap *psap)
{
  bool confirms = psap->confirms;

  if (psap->state == INBAND_PSAP_ACKNOWLEDGING &&
      psap->acknowledgements >= (confirms ? psap->settings.acks_before_hlack : ACKS_ALONE)) {
    psap->state = confirms ? INBAND_PSAP_CONFIRMING : INBAND_PSAP_IDLE;
    psap->acknowledgements = 0;
  } else if (psap->state == INBAND_PSAP_CONFIRMING && psap->acknowledgements == HLACKS) {
    psap->state = INBAND_PSAP_IDLE;
  }
  psap->acknowledgements++;
}

static void
begin_message (InbandPsap *psap)
{
  static const InbandEventKind kinds[] = {
    [INBAND_PSAP_ASKING] = INBAND_EVENT_START,
    [INBAND_PSAP_RECEIVING] = INBAND_EVENT_NACK,
    [INBAND_PSAP_ACKNOWLEDGING] = INBAND_EVENT_ACK,
    [INBAND_PSAP_CONFIRMING] = INBAND_EVENT_HLACK,
  };

  if (is_acknowledging (psap))
    count_acknowledgements (psap);
  if (psap->state == INBAND_PSAP_IDLE)
    return;
  if (is_acknowledging (psap))
    psap->deaf_until = psap->queue.now - INBAND_FRAME_SAMPLES + INBAND_MESSAGE_SAMPLES;
  if (psap->state == INBAND_PSAP_ASKING && psap->start_sample == NEVER)
    psap->start_sample = psap->queue.now - INBAND_FRAME_SAMPLES;
  inband_message_render (
      &psap->tables, kinds[psap->state], psap->settings.hlack & 0xf, psap->message);
  psap->message_position = 0;
}

/* START and NACK differ only in their codewords, so the choice can wait until then. That gains
 * 0.32 s, without which an IVS hears three more STARTs, and begins again, from a round trip of
 * 0.4 s on. */
static void
choose_codeword (InbandPsap *psap)
{
  bool asks = psap->state == INBAND_PSAP_ASKING;

  inband_message_render (
      &psap->tables, asks ? INBAND_EVENT_START : INBAND_EVENT_NACK, 0, psap->message);
  psap->starts += asks;
}

static void
transmit (InbandPsap *psap, int16_t out[INBAND_FRAME_SAMPLES])
{
  if (psap->message_position == INBAND_MESSAGE_SAMPLES)
    begin_message (psap);
  else if (psap->message_position == CODEWORD_SAMPLE && is_waiting_for_msd (psap))
    choose_codeword (psap);
  if (psap->message_position == INBAND_MESSAGE_SAMPLES) {
    memset (out, 0, INBAND_FRAME_SAMPLES * sizeof *out);
    return;
  }
  memcpy (out, psap->message + psap->message_position, INBAND_FRAME_SAMPLES * sizeof *out);
  psap->message_position += INBAND_FRAME_SAMPLES;
}

void
inband_psap_process (
    InbandPsap *psap, const int16_t in[INBAND_FRAME_SAMPLES], int16_t out[INBAND_FRAME_SAMPLES])
{
  Sync sync;

  inband_queue_next_frame (&psap->queue);
  inband_detector_push (&psap->detector, in);
  while (inband_detector_next (&psap->detector, &sync))
    hear_sync (psap, &sync);
  if (inband_acquirer_process (&psap->acquirer, &psap->detector, &sync))
    hear_sync (psap, &sync);
  inband_receiver_process (&psap->receiver, &psap->detector.correlator, in, &psap->queue);
  follow_receiver (psap);
  check_timers (psap);
  transmit (psap, out);
}

bool
inband_psap_next_event (InbandPsap *psap, InbandEvent *event)
{
  return inband_queue_take (&psap->queue, event);
}

InbandPsapState
inband_psap_state (const InbandPsap *psap)
{
  return psap->state;
}

int64_t
inband_psap_start_sample (const InbandPsap *psap)
{
  return psap->start_sample;
}

InbandUplink
inband_psap_uplink (const InbandPsap *psap)
{
  return inband_receiver_uplink (&psap->receiver);
}
