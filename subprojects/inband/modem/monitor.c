/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Listens to a call. Each channel is searched for both directions. With two channels, a direction
 * belongs to the one where it is stronger, and what the other has of it is an echo. */
#include "acquirer.h"
#include "feedback.h"
#include "receiver.h"
#include "tables.h"

#include <stdlib.h>
#include <string.h>

#define MAX_CHANNELS 2
#define HELD_EVENTS 64
/* An echo can come before its original, if that is recorded at the far end. So the first events of
 * a direction are held back for this long. */
#define HOLD_SAMPLES (INBAND_RATE_HZ * 7 / 10)
/* After this long without a sync frame, a direction may turn up on either channel again. */
#define FORGET_SAMPLES (30 * INBAND_RATE_HZ)
#define TAKEOVER_RATIO 2.0f
#define NO_CHANNEL (-1)

typedef struct {
  Detector detector;
  Acquirer acquirer;
  Feedback feedback;
  Receiver receiver;
  EventQueue queue;
} Listener;

typedef struct {
  int channel;
  float amplitudes[MAX_CHANNELS]; /* of the strongest preamble on each */
  int64_t first_sample;
  int64_t last_sample;
} Direction;

struct InbandMonitor {
  InbandTables tables;
  int channels;
  Direction directions[2];
  InbandEvent held[HELD_EVENTS];
  int n_held;
  bool drained;
  Listener listeners[];
};

static const Direction unheard = {
  .channel = NO_CHANNEL, .first_sample = NEVER, .last_sample = NEVER
};

InbandMonitor *
inband_monitor_new (const InbandTables *tables, int channels)
{
  if (channels < 1 || channels > MAX_CHANNELS)
    return NULL;

  InbandMonitor *monitor = malloc (sizeof *monitor + (size_t) channels * sizeof (Listener));

  if (!monitor || !inband_tables_adopt (&monitor->tables, tables)) {
    free (monitor);
    return NULL;
  }
  monitor->channels = channels;
  inband_monitor_reset (monitor);
  return monitor;
}

void
inband_monitor_reset (InbandMonitor *monitor)
{
  for (int channel = 0; channel < monitor->channels; channel++) {
    Listener *listener = &monitor->listeners[channel];

    inband_detector_reset (&listener->detector, &monitor->tables);
    inband_receiver_reset (&listener->receiver, &monitor->tables, false);
    listener->feedback = (Feedback){ .locked = false };
    memset (&listener->acquirer, 0, sizeof listener->acquirer);
    memset (&listener->queue, 0, sizeof listener->queue);
  }
  monitor->directions[INBAND_UPLINK] = monitor->directions[INBAND_DOWNLINK] = unheard;
  monitor->n_held = 0;
  monitor->drained = false;
}

void
inband_monitor_free (InbandMonitor *monitor)
{
  free (monitor);
}

static void
hold_events (InbandMonitor *monitor, int channel)
{
  InbandEvent event;

  while (inband_queue_take (&monitor->listeners[channel].queue, &event)) {
    Direction *direction = &monitor->directions[event.direction];

    if (direction->last_sample == NEVER ||
        event.heard_sample - direction->last_sample > FORGET_SAMPLES) {
      *direction = unheard;
      direction->first_sample = event.heard_sample;
    }
    direction->last_sample = event.heard_sample;
    if (event.amplitude > direction->amplitudes[channel])
      direction->amplitudes[channel] = event.amplitude;

    event.channel = channel;
    if (monitor->n_held < HELD_EVENTS)
      monitor->held[monitor->n_held++] = event;
  }
}

static void
listen_to_frame (InbandMonitor *monitor, int channel, const int16_t in[INBAND_FRAME_SAMPLES])
{
  Listener *listener = &monitor->listeners[channel];
  Sync sync;

  inband_queue_next_frame (&listener->queue);
  inband_detector_push (&listener->detector, in);
  while (inband_detector_next (&listener->detector, &sync)) {
    bool accepted = inband_feedback_hear (&listener->feedback, &sync);

    if (sync.kind != INBAND_EVENT_BURST)
      inband_queue_add_sync (&listener->queue, sync.kind, sync.value, &sync)->accepted = accepted;
    inband_receiver_offer (&listener->receiver, &sync);
  }
  if (inband_acquirer_process (&listener->acquirer, &listener->detector, &sync))
    inband_receiver_offer (&listener->receiver, &sync);
  inband_feedback_lose_lock (&listener->feedback, listener->queue.now);
  inband_receiver_process (
      &listener->receiver, &listener->detector.correlator, in, &listener->queue);
  hold_events (monitor, channel);
}

void
inband_monitor_process (InbandMonitor *monitor, const int16_t *in)
{
  int16_t frame[INBAND_FRAME_SAMPLES];

  for (int channel = 0; channel < monitor->channels; channel++) {
    for (int n = 0; n < INBAND_FRAME_SAMPLES; n++)
      frame[n] = in[n * monitor->channels + channel];
    listen_to_frame (monitor, channel, frame);
  }
}

void
inband_monitor_drain (InbandMonitor *monitor)
{
  static const int16_t silence[INBAND_FRAME_SAMPLES];
  /* Enough for a codeword that ends with the recording, or a fragment that nearly does. */
  const int frames = 7;

  for (int channel = 0; channel < monitor->channels; channel++) {
    Listener *listener = &monitor->listeners[channel];

    for (int i = 0; i < frames; i++)
      listen_to_frame (monitor, channel, silence);
    inband_receiver_abandon (&listener->receiver, &listener->queue);
    hold_events (monitor, channel);
  }
  monitor->drained = true;
}

/* The channel that carries a direction, or NO_CHANNEL if it is too early to say. */
static int
channel_of (InbandMonitor *monitor, Direction *direction)
{
  int stronger = direction->amplitudes[1] > direction->amplitudes[0];
  float weaker_amplitude = direction->amplitudes[!stronger];

  if (direction->channel != NO_CHANNEL) {
    if (direction->amplitudes[stronger] > TAKEOVER_RATIO * weaker_amplitude)
      direction->channel = stronger;
  } else if (monitor->channels == 1 || monitor->drained ||
      monitor->listeners[0].queue.now - direction->first_sample >= HOLD_SAMPLES) {
    direction->channel = stronger;
  }
  return direction->channel;
}

bool
inband_monitor_next_event (InbandMonitor *monitor, InbandEvent *event)
{
  while (monitor->n_held > 0) {
    int channel = channel_of (monitor, &monitor->directions[monitor->held[0].direction]);

    if (channel == NO_CHANNEL)
      return false;
    *event = monitor->held[0];
    memmove (monitor->held, monitor->held + 1, (size_t) --monitor->n_held * sizeof *event);
    if (event->channel == channel)
      return true;
  }
  return false;
}

InbandUplink
inband_monitor_uplink (const InbandMonitor *monitor)
{
  int channel = monitor->directions[INBAND_UPLINK].channel;

  return inband_receiver_uplink (&monitor->listeners[channel == NO_CHANNEL ? 0 : channel].receiver);
}

bool
inband_monitor_channels_are_alike (const InbandMonitor *monitor)
{
  const float *amplitudes = monitor->directions[INBAND_UPLINK].amplitudes;

  return amplitudes[0] < TAKEOVER_RATIO * amplitudes[1] &&
      amplitudes[1] < TAKEOVER_RATIO * amplitudes[0];
}
