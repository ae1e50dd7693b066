/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <math.h>
#include <gst/sim/codec/speechcodec.h>
#include <string.h>

#define FRAMES 60

static SpeechCodec *
open_or_skip (SpeechCodecId id, gboolean dtx)
{
  g_autoptr (GError) error = NULL;
  SpeechCodec *codec = speech_codec_new (id, dtx, &error);

  if (!codec) {
    g_assert_error (error, SPEECH_CODEC_ERROR, SPEECH_CODEC_ERROR_NOT_BUILT);
    g_assert_nonnull (strstr (error->message, "-dev"));
    g_test_skip (error->message);
  }
  return codec;
}

static int
frame_samples (SpeechCodecId id)
{
  return speech_codec_info (id)->rate_hz / SPEECH_FRAMES_PER_S;
}

/* A sweep from 400 to 2800 Hz: every codec keeps its waveform, and it has one correlation peak. */
static gint16 *
make_sweep (SpeechCodecId id)
{
  int length = FRAMES * frame_samples (id);
  gint16 *samples = g_new (gint16, length);

  for (int i = 0; i < length; i++) {
    double time_s = (double) i / speech_codec_info (id)->rate_hz;

    samples[i] = (gint16) (6000 * sin (2 * G_PI * (400 + 1000 * time_s) * time_s));
  }
  return samples;
}

static double
rms (const gint16 *samples, int count)
{
  double sum = 0;

  for (int i = 0; i < count; i++)
    sum += (double) samples[i] * samples[i];
  return sqrt (sum / count);
}

static void
test_delay (gconstpointer data)
{
  SpeechCodecId id = GPOINTER_TO_INT (data);
  g_autoptr (SpeechCodec) codec = open_or_skip (id, FALSE);
  int length = FRAMES * frame_samples (id), best_lag = -1;
  g_autofree gint16 *sent = make_sweep (id);
  g_autofree gint16 *received = make_sweep (id);
  double best = 0;

  if (!codec)
    return;
  for (int at = 0; at < length; at += frame_samples (id))
    speech_codec_process (codec, received + at);
  for (int lag = 0; lag < 200; lag++) {
    double sum = 0;

    for (int i = lag; i < length; i++)
      sum += (double) received[i] * sent[i - lag];
    if (sum > best) {
      best = sum;
      best_lag = lag;
    }
  }
  g_assert_cmpint (best_lag, ==, speech_codec_info (id)->delay_samples);
}

/* TS 46.011 and TS 26.091: one lost frame is filled in, and a run of them fades out. */
static void
test_concealment (gconstpointer data)
{
  SpeechCodecId id = GPOINTER_TO_INT (data);
  g_autoptr (SpeechCodec) codec = open_or_skip (id, FALSE);
  g_autofree gint16 *samples = make_sweep (id);
  const int first_lost = 20;
  double levels[FRAMES];

  if (!codec)
    return;
  for (int i = 0; i < FRAMES; i++) {
    gint16 *frame = samples + i * frame_samples (id);
    SpeechFrame coded;

    speech_codec_encode (codec, frame, &coded);
    g_assert_cmpuint (coded.size, ==, (speech_codec_info (id)->frame_bits + 7) / 8);
    coded.bad = i >= first_lost;
    speech_codec_decode (codec, &coded, frame);
    levels[i] = rms (frame, frame_samples (id));
  }

  double level = levels[first_lost - 1];
  if (speech_codec_info (id)->family < SPEECH_FAMILY_GSM_FR)
    g_assert_cmpfloat (levels[first_lost], ==, 0);
  else
    g_assert_cmpfloat (levels[first_lost], >, level / 10);
  for (int i = first_lost; i < FRAMES; i++)
    g_assert_cmpfloat (levels[i], <, i < first_lost + 20 ? 2 * level : level / 30);
}

/* TS 26.093: in a pause, one frame in eight is a SID. */
static void
test_dtx (gconstpointer data)
{
  for (gboolean dtx = FALSE; dtx <= TRUE; dtx++) {
    g_autoptr (SpeechCodec) codec = open_or_skip (GPOINTER_TO_INT (data), dtx);
    const gint16 silence[SPEECH_MAX_FRAME_SAMPLES] = { 0 };
    int counts[SPEECH_FRAME_NO_DATA + 1] = { 0 };

    if (!codec)
      return;
    for (int i = -20; i < 80; i++) {
      SpeechFrame coded;

      speech_codec_encode (codec, silence, &coded);
      counts[coded.type] += i >= 0;
    }
    g_assert_cmpint (counts[SPEECH_FRAME_SPEECH], ==, dtx ? 0 : 80);
    g_assert_cmpint (counts[SPEECH_FRAME_SID], ==, dtx ? 10 : 0);
  }
}

static void
add (const char *test, SpeechCodecId id, GTestDataFunc function)
{
  g_autofree char *path =
      g_strdup_printf ("/speechcodec/%s/%s", test, speech_codec_info (id)->nick);

  g_test_add_data_func (path, GINT_TO_POINTER (id), function);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (SpeechCodecId id = 0; id < SPEECH_CODEC_COUNT; id++) {
    add ("delay", id, test_delay);
    add ("concealment", id, test_concealment);
  }
  add ("dtx", SPEECH_CODEC_AMR_12_2, test_dtx);
  add ("dtx", SPEECH_CODEC_AMR_WB_12_65, test_dtx);
  return g_test_run ();
}
