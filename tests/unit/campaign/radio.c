/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The radio model's error rates. With "-m slow" each is measured on as many frames as the
 * reference. */
#include <math.h>
#include <gst/sim/channel/radio.h>

#define REFERENCE_FRAMES 20000
#define STANDARD_ERRORS 3.5

typedef struct {
  SpeechCodecId codec;
  int quick_frames;
  double erased_percent[5];
  double wrong_bits_percent; /* in the frames that are not erased, at the first C/I */
} Reference;

static const double ci_db[] = { 1, 4, 7, 10, 13 };

/* From a separate implementation of the same model on libosmocoding 1.7. */
static const Reference references[] = {
  { SPEECH_CODEC_GSM_FR, 3000, { 63, 18, 2.0, 0.09, 0.01 }, 10 },
  { SPEECH_CODEC_AMR_12_2, 3000, { 75, 24, 2.9, 0.17, 0.01 }, 7.1 },
  { SPEECH_CODEC_AMR_5_9, 3000, { 6.6, 0.34, 0.01, 0, 0 }, 0.55 },
  { SPEECH_CODEC_AMR_4_75, 1000, { 2.3, 0.07, 0, 0, 0 }, 0.2 },
};

static SpeechFrame
random_frame (const SpeechCodecInfo *codec, GRand *random)
{
  gboolean gsm = codec->family == SPEECH_FAMILY_GSM_FR;
  SpeechFrame frame = { .size = (codec->frame_bits + 7) / 8, .bytes = { gsm ? 0xd0 : 0 } };

  for (int i = gsm ? 4 : 0, end = i + codec->frame_bits; i < end; i++)
    frame.bytes[i / 8] |= g_rand_boolean (random) << (7 - i % 8);
  return frame;
}

/* Both rates are samples, and the reference is rounded to two digits. */
static double
tolerance (double rate, int frames)
{
  double rounding = rate >= 0.1 ? 0.005 : rate >= 0.01 ? 0.0005 : 0.00005;

  rate = MAX (rate, 1.0 / frames);
  return rounding +
      STANDARD_ERRORS * sqrt (rate * (1 - rate) * (1.0 / frames + 1.0 / REFERENCE_FRAMES));
}

static void
check_rates (const Reference *reference, guint column, Radio *radio)
{
  const SpeechCodecInfo *codec = speech_codec_info (reference->codec);
  int frames = g_test_slow () ? REFERENCE_FRAMES : reference->quick_frames;
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  double erased = 0, wrong_bits = 0;

  for (int i = 0; i < frames; i++) {
    SpeechFrame sent = random_frame (codec, random), received = sent;

    radio_process (radio, &received);
    erased += received.bad;
    for (gsize byte = 0; byte < sent.size && !received.bad; byte++)
      wrong_bits += __builtin_popcount (sent.bytes[byte] ^ received.bytes[byte]);
  }

  double wrong_percent = 100 * wrong_bits / ((frames - erased) * codec->frame_bits);
  double expected = reference->erased_percent[column] / 100;
  double es_n0 = pow (10, (ci_db[column] - 3) / 10);
  g_test_message ("%s, C/I %g dB: %.3f %% erased, %.3f %% wrong bits in the rest, %.2f %% raw",
      codec->nick, ci_db[column], 100 * erased / frames, wrong_percent,
      100 * radio_raw_bit_error_rate (radio));
  g_assert_cmpfloat_with_epsilon (erased / frames, expected, tolerance (expected, frames));
  /* Antipodal signalling on a Rayleigh channel. */
  g_assert_cmpfloat_with_epsilon (
      radio_raw_bit_error_rate (radio) / (0.5 * (1 - sqrt (es_n0 / (1 + es_n0)))), 1, 0.1);
  if (column == 0)
    g_assert_cmpfloat_with_epsilon (wrong_percent / reference->wrong_bits_percent, 1, 0.35);
}

static void
test_rates (gconstpointer data)
{
  const Reference *reference = data;

  for (guint column = 0; column < G_N_ELEMENTS (ci_db); column++) {
    g_autoptr (GError) error = NULL;
    Radio *radio = radio_new (
        reference->codec, ci_db[column] - RADIO_DEFAULT_RECEIVER_LOSS_DB, column, &error);

    if (!radio) {
      g_test_skip (error->message);
      return;
    }
    check_rates (reference, column, radio);
    radio_free (radio);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (references); i++) {
    g_autofree char *path =
        g_strconcat ("/radio/rates/", speech_codec_info (references[i].codec)->nick, NULL);

    g_test_add_data_func (path, &references[i], test_rates);
  }
  return g_test_run ();
}
