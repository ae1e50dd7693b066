/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-p1140src
 *
 * Plays a test signal of P.1140 at its clause's level and band limit (7.1), as mono floats, for one
 * output of the bench. The stream is `lead-in-s` of silence, `training-s`, the test signal, a
 * closing probe if `probe-after-s` is set, and `tail-s` of silence.
 *
 * |[
 * gst-launch-1.0 -q p1140src signal=css-delay role=downlink ! wavenc ! filesink location=css.wav
 * ]|
 *
 * The whole stream is made and checked before its first buffer, so a stimulus that would clip or
 * pass `ceiling-dbfs` is an error before any sound. Only where P.1140 itself asks for more than
 * G.711 can carry is the downlink limited instead, with a warning.
 *
 * With `role=noise`, a `rig` and `noise-channel`, it gives that loudspeaker's part of the rig's
 * equalised noise field.
 *
 * The action signal `describe` returns a structure named `ecall-stimulus`, in any state. The same
 * is posted as an element message before the first buffer:
 *
 * * string `signal`, `role`, `band`
 * * double `duration-s`: of the whole stream
 * * double `start-s`: where the test signal starts
 * * double `level-db`, string `level-unit`: the test signal's level, with all offsets
 * * double `peak-dbfs`
 * * guint `clipped-samples`
 * * gboolean `non-standard`, string `non-standard-reason`: a stand-in is played
 * * string `error`: only if it is refused, and then the figures may be absent
 */
#include "properties.h"

#include <gst/audio/audio.h>
#include <gst/base/gstbasesrc.h>
#include <gst/ecall/stimulus/prepared.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

#include <math.h>

ECALL_DEBUG_CATEGORY ("ecallp1140src", "The source of test signals")

#define DEFAULT_BLOCK_FRAMES 4096

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("audio/x-raw, format = (string) " GST_AUDIO_NE (
            F32) ", "
                 "layout = (string) interleaved, rate = (int) [ 8000, 192000 ], "
                 "channels = (int) 1"));

G_DECLARE_FINAL_TYPE (GstP1140Src, gst_p1140_src, GST, P1140_SRC, GstBaseSrc)

struct _GstP1140Src {
  GstBaseSrc parent;

  /* Under the object lock */
  SourceSettings settings;
  guint settings_version;
  SourcePrepared *described; /* for the present settings, or NULL */
  GstClockTime duration;

  /* Under the stream lock */
  guint rate_hz;
  SourcePrepared *playing;
  gboolean position_is_known; /* if not, it is at the start of the segment */
  guint64 position;
};

G_DEFINE_TYPE (GstP1140Src, gst_p1140_src, GST_TYPE_BASE_SRC)
GST_ELEMENT_REGISTER_DECLARE (p1140src);
GST_ELEMENT_REGISTER_DEFINE (p1140src, "p1140src", GST_RANK_NONE, gst_p1140_src_get_type ())

/* @rate_hz is 0 for that of the property. */
static SourcePrepared *
prepare (GstP1140Src *self, guint rate_hz)
{
  GST_OBJECT_LOCK (self);
  g_auto (SourceSettings) settings = source_settings_copy (&self->settings);
  const guint version = self->settings_version;
  g_autoptr (SourcePrepared) described = g_steal_pointer (&self->described);
  GST_OBJECT_UNLOCK (self);

  if (rate_hz)
    settings.stimulus.rate_hz = rate_hz;

  SourcePrepared *prepared = described && described->rate_hz == settings.stimulus.rate_hz
      ? g_steal_pointer (&described)
      : source_prepared_new (&settings);

  /* A refusal is not kept, since the user may mend a file and try again. */
  GST_OBJECT_LOCK (self);
  if (version == self->settings_version && !self->described && prepared->samples)
    self->described = source_prepared_ref (prepared);
  GST_OBJECT_UNLOCK (self);
  return prepared;
}

static GstStructure *
gst_p1140_src_describe (GstP1140Src *self)
{
  g_autoptr (SourcePrepared) prepared = prepare (self, 0);

  return gst_structure_copy (prepared->description);
}

static GstClockTime
frames_to_time (const GstP1140Src *self, guint64 frames)
{
  return gst_util_uint64_scale_int_round (frames, GST_SECOND, self->rate_hz);
}

static guint64
time_to_frames (const GstP1140Src *self, GstClockTime time)
{
  return gst_util_uint64_scale_int_round (time, self->rate_hz, GST_SECOND);
}

static guint64
total_frames (const GstP1140Src *self)
{
  return gst_buffer_get_size (self->playing->samples) / sizeof (float);
}

static gboolean
begin_playing (GstP1140Src *self)
{
  g_autoptr (SourcePrepared) prepared = prepare (self, self->rate_hz);

  GST_INFO_OBJECT (self, "at %u Hz: %" GST_PTR_FORMAT, self->rate_hz, prepared->description);
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self), gst_structure_copy (prepared->description)));
  if (!prepared->samples) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("%s", gst_structure_get_string (prepared->description, "error")), (NULL));
    return FALSE;
  }
  if (prepared->warning)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, ("%s", prepared->warning), (NULL));
  self->playing = g_steal_pointer (&prepared);

  GST_OBJECT_LOCK (self);
  self->duration = frames_to_time (self, total_frames (self));
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static GstCaps *
gst_p1140_src_fixate (GstBaseSrc *source, GstCaps *caps)
{
  GstP1140Src *self = GST_P1140_SRC (source);

  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  GST_OBJECT_LOCK (self);
  gst_structure_fixate_field_nearest_int (gst_caps_get_structure (caps, 0), "rate",
      (int) (self->playing ? self->rate_hz : self->settings.stimulus.rate_hz));
  GST_OBJECT_UNLOCK (self);
  return GST_BASE_SRC_CLASS (gst_p1140_src_parent_class)->fixate (source, caps);
}

static gboolean
gst_p1140_src_set_caps (GstBaseSrc *source, GstCaps *caps)
{
  GstP1140Src *self = GST_P1140_SRC (source);
  int rate_hz = 0;

  gst_structure_get_int (gst_caps_get_structure (caps, 0), "rate", &rate_hz);
  if (self->playing && (guint) rate_hz != self->rate_hz) {
    self->position = gst_util_uint64_scale_int_round (self->position, rate_hz, self->rate_hz);
    g_clear_pointer (&self->playing, source_prepared_unref);
  }
  self->rate_hz = rate_hz;
  return TRUE;
}

/* A refusal here fails the change of state, so that no other source of the pipeline starts. */
static gboolean
gst_p1140_src_start (GstBaseSrc *source)
{
  g_autoptr (GstCaps) own = gst_pad_get_pad_template_caps (source->srcpad);
  g_autoptr (GstCaps) caps = gst_pad_peer_query_caps (source->srcpad, own);

  /* Negotiation will report it. */
  if (gst_caps_is_empty (caps))
    return TRUE;
  caps = gst_p1140_src_fixate (source, caps);
  gst_p1140_src_set_caps (source, caps);
  return begin_playing (GST_P1140_SRC (source));
}

static gboolean
gst_p1140_src_is_seekable (GstBaseSrc *source)
{
  return TRUE;
}

static gboolean
gst_p1140_src_do_seek (GstBaseSrc *source, GstSegment *segment)
{
  if (segment->rate < 0)
    return FALSE;
  segment->time = segment->start;
  GST_P1140_SRC (source)->position_is_known = FALSE;
  return TRUE;
}

static gboolean
gst_p1140_src_query (GstBaseSrc *source, GstQuery *query)
{
  GstFormat format = GST_FORMAT_UNDEFINED;

  if (GST_QUERY_TYPE (query) == GST_QUERY_DURATION)
    gst_query_parse_duration (query, &format, NULL);
  if (format != GST_FORMAT_TIME)
    return GST_BASE_SRC_CLASS (gst_p1140_src_parent_class)->query (source, query);

  GST_OBJECT_LOCK (source);
  const GstClockTime duration = GST_P1140_SRC (source)->duration;
  GST_OBJECT_UNLOCK (source);
  gst_query_set_duration (query, format, (gint64) duration);
  return GST_CLOCK_TIME_IS_VALID (duration);
}

static GstFlowReturn
gst_p1140_src_create (GstBaseSrc *source, guint64 offset, guint size, GstBuffer **buffer)
{
  GstP1140Src *self = GST_P1140_SRC (source);

  if (!self->playing && !begin_playing (self))
    return GST_FLOW_ERROR;
  if (!self->position_is_known)
    self->position = time_to_frames (self, source->segment.start);
  self->position_is_known = TRUE;

  const guint64 first = self->position;
  guint64 end = MIN (total_frames (self), first + MAX (1, size / sizeof (float)));

  if (GST_CLOCK_TIME_IS_VALID (source->segment.stop))
    end = MIN (end, time_to_frames (self, source->segment.stop));
  if (first >= end)
    return GST_FLOW_EOS;
  *buffer = gst_buffer_copy_region (self->playing->samples, GST_BUFFER_COPY_MEMORY,
      first * sizeof (float), (end - first) * sizeof (float));
  GST_BUFFER_OFFSET (*buffer) = first;
  GST_BUFFER_OFFSET_END (*buffer) = end;
  GST_BUFFER_PTS (*buffer) = frames_to_time (self, first);
  GST_BUFFER_DURATION (*buffer) = frames_to_time (self, end) - frames_to_time (self, first);
  self->position = end;
  return GST_FLOW_OK;
}

/* The next run reads its files again. */
static gboolean
gst_p1140_src_stop (GstBaseSrc *source)
{
  GstP1140Src *self = GST_P1140_SRC (source);

  g_clear_pointer (&self->playing, source_prepared_unref);
  GST_OBJECT_LOCK (self);
  g_clear_pointer (&self->described, source_prepared_unref);
  self->duration = GST_CLOCK_TIME_NONE;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static void
gst_p1140_src_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstP1140Src *self = GST_P1140_SRC (object);

  GST_OBJECT_LOCK (self);
  ecall_property_set (object, id, value);
  self->settings_version++;
  g_clear_pointer (&self->described, source_prepared_unref);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_p1140_src_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstP1140Src *self = GST_P1140_SRC (object);

  GST_OBJECT_LOCK (self);
  ecall_property_get (object, id, value);
  if (G_VALUE_HOLDS_DOUBLE (value) && isnan (g_value_get_double (value)))
    g_value_set_double (
        value, source_settings_get_unset (&self->settings, G_STRUCT_MEMBER_P (self, id)));
  GST_OBJECT_UNLOCK (self);
}

static void
gst_p1140_src_finalize (GObject *object)
{
  GstP1140Src *self = GST_P1140_SRC (object);

  source_settings_clear (&self->settings);
  g_clear_pointer (&self->described, source_prepared_unref);
  G_OBJECT_CLASS (gst_p1140_src_parent_class)->finalize (object);
}

static void
gst_p1140_src_class_init (GstP1140SrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS (klass);

  object_class->set_property = gst_p1140_src_set_property;
  object_class->get_property = gst_p1140_src_get_property;
  object_class->finalize = gst_p1140_src_finalize;
  source_properties_install (object_class, G_STRUCT_OFFSET (GstP1140Src, settings));
  g_signal_new_class_handler ("describe", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (gst_p1140_src_describe), NULL, NULL, NULL,
      GST_TYPE_STRUCTURE, 0);

  gst_element_class_set_static_metadata (element_class, "P.1140 test signals", "Source/Audio",
      "Plays the test signals of ITU-T P.1140 at their clauses' levels", "The gst-ecall project");
  gst_element_class_add_static_pad_template (element_class, &src_template);

  source_class->fixate = gst_p1140_src_fixate;
  source_class->set_caps = gst_p1140_src_set_caps;
  source_class->is_seekable = gst_p1140_src_is_seekable;
  source_class->do_seek = gst_p1140_src_do_seek;
  source_class->query = gst_p1140_src_query;
  source_class->create = gst_p1140_src_create;
  source_class->start = gst_p1140_src_start;
  source_class->stop = gst_p1140_src_stop;
}

static void
gst_p1140_src_init (GstP1140Src *self)
{
  source_properties_init (&self->settings);
  self->duration = GST_CLOCK_TIME_NONE;
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_base_src_set_blocksize (GST_BASE_SRC (self), DEFAULT_BLOCK_FRAMES * sizeof (float));
}
