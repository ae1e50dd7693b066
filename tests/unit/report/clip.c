/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Clips, decoded again from their URLs. */
#include <glib/gstdio.h>
#include <gst/ecall/report/clip.h>
#include <math.h>
#include <sndfile.h>
#include <unistd.h>

#define RATE_HZ 48000
#define LENGTH RATE_HZ

typedef struct {
  SF_INFO info;
  double level_dbfs, peak_dbfs; /* of the last channel */
} Decoded;

static Decoded
decode (const EcallClip *clip)
{
  g_autofree char *url = ecall_clip_to_url (clip);
  g_autofree char *path = NULL;
  gsize size;
  g_autofree guchar *bytes = g_base64_decode (strchr (url, ',') + 1, &size);
  Decoded found = { { 0 } };
  double energy = 0, peak = 0;

  g_assert_cmpuint (strlen (url), ==, ecall_clip_url_length (clip));
  close (g_file_open_tmp (NULL, &path, NULL));
  g_assert_true (g_file_set_contents_full (path, (char *) bytes, (gssize) size, 0, 0600, NULL));

  SNDFILE *file = sf_open (path, SFM_READ, &found.info);
  g_assert_nonnull (file);
  for (float frame[2]; sf_readf_float (file, frame, 1) == 1;) {
    energy += pow (frame[found.info.channels - 1], 2);
    peak = MAX (peak, fabsf (frame[found.info.channels - 1]));
  }
  sf_close (file);
  g_unlink (path);
  found.level_dbfs = 10 * log10 (energy / (double) found.info.frames);
  found.peak_dbfs = 20 * log10 (peak);
  return found;
}

static float *
new_tone (double level_db, double offset)
{
  float *samples = g_new (float, LENGTH);

  for (int i = 0; i < LENGTH; i++)
    samples[i] =
        (float) (offset + G_SQRT2 * pow (10, level_db / 20) * sin (2 * G_PI * 1000 * i / RATE_HZ));
  return samples;
}

static void
test_each_format_has_the_safe_level (void)
{
  static const int kinds[] = { SF_FORMAT_OGG, SF_FORMAT_FLAC, SF_FORMAT_WAV };
  g_autofree float *samples = new_tone (20, 50);

  for (EcallClipFormat format = 0; format < G_N_ELEMENTS (kinds); format++) {
    g_autoptr (EcallClip) clip = ecall_clip_new (
        &(DspSignal){ samples, LENGTH, RATE_HZ }, 1, (EcallClipOptions){ format }, NULL);
    const Decoded found = decode (clip);

    g_assert_cmpint (found.info.format & SF_FORMAT_TYPEMASK, ==, kinds[format]);
    g_assert_cmpint (found.info.frames, ==, 16000);
    g_assert_cmpfloat_with_epsilon (clip->gain_db, -43, 0.01);
    g_assert_cmpfloat_with_epsilon (found.level_dbfs, -23, 0.3);
  }
}

static void
test_a_click_is_held_by_its_peak (void)
{
  g_autofree float *samples = g_new0 (float, LENGTH);

  samples[1000] = NAN;
  samples[2000] = INFINITY;
  samples[LENGTH / 2] = 100;

  g_autoptr (EcallClip) clip = ecall_clip_new (&(DspSignal){ samples, LENGTH, RATE_HZ }, 1,
      (EcallClipOptions){ ECALL_CLIP_FLAC, RATE_HZ }, NULL);
  g_assert_cmpfloat_with_epsilon (decode (clip).peak_dbfs, -6, 0.01);
}

static void
test_gains (void)
{
  static const struct {
    double level_db, asked_db, heard_dbfs;
  } cases[] = { { -30, -10, -40 }, { -30, 30, -23 }, { -80, NAN, -40 } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree float *samples = new_tone (cases[i].level_db, 0);
    g_autoptr (EcallClip) clip = ecall_clip_new (&(DspSignal){ samples, LENGTH, RATE_HZ }, 1,
        (EcallClipOptions){ ECALL_CLIP_FLAC, 0, !isnan (cases[i].asked_db), cases[i].asked_db },
        NULL);

    g_assert_cmpfloat_with_epsilon (decode (clip).level_dbfs, cases[i].heard_dbfs, 0.1);
  }
}

static void
test_two_ears_keep_their_balance (void)
{
  g_autofree float *left = new_tone (0, 0);
  g_autofree float *right = new_tone (-12, 0);
  const DspSignal ears[] = { { left, LENGTH, RATE_HZ }, { right, LENGTH, RATE_HZ } };
  g_autoptr (EcallClip) clip = ecall_clip_new (ears, 2, (EcallClipOptions){ 0 }, NULL);

  g_assert_cmpfloat_with_epsilon (decode (clip).level_dbfs, -35, 0.5);
}

static void
test_no_samples (void)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (
      ecall_clip_new (&(DspSignal){ NULL, 0, RATE_HZ }, 1, (EcallClipOptions){ 0 }, &error));
  g_assert_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/clip/each-format-has-the-safe-level", test_each_format_has_the_safe_level);
  g_test_add_func ("/clip/a-click-is-held-by-its-peak", test_a_click_is_held_by_its_peak);
  g_test_add_func ("/clip/gains", test_gains);
  g_test_add_func ("/clip/two-ears-keep-their-balance", test_two_ears_keep_their_balance);
  g_test_add_func ("/clip/no-samples", test_no_samples);
  return g_test_run ();
}
