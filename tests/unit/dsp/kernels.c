/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each kernel against a plain loop in double, at every short length and misalignment. */
#include <gst/dsp/fft.h>
#include <gst/dsp/kernels.h>
#include <gst/dsp/level.h>
#include <string.h>

#define LONGEST 2500

static float a[2 * LONGEST + 64], b[2 * LONGEST + 64], out[2 * LONGEST + 64];

typedef void (*Comparison) (const float *x, const float *y, gsize count);

static void
assert_close (double found, double expected, double scale)
{
  g_assert_cmpfloat_with_epsilon (found, expected, 1e-5 * scale + 1e-12);
}

static void
compare_sums (const float *x, const float *y, gsize count)
{
  double sum = 0, squares = 0, dot = 0, weighted = 0, lowest = x[0], highest = x[0];

  for (gsize i = 0; i < count; i++) {
    sum += x[i];
    squares += (double) x[i] * x[i];
    dot += (double) x[i] * y[i];
    weighted += y[i] * (x[i] - 0.25) * (x[i] - 0.25);
    lowest = MIN (lowest, x[i]);
    highest = MAX (highest, x[i]);
  }
  const DspMoments moments = dsp_moments (x, count);
  const double n = (double) count;
  assert_close (dsp_sum (x, count), sum, sqrt (n));
  assert_close (dsp_dot (x, y, count), dot, sqrt (n));
  assert_close (dsp_weighted_energy (x, 0.25F, y, count), weighted, sqrt (n));
  assert_close (dsp_largest_magnitude (x, count), MAX (highest, -lowest), 0);
  assert_close (moments.mean, sum / n, 1);
  assert_close (moments.power, squares / n - sum * sum / n / n, 1);
  assert_close (moments.lowest, lowest, 0);
  assert_close (moments.highest, highest, 0);
}

static void
compare_bins (const float *x, const float *y, gsize count)
{
  const float complex *x_bins = (const float complex *) x, *y_bins = (const float complex *) y;
  float complex *bins = (float complex *) out;

  for (gsize i = 0; i < count; i++)
    out[i] = 1;
  dsp_add_power (out, x_bins, count);
  for (gsize i = 0; i < count; i++)
    assert_close (out[i], 1 + pow (cabsf (x_bins[i]), 2), 1);

  for (gsize i = 0; i < count; i++)
    bins[i] = I;
  dsp_add_cross (bins, x_bins, y_bins, count);
  for (gsize i = 0; i < count; i++)
    assert_close (cabs (bins[i] - I - conj (x_bins[i]) * y_bins[i]), 0, 1);

  dsp_whiten (bins, count);
  for (gsize first = 0; first < count; first += DSP_WHITENING_GROUP) {
    const gsize n_bins = MIN (DSP_WHITENING_GROUP, count - first);
    assert_close (dsp_dot (out + 2 * first, out + 2 * first, 2 * n_bins) / (double) n_bins, 1, 1);
  }
}

static void
compare_strides (const float *x, const float *y, gsize count)
{
  for (gsize step = 1; step <= 3; step++) {
    const gsize n_out = count / step, n_taps = step * DSP_TAP_GROUP;

    dsp_pick (out, x, step, n_out);
    for (gsize i = 0; i < n_out; i++)
      assert_close (out[i], x[i * step], 0);
    g_assert_true (dsp_is_picked (out, x, step, n_out));
    for (gsize i = 0; i < n_out; i += 1 + n_out / 20) {
      out[i] += 1;
      g_assert_false (dsp_is_picked (out, x, step, n_out));
      out[i] = x[i * step];
    }
    dsp_strided_dots (out, n_out, x, step, y, n_taps);
    for (gsize i = 0; i < n_out; i++) {
      double dot = 0;
      for (gsize k = 0; k < n_taps; k++)
        dot += (double) x[i * step + k] * y[k];
      assert_close (out[i], dot, 1);
    }
  }
}

static void
compare_orc (const float *x, const float *y, gsize count)
{
  g_autofree gint32 *whole = g_new (gint32, count);
  g_autofree double *wide = g_new (double, count);

  dsp_apply_window (out, x, y, 0.5F, count);
  for (gsize i = 0; i < count; i++)
    assert_close (out[i], (x[i] - 0.5) * y[i], 1);
  dsp_subtract (out, x, y, count);
  for (gsize i = 0; i < count; i++) {
    assert_close (out[i], x[i] - y[i], 0);
    whole[i] = (gint32) (x[i] * 2147483000.0);
    wide[i] = y[i];
  }
  dsp_from_s32 (out, whole, count);
  for (gsize i = 0; i < count; i++)
    assert_close (out[i], whole[i] / 2147483648.0, 0.01);
  dsp_from_f64 (out, wide, count);
  for (gsize i = 0; i < count; i++)
    assert_close (out[i], y[i], 0);
}

static void
compare_percentiles (const float *x, const float *y, gsize count)
{
  const double value = dsp_percentile (x, count, 85);
  gsize below = 0;

  for (gsize i = 0; i < count; i++)
    below += x[i] <= value;
  g_assert_cmpuint (below, ==, (gsize) (0.85 * (double) (count - 1)) + 1);
}

static void
test_transforms (void)
{
  static const gsize sizes[] = { 2, 8, 16, 64, 2048, 15, 300 };

  for (const gsize *size = sizes; size < sizes + G_N_ELEMENTS (sizes); size++) {
    dsp_fft_auto float *samples = dsp_fft_alloc_real (*size);
    dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (*size / 2 + 1);

    memcpy (samples, a, *size * sizeof *a);
    dsp_fft_forward (samples, bins, *size);
    for (gsize k = 0; k <= *size / 2; k++) {
      double complex sum = 0;
      for (gsize i = 0; i < *size; i++)
        sum += a[i] * cexp (-2 * G_PI * I * (double) (i * k) / (double) *size);
      assert_close (cabs (bins[k] - sum), 0, 10);
    }
    dsp_fft_inverse (bins, samples, *size);
    for (gsize i = 0; i < *size; i++)
      assert_close (samples[i] / (double) *size, a[i], 1);
  }
}

/* A sine on a bin, at a size that is no power of two. */
static void
test_quick_size (void)
{
  const gsize size = dsp_fft_quick_size (12000), bin = 777;
  dsp_fft_auto float *samples = dsp_fft_alloc_real (size);
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);

  g_assert_cmpuint (size, ==, 16000);
  g_assert_cmpuint (dsp_fft_quick_size (16001), ==, 16384);
  for (gsize i = 0; i < size; i++)
    samples[i] = (float) sin (2 * G_PI * (double) (i * bin) / (double) size);
  dsp_fft_forward (samples, bins, size);
  for (gsize k = 0; k <= size / 2; k++)
    assert_close (cabs (bins[k] / 8000.0 + I * (k == bin)), 0, 1);
  dsp_fft_inverse (bins, samples, size);
  assert_close (samples[5] / 16000.0, sin (2 * G_PI * 5 * 777 / 16000), 1);
}

static void
test_lengths (gconstpointer comparison)
{
  for (gsize count = 1; count <= LONGEST; count += count < 70 ? 1 : 243)
    (*(const Comparison *) comparison) (a + count % 8, b + count % 5, count);
}

int
main (int argc, char **argv)
{
  static const Comparison sums = compare_sums, bins = compare_bins, strides = compare_strides,
                          orc = compare_orc, percentiles = compare_percentiles;
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (a); i++) {
    a[i] = (float) g_rand_double_range (random, -1, 1);
    b[i] = (float) g_rand_double_range (random, -1, 1);
  }
  g_test_add_data_func ("/kernels/sums", &sums, test_lengths);
  g_test_add_data_func ("/kernels/bins", &bins, test_lengths);
  g_test_add_data_func ("/kernels/strides", &strides, test_lengths);
  g_test_add_data_func ("/kernels/orc", &orc, test_lengths);
  g_test_add_data_func ("/kernels/percentiles", &percentiles, test_lengths);
  g_test_add_func ("/kernels/transforms", test_transforms);
  g_test_add_func ("/kernels/quick-size", test_quick_size);
  return g_test_run ();
}
