/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "render.h"

#include "account.h"

#include <gst/dsp/stream/ratechange.h>
#include <gst/ecall/rtp/decoder.h>
#include <math.h>

G_STATIC_ASSERT (TIMELINE_RATE_HZ == CAPTURE_WIDE_RATE_HZ);

#define BLOCK (DSP_RATE_CHANGE_MAX_BLOCK / 2) /* samples of the narrow band */

struct CallSound {
  /* For each direction, narrow and wide, since a call may change its codec. NULL is silence. */
  gint16 *samples[CAPTURE_DIRECTIONS][2];
  gsize narrow_frames;
  gboolean is_wide;
  GstStructure *account;
};

void
call_sound_free (CallSound *sound)
{
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    g_free (sound->samples[direction][FALSE]);
    g_free (sound->samples[direction][TRUE]);
  }
  g_clear_pointer (&sound->account, gst_structure_free);
  g_free (sound);
}

static gint16 *
ensure_samples (CallSound *self, int direction, gboolean is_wide)
{
  gint16 **samples = &self->samples[direction][is_wide];

  if (!*samples)
    *samples = g_try_new0 (gint16, self->narrow_frames << is_wide);
  return *samples;
}

/* Decodes the packets in turn. One that repeats part of its own run adds the rest; one that
 * collides with another run is left out, so that two sources are never mixed. */
static gboolean
decode (CallSound *self, const Capture *capture, int direction, Timeline *timeline, gint64 origin,
    GError **error)
{
  g_autoptr (RtpDecoder) decoder = rtp_decoder_new ();
  const PlacedPacket *last = NULL;

  for (guint i = 0; i < timeline->packets->len; i++) {
    const PlacedPacket *packet = &g_array_index (timeline->packets, PlacedPacket, i);
    const RtpRecord *record = packet->record;
    gboolean is_wide = rtp_format_rate_hz (record->format) == CAPTURE_WIDE_RATE_HZ;
    gboolean goes_on = last && last->run == packet->run;
    gint64 hole = last ? (packet->position - placed_packet_end (last)) / (2 - is_wide) : 0;

    if (hole < 0 && (!goes_on || -hole >= record->samples)) {
      timeline->collided += !goes_on;
      continue;
    }

    gint16 *samples = ensure_samples (self, direction, is_wide);
    if (!samples) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "there is not enough memory");
      return FALSE;
    }
    samples += (packet->position - origin) / (2 - is_wide);
    if (goes_on && hole > 0)
      rtp_decoder_conceal (decoder, samples - hole, hole);
    if (!rtp_decoder_decode (decoder, record->format,
            rtp_collector_get_payload (capture->collector, record), record->size, MAX (-hole, 0),
            samples, error))
      return FALSE;
    self->is_wide |= is_wide;
    last = packet;
  }
  return TRUE;
}

static gboolean
render (CallSound *self, const Capture *capture, Timeline *timelines, int max_s, gint64 *origin,
    GError **error)
{
  gint64 end = G_MININT64;

  *origin = G_MAXINT64;
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    for (guint i = 0; i < timelines[direction].packets->len; i++) {
      const PlacedPacket *packet = &g_array_index (timelines[direction].packets, PlacedPacket, i);

      *origin = MIN (*origin, packet->position);
      end = MAX (end, placed_packet_end (packet));
    }
  }
  if (end < *origin) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "its audio cannot be decoded. Capture whole packets of an unencrypted call in G.711, GSM, "
        "AMR or AMR-WB");
    return FALSE;
  }
  if (end - *origin > (gint64) max_s * TIMELINE_RATE_HZ) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "it lasts more than %d s. Cut it with Wireshark or editcap", max_s);
    return FALSE;
  }
  self->narrow_frames = (end - *origin + 1) / 2;
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    if (!decode (self, capture, direction, &timelines[direction], *origin, error))
      return FALSE;
  }
  return TRUE;
}

CallSound *
call_sound_new (const Capture *capture, const CapturedCall *call, int max_s, GError **error)
{
  g_autoptr (CallSound) self = g_new0 (CallSound, 1);
  Timeline timelines[CAPTURE_DIRECTIONS];
  gint64 origin;

  if (call->streams[0]->len + call->streams[1]->len == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
        "there is no RTP audio of this call. If it was answered, capture whole packets where the "
        "audio passes, outside any IPsec tunnel");
    return NULL;
  }
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++)
    timeline_init (&timelines[direction], call->streams[direction], call->first_us);
  if (render (self, capture, timelines, max_s, &origin, error))
    self->account = account_for_call (
        capture, call, timelines, call->first_us + origin * 1000 / (TIMELINE_RATE_HZ / 1000));
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++)
    timeline_clear (&timelines[direction]);
  return self->account ? g_steal_pointer (&self) : NULL;
}

int
call_sound_get_rate_hz (const CallSound *sound)
{
  return sound->is_wide ? CAPTURE_WIDE_RATE_HZ : CAPTURE_NARROW_RATE_HZ;
}

GstClockTime
call_sound_get_duration (const CallSound *sound)
{
  return sound->narrow_frames * (GST_SECOND / CAPTURE_NARROW_RATE_HZ);
}

const GstStructure *
call_sound_get_account (const CallSound *sound)
{
  return sound->account;
}

/* Adds @from, at the other rate, to @to, and takes the filter's delay out. */
static void
add_converted (const gint16 *from, gint16 *to, gsize narrow_frames, gboolean to_wide)
{
  g_autoptr (DspRateChange) change = dsp_rate_change_new (2, 0);
  gsize delay = (gsize) DSP_RATE_CHANGE_DELAY << to_wide;
  float in[2 * BLOCK], out[2 * BLOCK];

  for (gsize done = 0; done < narrow_frames + DSP_RATE_CHANGE_DELAY; done += BLOCK) {
    for (gsize i = 0, at = done << !to_wide; i < (gsize) BLOCK << !to_wide; i++, at++)
      in[i] = at < narrow_frames << !to_wide ? (float) from[at] : 0;
    if (to_wide)
      dsp_rate_change_interpolate (change, in, out, G_N_ELEMENTS (out));
    else
      dsp_rate_change_decimate (change, in, G_N_ELEMENTS (in), out);
    for (gsize i = 0, at = done << to_wide; i < (gsize) BLOCK << to_wide; i++, at++) {
      if (at >= delay && at - delay < narrow_frames << to_wide) {
        long sum = to[at - delay] + lrintf (out[i]);

        to[at - delay] = (gint16) CLAMP (sum, G_MININT16, G_MAXINT16);
      }
    }
  }
}

gboolean
call_sound_convert (CallSound *sound, int rate_hz)
{
  gboolean is_wide = rate_hz == CAPTURE_WIDE_RATE_HZ;

  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    gint16 **other = &sound->samples[direction][!is_wide];

    if (!*other)
      continue;
    if (!ensure_samples (sound, direction, is_wide))
      return FALSE;
    add_converted (*other, sound->samples[direction][is_wide], sound->narrow_frames, is_wide);
    g_clear_pointer (other, g_free);
  }
  sound->is_wide = is_wide;
  return TRUE;
}

gsize
call_sound_read (const CallSound *sound, guint64 first, gint16 *frames, gsize count)
{
  gsize length = sound->narrow_frames << sound->is_wide;

  count = first < length ? MIN (count, length - first) : 0;
  for (int direction = 0; direction < CAPTURE_DIRECTIONS; direction++) {
    const gint16 *samples = sound->samples[direction][sound->is_wide];

    for (gsize i = 0; i < count; i++)
      frames[CAPTURE_DIRECTIONS * i + direction] = (gint16) (samples ? samples[first + i] : 0);
  }
  return count;
}
