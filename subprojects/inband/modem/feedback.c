/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "feedback.h"

#define PREAMBLES_TO_LOCK 3
#define MISSES_TO_LOSE_LOCK 8
#define TRACKING_SAMPLES 480
#define ACKS_TO_ACCEPT 2
#define HLACKS_TO_ACCEPT 3
#define RELIABLE_HLACKS_TO_ACCEPT 2

/* A sync frame without a codeword keeps the lock, but may not move it: it could be the echo of the
 * IVS's own burst. */
static bool
is_in_step (const Feedback *feedback, const Sync *sync)
{
  int tolerance = sync->kind == INBAND_EVENT_BURST ? TIMING_TOLERANCE : TRACKING_SAMPLES;

  return sync->run >= PREAMBLES_TO_LOCK ||
      (feedback->locked &&
          inband_same_timing (feedback->last_start_sample, sync->start_sample, tolerance));
}

bool
inband_feedback_hear (Feedback *feedback, const Sync *sync)
{
  bool is_message = direction_of (sync->kind) == INBAND_DOWNLINK;

  if (sync->kind == INBAND_EVENT_SEND || (!is_message && !feedback->locked) ||
      !is_in_step (feedback, sync))
    return false;
  feedback->locked = true;
  feedback->last_start_sample = sync->start_sample;
  if (!is_message ||
      (!sync->reliable && (sync->kind == INBAND_EVENT_ACK || sync->kind == INBAND_EVENT_NACK)))
    return false;

  if (feedback->kind != sync->kind || feedback->value != sync->value)
    feedback->count = feedback->reliable = 0;
  feedback->kind = sync->kind;
  feedback->value = sync->value;
  feedback->count++;
  feedback->reliable = sync->reliable ? feedback->reliable + 1 : 0;
  if (sync->kind == INBAND_EVENT_HLACK)
    return feedback->count >= HLACKS_TO_ACCEPT || feedback->reliable >= RELIABLE_HLACKS_TO_ACCEPT;
  return sync->kind != INBAND_EVENT_ACK || feedback->count >= ACKS_TO_ACCEPT;
}

/* The detector tells of a message once it has ended. */
bool
inband_feedback_lose_lock (Feedback *feedback, int64_t now)
{
  if (!feedback->locked ||
      now - feedback->last_start_sample <=
          (1 + MISSES_TO_LOSE_LOCK) * INBAND_MESSAGE_SAMPLES + TRACKING_SAMPLES + HIGH_PASS_DELAY)
    return false;
  *feedback = (Feedback){ .locked = false };
  return true;
}
