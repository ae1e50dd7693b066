/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A meter's test on samples in memory, with no pipeline. */
#include "soundfile.h"
#include "stream.h"

static gboolean
apply_setting (GObject *meter, const char *setting, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (setting, "=", 2);
  GParamSpec *pspec = parts[0] && parts[1]
      ? g_object_class_find_property (G_OBJECT_GET_CLASS (meter), parts[0])
      : NULL;
  g_auto (GValue) value = G_VALUE_INIT;

  if (!pspec || !ecall_meter_is_setting (pspec)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "\"%s\" sets no property of this meter. Write NAME=VALUE; gst-inspect-1.0 lists the names.",
        setting);
    return FALSE;
  }
  g_value_init (&value, pspec->value_type);
  if (G_VALUE_HOLDS_STRING (&value)) {
    g_value_set_string (&value, parts[1]);
  } else if (!gst_value_deserialize (&value, parts[1]) || !g_param_value_is_valid (pspec, &value)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s cannot be \"%s\". gst-inspect-1.0 lists what it can be.", parts[0], parts[1]);
    return FALSE;
  }
  g_object_set_property (meter, parts[0], &value);
  return TRUE;
}

static EcallSetup *
make_setup (const char *name, const char *const *settings, GError **error)
{
  g_autoptr (GstElement) meter = gst_element_factory_make (name, NULL);

  if (meter)
    gst_object_ref_sink (meter);
  if (!meter || !GST_ECALL_IS_METER (meter)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "There is no meter \"%s\". Check the name, and that GST_PLUGIN_PATH leads to our plugins.",
        name);
    return NULL;
  }
  for (; settings && *settings; settings++)
    if (!apply_setting (G_OBJECT (meter), *settings, error))
      return NULL;
  return ecall_setup_new (GST_ECALL_METER (meter), error);
}

static gboolean
check_input (const EcallSetup *setup, gsize size, guint channels, guint rate, GError **error)
{
  if (channels < 1 || channels > ECALL_MAX_CHANNELS || rate < ECALL_LOWEST_RATE_HZ ||
      rate > ECALL_HIGHEST_RATE_HZ)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "A meter takes 1 to %d channels at %d to %d Hz, not %u at %u Hz.", ECALL_MAX_CHANNELS,
        ECALL_LOWEST_RATE_HZ, ECALL_HIGHEST_RATE_HZ, channels, rate);
  else if (size % (channels * sizeof (float)) != 0)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%zu bytes are no whole frames of %u channels. Give interleaved 32-bit floats.", size,
        channels);
  else if (setup->interval_s > 0)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "One call gives one result. Use start-s and duration-s in place of interval-s.");
  else
    return TRUE;
  return FALSE;
}

/**
 * gst_ecall_measure:
 * @meter: the element's name, such as "loudnessrating"
 * @settings: (array zero-terminated=1) (nullable): its properties, each as "name=value" with no
 *   quotes
 * @samples: interleaved 32-bit floats, in the machine's byte order
 * @channels: how many channels they have
 * @rate: their rate in Hz
 * @error: where to put an error
 *
 * Measures samples held in memory, as the element would in a pipeline. Call gst_init() first. A bad
 * recording is no error: it gives a result with the verdict `invalid`.
 *
 * Returns: (transfer full): the result, or %NULL if a setting is wrong
 */
GstEcallResult *
gst_ecall_measure (const char *meter, const char *const *settings, GBytes *samples, guint channels,
    guint rate, GError **error)
{
  g_return_val_if_fail (meter != NULL && samples != NULL, NULL);

  EcallSetup *setup = make_setup (meter, settings, error);
  if (!setup)
    return NULL;

  g_autoptr (EcallStream) stream = ecall_stream_new (setup);
  gsize size;
  const guint8 *data = g_bytes_get_data (samples, &size);
  if (!check_input (setup, size, channels, rate, error) ||
      !ecall_stream_set_format (stream, GST_AUDIO_FORMAT_F32, rate, channels, error) ||
      !ecall_stream_add_bytes (stream, data, size, error))
    return NULL;
  ecall_collector_finish (&stream->collector);
  return ecall_window_analyse (g_queue_peek_head (&stream->collector.closed));
}
