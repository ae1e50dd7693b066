/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One direction of a mobile call to a PSAP, at 8 kHz: PD3 6.3 and 6.4, with the noise and the gain
 * of TS 26.269 5.2.1.4 and 5.2.1.5.
 *
 *   uplink:   delay 1, encoder, errors, decoder, band-pass, A-law, delay 2, inversion, noise, gain
 *   downlink: noise, band-pass, A-law, delay 1, encoder, errors, decoder, delay 2, inversion, gain
 */
#pragma once

#include "errorpattern.h"

#define VOICE_RATE_HZ 8000
#define VOICE_MAX_DELAY1_SAMPLES 159
#define VOICE_MAX_DELAY2_SAMPLES 39
#define VOICE_NETWORK_DELAY_SAMPLES 640
#define VOICE_MIN_CI_DB (-10.0)
#define VOICE_ERROR_FREE_CI_DB 100.0

typedef enum {
  VOICE_UPLINK,
  VOICE_DOWNLINK,
  VOICE_DIRECTIONS
} VoiceDirection;

typedef struct {
  VoiceDirection direction;
  SpeechCodecId codec;
  gboolean dtx, band_pass, alaw, invert;
  guint delay1_samples; /* moves the signal against the codec's frames */
  guint delay2_samples;
  guint network_delay_samples; /* at least a frame: the wait for a whole frame is part of it */
  double gain; /* a factor; the result is clipped */
  double noise_rms; /* in steps of 16-bit PCM, at the PSAP's end */

  /* The three sources of errors add up. */
  double ci_db, receiver_loss_db;
  double frame_loss; /* 0 to 1 */
  const ErrorPattern *pattern; /* NULL, or one for this codec that outlives the channel */
  guint pattern_index;
  guint32 seed; /* the two directions draw different numbers from one seed */
} VoiceChannelSettings;

typedef struct {
  guint64 frames;
  guint64 sent_frames; /* not left out by DTX */
  guint64 erased_frames;
  double raw_bit_error_rate; /* of the radio model, before its channel decoder */
  double residual_bit_error_rate; /* in the frames that were not erased */
} VoiceChannelStats;

typedef struct VoiceChannel VoiceChannel;

/* PD3's uplink through AMR 12.2, free of errors. */
VoiceChannelSettings voice_channel_defaults (void);

/* From input to output, with the codec's and the filter's own delay. */
guint voice_channel_delay_samples (const VoiceChannelSettings *settings);

VoiceChannel *voice_channel_new (const VoiceChannelSettings *settings, GError **error);
void voice_channel_free (VoiceChannel *channel);

/* In place, and the same however the signal is cut into blocks. */
void voice_channel_process (VoiceChannel *channel, gint16 *samples, gsize count);

VoiceChannelStats voice_channel_stats (const VoiceChannel *channel);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VoiceChannel, voice_channel_free)
