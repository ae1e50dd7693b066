/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallinputs
 *
 * ecallinputs follows a sound card's source, and ecalloutputs goes before its sink. They number
 * the channels as the card's sockets, from 0. GStreamer by itself takes channels for loudspeakers,
 * and so sorts and mixes them.
 *
 * |[
 * gst-launch-1.0 alsasrc device=hw:1 ! ecallinputs channels=8 ! wavenc ! filesink location=a.wav
 * gst-launch-1.0 audiotestsrc ! ecalloutputs channel=5 ! alsasink device=hw:1
 * ]|
 *
 * They open the card with the fewest channels that include those asked for, and with the mask that
 * its element wants. Outputs that are not asked for are silent.
 */
#include "jackports.h"
#include "layout.h"
#include "peer.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallsockets", "Channels by a sound card's sockets")

#define MAX_CHANNELS 64
#define RAW_CAPS GST_AUDIO_CAPS_MAKE (GST_AUDIO_FORMATS_ALL)
#define FLAGS \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

/* The channels that are asked for. With none, the stream is one channel, for the card as a whole.
 */
typedef struct {
  int first, count;
  gboolean is_whole_card;
  guint mask;
} Selection;

typedef struct {
  GstElement parent;
  GstPad *sink, *src;
  gboolean captures;

  /* The properties. They change only while no data flows. */
  int channel;
  guint channels, mask;

  /* The streaming thread's, while there is one. */
  DevicePeer peer;
  JackPorts *jack;
  Selection selection;
  GstAudioInfo in, out;
  GstAudioConverter *to_floats, *from_floats;
} GstEcallSockets;

typedef GstElementClass GstEcallSocketsClass;

GType gst_ecall_sockets_get_type (void);
G_DEFINE_ABSTRACT_TYPE (GstEcallSockets, gst_ecall_sockets, GST_TYPE_ELEMENT)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (RAW_CAPS ", layout = { interleaved, non-interleaved }"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (RAW_CAPS ", layout = interleaved"));

/* Without the object lock: interleave holds its own while it asks for caps, and a bin that changes
 * state takes the two in the other order. */
static Selection
get_selection (GstEcallSockets *self)
{
  const int channel = g_atomic_int_get (&self->channel);
  const guint channels = g_atomic_int_get (&self->channels);

  return (Selection){ MAX (channel, 0), (int) MAX (channels, 1), channel < 0 && channels == 0,
    g_atomic_int_get (&self->mask) };
}

static GstPad *
device_side (GstEcallSockets *self)
{
  return self->captures ? self->sink : self->src;
}

/* Takes over @first. */
static GstCaps *
narrow (GstCaps *first, GstCaps *second)
{
  g_autoptr (GstCaps) owned = first;
  return gst_caps_intersect_full (owned, second, GST_CAPS_INTERSECT_FIRST);
}

static GstCaps *
ask_peer (GstPad *pad)
{
  g_autoptr (GstCaps) ours = gst_pad_get_pad_template_caps (pad);
  return narrow (gst_pad_peer_query_caps (pad, NULL), ours);
}

/* All that @pad could carry at the rates of @other, the caps of the other side. */
static GstCaps *
at_rates_of (GstPad *pad, GstCaps *other)
{
  g_autoptr (GstCaps) ours = gst_pad_get_pad_template_caps (pad);
  return narrow (layout_keep (other, LAYOUT_FIELDS ("rate")), ours);
}

/* What the device offers at the rates of @stream, with its channels chosen. */
static GstCaps *
choose_channels (GstEcallSockets *self, GstCaps *stream)
{
  const Selection selection = get_selection (self);
  g_auto (DevicePeer) peer = { 0 };
  g_autoptr (GstCaps) offered = ask_peer (device_side (self));
  g_autoptr (GstCaps) usable = narrow (layout_keep (stream, LAYOUT_FIELDS ("rate")), offered);
  LayoutWish wish = { selection.first + selection.count, selection.mask, FALSE };

  device_peer_find (&peer, device_side (self));
  if (peer.device) {
    g_autoptr (GstCaps) own = ask_peer (peer.past_converters);
    g_autoptr (GstCaps) layouts = layout_keep (own, LAYOUT_FIELDS ("channels", "channel-mask"));

    if (gst_caps_can_intersect (usable, layouts))
      usable = narrow (usable, layouts);
    const gboolean is_pulse = device_peer_is (&peer, "ecallpulse");
    /* A driver or a server makes one channel by mixing. A server's inputs we mix ourselves, since
     * it would not say how many they are. */
    if (!selection.is_whole_card)
      wish.channels = MAX (wish.channels, 2);
    else if (is_pulse && self->captures)
      wish.channels = MAX_CHANNELS;
    wish.wants_positions = !is_pulse;
  }
  return layout_choose_channels (usable, wish);
}

/* The stream's side, for the @device caps of the other. */
static GstCaps *
stream_caps (GstEcallSockets *self, GstCaps *device)
{
  const int count = get_selection (self).count;
  GstCaps *caps = at_rates_of (self->captures ? self->src : self->sink, device);

  gst_caps_set_simple (caps, "channels", G_TYPE_INT, count, NULL);
  if (self->captures && count > 1)
    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, G_GUINT64_CONSTANT (0), NULL);
  return caps;
}

/* The device's side, best first. A file has its own channels, so anything else is taken too. */
static GstCaps *
device_caps (GstEcallSockets *self, GstCaps *stream)
{
  g_autoptr (GstCaps) chosen = choose_channels (self, stream);
  GstCaps *caps = layout_choose_format (chosen, stream);

  caps = gst_caps_merge (caps, g_steal_pointer (&chosen));
  return gst_caps_merge (caps, at_rates_of (device_side (self), stream));
}

static gboolean
on_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstEcallSockets *self = (GstEcallSockets *) parent;
  GstCaps *filter;

  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return FALSE;
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS)
    return gst_pad_query_default (pad, parent, query);

  g_autoptr (GstCaps) other = ask_peer (pad == self->sink ? self->src : self->sink);
  g_autoptr (GstCaps) caps =
      pad == device_side (self) ? device_caps (self, other) : stream_caps (self, other);

  gst_query_parse_caps (query, &filter);
  if (filter)
    caps = narrow (caps, filter);
  gst_query_set_caps_result (query, caps);
  return TRUE;
}

/* NULL if downstream takes nothing that can be made of @in. */
static GstCaps *
choose_output (GstEcallSockets *self, GstCaps *in)
{
  g_autoptr (GstCaps) wanted = ask_peer (self->src);
  g_autoptr (GstCaps) possible =
      self->captures ? narrow (stream_caps (self, in), wanted) : choose_channels (self, in);

  return gst_caps_is_empty (possible) ? NULL
                                      : gst_caps_fixate (layout_choose_format (possible, in));
}

static gboolean
check_channels (GstEcallSockets *self)
{
  const Selection *selection = &self->selection;
  const int has = (self->captures ? &self->in : &self->out)->channels;
  g_autofree char *device = device_peer_describe (&self->peer);

  if (selection->is_whole_card) {
    if (has > 2 && self->captures)
      GST_ELEMENT_WARNING (self, STREAM, FORMAT,
          ("%s has %d inputs, which are mixed. Choose the channel that is wanted.", device, has),
          (NULL));
  } else if (selection->first + selection->count > has) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("%s has %d %s%s, counted from 0, and channel %d is needed. Correct the device or the "
         "channels.",
            device, has, self->captures ? "input" : "output", has == 1 ? "" : "s",
            selection->first + selection->count - 1),
        (NULL));
    return FALSE;
  }
  return TRUE;
}

/* Caps in the fragment can force an audioconvert next to the device to mix. */
static gboolean
check_unmixed (GstEcallSockets *self)
{
  const int ours = (self->captures ? &self->in : &self->out)->channels;
  const int opened = device_peer_count_channels (&self->peer);

  if (self->selection.is_whole_card || opened == 0 || opened == ours)
    return TRUE;
  g_autofree char *device = device_peer_describe (&self->peer);
  GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
      ("%s is open with %d channels, which audioconvert mixes with the %d of its caps. Take "
       "audioconvert and the caps out.",
          device, opened, ours),
      (NULL));
  return FALSE;
}

static GstAudioConverter *
new_converter (const GstAudioInfo *info, gboolean to_floats)
{
  GstAudioInfo given = *info, floats = *info;

  floats.finfo = gst_audio_format_get_info (GST_AUDIO_FORMAT_F32);
  floats.layout = GST_AUDIO_LAYOUT_INTERLEAVED;
  floats.bpf = info->channels * (int) sizeof (float);
  return gst_audio_converter_new (GST_AUDIO_CONVERTER_FLAG_NONE, to_floats ? &given : &floats,
      to_floats ? &floats : &given, NULL);
}

static void
drop_converters (GstEcallSockets *self)
{
  g_clear_pointer (&self->to_floats, gst_audio_converter_free);
  g_clear_pointer (&self->from_floats, gst_audio_converter_free);
}

static gboolean
set_caps (GstEcallSockets *self, GstCaps *in)
{
  g_autoptr (GstCaps) out = choose_output (self, in);

  GST_INFO_OBJECT (self, "from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, in, out);
  drop_converters (self);
  self->selection = get_selection (self);
  if (!out || !layout_read (in, &self->in) || !layout_read (out, &self->out) ||
      (!self->captures && self->in.channels != self->selection.count) || !check_channels (self))
    return FALSE;
  if (!gst_pad_set_caps (self->src, out) || !check_unmixed (self))
    return FALSE;
  self->to_floats = new_converter (&self->in, TRUE);
  self->from_floats = new_converter (&self->out, FALSE);
  return TRUE;
}

static gboolean
on_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return gst_pad_event_default (pad, parent, event);
  gst_event_parse_caps (event, &caps);
  const gboolean ok = set_caps ((GstEcallSockets *) parent, caps);
  gst_event_unref (event);
  return ok;
}

/* One frame. @out starts as zeros. */
static void
route (const GstEcallSockets *self, const float *in, float *out)
{
  const Selection *selection = &self->selection;

  if (!selection->is_whole_card) {
    memcpy (out + (self->captures ? 0 : selection->first),
        in + (self->captures ? selection->first : 0), (gsize) selection->count * sizeof *in);
  } else if (self->captures) {
    for (int channel = 0; channel < self->in.channels; channel++)
      out[0] += in[channel] / (float) self->in.channels;
  } else {
    out[0] = out[self->out.channels > 1] = in[0];
  }
}

static GstBuffer *
convert (GstEcallSockets *self, GstAudioBuffer *audio)
{
  const gsize frames = audio->n_samples, size = frames * (gsize) self->out.bpf;
  g_autofree float *in = g_new (float, frames *(gsize) self->in.channels);
  g_autofree float *out = g_new0 (float, frames *(gsize) self->out.channels);
  gpointer bytes = g_malloc (size);

  gst_audio_converter_samples (self->to_floats, GST_AUDIO_CONVERTER_FLAG_NONE, audio->planes,
      frames, (gpointer[]){ in }, frames);
  for (gsize i = 0; i < frames; i++)
    route (self, in + i * (gsize) self->in.channels, out + i * (gsize) self->out.channels);
  gst_audio_converter_samples (self->from_floats, GST_AUDIO_CONVERTER_FLAG_NONE,
      (gpointer[]){ out }, frames, &bytes, frames);
  return size > 0 ? gst_buffer_new_wrapped (bytes, size) : gst_buffer_new ();
}

static gboolean
check_ports (GstEcallSockets *self, const char *fate)
{
  const char *missing = self->jack ? jack_ports_find_missing (self->jack) : NULL;

  if (missing)
    GST_ELEMENT_ERROR (self, RESOURCE, NOT_FOUND,
        ("The JACK port \"%s\" %s. \"jack_lsp\" lists the ports.", missing, fate), (NULL));
  return !missing;
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *taken)
{
  GstEcallSockets *self = (GstEcallSockets *) parent;
  g_autoptr (GstBuffer) buffer = taken;
  GstAudioBuffer audio;

  if (!self->to_floats || !self->from_floats)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!check_ports (self, "is gone"))
    return GST_FLOW_ERROR;
  if (!gst_audio_buffer_map (&audio, &self->in, buffer, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("A buffer does not fit its caps."), (NULL));
    return GST_FLOW_ERROR;
  }
  GstBuffer *converted = convert (self, &audio);
  gst_audio_buffer_unmap (&audio);
  gst_buffer_copy_into (
      converted, buffer, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  return gst_pad_push (self->src, converted);
}

static void
stop (GstEcallSockets *self)
{
  g_clear_pointer (&self->jack, jack_ports_free);
  device_peer_clear (&self->peer);
  drop_converters (self);
}

static gboolean
start (GstEcallSockets *self)
{
  stop (self);
  self->selection = get_selection (self);
  device_peer_find (&self->peer, device_side (self));
  device_peer_adjust (&self->peer);
  if (device_peer_is (&self->peer, "jackaudio"))
    self->jack =
        jack_ports_new (self->peer.device, (guint) (self->selection.first + self->selection.count));
  return check_ports (self, "does not exist");
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstEcallSockets *self = (GstEcallSockets *) element;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !start (self)) {
    stop (self);
    return GST_STATE_CHANGE_FAILURE;
  }
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_ecall_sockets_parent_class)->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    stop (self);
  return result;
}

static void
gst_ecall_sockets_class_init (GstEcallSocketsClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = ecall_property_get_locked;
  klass->change_state = change_state;
  ecall_property_install (object_class, offsetof (GstEcallSockets, channel),
      g_param_spec_int ("channel", "Channel",
          "The first of the card's channels to use, from 0; -1: not chosen", -1, MAX_CHANNELS - 1,
          -1, FLAGS));
  ecall_property_install (object_class, offsetof (GstEcallSockets, channels),
      g_param_spec_uint ("channels", "Channels", "How many of the card's channels to use; 0: one",
          0, MAX_CHANNELS, 0, FLAGS));
  ecall_property_install (object_class, offsetof (GstEcallSockets, mask),
      g_param_spec_uint ("channel-mask", "Channel mask",
          "Loudspeaker positions, for a device's element that states none; 0: the usual ones", 0,
          G_MAXUINT, 0, FLAGS));
  gst_element_class_add_static_pad_template (klass, &sink_template);
  gst_element_class_add_static_pad_template (klass, &src_template);
  gst_type_mark_as_plugin_api (G_TYPE_FROM_CLASS (klass), 0);
}

static GstPad *
add_pad (GstEcallSockets *self, GstStaticPadTemplate *template)
{
  GstPad *pad = gst_pad_new_from_static_template (template, template->name_template);

  gst_pad_set_query_function (pad, on_query);
  GST_PAD_SET_ACCEPT_TEMPLATE (pad);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_ecall_sockets_init (GstEcallSockets *self)
{
  self->sink = add_pad (self, &sink_template);
  self->src = add_pad (self, &src_template);
  gst_pad_set_event_function (self->sink, on_event);
  gst_pad_set_chain_function (self->sink, chain);
}

typedef GstEcallSockets GstEcallInputs, GstEcallOutputs;
typedef GstEcallSocketsClass GstEcallInputsClass, GstEcallOutputsClass;

GType gst_ecall_inputs_get_type (void);
G_DEFINE_FINAL_TYPE (GstEcallInputs, gst_ecall_inputs, gst_ecall_sockets_get_type ())
GST_ELEMENT_REGISTER_DECLARE (ecallinputs);
GST_ELEMENT_REGISTER_DEFINE (
    ecallinputs, "ecallinputs", GST_RANK_NONE, gst_ecall_inputs_get_type ());

static void
gst_ecall_inputs_class_init (GstEcallInputsClass *klass)
{
  gst_element_class_set_static_metadata (klass, "eCall card inputs", "Filter/Converter/Audio",
      "Takes a sound card's inputs by the numbers of their sockets", "The gst-ecall project");
}

static void
gst_ecall_inputs_init (GstEcallInputs *self)
{
  self->captures = TRUE;
}

GType gst_ecall_outputs_get_type (void);
G_DEFINE_FINAL_TYPE (GstEcallOutputs, gst_ecall_outputs, gst_ecall_sockets_get_type ())
GST_ELEMENT_REGISTER_DECLARE (ecalloutputs);
GST_ELEMENT_REGISTER_DEFINE (
    ecalloutputs, "ecalloutputs", GST_RANK_NONE, gst_ecall_outputs_get_type ());

static void
gst_ecall_outputs_class_init (GstEcallOutputsClass *klass)
{
  gst_element_class_set_static_metadata (klass, "eCall card outputs", "Filter/Converter/Audio",
      "Feeds a sound card's outputs by the numbers of their sockets", "The gst-ecall project");
}

static void
gst_ecall_outputs_init (GstEcallOutputs *self)
{
}
