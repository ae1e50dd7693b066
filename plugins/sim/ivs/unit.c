/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "unit.h"

#include "control.h"
#include "frames.h"
#include "voicing.h"

#include <gst/dsp/stream/gain.h>
#include <gst/dsp/stream/noise.h>
#include <gst/ecall/prelude.h>
#include <gst/ecall/util/number.h>

#include <math.h>
#include <string.h>

/* From the downlink to the ideal canceller's residual: about what the air and the filters take. */
#define RESIDUAL_DELAY_MS 16
/* The idle noises repeat, so that any second of them has the level that is set. */
#define IDLE_NOISE_PERIOD_MS 256
#define WHISTLE_HZ 1850
#define WHISTLE_DBM0 (-70.0)

typedef struct {
  DspRateChange *down, *up;
  DspFir *voicing;
  IvsFramed *codec;
  float *idle_noise; /* one period */
} Direction;

struct IvsUnit {
  const IvsSettings *settings;
  guint rate_hz, factor; /* the bench's rate is factor times the unit's */
  Direction send, receive;
  IvsFramed *canceller;
  DspFir *residual_delay;
  DspRateChange *hiss_up;

  IvsControl control;
  IvsHeard heard;
  IvsGains gains;
  guint64 bench_position, position;

  /* The present block, at the unit's rate */
  gsize count;
  float line[IVS_BLOCK], played[IVS_BLOCK], residual[IVS_BLOCK], send_gain[IVS_BLOCK];
};

static guint
unit_rate_hz (const IvsSettings *settings)
{
  if (settings->codec != SPEECH_CODEC_NONE)
    return speech_codec_info (settings->codec)->rate_hz;
  return settings->band == P1140_BAND_WIDE ? 16000 : 8000;
}

static gsize
idle_noise_length (const IvsUnit *unit)
{
  return IDLE_NOISE_PERIOD_MS * unit->rate_hz / 1000;
}

static gboolean
add_framed_parts (IvsUnit *unit, GError **error)
{
  const IvsSettings *settings = unit->settings;

  if (settings->canceller == IVS_CANCELLER_SPEEX) {
    unit->canceller = ivs_framed_new_speex (unit->rate_hz, error);
    if (!unit->canceller)
      return FALSE;
  }
  if (settings->codec == SPEECH_CODEC_NONE)
    return TRUE;
  unit->send.codec = ivs_framed_new_codec (settings->codec, error);
  if (unit->send.codec)
    unit->receive.codec = ivs_framed_new_codec (settings->codec, error);
  return unit->receive.codec != NULL;
}

/* Finds the delay, in samples of the bench, that brings the air, the filters and @framed_samples up
 * to @wanted_ms. */
static gboolean
find_padding (const IvsUnit *unit, const char *property, double wanted_ms, double air_ms,
    guint framed_samples, double *padding, GError **error)
{
  const double least_ms = air_ms + IVS_VOICING_DELAY_MS +
      1000.0 * (2 * DSP_RATE_CHANGE_DELAY + framed_samples) / unit->rate_hz;

  if (wanted_ms < least_ms) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s is %s, but the air, the filters, the codec and the canceller take %s ms. Set it to "
        "that or more.",
        property, ecall_fixed (wanted_ms, 2).text, ecall_fixed (least_ms, 2).text);
    return FALSE;
  }
  *padding = (wanted_ms - least_ms + unit->settings->system_delay_ms) / 1000 * unit->rate_hz *
      unit->factor;
  return TRUE;
}

/* The padding lies on the network's side, outside the path that the canceller has to learn. */
static gboolean
add_rate_changes (IvsUnit *unit, const IvsAcoustics *acoustics, GError **error)
{
  const guint codec_delay = ivs_framed_get_delay (unit->send.codec);
  double send_padding = 0, receive_padding = 0;

  if (!find_padding (unit, "send-delay-ms", unit->settings->send_delay_ms,
          acoustics->mouth_to_microphone.delay_ms,
          codec_delay + ivs_framed_get_delay (unit->canceller), &send_padding, error) ||
      !find_padding (unit, "receive-delay-ms", unit->settings->receive_delay_ms,
          acoustics->loudspeaker_to_right_ear.delay_ms, codec_delay, &receive_padding, error))
    return FALSE;
  unit->send.down = dsp_rate_change_new (unit->factor, 0);
  unit->send.up = dsp_rate_change_new (unit->factor, send_padding);
  unit->receive.down = dsp_rate_change_new (unit->factor, receive_padding);
  unit->receive.up = dsp_rate_change_new (unit->factor, 0);
  unit->hiss_up = dsp_rate_change_new (unit->factor, 0);
  return TRUE;
}

IvsUnit *
ivs_unit_new (
    const IvsSettings *settings, const IvsAcoustics *acoustics, guint rate_hz, GError **error)
{
  IvsUnit *unit = g_new0 (IvsUnit, 1);

  unit->settings = settings;
  unit->rate_hz = unit_rate_hz (settings);
  unit->factor = rate_hz / unit->rate_hz;
  if (!add_framed_parts (unit, error) || !add_rate_changes (unit, acoustics, error)) {
    ivs_unit_free (unit);
    return NULL;
  }

  const IvsVoicing voicing = { settings, acoustics, unit->send.down, unit->rate_hz, rate_hz };
  const guint32 seed = settings->seed * ECALL_N_ROLES;

  unit->send.voicing = ivs_voicing_new_send (&voicing);
  unit->receive.voicing = ivs_voicing_new_receive (&voicing);
  unit->send.idle_noise = dsp_noise_new_periodic (seed + GST_ECALL_ROLE_UPLINK,
      ivs_voicing_send_noise_rms (&voicing), idle_noise_length (unit));
  unit->receive.idle_noise = dsp_noise_new_periodic (seed + GST_ECALL_ROLE_EAR_RIGHT,
      ivs_voicing_receive_noise_rms (&voicing), idle_noise_length (unit));
  unit->residual_delay = dsp_fir_new (&(DspTap){ RESIDUAL_DELAY_MS * unit->rate_hz / 1000, 1 }, 1);
  unit->control = ivs_control_init (settings);
  return unit;
}

static void
clear_direction (Direction *direction)
{
  dsp_rate_change_free (direction->down);
  dsp_rate_change_free (direction->up);
  dsp_fir_free (direction->voicing);
  ivs_framed_free (direction->codec);
  g_free (direction->idle_noise);
}

void
ivs_unit_free (IvsUnit *unit)
{
  if (!unit)
    return;
  clear_direction (&unit->send);
  clear_direction (&unit->receive);
  ivs_framed_free (unit->canceller);
  dsp_fir_free (unit->residual_delay);
  dsp_rate_change_free (unit->hiss_up);
  g_free (unit);
}

/* Listens to the three sources and applies the control's gains. A level needs no low-pass, so the
 * talker and the noise are simply sampled at the unit's rate. */
static void
apply_control (IvsUnit *unit, const IvsBlock *block)
{
  const guint tick = unit->rate_hz / IVS_TICKS_PER_S;
  const gsize first = unit->position * unit->factor - unit->bench_position;
  guint in_tick = unit->position % tick;
  IvsHeard sum = unit->heard;

  for (gsize i = 0; i < unit->count; i++) {
    const double talker = block->role[GST_ECALL_ROLE_MOUTH][first + i * unit->factor];
    const double noise = block->role[GST_ECALL_ROLE_NOISE][first + i * unit->factor];
    const double far_end = unit->line[i];

    if (in_tick == 0) {
      unit->gains = ivs_control_tick (
          &unit->control, (IvsHeard){ sum.talker / tick, sum.noise / tick, sum.far_end / tick });
      sum = (IvsHeard){ 0 };
    }
    in_tick = in_tick + 1 < tick ? in_tick + 1 : 0;
    sum.talker += talker * talker;
    sum.noise += noise * noise;
    sum.far_end += far_end * far_end;
    unit->played[i] = unit->line[i] * unit->gains.receive;
    unit->residual[i] = unit->played[i] * unit->gains.residual;
    unit->send_gain[i] = unit->gains.send;
  }
  unit->heard = sum;
}

static void
add_idle_noise (IvsUnit *unit, const Direction *direction)
{
  const gsize length = idle_noise_length (unit);

  for (gsize i = 0, at = unit->position % length; i < unit->count; i++) {
    unit->line[i] += direction->idle_noise[at];
    at = at + 1 < length ? at + 1 : 0;
  }
}

/* It goes straight to both ears, so that its level is the same in every seat and cabin. */
static void
make_hiss (IvsUnit *unit, IvsBlock *block, gsize count)
{
  float *right = block->role[GST_ECALL_ROLE_EAR_RIGHT];

  memset (unit->line, 0, unit->count * sizeof (float));
  add_idle_noise (unit, &unit->receive);
  dsp_rate_change_interpolate (unit->hiss_up, unit->line, right, count);
  memcpy (block->role[GST_ECALL_ROLE_EAR_LEFT], right, count * sizeof (float));
}

void
ivs_unit_receive (IvsUnit *unit, IvsBlock *block, gsize count)
{
  unit->count = dsp_rate_change_decimate (
      unit->receive.down, block->role[GST_ECALL_ROLE_DOWNLINK], count, unit->line);
  if (unit->receive.codec)
    ivs_framed_process (unit->receive.codec, unit->line, NULL, unit->count);
  apply_control (unit, block);
  dsp_fir_process (unit->receive.voicing, unit->played, unit->count);
  dsp_rate_change_interpolate (unit->receive.up, unit->played, block->loudspeaker, count);
  make_hiss (unit, block, count);
}

static void
add_whistle (IvsUnit *unit)
{
  const double amplitude =
      G_SQRT2 * dsp_db_to_gain (WHISTLE_DBM0 + P1140_DBM0_IN_DBV - P1140_G711_SCALE_DBV);

  for (gsize i = 0; i < unit->count; i++) {
    const double time_s = (double) ((unit->position + i) % unit->rate_hz) / unit->rate_hz;

    unit->line[i] += (float) (amplitude * sin (2 * G_PI * WHISTLE_HZ * time_s));
  }
}

void
ivs_unit_send (IvsUnit *unit, IvsBlock *block, gsize count)
{
  const gboolean ideal = unit->settings->canceller == IVS_CANCELLER_IDEAL;

  /* The ideal canceller takes the echo away exactly, and leaves a residual of its own. */
  if (!ideal)
    for (gsize i = 0; i < count; i++)
      block->near_end[i] += block->echo[i];
  dsp_rate_change_decimate (unit->send.down, block->near_end, count, unit->line);
  dsp_fir_process (unit->send.voicing, unit->line, unit->count);
  if (ideal)
    dsp_fir_add (unit->residual_delay, unit->residual, unit->line, unit->count);
  if (unit->canceller)
    ivs_framed_process (unit->canceller, unit->line, unit->played, unit->count);

#pragma omp simd
  for (gsize i = 0; i < unit->count; i++)
    unit->line[i] *= unit->send_gain[i];
  add_idle_noise (unit, &unit->send);
  if (unit->settings->fault == IVS_FAULT_WHISTLE)
    add_whistle (unit);
  if (unit->send.codec)
    ivs_framed_process (unit->send.codec, unit->line, NULL, unit->count);
  dsp_rate_change_interpolate (
      unit->send.up, unit->line, block->role[GST_ECALL_ROLE_UPLINK], count);

  unit->position += unit->count;
  unit->bench_position += count;
}
