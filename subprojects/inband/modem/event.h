/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The events of one frame, and the timers. */
#ifndef INBAND_EVENT_H
#define INBAND_EVENT_H

#include "detector.h"

#define QUEUE_EVENTS 16

typedef struct {
  InbandEvent events[QUEUE_EVENTS];
  int count;
  int taken;
  int64_t now; /* the end of the frame in hand */
} EventQueue;

/* Discards the events of the last frame. */
void inband_queue_next_frame (EventQueue *queue);
bool inband_queue_take (EventQueue *queue, InbandEvent *event);

/* Adds an event that happens now. The caller may fill in more. */
InbandEvent *inband_queue_add (
    EventQueue *queue, InbandEventKind kind, InbandDirection direction, int value);
/* Adds an event that belongs to a sync frame. */
InbandEvent *inband_queue_add_sync (
    EventQueue *queue, InbandEventKind kind, int value, const Sync *sync);

#define NEVER (-1)

/* Whether a timer that was started at sample `since`, or NEVER, has run out. */
static inline bool
timer_expired (uint32_t timer_ms, int64_t since, int64_t now)
{
  return timer_ms > 0 && since != NEVER &&
      now - since >= (int64_t) timer_ms * INBAND_RATE_HZ / 1000;
}

#endif
