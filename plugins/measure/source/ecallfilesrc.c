/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallfilesrc
 *
 * Reads a recording of any size, and gives its channels in the file's order as interleaved floats
 * with no positions. It takes WAV, BWF, RF64, Wave64, AIFF, CAF and FLAC, with linear samples,
 * A-law, mu-law or GSM, and tells them by their content. It seeks.
 *
 * |[
 * gst-launch-1.0 -q ecallfilesrc location=send.wav ! p1140delay ! ecallreport
 * ]|
 *
 * `locations=<mouth.wav,uplink.wav>` puts the channels of several files side by side.
 *
 * Where a file's form is ambiguous, the element posts a warning, and the meters downstream withhold
 * their pass with the same words.
 */
#include <gst/base/gstbasesrc.h>
#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/graph.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallfilesrc", "The source of recordings")

#define DEFAULT_BLOCK_BYTES 65536
#define PROP_LOCATIONS 1
#define PARAM (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

#define FLOAT_CAPS \
  "audio/x-raw, format = (string) " GST_AUDIO_NE (F32) ", layout = (string) interleaved"

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS,
    GST_STATIC_CAPS (FLOAT_CAPS ", rate = (int) [ 4000, 768000 ], channels = (int) [ 1, 1024 ]"));

G_DECLARE_FINAL_TYPE (GstEcallFileSrc, gst_ecall_file_src, GST_ECALL, FILE_SRC, GstBaseSrc)

struct _GstEcallFileSrc {
  GstBaseSrc parent;

  /* Under the object lock */
  char *location;
  GValue locations;
  EcallSampleFormat sample_format;
  GstCaps *caps; /* of the open file */

  /* Under the stream lock */
  EcallSoundFile *file;
  guint64 position;
  gboolean doubts_are_told;
};

G_DEFINE_TYPE (GstEcallFileSrc, gst_ecall_file_src, GST_TYPE_BASE_SRC)
GST_ELEMENT_REGISTER_DECLARE (ecallfilesrc);
GST_ELEMENT_REGISTER_DEFINE (
    ecallfilesrc, "ecallfilesrc", GST_RANK_NONE, gst_ecall_file_src_get_type ())

static void
post_error (GstEcallFileSrc *self, GstResourceError code, const char *message)
{
  gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
      g_strdup (message), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

static GstClockTime
frames_to_time (const GstEcallFileSrc *self, guint64 frames)
{
  return gst_util_uint64_scale_round (
      frames, GST_SECOND, ecall_sound_file_get_rate_hz (self->file));
}

static guint64
time_to_frames (const GstEcallFileSrc *self, GstClockTime time)
{
  return gst_util_uint64_scale_round (time, ecall_sound_file_get_rate_hz (self->file), GST_SECOND);
}

/* None unless exactly one of the two properties is set. */
static GStrv
list_paths (GstEcallFileSrc *self)
{
  g_autoptr (GStrvBuilder) paths = g_strv_builder_new ();
  const guint count = gst_value_array_get_size (&self->locations);
  const gboolean has_location = self->location && *self->location;

  if (has_location && count == 0)
    g_strv_builder_add (paths, self->location);
  for (guint i = 0; !has_location && i < count; i++) {
    const char *path = g_value_get_string (gst_value_array_get_value (&self->locations, i));
    g_strv_builder_add (paths, path ? path : "");
  }
  return g_strv_builder_end (paths);
}

static GstCaps *
caps_of (const EcallSoundFile *file)
{
  const int channels = (int) ecall_sound_file_get_channels (file);
  GstCaps *caps = gst_caps_from_string (FLOAT_CAPS);

  gst_caps_set_simple (caps, "rate", G_TYPE_INT, (int) ecall_sound_file_get_rate_hz (file),
      "channels", G_TYPE_INT, channels, NULL);
  if (channels > 1)
    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, G_GUINT64_CONSTANT (0), NULL);
  return caps;
}

/* Here it fails the change of state, and can say more than "not negotiated". */
static gboolean
check_downstream (GstEcallFileSrc *self, GstCaps *caps)
{
  g_autoptr (GstCaps) common = gst_pad_peer_query_caps (GST_BASE_SRC_PAD (self), caps);

  if (!gst_caps_is_empty (common))
    return TRUE;

  g_autofree char *message = g_strdup_printf (
      "The next element does not take this recording: %u unpositioned channels of floats at %u Hz. "
      "Put audioresample, audioconvert or deinterleave between the two.",
      ecall_sound_file_get_channels (self->file), ecall_sound_file_get_rate_hz (self->file));
  post_error (self, GST_RESOURCE_ERROR_SETTINGS, message);
  return FALSE;
}

static gboolean
gst_ecall_file_src_stop (GstBaseSrc *source)
{
  GstEcallFileSrc *self = GST_ECALL_FILE_SRC (source);

  GST_OBJECT_LOCK (self);
  gst_clear_caps (&self->caps);
  GST_OBJECT_UNLOCK (self);
  g_clear_pointer (&self->file, ecall_sound_file_close);
  return TRUE;
}

static gboolean
gst_ecall_file_src_start (GstBaseSrc *source)
{
  GstEcallFileSrc *self = GST_ECALL_FILE_SRC (source);
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  g_auto (GStrv) paths = list_paths (self);
  const EcallSampleFormat sample_format = self->sample_format;
  GST_OBJECT_UNLOCK (self);

  if (!paths[0]) {
    post_error (self, GST_RESOURCE_ERROR_SETTINGS,
        "Set either location to a sound file, or locations to one for each channel.");
    return FALSE;
  }
  self->file = ecall_sound_file_open_tracks ((const char *const *) paths, sample_format, &error);
  if (!self->file) {
    post_error (self, GST_RESOURCE_ERROR_OPEN_READ, error->message);
    return FALSE;
  }

  g_autoptr (GstCaps) caps = caps_of (self->file);
  GST_INFO_OBJECT (self, "%s: %" GST_PTR_FORMAT, paths[0], caps);
  if (!check_downstream (self, caps)) {
    gst_ecall_file_src_stop (source);
    return FALSE;
  }
  self->doubts_are_told = FALSE;
  GST_OBJECT_LOCK (self);
  gst_caps_replace (&self->caps, caps);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static GstCaps *
gst_ecall_file_src_get_caps (GstBaseSrc *source, GstCaps *filter)
{
  GstEcallFileSrc *self = GST_ECALL_FILE_SRC (source);

  GST_OBJECT_LOCK (self);
  g_autoptr (GstCaps) caps =
      self->caps ? gst_caps_ref (self->caps) : gst_static_pad_template_get_caps (&src_template);
  GST_OBJECT_UNLOCK (self);
  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

static gboolean
gst_ecall_file_src_is_seekable (GstBaseSrc *source)
{
  return TRUE;
}

static gboolean
gst_ecall_file_src_do_seek (GstBaseSrc *source, GstSegment *segment)
{
  GstEcallFileSrc *self = GST_ECALL_FILE_SRC (source);

  if (segment->rate < 0 || segment->format != GST_FORMAT_TIME || !self->file)
    return FALSE;
  segment->time = segment->start;
  segment->duration = frames_to_time (self, ecall_sound_file_get_frames (self->file));
  self->position = time_to_frames (self, segment->position);
  return TRUE;
}

static void
tell_doubts (GstEcallFileSrc *self)
{
  const GArray *doubts = ecall_sound_file_get_doubts (self->file);

  for (guint i = 0; i < doubts->len; i++) {
    const EcallDoubt *doubt = &g_array_index (doubts, EcallDoubt, i);

    GST_ELEMENT_WARNING (self, STREAM, FORMAT, ("%s", doubt->message), (NULL));
    gst_pad_push_event (GST_BASE_SRC_PAD (self), ecall_doubt_to_event (doubt));
  }
}

static GstFlowReturn
gst_ecall_file_src_create (GstBaseSrc *source, guint64 offset, guint size, GstBuffer **buffer)
{
  GstEcallFileSrc *self = GST_ECALL_FILE_SRC (source);
  const gsize frame_bytes = ecall_sound_file_get_channels (self->file) * sizeof (float);
  const guint64 first = self->position;
  guint64 end = MIN (ecall_sound_file_get_frames (self->file), first + MAX (size / frame_bytes, 1));
  g_autoptr (GError) error = NULL;

  if (GST_CLOCK_TIME_IS_VALID (source->segment.stop))
    end = MIN (end, time_to_frames (self, source->segment.stop));
  if (first >= end)
    return GST_FLOW_EOS;
  if (!self->doubts_are_told)
    tell_doubts (self);
  self->doubts_are_told = TRUE;

  const gsize count = (gsize) (end - first);
  g_autofree float *frames = g_malloc (count * frame_bytes);
  if (!ecall_sound_file_read_frames (self->file, first, frames, count, &error)) {
    g_usleep (ECALL_LAUNCH_RACE_US);
    post_error (self, GST_RESOURCE_ERROR_READ, error->message);
    return GST_FLOW_ERROR;
  }
  *buffer = gst_buffer_new_wrapped (g_steal_pointer (&frames), count * frame_bytes);
  GST_BUFFER_OFFSET (*buffer) = first;
  GST_BUFFER_OFFSET_END (*buffer) = end;
  GST_BUFFER_PTS (*buffer) = frames_to_time (self, first);
  GST_BUFFER_DURATION (*buffer) = frames_to_time (self, end) - GST_BUFFER_PTS (*buffer);
  self->position = end;
  return GST_FLOW_OK;
}

static void
gst_ecall_file_src_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  if (id == PROP_LOCATIONS)
    g_value_copy (value, &GST_ECALL_FILE_SRC (object)->locations);
  else
    ecall_property_set (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_ecall_file_src_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  if (id == PROP_LOCATIONS)
    g_value_copy (&GST_ECALL_FILE_SRC (object)->locations, value);
  else
    ecall_property_get (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_ecall_file_src_finalize (GObject *object)
{
  GstEcallFileSrc *self = GST_ECALL_FILE_SRC (object);

  g_free (self->location);
  g_value_unset (&self->locations);
  G_OBJECT_CLASS (gst_ecall_file_src_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  ecall_property_install (klass, G_STRUCT_OFFSET (GstEcallFileSrc, location),
      g_param_spec_string ("location", "File", "The sound file to read", NULL, PARAM));
  g_object_class_install_property (klass, PROP_LOCATIONS,
      gst_param_spec_array ("locations", "Files",
          "In place of location: files recorded together, whose channels follow one another",
          g_param_spec_string ("file", "File", "A sound file", NULL, PARAM), PARAM));
  ecall_property_install (klass, G_STRUCT_OFFSET (GstEcallFileSrc, sample_format),
      g_param_spec_enum ("sample-format", "Sample format",
          "Whether a file with four bytes a sample holds 24 or 32 bits, where that is unclear",
          g_enum_register_static ("GstEcallSampleFormat", ecall_sample_formats),
          ECALL_SAMPLE_FORMAT_AUTO, PARAM));
}

static void
gst_ecall_file_src_class_init (GstEcallFileSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS (klass);

  object_class->set_property = gst_ecall_file_src_set_property;
  object_class->get_property = gst_ecall_file_src_get_property;
  object_class->finalize = gst_ecall_file_src_finalize;
  install_properties (object_class);

  gst_element_class_set_static_metadata (element_class, "Recording", "Source/File/Audio",
      "Reads a sound file of any kind and size, or one for each channel", "The gst-ecall project");
  gst_element_class_add_static_pad_template (element_class, &src_template);

  source_class->start = gst_ecall_file_src_start;
  source_class->stop = gst_ecall_file_src_stop;
  source_class->get_caps = gst_ecall_file_src_get_caps;
  source_class->is_seekable = gst_ecall_file_src_is_seekable;
  source_class->do_seek = gst_ecall_file_src_do_seek;
  source_class->create = gst_ecall_file_src_create;
}

static void
gst_ecall_file_src_init (GstEcallFileSrc *self)
{
  g_value_init (&self->locations, GST_TYPE_ARRAY);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_base_src_set_blocksize (GST_BASE_SRC (self), DEFAULT_BLOCK_BYTES);
}
