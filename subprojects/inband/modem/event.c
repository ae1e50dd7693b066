/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "event.h"

#include <math.h>

const char *
inband_event_name (InbandEventKind kind)
{
  static const char *const names[] = { "send", "start", "nack", "ack", "hlack", "burst", "msd",
    "sync-lost", "timeout" };

  return names[kind];
}

InbandSettings
inband_settings_default (void)
{
  return (InbandSettings){ .hlack = INBAND_NO_HLACK, .acks_before_hlack = 4 };
}

void
inband_queue_next_frame (EventQueue *queue)
{
  queue->count = queue->taken = 0;
  queue->now += INBAND_FRAME_SAMPLES;
}

bool
inband_queue_take (EventQueue *queue, InbandEvent *event)
{
  if (queue->taken == queue->count)
    return false;
  *event = queue->events[queue->taken++];
  return true;
}

InbandEvent *
inband_queue_add (EventQueue *queue, InbandEventKind kind, InbandDirection direction, int value)
{
  /* A frame brings a few events at most. */
  if (queue->count < QUEUE_EVENTS)
    queue->count++;

  InbandEvent *event = &queue->events[queue->count - 1];

  *event = (InbandEvent){ .kind = kind,
    .direction = direction,
    .value = value,
    .start_sample = queue->now,
    .heard_sample = queue->now };
  return event;
}

InbandEvent *
inband_queue_add_sync (EventQueue *queue, InbandEventKind kind, int value, const Sync *sync)
{
  InbandEvent *event = inband_queue_add (queue, kind, direction_of (sync->kind), value);

  event->start_sample = sync->start_sample;
  event->inverted = sync->inverted;
  event->reliable = sync->reliable;
  event->quality = fabsf (sync->match.pulses);
  event->amplitude = sync->match.amplitude;
  return event;
}
