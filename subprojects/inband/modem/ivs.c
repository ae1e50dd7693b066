/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's end. The counts are those of TS 26.268; the rules around them are unverified. */
#include "event.h"
#include "tables.h"

#include <stdlib.h>
#include <string.h>

#define SENDS 5
#define PREAMBLES_TO_LOCK 3
#define LOCK_TRACKING_SAMPLES 480
#define MESSAGES_TO_LOSE_LOCK 5
#define UNRELIABLE_STARTS_IGNORED 6
#define STARTS_TO_RESTART 3
#define NACKS_FOR_ROBUST 10
#define ACKS_TO_STOP 2
#define HLACKS_TO_ACCEPT 3
#define RELIABLE_HLACKS_TO_ACCEPT 2
#define RESTART_SHIFT_SAMPLES 87
/* STARTs keep arriving for a round trip after a burst has begun. */
#define STALE_START_SAMPLES (INBAND_RATE_HZ * 12 / 10)

typedef struct {
  int bursts;
  int nacks;
  int hlack;
  int64_t first_burst_sample;
  int64_t acknowledged_sample;
} Transfer;

/* The same message, time after time. */
typedef struct {
  InbandEventKind kind;
  int value;
  int count;
  int reliable; /* how many of the latest were */
} Streak;

struct InbandIvs {
  InbandSettings settings;
  InbandTables tables;
  uint8_t msd[INBAND_PAYLOAD_BYTES];
  Detector detector;
  EventQueue queue;
  InbandIvsState state;

  bool locked;
  int64_t last_message_sample;
  Streak streak;
  Transfer transfer;

  int16_t send[INBAND_MESSAGE_SAMPLES];
  InbandBurst burst;
  int64_t burst_sample;
  bool burst_answered;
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
  ivs->locked = false;
  ivs->streak = (Streak){ .count = 0 };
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
  ivs->burst_answered = false;
  ivs->streak.count = ivs->streak.reliable = 0;
  ivs->state = INBAND_IVS_SENDING;
}

static void
hear_start (InbandIvs *ivs, const Sync *sync)
{
  if (ivs->state == INBAND_IVS_IDLE || ivs->state == INBAND_IVS_PUSHING) {
    if (sync->reliable || ivs->streak.count > UNRELIABLE_STARTS_IGNORED)
      begin_burst (ivs);
  } else if (!ivs->burst_answered &&
      sync->start_sample - ivs->burst_sample <= STALE_START_SAMPLES) {
    ivs->streak.count = ivs->streak.reliable = 0;
  } else if (ivs->streak.reliable >= STARTS_TO_RESTART) {
    if (ivs->state == INBAND_IVS_ACKNOWLEDGED)
      ivs->transfer = no_transfer;
    begin_burst (ivs);
  }
}

static void
accept_acknowledgement (InbandIvs *ivs)
{
  if (ivs->transfer.acknowledged_sample == NEVER)
    ivs->transfer.acknowledged_sample = ivs->queue.now;
  ivs->state = INBAND_IVS_ACKNOWLEDGED;
}

static void
hear_answer (InbandIvs *ivs, const Sync *sync)
{
  const Streak *streak = &ivs->streak;

  ivs->burst_answered = true;
  if (sync->kind == INBAND_EVENT_NACK) {
    ivs->transfer.nacks++;
  } else if (sync->kind == INBAND_EVENT_ACK) {
    if (streak->count >= ACKS_TO_STOP)
      accept_acknowledgement (ivs);
  } else if (streak->count >= HLACKS_TO_ACCEPT || streak->reliable >= RELIABLE_HLACKS_TO_ACCEPT) {
    ivs->transfer.hlack = sync->value;
    accept_acknowledgement (ivs);
  }
}

/* True if the message has the timing of the lock. */
static bool
follow_timing (InbandIvs *ivs, const Sync *sync)
{
  bool in_step = sync->run >= PREAMBLES_TO_LOCK ||
      (ivs->locked &&
          inband_same_timing (ivs->last_message_sample, sync->start_sample, LOCK_TRACKING_SAMPLES));

  if (in_step) {
    ivs->locked = true;
    ivs->last_message_sample = sync->start_sample;
  }
  return in_step;
}

static void
hear_message (InbandIvs *ivs, const Sync *sync)
{
  Streak *streak = &ivs->streak;

  inband_queue_add_sync (&ivs->queue, sync->kind, sync->value, sync);
  if (streak->kind != sync->kind || streak->value != sync->value)
    *streak = (Streak){ .kind = sync->kind, .value = sync->value };
  streak->count++;
  streak->reliable = sync->reliable ? streak->reliable + 1 : 0;

  if (!follow_timing (ivs, sync) || ivs->state == INBAND_IVS_GAVE_UP)
    return;
  if (sync->kind == INBAND_EVENT_START)
    hear_start (ivs, sync);
  else if (ivs->transfer.bursts > 0)
    hear_answer (ivs, sync);
}

/* A burst goes on without the downlink, since the PSAP may still be hearing it. */
static void
check_lock (InbandIvs *ivs)
{
  if (!ivs->locked ||
      ivs->queue.now - ivs->last_message_sample <=
          MESSAGES_TO_LOSE_LOCK * INBAND_MESSAGE_SAMPLES + 2 * LOCK_TRACKING_SAMPLES)
    return;
  ivs->locked = false;
  ivs->streak.count = ivs->streak.reliable = 0;
  if (ivs->state == INBAND_IVS_SENDING)
    inband_queue_add (&ivs->queue, INBAND_EVENT_SYNC_LOST, INBAND_DOWNLINK, 0);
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
    if (direction_of (sync.kind) == INBAND_DOWNLINK)
      hear_message (ivs, &sync);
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
