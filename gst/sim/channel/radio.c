/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "radio.h"

#include "gaussian.h"

#include <gst/sim/error.h>
#include <math.h>
#include <osmocom/coding/gsm0503_coding.h>
#include <string.h>

/* A frame takes the even bits of four bursts and the odd bits of the next four, and shares each
 * burst with a neighbouring frame. The two stealing flags in the middle swap that parity. */
#define BURSTS 8
#define BURST_BITS 116
#define OWN_BITS (BURST_BITS / 2)
#define SOFT_BITS_PER_LLR 8
#define SOFT_BIT_LIMIT 127
#define AMR_CODEC_SET 4

struct Radio {
  const SpeechCodecInfo *codec;
  float es_n0;
  GRand *fading_random, *noise_random;
  float burst_es_n0[BURSTS];
  guint64 raw_bits, raw_errors;
};

static void
advance_fading (Radio *self)
{
  for (int burst = 0; burst < BURSTS / 2; burst++) {
    /* The power of a Rayleigh gain is exponential. */
    float power = (float) -log (1 - g_rand_double (self->fading_random));

    self->burst_es_n0[burst] = self->burst_es_n0[burst + BURSTS / 2];
    self->burst_es_n0[burst + BURSTS / 2] = self->es_n0 * power;
  }
}

/* With the gain known, a bit's log-likelihood ratio is Gaussian: its mean is 4 Es/N0 towards the
 * bit sent, and its variance twice that. */
static void
receive_burst (Radio *self, int burst, const ubit_t *sent, sbit_t *received)
{
  float mean = 4 * self->burst_es_n0[burst];
  float deviation = sqrtf (2 * mean);
  float noise[OWN_BITS];

  gaussian_fill (self->noise_random, noise, OWN_BITS);
  for (int i = 0; i < OWN_BITS; i++) {
    int position = 2 * i + (burst >= BURSTS / 2);
    float llr = mean + deviation * noise[i];
    float soft = CLAMP (SOFT_BITS_PER_LLR * llr, -SOFT_BIT_LIMIT, SOFT_BIT_LIMIT);

    received[position] = (sbit_t) lrintf (sent[position] ? -soft : soft);
    self->raw_errors += llr < 0;
  }
  self->raw_bits += OWN_BITS;
}

/* Returns whether the frame passed its CRC. */
static gboolean
transmit (Radio *self, guint8 *bytes)
{
  gboolean amr = self->codec->family == SPEECH_FAMILY_AMR;
  int size = (self->codec->frame_bits + 7) / 8;
  ubit_t sent[BURSTS][BURST_BITS] = { { 0 } };
  sbit_t received[BURSTS][BURST_BITS] = { { 0 } };
  /* One mode in all four places, so that errors in the in-band mode bits lose no frames. */
  guint8 modes[AMR_CODEC_SET];
  guint8 place = 0, request = 0;
  int errors, total;

  memset (modes, self->codec->mode, sizeof modes);
  if (amr)
    gsm0503_tch_afs_encode (sent[0], bytes, size, FALSE, modes, AMR_CODEC_SET, place, request);
  else
    gsm0503_tch_fr_encode (sent[0], bytes, size, TRUE);

  for (int burst = 0; burst < BURSTS; burst++)
    receive_burst (self, burst, sent[burst], received[burst]);

  if (amr)
    return gsm0503_tch_afs_decode (bytes, received[0], FALSE, modes, AMR_CODEC_SET, &place,
               &request, &errors, &total) == size;
  return gsm0503_tch_fr_decode (bytes, received[0], TRUE, FALSE, &errors, &total) == size;
}

/* The library chooses its Viterbi kernels at the first call, without a lock. */
static gpointer
initialise_library (gpointer unused)
{
  sbit_t bursts[BURSTS * BURST_BITS] = { 0 };
  SpeechFrame frame;
  int errors, total;

  gsm0503_tch_fr_decode (frame.bytes, bursts, TRUE, FALSE, &errors, &total);
  return NULL;
}

Radio *
radio_new (SpeechCodecId codec, double es_n0_db, guint32 seed, GError **error)
{
  static GOnce once = G_ONCE_INIT;
  const SpeechCodecInfo *info = speech_codec_info (codec);

  if (info->family != SPEECH_FAMILY_GSM_FR && info->family != SPEECH_FAMILY_AMR) {
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "The radio model carries GSM full rate and AMR, not the codec \"%s\". Choose one of "
        "those, or a frame-loss rate in place of a C/I.",
        info->nick);
    return NULL;
  }
  g_once (&once, initialise_library, NULL);

  Radio *self = g_new0 (Radio, 1);
  self->codec = info;
  self->es_n0 = (float) pow (10, es_n0_db / 10);
  self->fading_random = g_rand_new_with_seed_array ((guint32[]){ seed, 'f' }, 2);
  self->noise_random = g_rand_new_with_seed_array ((guint32[]){ seed, 'i' }, 2);
  advance_fading (self);
  return self;
}

void
radio_free (Radio *radio)
{
  g_rand_free (radio->fading_random);
  g_rand_free (radio->noise_random);
  g_free (radio);
}

void
radio_process (Radio *radio, SpeechFrame *frame)
{
  advance_fading (radio);
  if (frame->type == SPEECH_FRAME_SPEECH) {
    frame->bad |= !transmit (radio, frame->bytes);
  } else if (frame->type == SPEECH_FRAME_SID) {
    /* The library cannot code a SID. It is lost as often as speech is, and else arrives intact,
     * since its own CRC covers all its bits. */
    SpeechFrame stand_in = *frame;
    frame->bad |= !transmit (radio, stand_in.bytes);
  }
}

double
radio_raw_bit_error_rate (const Radio *radio)
{
  return radio->raw_bits ? (double) radio->raw_errors / (double) radio->raw_bits : 0;
}
