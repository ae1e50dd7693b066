/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "unit.h"

#include "control.h"
#include "frames.h"
#include "jitter.h"
#include "voicing.h"

#include <gst/dsp/stream/compressor.h>
#include <gst/dsp/stream/gain.h>
#include <gst/dsp/stream/noise.h>
#include <gst/sim/error.h>

#include <math.h>
#include <string.h>

/* From the downlink to the ideal canceller's residual: about what the air and the filters take. */
#define RESIDUAL_DELAY_MS 16
/* The idle noises repeat, so that any second of them has the level that is set. */
#define IDLE_NOISE_PERIOD_MS 256
#define WHISTLE_HZ 1850
#define WHISTLE_DBM0 (-70.0)
#define BEEP_HZ 1000
#define BEEP_DBM0 (-17.0)

typedef struct {
  DspRateChange *down, *up;
  DspFir *voicing;
  IvsFramed *codec;
  IvsJitter *jitter; /* NULL where the delay is constant */
  float *idle_noise; /* one period */
} UnitDirection;

struct IvsUnit {
  const IvsSettings *settings;
  guint rate_hz, factor; /* the bench's rate is factor times the unit's */
  UnitDirection send, receive;
  IvsFramed *canceller;
  DspFir *residual_delay;
  DspRateChange *hiss_up;
  DspCompressor compressor;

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

typedef struct {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
} DelayText;

/* With a decimal point, whatever the locale. */
static DelayText
format_ms (double delay_ms)
{
  DelayText delay;

  g_ascii_formatd (delay.text, sizeof delay.text, "%.2f", delay_ms);
  return delay;
}

static gboolean
delay_varies (const IvsUnit *unit)
{
  return unit->settings->jitter_steps.list->len > 0 || unit->settings->network_drift_ppm != 0;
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
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "%s is %s, but the air, the filters, the codec and the canceller take %s ms. Set it to "
        "that or more.",
        property, format_ms (wanted_ms).text, format_ms (least_ms).text);
    return FALSE;
  }

  const double varying_least_ms = least_ms + 1000.0 * DSP_DELAY_LINE_LEAST / unit->rate_hz -
      unit->settings->jitter_steps.lowest_ms;

  if (delay_varies (unit) && wanted_ms < varying_least_ms) {
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "%s is %s, but the unit's parts and a jitter buffer that jitter-steps shortens by %s ms "
        "need %s ms. Set it to that or more, or take less away.",
        property, format_ms (wanted_ms).text,
        format_ms (fabs (unit->settings->jitter_steps.lowest_ms)).text,
        format_ms (varying_least_ms).text);
    return FALSE;
  }
  *padding = (wanted_ms - least_ms + unit->settings->system_delay_ms) / 1000 * unit->rate_hz *
      unit->factor;
  return TRUE;
}

/* Moves the whole samples of @padding into a jitter buffer, and returns the rest. */
static double
add_jitter (IvsUnit *unit, UnitDirection *direction, double padding)
{
  /* A rounding error must not cost a sample, which the lowest step may need. */
  const gsize delay = (gsize) (padding / unit->factor + 1e-6);

  direction->jitter =
      ivs_jitter_new (unit->settings, &unit->settings->jitter_steps, delay, unit->rate_hz);
  return MAX (padding - (double) (delay * unit->factor), 0);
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
  if (delay_varies (unit)) {
    send_padding = add_jitter (unit, &unit->send, send_padding);
    receive_padding = add_jitter (unit, &unit->receive, receive_padding);
  }
  unit->send.down = dsp_rate_change_new (unit->factor, 0);
  unit->send.up = dsp_rate_change_new (unit->factor, send_padding);
  unit->receive.down = dsp_rate_change_new (unit->factor, receive_padding);
  unit->receive.up = dsp_rate_change_new (unit->factor, 0);
  unit->hiss_up = dsp_rate_change_new (unit->factor, 0);
  return TRUE;
}

static void
add_processing (IvsUnit *unit, const IvsAcoustics *acoustics)
{
  const IvsSettings *settings = unit->settings;
  const double residual_ms = RESIDUAL_DELAY_MS + settings->echo_delay_ms;
  const double talker_delay_ms = acoustics->mouth_to_microphone.delay_ms + IVS_VOICING_DELAY_MS +
      1000.0 * (DSP_RATE_CHANGE_DELAY + ivs_framed_get_delay (unit->canceller)) / unit->rate_hz;

  unit->residual_delay =
      dsp_fir_new (&(DspTap){ lround (residual_ms * unit->rate_hz / 1000), 1 }, 1);
  unit->compressor = dsp_compressor_init (
      settings->compressor_threshold_dbm0 + IVS_DBM0_DB, settings->compressor_ratio, unit->rate_hz);
  unit->control = ivs_control_init (settings, talker_delay_ms);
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
  const guint32 seed = settings->seed * IVS_N_ROLES;

  unit->send.voicing = ivs_voicing_new_send (&voicing);
  unit->receive.voicing = ivs_voicing_new_receive (&voicing);
  unit->send.idle_noise = dsp_noise_new_periodic (
      seed + IVS_ROLE_UPLINK, ivs_voicing_send_noise_rms (&voicing), idle_noise_length (unit));
  unit->receive.idle_noise = dsp_noise_new_periodic (seed + IVS_ROLE_EAR_RIGHT,
      ivs_voicing_receive_noise_rms (&voicing), idle_noise_length (unit));
  add_processing (unit, acoustics);
  return unit;
}

static void
clear_direction (UnitDirection *direction)
{
  dsp_rate_change_free (direction->down);
  dsp_rate_change_free (direction->up);
  dsp_fir_free (direction->voicing);
  ivs_framed_free (direction->codec);
  ivs_jitter_free (direction->jitter);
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
    const double talker = block->role[IVS_ROLE_MOUTH][first + i * unit->factor];
    const double noise = block->role[IVS_ROLE_NOISE][first + i * unit->factor];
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
add_idle_noise (IvsUnit *unit, const UnitDirection *direction)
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
  float *right = block->role[IVS_ROLE_EAR_RIGHT];

  memset (unit->line, 0, unit->count * sizeof (float));
  add_idle_noise (unit, &unit->receive);
  dsp_rate_change_interpolate (unit->hiss_up, unit->line, right, count);
  memcpy (block->role[IVS_ROLE_EAR_LEFT], right, count * sizeof (float));
}

/* Adds to the present block's samples from @first up to @end. */
static void
add_tone (const IvsUnit *unit, guint hz, double level_dbm0, float *samples, gsize first, gsize end)
{
  const double amplitude = G_SQRT2 * dsp_db_to_gain (level_dbm0 + IVS_DBM0_DB);

  for (gsize i = first; i < end; i++) {
    const double time_s = (double) ((unit->position + i) % unit->rate_hz) / unit->rate_hz;

    samples[i] += (float) (amplitude * sin (2 * G_PI * hz * time_s));
  }
}

static void
add_beep (const IvsUnit *unit, float *samples)
{
  const double start_s = unit->settings->beep_s, end_s = start_s + unit->settings->beep_length_s;

  if (start_s >= 0)
    add_tone (unit, BEEP_HZ, BEEP_DBM0, samples,
        ivs_samples_before (start_s, unit->rate_hz, unit->position, unit->count),
        ivs_samples_before (end_s, unit->rate_hz, unit->position, unit->count));
}

void
ivs_unit_receive (IvsUnit *unit, IvsBlock *block, gsize count)
{
  unit->count = dsp_rate_change_decimate (
      unit->receive.down, block->role[IVS_ROLE_DOWNLINK], count, unit->line);
  if (unit->receive.jitter)
    ivs_jitter_process (unit->receive.jitter, unit->line, unit->count);
  if (unit->receive.codec)
    ivs_framed_process (unit->receive.codec, unit->line, NULL, unit->count);
  apply_control (unit, block);
  add_beep (unit, unit->played);
  dsp_fir_process (unit->receive.voicing, unit->played, unit->count);
  dsp_rate_change_interpolate (unit->receive.up, unit->played, block->loudspeaker, count);
  make_hiss (unit, block, count);
}

/* From the canceller to the codec. */
static void
process_send (IvsUnit *unit)
{
  const IvsSettings *settings = unit->settings;

  if (!settings->comfort_noise)
    add_idle_noise (unit, &unit->send);
#pragma omp simd
  for (gsize i = 0; i < unit->count; i++)
    unit->line[i] *= unit->send_gain[i];
  dsp_compressor_process (&unit->compressor, unit->line, unit->count);
  if (settings->comfort_noise)
    add_idle_noise (unit, &unit->send);
  if (settings->fault == IVS_FAULT_WHISTLE)
    add_tone (unit, WHISTLE_HZ, WHISTLE_DBM0, unit->line, 0, unit->count);
  add_beep (unit, unit->line);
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
  process_send (unit);
  if (unit->send.codec)
    ivs_framed_process (unit->send.codec, unit->line, NULL, unit->count);
  if (unit->send.jitter)
    ivs_jitter_process (unit->send.jitter, unit->line, unit->count);
  dsp_rate_change_interpolate (unit->send.up, unit->line, block->role[IVS_ROLE_UPLINK], count);

  unit->position += unit->count;
  unit->bench_position += count;
}
