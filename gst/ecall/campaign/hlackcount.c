/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "hlackcount.h"

#include "standard.h"

/* Enough for the way to the IVS, and less than a message, so that a sixth HLACK cannot help. */
#define TRANSIT_FRAMES 12
/* A PSAP that is silent for this long has finished. Its application may need time to confirm. */
#define SILENCE_FRAMES (5 * SPEECH_FRAMES_PER_S)
#define MAX_WAIT_FRAMES (30 * SPEECH_FRAMES_PER_S)

gboolean
hlack_count_init (HlackCount *count, const InbandTables *tables)
{
  *count = (HlackCount){ inband_monitor_new (tables, 1), .last_message_frame = -1 };
  return count->monitor != NULL;
}

void
hlack_count_clear (HlackCount *count)
{
  g_clear_pointer (&count->monitor, inband_monitor_free);
}

void
hlack_count_process (HlackCount *count, const gint16 *frame)
{
  InbandEvent event;

  inband_monitor_process (count->monitor, frame);
  while (inband_monitor_next_event (count->monitor, &event)) {
    if (event.direction != INBAND_DOWNLINK || event.kind > INBAND_EVENT_HLACK ||
        count->hlacks == STANDARD_MAX_HLACKS)
      continue;
    count->last_message_frame = (int) (MAX (event.start_sample, 0) / INBAND_FRAME_SAMPLES);
    count->hlacks += event.kind == INBAND_EVENT_HLACK;
  }
}

int
hlack_count_deadline (const HlackCount *count, int msd_frame, guint acks)
{
  int last_end = count->last_message_frame + STANDARD_MESSAGE_FRAMES;

  if (count->hlacks == STANDARD_MAX_HLACKS)
    return last_end + TRANSIT_FRAMES;
  if (count->last_message_frame >= 0)
    return MIN (MAX (last_end, msd_frame) + SILENCE_FRAMES, msd_frame + MAX_WAIT_FRAMES);
  /* With no message to go by: the one under way, the ACKs and the HLACKs. */
  return msd_frame + (1 + (int) acks + STANDARD_MAX_HLACKS) * STANDARD_MESSAGE_FRAMES +
      TRANSIT_FRAMES;
}
