/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallloopsrc
 *
 * The start of a closed call: it gives `delay-ms` of silence, and then whatever reaches the
 * ecallloopsink of the same `loop`. The ring runs as fast as it can, and the same every time.
 *
 * |[
 * gst-launch-1.0 -q ecallloopsrc duration-s=8 ! ecallmodem role=ivs msd=0123 \
 *   ! ecallmodem role=psap ! ecallloopsink
 * ]|
 *
 * The silence must be longer than what the elements of the ring hold back, or the ring runs dry.
 * That is reported as an error.
 */
#include "loop.h"

#include <gst/base/gstadapter.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallloopsrc", "The start of a closed call")

#define MAX_WAITING_S 3600
#define BUFFER_S 0.02
#define WAIT_STEP_US (G_USEC_PER_SEC / 10)
#define FLAGS \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

struct _GstEcallLoopSrc {
  GstPushSrc parent;

  /* All under the object lock. */
  char *loop;
  double delay_ms, duration_s, timeout_s;
  int rate_hz;
  GCond arrival;
  GstAdapter *waiting;
  gboolean closed, flushing;
  guint64 position;
};

G_DEFINE_FINAL_TYPE (GstEcallLoopSrc, gst_ecall_loop_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DECLARE (ecallloopsrc);
GST_ELEMENT_REGISTER_DEFINE (ecallloopsrc, "ecallloopsrc", GST_RANK_NONE, GST_TYPE_ECALL_LOOP_SRC);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (LOOP_CAPS));

/* With the lock held. */
static guint64
samples_in (const GstEcallLoopSrc *self, double seconds)
{
  return (guint64) (seconds * self->rate_hz + 0.5);
}

GstCaps *
gst_ecall_loop_src_get_caps (GstEcallLoopSrc *self, GstCaps *filter)
{
  g_autoptr (GstCaps) caps =
      gst_caps_make_writable (gst_static_pad_template_get_caps (&src_template));

  GST_OBJECT_LOCK (self);
  gst_caps_set_simple (caps, "rate", G_TYPE_INT, self->rate_hz, NULL);
  GST_OBJECT_UNLOCK (self);
  return filter ? gst_caps_intersect (filter, caps) : g_steal_pointer (&caps);
}

static GstCaps *
get_caps (GstBaseSrc *base, GstCaps *filter)
{
  return gst_ecall_loop_src_get_caps (GST_ECALL_LOOP_SRC (base), filter);
}

gboolean
gst_ecall_loop_src_return (GstEcallLoopSrc *self, GstBuffer *buffer)
{
  GST_OBJECT_LOCK (self);
  gboolean fits =
      gst_adapter_available (self->waiting) < samples_in (self, MAX_WAITING_S) * sizeof (gint16);

  /* A copy, since a buffer that is kept may be one that its pool is waiting for. */
  if (fits)
    gst_adapter_push (self->waiting, gst_buffer_copy_deep (buffer));
  g_cond_signal (&self->arrival);
  GST_OBJECT_UNLOCK (self);
  return fits;
}

static gboolean
set_and_wake (GstEcallLoopSrc *self, gboolean *flag, gboolean value)
{
  GST_OBJECT_LOCK (self);
  *flag = value;
  g_cond_signal (&self->arrival);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

void
gst_ecall_loop_src_close (GstEcallLoopSrc *self)
{
  set_and_wake (self, &self->closed, TRUE);
}

static gboolean
gst_ecall_loop_src_unlock (GstBaseSrc *base)
{
  GstEcallLoopSrc *self = GST_ECALL_LOOP_SRC (base);

  return set_and_wake (self, &self->flushing, TRUE);
}

static gboolean
gst_ecall_loop_src_unlock_stop (GstBaseSrc *base)
{
  GstEcallLoopSrc *self = GST_ECALL_LOOP_SRC (base);

  return set_and_wake (self, &self->flushing, FALSE);
}

static gboolean
gst_ecall_loop_src_start (GstBaseSrc *base)
{
  GstEcallLoopSrc *self = GST_ECALL_LOOP_SRC (base);
  g_autoptr (GstElement) sink = loop_find_partner (GST_ELEMENT (self), GST_TYPE_ECALL_LOOP_SINK);

  GST_OBJECT_LOCK (self);
  gsize bytes = samples_in (self, self->delay_ms / 1000) * sizeof (gint16);

  gst_adapter_clear (self->waiting);
  gst_adapter_push (self->waiting, gst_buffer_new_wrapped (g_malloc0 (bytes), bytes));
  self->closed = FALSE;
  self->position = 0;
  GST_OBJECT_UNLOCK (self);
  GST_INFO_OBJECT (self, "the loop is closed by %" GST_PTR_FORMAT, sink);
  return sink != NULL;
}

/* In a pipeline that has been paused, the ring stands still for as long as the user likes. */
static gboolean
is_paused (GstEcallLoopSrc *self)
{
  g_autoptr (GstElement) pipeline = loop_get_pipeline (GST_ELEMENT (self));

  GST_OBJECT_LOCK (pipeline);
  gboolean paused =
      GST_STATE (pipeline) == GST_STATE_PAUSED && GST_STATE_TARGET (pipeline) != GST_STATE_PLAYING;
  GST_OBJECT_UNLOCK (pipeline);
  return paused;
}

/* With the lock held. GST_FLOW_CUSTOM_ERROR if the ring has run dry. */
static GstFlowReturn
wait_for (GstEcallLoopSrc *self, gsize bytes)
{
  for (gint64 waited_us = 0; !self->flushing;) {
    gsize available = gst_adapter_available (self->waiting);

    if (available >= bytes || self->closed)
      return bytes > 0 && available >= sizeof (gint16) ? GST_FLOW_OK : GST_FLOW_EOS;
    if ((double) waited_us >= self->timeout_s * G_USEC_PER_SEC)
      return GST_FLOW_CUSTOM_ERROR;
    if (!g_cond_wait_until (
            &self->arrival, GST_OBJECT_GET_LOCK (self), g_get_monotonic_time () + WAIT_STEP_US)) {
      GST_OBJECT_UNLOCK (self);
      waited_us = is_paused (self) ? 0 : waited_us + WAIT_STEP_US;
      GST_OBJECT_LOCK (self);
    }
  }
  return GST_FLOW_FLUSHING;
}

static GstBuffer *
take_samples (GstEcallLoopSrc *self, gsize wanted)
{
  gsize samples = MIN (wanted, gst_adapter_available (self->waiting) / sizeof (gint16));
  gsize bytes = samples * sizeof (gint16);
  GstBuffer *buffer = gst_buffer_new_wrapped (gst_adapter_take (self->waiting, bytes), bytes);

  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_int (self->position, GST_SECOND, self->rate_hz);
  GST_BUFFER_DURATION (buffer) = gst_util_uint64_scale_int (samples, GST_SECOND, self->rate_hz);
  GST_BUFFER_OFFSET (buffer) = self->position;
  GST_BUFFER_OFFSET_END (buffer) = self->position += samples;
  return buffer;
}

static GstFlowReturn
gst_ecall_loop_src_create (GstPushSrc *base, GstBuffer **buffer)
{
  GstEcallLoopSrc *self = GST_ECALL_LOOP_SRC (base);

  GST_OBJECT_LOCK (self);
  guint64 end = self->duration_s > 0 ? samples_in (self, self->duration_s) : G_MAXUINT64;
  gsize wanted = MIN (samples_in (self, BUFFER_S), end - MIN (end, self->position));
  GstFlowReturn flow = wait_for (self, wanted * sizeof (gint16));

  if (flow == GST_FLOW_OK)
    *buffer = take_samples (self, wanted);
  GST_OBJECT_UNLOCK (self);

  if (flow != GST_FLOW_OK)
    GST_INFO_OBJECT (self, "the loop stops: %s",
        flow == GST_FLOW_CUSTOM_ERROR ? "starved" : gst_flow_get_name (flow));
  if (flow != GST_FLOW_CUSTOM_ERROR)
    return flow;
  GST_ELEMENT_ERROR (self, STREAM, FAILED,
      ("The loop is starved: nothing comes back from ecallloopsink. Its elements hold back or drop "
       "more than delay-ms, or a branch of a tee lacks a queue. Raise delay-ms, or add the queue."),
      (NULL));
  return GST_FLOW_ERROR;
}

static void
gst_ecall_loop_src_finalize (GObject *object)
{
  GstEcallLoopSrc *self = GST_ECALL_LOOP_SRC (object);

  g_free (self->loop);
  g_cond_clear (&self->arrival);
  g_object_unref (self->waiting);
  G_OBJECT_CLASS (gst_ecall_loop_src_parent_class)->finalize (object);
}

static void
gst_ecall_loop_src_class_init (GstEcallLoopSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = ecall_property_get_locked;
  object_class->finalize = gst_ecall_loop_src_finalize;
  base_class->start = gst_ecall_loop_src_start;
  base_class->get_caps = get_caps;
  base_class->unlock = gst_ecall_loop_src_unlock;
  base_class->unlock_stop = gst_ecall_loop_src_unlock_stop;
  GST_PUSH_SRC_CLASS (klass)->create = gst_ecall_loop_src_create;

  ecall_property_install (object_class, offsetof (GstEcallLoopSrc, loop), loop_name_spec ());
  ecall_property_install (object_class, offsetof (GstEcallLoopSrc, delay_ms),
      g_param_spec_double ("delay-ms", "Delay",
          "Silence at the start, in ms; it adds to the ring's round trip", 20, 10000, 200, FLAGS));
  ecall_property_install (object_class, offsetof (GstEcallLoopSrc, duration_s),
      g_param_spec_double ("duration-s", "Duration",
          "End after this many seconds of audio; 0: never", 0, 1e7, 0, FLAGS));
  ecall_property_install (object_class, offsetof (GstEcallLoopSrc, rate_hz),
      g_param_spec_int ("rate", "Rate", "The sample rate at both ends of the loop, in Hz", 8000,
          16000, INBAND_RATE_HZ, FLAGS));
  ecall_property_install (object_class, offsetof (GstEcallLoopSrc, timeout_s),
      g_param_spec_double ("timeout-s", "Time-out",
          "Seconds of real time without a sample after which the loop counts as stuck", 0.1, 3600,
          5, FLAGS));

  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "eCall loop source",
      "Source/Audio", "Gives what reaches an ecallloopsink, to close a call into a ring",
      "The gst-ecall project");
}

static void
gst_ecall_loop_src_init (GstEcallLoopSrc *self)
{
  g_cond_init (&self->arrival);
  self->waiting = gst_adapter_new ();
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
