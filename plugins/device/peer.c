/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "peer.h"

#include "layout.h"

#include <gst/audio/audio.h>

/* A ring of filters must not be followed for ever. */
#define MAX_FILTERS 32
#define MANY_CHANNELS "audio/x-raw, channels = [ 9, 64 ], channel-mask = (bitmask) 0"

static const char *
factory_name (GstElement *element)
{
  GstElementFactory *factory = element ? gst_element_get_factory (element) : NULL;
  return factory ? GST_OBJECT_NAME (factory) : "";
}

static gboolean
is_device (GstElement *element)
{
  return GST_IS_AUDIO_BASE_SRC (element) || GST_IS_AUDIO_BASE_SINK (element) ||
      g_str_has_prefix (factory_name (element), "ecallpulse");
}

static gboolean
is_converter (GstElement *element)
{
  return g_str_equal (factory_name (element), "audioconvert");
}

/* A matrix is the user's own choice of channels, made for the order that GStreamer gives. */
static gboolean
is_plain_filter (GstElement *element)
{
  if (is_converter (element)) {
    g_auto (GValue) matrix = G_VALUE_INIT;
    g_object_get_property (G_OBJECT (element), "mix-matrix", &matrix);
    return gst_value_array_get_size (&matrix) == 0;
  }
  return g_strv_contains ((const char *const[]){ "capsfilter", "queue", "audioresample",
                              "audiorate", "volume", "identity", "level", NULL },
      factory_name (element));
}

/* The pad of a real element that @pad is linked to, also inside a bin. */
static GstPad *
linked_pad (GstPad *pad)
{
  GstPad *other = gst_pad_get_peer (pad);
  while (other && GST_IS_GHOST_PAD (other)) {
    g_autoptr (GstPad) ghost = other;
    other = gst_ghost_pad_get_target (GST_GHOST_PAD (ghost));
  }
  return other;
}

void
device_peer_find (DevicePeer *peer, GstPad *pad)
{
  g_autoptr (GstPad) from = gst_object_ref (pad);
  g_autoptr (GstPad) past_converters = gst_object_ref (pad);

  device_peer_clear (peer);
  for (int i = 0; from && i < MAX_FILTERS; i++) {
    g_autoptr (GstPad) to = linked_pad (from);
    g_autoptr (GstElement) element = to ? gst_pad_get_parent_element (to) : NULL;

    if (element && is_device (element)) {
      *peer = (DevicePeer){ g_steal_pointer (&element), g_steal_pointer (&to),
        g_steal_pointer (&past_converters) };
      return;
    }
    if (!element || !is_plain_filter (element))
      return;
    gst_object_unref (from);
    from = gst_element_get_static_pad (element, GST_PAD_IS_SRC (pad) ? "src" : "sink");
    if (is_converter (element))
      g_set_object (&past_converters, from);
  }
}

void
device_peer_clear (DevicePeer *peer)
{
  if (peer->order_probe)
    gst_pad_remove_probe (peer->device_pad, peer->order_probe);
  if (peer->offer_probe)
    gst_pad_remove_probe (peer->device_pad, peer->offer_probe);
  peer->order_probe = peer->offer_probe = 0;
  gst_clear_object (&peer->device);
  gst_clear_object (&peer->device_pad);
  gst_clear_object (&peer->past_converters);
}

/* A ring buffer sorts the driver's channels by loudspeaker position. Told that the driver has the
 * stream's own positions, it leaves them alone, whatever map the driver gave. */
static GstPadProbeReturn
cancel_sorting (GstPad *pad, GstPadProbeInfo *info, gpointer device)
{
  GstAudioRingBuffer *ring = GST_IS_AUDIO_BASE_SRC (device)
      ? GST_AUDIO_BASE_SRC (device)->ringbuffer
      : GST_AUDIO_BASE_SINK (device)->ringbuffer;

  if (ring && gst_audio_ring_buffer_is_acquired (ring))
    gst_audio_ring_buffer_set_channel_positions (ring, ring->spec.info.position);
  return GST_PAD_PROBE_OK;
}

static gboolean
offers (GstCaps *caps, const char *channels)
{
  g_autofree char *text = g_strconcat ("audio/x-raw, channels = ", channels, NULL);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (text);

  return gst_caps_can_intersect (caps, wanted);
}

/* ALSA's elements stop at 8 channels, unless the card cannot do with so few. This is what they
 * leave out. A card that lacks it refuses when it is opened. */
static GstCaps *
left_out_by_alsa (GstElement *device)
{
  g_autoptr (GstCaps) own = GST_IS_BASE_SRC (device)
      ? GST_BASE_SRC_GET_CLASS (device)->get_caps (GST_BASE_SRC (device), NULL)
      : GST_BASE_SINK_GET_CLASS (device)->get_caps (GST_BASE_SINK (device), NULL);

  if (!own || !offers (own, "8") || offers (own, "[ 9, 64 ]"))
    return gst_caps_new_empty ();
  g_autoptr (GstCaps) formats = layout_keep (own, LAYOUT_FIELDS ("format", "layout", "rate"));
  g_autoptr (GstCaps) many = gst_caps_from_string (MANY_CHANNELS);

  return gst_caps_intersect_full (formats, many, GST_CAPS_INTERSECT_FIRST);
}

/* Runs when the device's element has answered. */
static GstPadProbeReturn
offer_more (GstPad *pad, GstPadProbeInfo *info, gpointer device)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);
  GstCaps *asked, *answer;

  if (GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS && GST_PAD_IS_SINK (pad)) {
    g_autoptr (GstCaps) more = left_out_by_alsa (device);

    gst_query_parse_accept_caps (query, &asked);
    if (gst_caps_is_subset (asked, more))
      gst_query_set_accept_caps_result (query, TRUE);
  } else if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS) {
    g_autoptr (GstCaps) more = left_out_by_alsa (device);

    gst_query_parse_caps (query, &asked);
    gst_query_parse_caps_result (query, &answer);
    g_autoptr (GstCaps) all = gst_caps_merge (
        gst_caps_ref (answer), asked ? gst_caps_intersect (more, asked) : gst_caps_ref (more));
    gst_query_set_caps_result (query, all);
  }
  return GST_PAD_PROBE_OK;
}

void
device_peer_adjust (DevicePeer *peer)
{
  if (!GST_IS_AUDIO_BASE_SRC (peer->device) && !GST_IS_AUDIO_BASE_SINK (peer->device))
    return;
  const gboolean is_source = GST_PAD_IS_SRC (peer->device_pad);

  /* Between the device's opening and its first sample, a source sends its caps and a sink is handed
   * a buffer. */
  peer->order_probe = gst_pad_add_probe (peer->device_pad,
      is_source ? GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM : GST_PAD_PROBE_TYPE_BUFFER, cancel_sorting,
      peer->device, NULL);
  if (device_peer_is (peer, "alsa"))
    peer->offer_probe = gst_pad_add_probe (peer->device_pad,
        GST_PAD_PROBE_TYPE_PULL |
            (is_source ? GST_PAD_PROBE_TYPE_QUERY_UPSTREAM : GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM),
        offer_more, peer->device, NULL);
}

char *
device_peer_describe (const DevicePeer *peer)
{
  g_autofree char *name = NULL;

  if (!peer->device)
    return g_strdup ("The device");
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (peer->device), "device");
  if (spec && spec->value_type == G_TYPE_STRING)
    g_object_get (peer->device, "device", &name, NULL);
  return g_strconcat (factory_name (peer->device), name ? " device=" : NULL, name, NULL);
}

gboolean
device_peer_is (const DevicePeer *peer, const char *prefix)
{
  return g_str_has_prefix (factory_name (peer->device), prefix);
}

int
device_peer_count_channels (const DevicePeer *peer)
{
  g_autoptr (GstCaps) caps = peer->device_pad ? gst_pad_get_current_caps (peer->device_pad) : NULL;
  int channels = 0;

  if (caps)
    gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &channels);
  return channels;
}
