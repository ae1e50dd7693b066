/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "progress.h"

#include <gst/dsp/kernels.h>
#include <gst/dsp/level.h>

#define SHORTEST_INTERVAL_S 0.001

gsize
ecall_progress_frames_left (const EcallProgress *progress, const EcallCollector *collector)
{
  const double interval_s = collector->setup->progress_interval_s;

  if (interval_s == 0)
    return G_MAXSIZE;
  return (gsize) llround (MAX (interval_s, SHORTEST_INTERVAL_S) * collector->rate_hz) -
      progress->n_frames;
}

static void
append_db (GValue *array, double power)
{
  GValue value = G_VALUE_INIT;

  g_value_init (&value, G_TYPE_DOUBLE);
  g_value_set_double (&value, isfinite (power) ? dsp_db (power) : 0);
  gst_value_array_append_and_take_value (array, &value);
}

static GstStructure *
describe (const EcallProgress *progress, const EcallCollector *collector)
{
  const EcallSetup *setup = collector->setup;
  GstStructure *structure = gst_structure_new ("ecall-progress", "position-s", G_TYPE_DOUBLE,
      (double) collector->position / collector->rate_hz, "duration-s", G_TYPE_DOUBLE,
      setup->duration_s > 0 ? setup->start_s + setup->duration_s : 0.0, NULL);
  GValue rms = G_VALUE_INIT, peak = G_VALUE_INIT;

  gst_value_array_init (&rms, collector->n_channels);
  gst_value_array_init (&peak, collector->n_channels);
  for (guint i = 0; i < collector->n_channels; i++) {
    append_db (&rms, progress->energies[i] / (double) progress->n_frames);
    append_db (&peak, (double) progress->peaks[i] * progress->peaks[i]);
  }
  gst_structure_take_value (structure, "rms-dbfs", &rms);
  gst_structure_take_value (structure, "peak-dbfs", &peak);
  return structure;
}

GstStructure *
ecall_progress_add (
    EcallProgress *progress, const EcallCollector *collector, const float *frames, gsize n_frames)
{
  float samples[ECALL_CHUNK_SAMPLES];

  if (collector->setup->progress_interval_s == 0)
    return NULL;
  for (guint i = 0; i < collector->n_channels; i++) {
    dsp_pick (samples, frames + i, collector->n_channels, n_frames);
    const float peak = dsp_largest_magnitude (samples, n_frames);
    progress->energies[i] += dsp_dot (samples, samples, n_frames);
    progress->peaks[i] = MAX (progress->peaks[i], peak);
  }
  progress->n_frames += n_frames;
  if (ecall_progress_frames_left (progress, collector) > 0)
    return NULL;

  GstStructure *structure = describe (progress, collector);
  *progress = (EcallProgress){ 0 };
  return structure;
}
