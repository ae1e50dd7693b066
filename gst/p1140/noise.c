/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "noise.h"

#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>

#define FRAME_SIZE 8192
#define FRAME_RATE_HZ 48000

DspSpectra *
p1140_noise_spectrum (const P1140Input *input, DspSpan span)
{
  const P1140Channel *measured = p1140_measured (input);
  /* A peak's height depends on where the bins lie, so they are the same at every rate. */
  DspSignal noise = { .rate_hz = FRAME_RATE_HZ };
  g_autofree float *samples = dsp_resample (
      dsp_signal_slice (measured->signal, span.first, span.end), FRAME_RATE_HZ, &noise.length);

  noise.samples = samples;
  DspSpectra *spectrum = dsp_spectra_hann (noise, FRAME_SIZE);

  for (gsize i = 0; i < spectrum->n_bins && measured->equalisation.n_points; i++)
    spectrum->x[i] *=
        (float) dsp_power (-dsp_curve_db (measured->equalisation, (double) i * spectrum->bin_hz));
  return spectrum;
}

double
p1140_weigh_noise (const P1140Input *input, DspSpectra *spectrum, DspWeighting weighting,
    DspRange range, P1140Result *result)
{
  const double top_hz = p1140_measured (input)->bandwidth_hz;

  if (top_hz < range.high_hz)
    p1140_warn (result, "bandwidth-limited",
        "The recording reaches %g Hz, and the test goes up to %g Hz. Noise above that is missed: "
        "record at a higher rate.",
        top_hz, range.high_hz);
  for (gsize i = 0; i < spectrum->n_bins; i++)
    spectrum->x[i] *= (float) dsp_power (weighting ((double) i * spectrum->bin_hz));
  return p1140_level_db (input, P1140_MEASURED, dsp_spectra_sum (spectrum, spectrum->x, range));
}
