/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's end: TS 26.267 5.2 and figure 19. How soon it reacts, to the frame, and that it
 * keeps listening after its last version, are unverified. */
#include "event.h"
#include "feedback.h"
#include "tables.h"

#include <stdlib.h>
#include <string.h>

#define SENDS 5
#define UNRELIABLE_STARTS_IGNORED 6
#define STARTS_TO_RESTART 3
#define NACKS_FOR_ROBUST 10
#define RESTART_SHIFT_SAMPLES 87

typedef struct {
  bool asked; /* a START has begun a burst, and the lock has held since */
  int bursts;
  int nacks;
  int hlack;
  int64_t first_burst_sample;
  int64_t acknowledged_sample;
} Transfer;

struct InbandIvs {
  InbandSettings settings;
  InbandTables tables;
  uint8_t msd[INBAND_PAYLOAD_BYTES];
  Detector detector;
  EventQueue queue;
  InbandIvsState state;

  Feedback feedback;
  Transfer transfer;

  int16_t send[INBAND_MESSAGE_SAMPLES];
  InbandBurst burst;
  int64_t burst_sample;
};

static const Transfer no_transfer = {
  .hlack = INBAND_NO_HLACK, .first_burst_sample = NEVER, .acknowledged_sample = NEVER
};

InbandIvs *
inband_ivs_new (const InbandSettings *settings, const InbandTables *tables,
    const uint8_t msd[INBAND_PAYLOAD_BYTES])
{
  InbandIvs *ivs = malloc (sizeof *ivs);

  if (!ivs || !inband_tables_adopt (&ivs->tables, tables)) {
    free (ivs);
    return NULL;
  }
  ivs->settings = *settings;
  inband_message_render (&ivs->tables, INBAND_EVENT_SEND, 0, ivs->send);
  inband_ivs_set_msd (ivs, msd);
  inband_ivs_reset (ivs);
  return ivs;
}

void
inband_ivs_reset (InbandIvs *ivs)
{
  inband_detector_reset (&ivs->detector, &ivs->tables);
  memset (&ivs->queue, 0, sizeof ivs->queue);
  ivs->state = ivs->settings.push ? INBAND_IVS_PUSHING : INBAND_IVS_IDLE;
  ivs->feedback = (Feedback){ .locked = false };
  ivs->transfer = no_transfer;
}

void
inband_ivs_free (InbandIvs *ivs)
{
  free (ivs);
}

void
inband_ivs_set_msd (InbandIvs *ivs, const uint8_t msd[INBAND_PAYLOAD_BYTES])
{
  memcpy (ivs->msd, msd, sizeof ivs->msd);
}

static int64_t
frame_start (const InbandIvs *ivs)
{
  return ivs->queue.now - INBAND_FRAME_SAMPLES;
}

/* Each restart puts the symbols elsewhere in the speech codec's frames. */
static void
begin_burst (InbandIvs *ivs)
{
  Transfer *transfer = &ivs->transfer;
  InbandMode mode = transfer->nacks >= NACKS_FOR_ROBUST ? INBAND_MODE_ROBUST : INBAND_MODE_FAST;

  inband_burst_encode (&ivs->burst, &ivs->tables, mode, ivs->msd);
  ivs->burst_sample =
      frame_start (ivs) + (int64_t) transfer->bursts * RESTART_SHIFT_SAMPLES % INBAND_FRAME_SAMPLES;
  if (transfer->bursts++ == 0)
    transfer->first_burst_sample = ivs->burst_sample;
  transfer->asked = true;
  ivs->feedback.count = ivs->feedback.reliable = 0;
  ivs->state = INBAND_IVS_SENDING;
}

/* The standard has no grace for STARTs that were under way when the burst began. */
static void
hear_start (InbandIvs *ivs, const Sync *sync)
{
  if (ivs->state == INBAND_IVS_SENDING) {
    if (ivs->feedback.reliable >= STARTS_TO_RESTART)
      begin_burst (ivs);
  } else if (sync->reliable || ivs->feedback.count > UNRELIABLE_STARTS_IGNORED) {
    if (ivs->state == INBAND_IVS_ACKNOWLEDGED)
      ivs->transfer = no_transfer;
    begin_burst (ivs);
  }
}

static void
hear_answer (InbandIvs *ivs, const Sync *sync)
{
  if (sync->kind == INBAND_EVENT_NACK) {
    ivs->transfer.nacks++;
    return;
  }
  if (sync->kind == INBAND_EVENT_HLACK)
    ivs->transfer.hlack = sync->value;
  if (ivs->transfer.acknowledged_sample == NEVER)
    ivs->transfer.acknowledged_sample = ivs->queue.now;
  ivs->state = INBAND_IVS_ACKNOWLEDGED;
}

static void
hear_sync (InbandIvs *ivs, const Sync *sync)
{
  bool accepted = inband_feedback_hear (&ivs->feedback, sync) && ivs->state != INBAND_IVS_GAVE_UP &&
      (sync->kind == INBAND_EVENT_START || ivs->transfer.asked);

  if (direction_of (sync->kind) == INBAND_DOWNLINK)
    inband_queue_add_sync (&ivs->queue, sync->kind, sync->value, sync)->accepted = accepted;
  if (accepted)
    (sync->kind == INBAND_EVENT_START ? hear_start : hear_answer) (ivs, sync);
}

/* An acknowledged IVS still takes an HLACK that comes late. */
static void
check_lock (InbandIvs *ivs)
{
  if (!inband_feedback_lose_lock (&ivs->feedback, ivs->queue.now) ||
      ivs->state == INBAND_IVS_ACKNOWLEDGED)
    return;
  ivs->transfer.asked = false;
  ivs->transfer.nacks = 0;
  if (ivs->state == INBAND_IVS_SENDING) {
    inband_queue_add (&ivs->queue, INBAND_EVENT_SYNC_LOST, INBAND_DOWNLINK, 0);
    ivs->state = INBAND_IVS_IDLE;
  }
}

static void
time_out (InbandIvs *ivs, InbandTimeout timeout, InbandIvsState state)
{
  inband_queue_add (&ivs->queue, INBAND_EVENT_TIMEOUT, INBAND_DOWNLINK, (int) timeout);
  ivs->state = state;
}

static void
check_timers (InbandIvs *ivs)
{
  const InbandSettings *settings = &ivs->settings;
  const Transfer *transfer = &ivs->transfer;
  int64_t now = frame_start (ivs);

  if (ivs->state == INBAND_IVS_GAVE_UP)
    return;
  if (ivs->state == INBAND_IVS_ACKNOWLEDGED) {
    if (transfer->hlack == INBAND_NO_HLACK &&
        timer_expired (settings->t6_ms, transfer->acknowledged_sample, now))
      time_out (ivs, INBAND_TIMEOUT_T6, INBAND_IVS_GAVE_UP);
  } else if (transfer->bursts == 0 && timer_expired (settings->t5_ms, 0, now)) {
    time_out (ivs, INBAND_TIMEOUT_T5, INBAND_IVS_GAVE_UP);
  } else if (timer_expired (settings->t7_ms, transfer->first_burst_sample, now)) {
    time_out (ivs, INBAND_TIMEOUT_T7, INBAND_IVS_GAVE_UP);
  } else if (ivs->state == INBAND_IVS_SENDING) {
    if (now - ivs->burst_sample >= inband_burst_samples (ivs->burst.mode))
      time_out (ivs, INBAND_TIMEOUT_VERSIONS, INBAND_IVS_IDLE);
  } else if (ivs->state == INBAND_IVS_PUSHING) {
    if (timer_expired (settings->t3_ms, 0, now))
      time_out (ivs, INBAND_TIMEOUT_T3, INBAND_IVS_IDLE);
    else if (settings->t3_ms == 0 && now >= SENDS * INBAND_MESSAGE_SAMPLES)
      ivs->state = INBAND_IVS_IDLE;
  }
}

static void
transmit (const InbandIvs *ivs, int16_t out[INBAND_FRAME_SAMPLES])
{
  const size_t frame_bytes = INBAND_FRAME_SAMPLES * sizeof *out;

  if (ivs->state == INBAND_IVS_SENDING)
    inband_burst_render (&ivs->burst, &ivs->tables, (int) (frame_start (ivs) - ivs->burst_sample),
        INBAND_FRAME_SAMPLES, out);
  else if (ivs->state == INBAND_IVS_PUSHING)
    memcpy (out, ivs->send + frame_start (ivs) % INBAND_MESSAGE_SAMPLES, frame_bytes);
  else
    memset (out, 0, frame_bytes);
}

void
inband_ivs_process (
    InbandIvs *ivs, const int16_t in[INBAND_FRAME_SAMPLES], int16_t out[INBAND_FRAME_SAMPLES])
{
  Sync sync;

  inband_queue_next_frame (&ivs->queue);
  inband_detector_push (&ivs->detector, in);
  while (inband_detector_next (&ivs->detector, &sync))
    hear_sync (ivs, &sync);
  check_lock (ivs);
  check_timers (ivs);
  transmit (ivs, out);
}

bool
inband_ivs_next_event (InbandIvs *ivs, InbandEvent *event)
{
  return inband_queue_take (&ivs->queue, event);
}

InbandIvsState
inband_ivs_state (const InbandIvs *ivs)
{
  return ivs->state;
}

int64_t
inband_ivs_burst_sample (const InbandIvs *ivs)
{
  return ivs->transfer.first_burst_sample;
}

int
inband_ivs_hlack (const InbandIvs *ivs)
{
  return ivs->transfer.hlack;
}
