/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "arrival.h"

#include <gst/dsp/lag.h>
#include <gst/dsp/level.h>
#include <gst/ecall/util/debug.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

#define TELEPHONE_BAND ((DspRange){ 300, 3400 })
#define LEAST_PROMINENCE 12.0

EcallArrival
ecall_arrival_find (DspSignal played, DspSignal captured, double earliest_s, double latest_s)
{
  const gssize first = MAX (0, dsp_signal_count (captured, earliest_s));
  const DspSignal window = dsp_signal_slice (
      captured, first, dsp_signal_count (captured, latest_s) + (gssize) played.length);

  if (window.length < played.length + 3 || !isnormal (dsp_mean_power (window)))
    return (EcallArrival){ .level_dbfs = DSP_SILENCE_DB };

  const DspMatch match =
      dsp_lag_find (played, window, (gssize) (window.length - played.length), TELEPHONE_BAND);
  const double time_s = ((double) first + match.lag) / captured.rate_hz;
  const gssize start = lround (match.lag);
  const DspSignal heard = dsp_signal_slice (window, start, start + (gssize) played.length);

  GST_LOG ("best match at %.5f s, with a prominence of %.1f", time_s, match.prominence);
  return (EcallArrival){ .is_heard = match.prominence > LEAST_PROMINENCE,
    .time_s = time_s,
    .is_inverted = match.is_inverted,
    .level_dbfs = dsp_db (dsp_mean_power (heard)) };
}
