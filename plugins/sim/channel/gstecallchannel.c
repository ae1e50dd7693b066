/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallchannel
 *
 * One direction of a mobile call to a PSAP, as clauses 6.3 and 6.4 of 3GPP's modem selection plan
 * (PD3) simulate it: a speech codec with DTX and concealment, transmission errors, a band-pass,
 * A-law and the delays, with the noise and the gain of TS 26.269. It gives a sample for a sample,
 * whatever the buffer sizes, so the delay is in the signal and adds no latency.
 *
 * |[
 * gst-launch-1.0 -q audiotestsrc num-buffers=50 ! ecallchannel codec=amr-5.9 ci-db=4 \
 *   ! wavenc ! filesink location=received.wav
 * ]|
 *
 * `stats` is an `ecall-channel` structure, also posted as an element message at the end of the
 * stream: `frames`, `sent-frames`, `erased-frames` (guint64), `raw-bit-error-rate` and
 * `residual-bit-error-rate` (double, 0 to 1), and `delay-ms` (double).
 */
#include <gst/audio/audio.h>
#include <gst/base/gstbasetransform.h>
#include <gst/dsp/stream/gain.h>
#include <gst/ecall/call/channel.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallchannel", "The simulated mobile network")

#define SAMPLES_PER_MS (VOICE_RATE_HZ / 1000)
#define CAPS \
  "audio/x-raw, format=" GST_AUDIO_NE ( \
      S16) ", layout=interleaved, channels=1, rate=" G_STRINGIFY (VOICE_RATE_HZ)

G_DECLARE_FINAL_TYPE (GstEcallChannel, gst_ecall_channel, GST, ECALL_CHANNEL, GstBaseTransform)

struct _GstEcallChannel {
  GstBaseTransform parent;

  /* Under the object lock. */
  VoiceChannelSettings settings;
  double gain_db;
  guint network_delay_ms;
  char *pattern_location;
  VoiceChannelStats stats;

  /* The streaming thread's, between start and stop. */
  VoiceChannelSettings running;
  ErrorPattern *pattern;
  VoiceChannel *channel;
};

G_DEFINE_TYPE (GstEcallChannel, gst_ecall_channel, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DECLARE (ecallchannel);
GST_ELEMENT_REGISTER_DEFINE (
    ecallchannel, "ecallchannel", GST_RANK_NONE, gst_ecall_channel_get_type ());

#define FLAGS (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define FIELD(name) offsetof (GstEcallChannel, name)

/* Call with the object lock. */
static VoiceChannelSettings
chosen_settings (const GstEcallChannel *self)
{
  VoiceChannelSettings settings = self->settings;

  settings.gain = dsp_db_to_gain (self->gain_db);
  settings.network_delay_samples = self->network_delay_ms * SAMPLES_PER_MS;
  return settings;
}

/* Call with the object lock. */
static GstStructure *
describe_stats (const GstEcallChannel *self)
{
  const VoiceChannelStats *stats = &self->stats;
  const VoiceChannelSettings settings = chosen_settings (self);
  double delay_ms = 1000.0 * voice_channel_delay_samples (&settings) / VOICE_RATE_HZ;

  return gst_structure_new ("ecall-channel", "frames", G_TYPE_UINT64, stats->frames, "sent-frames",
      G_TYPE_UINT64, stats->sent_frames, "erased-frames", G_TYPE_UINT64, stats->erased_frames,
      "raw-bit-error-rate", G_TYPE_DOUBLE, stats->raw_bit_error_rate, "residual-bit-error-rate",
      G_TYPE_DOUBLE, stats->residual_bit_error_rate, "delay-ms", G_TYPE_DOUBLE, delay_ms, NULL);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GST_OBJECT_LOCK (object);
  if (id == FIELD (stats))
    g_value_take_boxed (value, describe_stats (GST_ECALL_CHANNEL (object)));
  else
    ecall_property_get (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

static gboolean
stop (GstBaseTransform *transform)
{
  GstEcallChannel *self = GST_ECALL_CHANNEL (transform);

  g_clear_pointer (&self->channel, voice_channel_free);
  g_clear_pointer (&self->pattern, error_pattern_free);
  return TRUE;
}

/* Sets up a new call: empty delays, codecs in their home state, errors from the start. */
static gboolean
set_up_call (GstEcallChannel *self)
{
  g_autoptr (GError) error = NULL;

  GST_INFO_OBJECT (self, "a call begins: codec %s, C/I %g dB, frame loss %g, delay %u samples",
      speech_codec_info (self->running.codec)->nick, self->running.ci_db, self->running.frame_loss,
      voice_channel_delay_samples (&self->running));
  g_clear_pointer (&self->channel, voice_channel_free);
  self->channel = ecall_voice_channel_new (&self->running, &error);
  if (!self->channel)
    GST_ELEMENT_ERROR (self, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
  return self->channel != NULL;
}

static gboolean
start (GstBaseTransform *transform)
{
  GstEcallChannel *self = GST_ECALL_CHANNEL (transform);
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  g_autofree char *location = g_strdup (self->pattern_location);
  self->running = chosen_settings (self);
  self->stats = (VoiceChannelStats){ 0 };
  GST_OBJECT_UNLOCK (self);

  if (location && *location) {
    self->pattern = ecall_error_pattern_load (location, self->running.codec, &error);
    if (!self->pattern) {
      GST_ELEMENT_ERROR (self, RESOURCE, READ, ("%s", error->message), (NULL));
      return FALSE;
    }
  }
  self->running.pattern = self->pattern;
  if (set_up_call (self))
    return TRUE;
  stop (transform);
  return FALSE;
}

static gboolean
sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstEcallChannel *self = GST_ECALL_CHANNEL (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    set_up_call (self);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    GST_OBJECT_LOCK (self);
    GstStructure *stats = describe_stats (self);
    GST_OBJECT_UNLOCK (self);
    gst_element_post_message (
        GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), stats));
  }
  return GST_BASE_TRANSFORM_CLASS (gst_ecall_channel_parent_class)->sink_event (transform, event);
}

static GstFlowReturn
transform_ip (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstEcallChannel *self = GST_ECALL_CHANNEL (transform);
  GstMapInfo map;

  if (!self->channel || !gst_buffer_map (buffer, &map, GST_MAP_READWRITE))
    return GST_FLOW_ERROR;
  voice_channel_process (self->channel, (gint16 *) map.data, map.size / sizeof (gint16));
  gst_buffer_unmap (buffer, &map);
  /* Silence at the input is noise, or earlier sound, at the output. */
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_GAP);

  GST_OBJECT_LOCK (self);
  self->stats = voice_channel_stats (self->channel);
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static void
finalize (GObject *object)
{
  g_free (GST_ECALL_CHANNEL (object)->pattern_location);
  G_OBJECT_CLASS (gst_ecall_channel_parent_class)->finalize (object);
}

static void
install_path_properties (GObjectClass *klass)
{
  static const GEnumValue directions[] = { { VOICE_UPLINK, "From the IVS to the PSAP", "uplink" },
    { VOICE_DOWNLINK, "From the PSAP to the IVS", "downlink" }, { 0 } };
  const VoiceChannelSettings defaults = voice_channel_defaults ();

  ecall_property_install (klass, FIELD (settings.direction),
      g_param_spec_enum ("direction", "Direction",
          "Which way the signal goes, which sets the order of the stages",
          g_enum_register_static ("GstEcallChannelDirection", directions), (int) defaults.direction,
          FLAGS));
  ecall_property_install (klass, FIELD (settings.codec),
      g_param_spec_enum ("codec", "Codec", "The speech codec of the mobile network",
          speech_codec_register_enum ("GstEcallChannelCodec", VOICE_RATE_HZ), (int) defaults.codec,
          FLAGS));
  ecall_property_install (klass, FIELD (settings.dtx),
      g_param_spec_boolean (
          "dtx", "DTX", "Let AMR replace pauses with comfort noise", defaults.dtx, FLAGS));
  ecall_property_install (klass, FIELD (settings.band_pass),
      g_param_spec_boolean ("band-pass", "Band-pass",
          "Filter to 250 - 3500 Hz in the fixed network", defaults.band_pass, FLAGS));
  ecall_property_install (klass, FIELD (settings.alaw),
      g_param_spec_boolean (
          "alaw", "A-law", "Code with G.711 A-law in the fixed network", defaults.alaw, FLAGS));
  ecall_property_install (klass, FIELD (settings.invert),
      g_param_spec_boolean (
          "invert", "Invert", "Invert the sound's polarity", defaults.invert, FLAGS));
  ecall_property_install (klass, FIELD (settings.delay1_samples),
      g_param_spec_uint ("delay1-samples", "Delay 1",
          "Delay before the encoder, in samples: moves the signal against the codec's frames", 0,
          VOICE_MAX_DELAY1_SAMPLES, defaults.delay1_samples, FLAGS));
  ecall_property_install (klass, FIELD (settings.delay2_samples),
      g_param_spec_uint ("delay2-samples", "Delay 2",
          "Delay after the decoder, in samples, on top of network-delay-ms", 0,
          VOICE_MAX_DELAY2_SAMPLES, defaults.delay2_samples, FLAGS));
  ecall_property_install (klass, FIELD (network_delay_ms),
      g_param_spec_uint ("network-delay-ms", "Network delay", "The network's fixed delay, in ms",
          1000 / SPEECH_FRAMES_PER_S, 2000, defaults.network_delay_samples / SAMPLES_PER_MS,
          FLAGS));
  ecall_property_install (klass, FIELD (gain_db),
      g_param_spec_double ("gain-db", "Gain", "Gain at the output, in dB; the result is clipped",
          -60, 40, 0, FLAGS));
  ecall_property_install (klass, FIELD (settings.noise_rms),
      g_param_spec_double ("noise-rms", "Noise",
          "RMS of white Gaussian noise at the PSAP's end, in steps of 16-bit PCM", 0, G_MAXINT16,
          defaults.noise_rms, FLAGS));
}

static void
install_error_properties (GObjectClass *klass)
{
  const VoiceChannelSettings defaults = voice_channel_defaults ();

  ecall_property_install (klass, FIELD (settings.ci_db),
      g_param_spec_double ("ci-db", "C/I",
          "Carrier-to-interference ratio of the radio model, in dB; 100 turns the model off",
          VOICE_MIN_CI_DB, VOICE_ERROR_FREE_CI_DB, defaults.ci_db, FLAGS));
  ecall_property_install (klass, FIELD (settings.receiver_loss_db),
      g_param_spec_double ("receiver-loss-db", "Receiver loss",
          "How far the radio receiver falls short of an ideal one (C/I less Es/N0), in dB", -10, 20,
          defaults.receiver_loss_db, FLAGS));
  ecall_property_install (klass, FIELD (settings.frame_loss),
      g_param_spec_double ("frame-loss", "Frame loss",
          "Probability that a 20 ms frame is lost, each independently", 0, 1, defaults.frame_loss,
          FLAGS));
  ecall_property_install (klass, FIELD (pattern_location),
      g_param_spec_string ("pattern-location", "Error pattern",
          "An error-pattern file for the codec, in the format of PD3 7.1", NULL, FLAGS));
  ecall_property_install (klass, FIELD (settings.pattern_index),
      g_param_spec_uint ("pattern-index", "Pattern index",
          "The frame of the error pattern to start at; the pattern repeats", 0, G_MAXINT32,
          defaults.pattern_index, FLAGS));
  ecall_property_install (klass, FIELD (settings.seed),
      g_param_spec_uint ("seed", "Seed", "Seeds the radio model, the frame loss and the noise", 0,
          G_MAXUINT32, defaults.seed, FLAGS));
  ecall_property_install (klass, FIELD (stats),
      g_param_spec_boxed ("stats", "Statistics",
          "Counts of frames and errors so far, and the whole delay in ms", GST_TYPE_STRUCTURE,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_ecall_channel_class_init (GstEcallChannelClass *klass)
{
  static GstStaticPadTemplate sink =
      GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
  static GstStaticPadTemplate src =
      GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_path_properties (object_class);
  install_error_properties (object_class);

  gst_element_class_add_static_pad_template (element_class, &sink);
  gst_element_class_add_static_pad_template (element_class, &src);
  gst_element_class_set_static_metadata (element_class, "eCall channel", "Filter/Effect/Audio",
      "Simulates one direction of a mobile call to a PSAP", "The gst-ecall project");

  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->sink_event = sink_event;
  transform_class->transform_ip = transform_ip;
}

static void
gst_ecall_channel_init (GstEcallChannel *self)
{
  self->settings = voice_channel_defaults ();
  self->network_delay_ms = self->settings.network_delay_samples / SAMPLES_PER_MS;
}
