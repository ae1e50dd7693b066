/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "unpack.h"

#include <gst/dsp/float-mode.h>
#include <gst/dsp/kernels.h>
#include <string.h>

const float *
ecall_samples_unpack (
    const GstAudioFormatInfo *format, const guint8 *data, gsize count, float *floats)
{
  double raw[ECALL_CHUNK_SAMPLES], unpacked[ECALL_CHUNK_SAMPLES];
  const gboolean aligned = (guintptr) data % sizeof (double) == 0;

  if (format->format == GST_AUDIO_FORMAT_F32)
    return aligned ? (const float *) data : memcpy (floats, data, count * sizeof (float));
  if (!aligned)
    data = memcpy (raw, data, count * (gsize) format->width / 8);

  DSP_KEEP_FLOAT_MODE;
  format->unpack_func (
      format, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, unpacked, (gpointer) data, (gint) count);
  if (GST_AUDIO_FORMAT_INFO_IS_FLOAT (format))
    dsp_from_f64 (floats, unpacked, count);
  else
    dsp_from_s32 (floats, (const gint32 *) unpacked, count);
  return floats;
}
