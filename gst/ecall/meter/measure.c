/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A meter's test on samples in memory or in files, with no pipeline. */
#include "soundfile.h"
#include "stream.h"

#include <string.h>

#define FILE_BLOCK_SAMPLES 16384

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

/* Returns the other settings. */
static GStrv
take_sample_format (const char *const *settings, EcallSampleFormat *format, GError **error)
{
  g_autoptr (GStrvBuilder) others = g_strv_builder_new ();

  *format = ECALL_SAMPLE_FORMAT_AUTO;
  for (; settings && *settings; settings++) {
    if (!g_str_has_prefix (*settings, "sample-format="))
      g_strv_builder_add (others, *settings);
    else if (!ecall_sample_format_parse (strchr (*settings, '=') + 1, format, error))
      return NULL;
  }
  return g_strv_builder_end (others);
}

/* What follows the window is not read. */
static gboolean
add_file (EcallStream *stream, EcallSoundFile *file, GError **error)
{
  EcallCollector *collector = &stream->collector;
  const gsize channels = collector->n_channels, step = FILE_BLOCK_SAMPLES / channels;
  const guint64 end = ecall_sound_file_get_frames (file);
  g_autofree float *block = g_new (float, FILE_BLOCK_SAMPLES);

  ecall_doubts_add_all (collector->doubts, ecall_sound_file_get_doubts (file));
  for (guint64 first = 0; first < end && collector->n_windows == 0; first += step) {
    const gsize count = (gsize) MIN (step, end - first);

    if (!ecall_sound_file_read_frames (file, first, block, count, error) ||
        !ecall_stream_add_bytes (
            stream, (const guint8 *) block, count * channels * sizeof (float), error))
      return FALSE;
  }
  return TRUE;
}

/**
 * gst_ecall_measure_files:
 * @meter: the element's name, such as "loudnessrating"
 * @settings: (array zero-terminated=1) (nullable): its properties, and ecallfilesrc's
 *   `sample-format`, each as "name=value" with no quotes
 * @paths: (array zero-terminated=1) (element-type filename): sound files of one take, whose
 * channels follow one another
 * @error: where to put an error
 *
 * As gst_ecall_measure(), on what ecallfilesrc would read from these files.
 *
 * Returns: (transfer full): the result, or %NULL if a setting is wrong or a file cannot be read
 */
GstEcallResult *
gst_ecall_measure_files (
    const char *meter, const char *const *settings, const char *const *paths, GError **error)
{
  g_return_val_if_fail (meter != NULL && paths != NULL && paths[0] != NULL, NULL);

  EcallSampleFormat format;
  g_auto (GStrv) others = take_sample_format (settings, &format, error);
  EcallSetup *setup = others ? make_setup (meter, (const char *const *) others, error) : NULL;
  if (!setup)
    return NULL;

  g_autoptr (EcallStream) stream = ecall_stream_new (setup);
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open_tracks (paths, format, error);
  if (!file)
    return NULL;

  const guint channels = ecall_sound_file_get_channels (file);
  const guint rate = ecall_sound_file_get_rate_hz (file);
  if (!check_input (setup, 0, channels, rate, error) ||
      !ecall_stream_set_format (stream, GST_AUDIO_FORMAT_F32, rate, channels, error) ||
      !add_file (stream, file, error))
    return NULL;
  ecall_collector_finish (&stream->collector);
  return ecall_window_analyse (g_queue_peek_head (&stream->collector.closed));
}

/**
 * gst_ecall_describe_sound_file:
 * @path: (type filename): a sound file
 * @channels: (out): how many channels it has
 * @rate: (out): their rate in Hz
 * @frames: (out): how many samples each has
 * @error: says why it cannot be read
 *
 * Tells what ecallfilesrc would read from a file.
 *
 * Returns: whether it can be read
 */
gboolean
gst_ecall_describe_sound_file (
    const char *path, guint *channels, guint *rate, guint64 *frames, GError **error)
{
  g_return_val_if_fail (path && channels && rate && frames, FALSE);

  const char *const paths[] = { path, NULL };
  g_autoptr (EcallSoundFile) file =
      ecall_sound_file_open_tracks (paths, ECALL_SAMPLE_FORMAT_S32_LE, error);
  if (!file)
    return FALSE;
  *channels = ecall_sound_file_get_channels (file);
  *rate = ecall_sound_file_get_rate_hz (file);
  *frames = ecall_sound_file_get_frames (file);
  return TRUE;
}
