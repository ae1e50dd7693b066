/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The three receivers, in a call over a line that the input disturbs. Random audio alone would
 * never get past the preamble. No disturbance may make a receiver deliver a wrong MSD.
 *
 * Byte 0 holds the settings. Each further pair of bytes is a disturbance and its argument. */
#include "fuzz.h"

#include <inband/modem.h>

#define FRAME INBAND_FRAME_SAMPLES
#define MAX_FRAMES 1000
#define MAX_DELAY (8 * FRAME)

typedef enum {
  PASS,
  MUTE,
  GAIN,
  NOISE,
  OFFSET,
  INVERT,
  DELAY,
  REPEAT,
  RAW,
  REQUEST,
  N_KINDS
} Kind;

typedef struct {
  gint16 history[MAX_DELAY + FRAME];
  gint16 out[FRAME];
  int delay, sign;
} Line;

typedef struct {
  InbandIvs *ivs;
  InbandPsap *psap;
  InbandMonitor *monitor;
  Line lines[2];
  guint8 msd[INBAND_PAYLOAD_BYTES];
  const guint8 *data;
  gsize size;
  guint32 noise;
} FuzzedCall;

static int
disturb (FuzzedCall *call, int sample, Kind kind, int argument, int index)
{
  call->noise = call->noise * 1664525U + 1013904223U;
  switch (kind) {
    case MUTE:
      return 0;
    case GAIN:
      return sample * argument / 16;
    case NOISE:
      return sample + ((int) (call->noise >> 24) - 128) * argument;
    case OFFSET:
      return sample + (argument - 128) * 512;
    case RAW:
      return (call->data[(gsize) (index + argument) % call->size] - 128) * 257;
    default:
      return sample;
  }
}

static void
carry (FuzzedCall *call, Line *line, const gint16 *in, Kind kind, int argument)
{
  memmove (line->history, line->history + FRAME, MAX_DELAY * sizeof *in);
  memcpy (line->history + MAX_DELAY, in, FRAME * sizeof *in);
  for (int i = 0; i < FRAME && kind != REPEAT; i++) {
    int sample = line->sign * line->history[MAX_DELAY - line->delay + i];

    sample = disturb (call, sample, kind, argument, i);
    line->out[i] = (gint16) CLAMP (sample, G_MININT16, G_MAXINT16);
  }
}

static void
check_event (const FuzzedCall *call, const InbandEvent *event)
{
  g_assert_nonnull (inband_event_name (event->kind));
  g_assert_cmpint (event->start_sample, <=, event->heard_sample);
  g_assert_true (event->quality >= 0 && event->quality <= 1.001F);
  if (event->kind == INBAND_EVENT_MSD)
    g_assert_cmpmem (event->msd, sizeof event->msd, call->msd, sizeof call->msd);
}

static void
run_frame (FuzzedCall *call, InbandDirection direction, Kind kind, int argument)
{
  Line *up = &call->lines[INBAND_UPLINK], *down = &call->lines[INBAND_DOWNLINK];
  gint16 sent[FRAME], both[2 * FRAME];
  InbandEvent event;

  inband_ivs_process (call->ivs, down->out, sent);
  carry (call, up, sent, direction == INBAND_UPLINK ? kind : PASS, argument);
  inband_psap_process (call->psap, up->out, sent);
  carry (call, down, sent, direction == INBAND_DOWNLINK ? kind : PASS, argument);
  for (int i = 0; i < 2 * FRAME; i++)
    both[i] = call->lines[i % 2].out[i / 2];
  inband_monitor_process (call->monitor, both);

  while (inband_ivs_next_event (call->ivs, &event) || inband_psap_next_event (call->psap, &event) ||
      inband_monitor_next_event (call->monitor, &event))
    check_event (call, &event);
}

/* Bit 0 of @step is the direction, bits 1 to 3 the length, and the rest the kind. */
static int
run_step (FuzzedCall *call, int step, int argument)
{
  InbandDirection direction = step & 1;
  int frames = 1 << (step >> 1 & 7);
  Kind kind = (step >> 4) % N_KINDS;

  if (kind == INVERT)
    call->lines[direction].sign *= -1;
  if (kind == DELAY)
    call->lines[direction].delay = argument * MAX_DELAY / 256;
  if (kind == REQUEST)
    inband_psap_request (call->psap);
  for (int i = 0; i < frames; i++)
    run_frame (call, direction, kind, argument);
  return frames;
}

void
fuzz_one (const guint8 *data, gsize size)
{
  if (size == 0)
    return;

  guint32 timer_ms = data[0] & 4 ? 1500 : 0;
  const InbandSettings settings = { data[0] & 1, data[0] & 2 ? data[0] >> 4 : INBAND_NO_HLACK,
    timer_ms, timer_ms, timer_ms, timer_ms, 2 * timer_ms, 3 * timer_ms };
  FuzzedCall call = { .lines = { { .sign = 1 }, { .sign = 1 } }, .data = data, .size = size };

  for (gsize i = 0; i < sizeof call.msd; i++)
    call.msd[i] = data[0] & 8 ? 0 : data[i % size];
  call.ivs = inband_ivs_new (&settings, NULL, call.msd);
  call.psap = inband_psap_new (&settings, NULL);
  call.monitor = inband_monitor_new (NULL, 2);
  for (gsize i = 1, frames = 0; i + 1 < size && frames < MAX_FRAMES; i += 2)
    frames += (gsize) run_step (&call, data[i], data[i + 1]);
  inband_ivs_free (call.ivs);
  inband_psap_free (call.psap);
  inband_monitor_free (call.monitor);
}
