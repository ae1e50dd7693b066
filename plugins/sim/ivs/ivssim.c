/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ivssim
 *
 * A car, its emergency-call unit and the bench around them, with known truth. With its defaults it
 * passes every test of P.1140; `fault` breaks one thing. Other properties add what real calls,
 * units and benches do: a delay that varies, a dropped call, gates, a compressor, noise and beeps.
 *
 * It takes three channels (mouth, downlink, noise) and gives seven (mrp, downlink-loopback, uplink,
 * ear-left, ear-right, cabin-mic, speaker-mic), a frame for a frame. Acoustic channels are in
 * pascals; on the electrical ones 1.0 is G.711's full scale.
 *
 * |[
 * gst-launch-1.0 -q p1140src role=mouth signal=css-delay \
 *   ! audioconvert mix-matrix="<<(float)1>,<(float)0>,<(float)0>>" ! ivssim send-delay-ms=80 \
 *   ! p1140delay test=send reference-channel=0 measured-channel=2 ! ecallreport
 * ]|
 *
 * A property may change while it plays. The simulation then starts afresh with the next buffer, as
 * it does after a flush.
 */
#include "setup.h"

#include <gst/audio/audio.h>
#include <gst/base/gstbasetransform.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallivssim", "The simulated car")

#define USUAL_RATE_HZ 48000
#define CAPS \
  "audio/x-raw, format = (string) " GST_AUDIO_NE ( \
      F32) ", layout = (string) interleaved, " \
           "rate = (int) { 48000, 16000, 32000, 96000 }, "

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS "channels = (int) 3"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS "channels = (int) 7, channel-mask = (bitmask) 0"));

G_DECLARE_FINAL_TYPE (GstIvsSim, gst_ivs_sim, GST, IVS_SIM, GstBaseTransform)

struct _GstIvsSim {
  GstBaseTransform parent;

  /* Under the object lock */
  IvsProperties properties;
  gboolean restart;

  /* The streaming thread's */
  guint rate_hz;
  IvsBench *bench;
};

G_DEFINE_TYPE (GstIvsSim, gst_ivs_sim, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DECLARE (ivssim);
GST_ELEMENT_REGISTER_DEFINE (ivssim, "ivssim", GST_RANK_NONE, gst_ivs_sim_get_type ())

static void
ask_for_restart (GstIvsSim *self)
{
  GST_OBJECT_LOCK (self);
  self->restart = TRUE;
  GST_OBJECT_UNLOCK (self);
}

static gboolean
restart_if_asked (GstIvsSim *self)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  const gboolean restart = self->restart || !self->bench;
  g_auto (IvsProperties) properties = ivs_properties_copy (&self->properties);
  self->restart = FALSE;
  GST_OBJECT_UNLOCK (self);

  if (!restart)
    return TRUE;
  GST_INFO_OBJECT (self,
      "starting afresh at %u Hz: codec %s, delays %g ms in send and %g ms in receive",
      self->rate_hz, speech_codec_info (properties.settings.codec)->nick,
      properties.settings.send_delay_ms, properties.settings.receive_delay_ms);
  ivs_bench_free (self->bench);
  self->bench = ivs_setup_bench (&properties, self->rate_hz, &error);
  if (!self->bench)
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS, ("%s", error->message), (NULL));
  return self->bench != NULL;
}

/* Only the rate passes from one side to the other. */
static GstCaps *
gst_ivs_sim_transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) allowed =
      gst_static_pad_template_get_caps (direction == GST_PAD_SINK ? &src_template : &sink_template);
  g_autoptr (GstCaps) rates = gst_caps_copy (caps);

  for (guint i = 0; i < gst_caps_get_size (rates); i++)
    gst_structure_remove_fields (
        gst_caps_get_structure (rates, i), "channels", "channel-mask", NULL);

  g_autoptr (GstCaps) other = gst_caps_intersect_full (rates, allowed, GST_CAPS_INTERSECT_FIRST);

  return filter ? gst_caps_intersect_full (filter, other, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (other);
}

/* GstAudioInfo would refuse three channels that have no mask, as wavparse gives them. */
static gboolean
gst_ivs_sim_get_unit_size (GstBaseTransform *transform, GstCaps *caps, gsize *size)
{
  int channels = 0;

  gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &channels);
  *size = channels * sizeof (float);
  return channels > 0;
}

static gboolean
gst_ivs_sim_set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  GstIvsSim *self = GST_IVS_SIM (transform);
  int rate_hz = 0;

  gst_structure_get_int (gst_caps_get_structure (in, 0), "rate", &rate_hz);
  if ((guint) rate_hz != self->rate_hz)
    ask_for_restart (self);
  self->rate_hz = rate_hz;
  return TRUE;
}

static gboolean
gst_ivs_sim_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    ask_for_restart (GST_IVS_SIM (transform));
  return GST_BASE_TRANSFORM_CLASS (gst_ivs_sim_parent_class)->sink_event (transform, event);
}

static GstFlowReturn
gst_ivs_sim_transform (GstBaseTransform *transform, GstBuffer *in, GstBuffer *out)
{
  GstIvsSim *self = GST_IVS_SIM (transform);
  GstMapInfo played, captured;
  gboolean done = FALSE;

  if (!restart_if_asked (self) || !gst_buffer_map (in, &played, GST_MAP_READ))
    return GST_FLOW_ERROR;
  if (gst_buffer_map (out, &captured, GST_MAP_WRITE)) {
    done = ivs_bench_process (self->bench, (const float *) played.data, (float *) captured.data,
        played.size / (IVS_N_PLAYED * sizeof (float)));
    gst_buffer_unmap (out, &captured);
    if (!done)
      GST_ELEMENT_ERROR (self, STREAM, FORMAT,
          ("The input holds NaN or infinity, which no loudspeaker can play. Check its source."),
          (NULL));
  }
  gst_buffer_unmap (in, &played);
  return done ? GST_FLOW_OK : GST_FLOW_ERROR;
}

/* Wrong settings fail the change of state, before any audio. They are wrong at every rate. */
static gboolean
gst_ivs_sim_start (GstBaseTransform *transform)
{
  GstIvsSim *self = GST_IVS_SIM (transform);

  self->rate_hz = USUAL_RATE_HZ;
  return restart_if_asked (self);
}

static gboolean
gst_ivs_sim_stop (GstBaseTransform *transform)
{
  g_clear_pointer (&GST_IVS_SIM (transform)->bench, ivs_bench_free);
  return TRUE;
}

static void
gst_ivs_sim_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  ecall_property_set_locked (object, id, value, pspec);
  ask_for_restart (GST_IVS_SIM (object));
}

static void
gst_ivs_sim_finalize (GObject *object)
{
  ivs_properties_clear (&GST_IVS_SIM (object)->properties);
  G_OBJECT_CLASS (gst_ivs_sim_parent_class)->finalize (object);
}

static void
gst_ivs_sim_class_init (GstIvsSimClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = gst_ivs_sim_set_property;
  object_class->get_property = ecall_property_get_locked;
  object_class->finalize = gst_ivs_sim_finalize;
  ivs_properties_install (object_class, G_STRUCT_OFFSET (GstIvsSim, properties));

  gst_element_class_set_static_metadata (element_class, "Emergency-call unit simulator",
      "Filter/Effect/Audio",
      "A car and its emergency-call unit, with known delays, gains and faults",
      "The gst-ecall project");
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);

  transform_class->transform_caps = gst_ivs_sim_transform_caps;
  transform_class->get_unit_size = gst_ivs_sim_get_unit_size;
  transform_class->set_caps = gst_ivs_sim_set_caps;
  transform_class->sink_event = gst_ivs_sim_sink_event;
  transform_class->transform = gst_ivs_sim_transform;
  transform_class->start = gst_ivs_sim_start;
  transform_class->stop = gst_ivs_sim_stop;
}

static void
gst_ivs_sim_init (GstIvsSim *self)
{
}
