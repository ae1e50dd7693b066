/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "voicechannel.h"

#include "line.h"
#include "radio.h"

typedef struct {
  gint16 *samples;
  guint length, position;
} Delay;

struct VoiceChannel {
  VoiceChannelSettings settings;
  SpeechCodec *codec, *alaw;
  Radio *radio;
  DspFir *band_pass;
  Delay delay1, delay2;
  GRand *loss_random, *noise_random;

  /* New samples take the places of the last frame's output, one by one. */
  gint16 frame[LINE_FRAME_SAMPLES];
  guint frame_position;

  VoiceChannelStats stats;
  guint64 delivered_bits, wrong_bits;
};

static Delay
delay_new (guint length)
{
  return (Delay){ g_new0 (gint16, length), length, 0 };
}

static void
delay_process (Delay *delay, gint16 *frame)
{
  for (int i = 0; delay->length && i < LINE_FRAME_SAMPLES; i++) {
    gint16 oldest = delay->samples[delay->position];

    delay->samples[delay->position] = frame[i];
    frame[i] = oldest;
    if (++delay->position == delay->length)
      delay->position = 0;
  }
}

static void
count_errors (VoiceChannel *self, const SpeechFrame *sent, const SpeechFrame *received)
{
  self->stats.frames++;
  self->stats.sent_frames += sent->type != SPEECH_FRAME_NO_DATA;
  self->stats.erased_frames += received->bad != FALSE;
  if (received->bad || sent->type != SPEECH_FRAME_SPEECH)
    return;
  self->delivered_bits += (guint) speech_codec_info (self->settings.codec)->frame_bits;
  for (gsize i = 0; i < sent->size; i++)
    self->wrong_bits += (guint) __builtin_popcount (sent->bytes[i] ^ received->bytes[i]);
}

static void
insert_errors (VoiceChannel *self, SpeechFrame *frame)
{
  const VoiceChannelSettings *settings = &self->settings;
  gboolean lost = g_rand_double (self->loss_random) < settings->frame_loss;

  if (self->radio)
    radio_process (self->radio, frame);
  if (settings->pattern)
    error_pattern_apply (settings->pattern, settings->pattern_index + self->stats.frames, frame);
  frame->bad |= lost && frame->type != SPEECH_FRAME_NO_DATA;
}

static void
cross_mobile_network (VoiceChannel *self, gint16 *frame)
{
  SpeechFrame sent;

  delay_process (&self->delay1, frame);
  speech_codec_encode (self->codec, frame, &sent);
  SpeechFrame received = sent;
  insert_errors (self, &received);
  count_errors (self, &sent, &received);
  speech_codec_decode (self->codec, &received, frame);
}

static void
cross_fixed_network (VoiceChannel *self, gint16 *frame)
{
  if (self->band_pass)
    line_filter (frame, self->band_pass);
  if (self->settings.alaw)
    speech_codec_process (self->alaw, frame);
}

static void
add_noise (VoiceChannel *self, gint16 *frame)
{
  if (self->settings.noise_rms > 0)
    line_add_noise (frame, self->settings.noise_rms, self->noise_random);
}

static void
process_frame (VoiceChannel *self, gint16 *frame)
{
  gboolean uplink = self->settings.direction == VOICE_UPLINK;

  if (uplink) {
    cross_mobile_network (self, frame);
    cross_fixed_network (self, frame);
  } else {
    add_noise (self, frame);
    cross_fixed_network (self, frame);
    cross_mobile_network (self, frame);
  }
  delay_process (&self->delay2, frame);
  if (self->settings.invert)
    line_scale (frame, -1);
  if (uplink)
    add_noise (self, frame);
  if (self->settings.gain != 1)
    line_scale (frame, self->settings.gain);
}

VoiceChannelSettings
voice_channel_defaults (void)
{
  return (VoiceChannelSettings){ .direction = VOICE_UPLINK,
    .codec = SPEECH_CODEC_AMR_12_2,
    .dtx = TRUE,
    .band_pass = TRUE,
    .alaw = TRUE,
    .network_delay_samples = VOICE_NETWORK_DELAY_SAMPLES,
    .gain = 1,
    .ci_db = VOICE_ERROR_FREE_CI_DB,
    .receiver_loss_db = RADIO_DEFAULT_RECEIVER_LOSS_DB };
}

guint
voice_channel_delay_samples (const VoiceChannelSettings *settings)
{
  return settings->delay1_samples + (guint) speech_codec_info (settings->codec)->delay_samples +
      (settings->band_pass ? LINE_BAND_PASS_DELAY_SAMPLES : 0) + settings->network_delay_samples +
      settings->delay2_samples;
}

VoiceChannel *
voice_channel_new (const VoiceChannelSettings *settings, GError **error)
{
  g_return_val_if_fail (speech_codec_info (settings->codec)->rate_hz == VOICE_RATE_HZ, NULL);
  g_return_val_if_fail (settings->network_delay_samples >= LINE_FRAME_SAMPLES, NULL);

  g_autoptr (VoiceChannel) self = g_new0 (VoiceChannel, 1);
  guint32 seed = settings->seed, direction = settings->direction;

  self->settings = *settings;
  self->loss_random = g_rand_new_with_seed_array ((guint32[]){ seed, direction, 'l' }, 3);
  self->noise_random = g_rand_new_with_seed_array ((guint32[]){ seed, direction, 'n' }, 3);
  self->delay1 = delay_new (settings->delay1_samples);
  self->delay2 =
      delay_new (settings->network_delay_samples - LINE_FRAME_SAMPLES + settings->delay2_samples);
  self->band_pass = settings->band_pass ? line_band_pass_new () : NULL;
  self->alaw = speech_codec_new (SPEECH_CODEC_G711, FALSE, NULL);
  self->codec = speech_codec_new (settings->codec, settings->dtx, error);
  if (!self->codec)
    return NULL;

  guint32 radio_seed = g_rand_int (self->loss_random);
  if (settings->ci_db < VOICE_ERROR_FREE_CI_DB) {
    self->radio = radio_new (
        settings->codec, settings->ci_db - settings->receiver_loss_db, radio_seed, error);
    if (!self->radio)
      return NULL;
  }
  return g_steal_pointer (&self);
}

void
voice_channel_free (VoiceChannel *channel)
{
  speech_codec_free (channel->codec);
  speech_codec_free (channel->alaw);
  g_clear_pointer (&channel->radio, radio_free);
  dsp_fir_free (channel->band_pass);
  g_rand_free (channel->loss_random);
  g_rand_free (channel->noise_random);
  g_free (channel->delay1.samples);
  g_free (channel->delay2.samples);
  g_free (channel);
}

void
voice_channel_process (VoiceChannel *channel, gint16 *samples, gsize count)
{
  for (gsize i = 0; i < count; i++) {
    gint16 output = channel->frame[channel->frame_position];

    channel->frame[channel->frame_position] = samples[i];
    samples[i] = output;
    if (++channel->frame_position == LINE_FRAME_SAMPLES) {
      process_frame (channel, channel->frame);
      channel->frame_position = 0;
    }
  }
}

VoiceChannelStats
voice_channel_stats (const VoiceChannel *channel)
{
  VoiceChannelStats stats = channel->stats;

  if (channel->radio)
    stats.raw_bit_error_rate = radio_raw_bit_error_rate (channel->radio);
  if (channel->delivered_bits)
    stats.residual_bit_error_rate = (double) channel->wrong_bits / (double) channel->delivered_bits;
  return stats;
}
