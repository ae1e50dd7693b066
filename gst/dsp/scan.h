/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One pass over a signal in blocks of 10 ms, and what the blocks tell: when it is active. */
#pragma once

#include "kernels.h"
#include "samples.h"

#define DSP_SCAN_BLOCK_S 0.01

typedef struct {
  DspSignal signal;
  gsize block; /* in samples; the last one may be shorter */
  gsize n_blocks;
  DspMoments *blocks;
  float *powers; /* of the blocks, each about its own mean */
  float lowest;
  float highest;
  gboolean finite; /* no NaN, no infinity, nothing too large to compute with */
  double active_power; /* a block above this is part of the signal, not of a pause */
} DspScan;

/* The samples must outlive the scan. */
DspScan *dsp_scan_new (DspSignal signal);
void dsp_scan_free (DspScan *scan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspScan, dsp_scan_free)

static inline DspSpan
dsp_scan_all (const DspScan *scan)
{
  return (DspSpan){ 0, (gssize) scan->signal.length };
}

/* These three take the blocks that @span touches, and give 0 where there are none. */
double dsp_scan_mean_power (const DspScan *scan, DspSpan span);
double dsp_scan_percentile_power (const DspScan *scan, DspSpan span, double percent);
/* The mean with each block weighted by its own power, so that pauses do not count. */
double dsp_scan_loud_power (const DspScan *scan, DspSpan span);

/* The spans above @power, as DspSpans. Runs shorter than @shortest_s are dropped; then pauses
 * shorter than @pause_s are bridged. */
GArray *dsp_scan_bursts (const DspScan *scan, double power, double shortest_s, double pause_s);

/* From the first to the last sound above @power, clicks aside. Empty where there is none. */
DspSpan dsp_scan_extent (const DspScan *scan, double power);

/* From the first to the last block of @span that is within @range_db of its loud parts. */
DspSpan dsp_scan_core (const DspScan *scan, DspSpan span, double range_db);

/* Whether any block that @span touches is active. */
gboolean dsp_scan_is_active (const DspScan *scan, DspSpan span);
