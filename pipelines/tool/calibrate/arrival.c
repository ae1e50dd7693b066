/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "arrival.h"

#include <gst/dsp/fft.h>
#include <gst/dsp/kernels.h>
#include <gst/dsp/level.h>
#include <gst/dsp/peak.h>

#include <string.h>

#define LOWEST_HZ 300
#define HIGHEST_HZ 3400
/* The peak against the RMS of the correlation. Unrelated noise reaches about 5. */
#define LEAST_PROMINENCE 12.0

static float complex *
transform (DspSignal signal, gsize size)
{
  dsp_fft_auto float *samples = dsp_fft_alloc_real (size);
  float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);

  memcpy (samples, signal.samples, signal.length * sizeof (float));
  dsp_fft_forward (samples, bins, size);
  return bins;
}

static float *
correlate_whitened (DspSignal played, DspSignal captured, gsize size)
{
  dsp_fft_auto float complex *x = transform (played, size);
  dsp_fft_auto float complex *y = transform (captured, size);
  dsp_fft_auto float complex *cross = dsp_fft_alloc_complex (size / 2 + 1);
  float *correlation = dsp_fft_alloc_real (size);
  const gsize first = LOWEST_HZ * size / played.rate_hz, end = HIGHEST_HZ * size / played.rate_hz;

  dsp_add_cross (cross + first, x + first, y + first, end - first);
  dsp_whiten (cross + first, end - first);
  dsp_fft_inverse (cross, correlation, size);
  return correlation;
}

Arrival
arrival_find (DspSignal played, DspSignal captured, double earliest_s, double latest_s)
{
  const gssize first = MAX (0, dsp_signal_count (captured, earliest_s));
  const DspSignal window = dsp_signal_slice (
      captured, first, dsp_signal_count (captured, latest_s) + (gssize) played.length);

  if (window.length < played.length + 3 || !isnormal (dsp_mean_power (window)))
    return (Arrival){ .level_dbfs = DSP_SILENCE_DB };

  const gsize size = dsp_fft_size (window.length);
  dsp_fft_auto float *values = correlate_whitened (played, window, size);
  const DspPeak peak =
      dsp_peak_find (values, size, (DspSpan){ 0, (gssize) (window.length - played.length) });
  const double rms = sqrt (dsp_dot (values, values, size) / size);
  const gssize start = lround (peak.position);
  const DspSignal heard = dsp_signal_slice (window, start, start + (gssize) played.length);

  return (Arrival){ .is_heard = fabs (peak.value) > LEAST_PROMINENCE * rms,
    .time_s = ((double) first + peak.position) / captured.rate_hz,
    .is_inverted = peak.value < 0,
    .level_dbfs = dsp_db (dsp_mean_power (heard)) };
}
