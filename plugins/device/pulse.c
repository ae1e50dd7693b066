/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pulse.h"

#include "layout.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallpulse", "Streams of PulseAudio and PipeWire")

#define FLAGS \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define SERVERS_CHOICE ((uint32_t) -1)
/* A server that hangs must not hang us where nothing can cancel. */
#define PATIENCE_US (10 * PA_USEC_PER_SEC)

typedef PulseLink Locked;

static Locked *
lock (PulseLink *link)
{
  pa_threaded_mainloop_lock (link->loop);
  return link;
}

static void
unlock (Locked *link)
{
  pa_threaded_mainloop_unlock (link->loop);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Locked, unlock)

void
pulse_link_install_properties (GObjectClass *klass, gsize offset)
{
#define INSTALL(field, spec) \
  ecall_property_install (klass, offset + offsetof (PulseLink, field), spec)
  klass->set_property = ecall_property_set_locked;
  klass->get_property = ecall_property_get_locked;
  INSTALL (device,
      g_param_spec_string ("device", "Device",
          "The device's name, as pactl lists it; unset: the default device", NULL, FLAGS));
  INSTALL (server,
      g_param_spec_string (
          "server", "Server", "The server's address; unset: the usual server", NULL, FLAGS));
  INSTALL (client_name,
      g_param_spec_string (
          "client-name", "Client name", "What the server calls this program", "gst-ecall", FLAGS));
  INSTALL (stream_properties,
      g_param_spec_string ("stream-properties", "Stream properties",
          "Further properties for the server, as in \"props,media.role=test\"", NULL, FLAGS));
  INSTALL (buffer_us,
      g_param_spec_uint ("buffer-time", "Buffer time",
          "How much the server holds ahead of the playback, in microseconds", 1, G_MAXINT, 200000,
          FLAGS));
  INSTALL (latency_us,
      g_param_spec_uint ("latency-time", "Latency time",
          "The length of one piece of audio, in microseconds", 1, G_MAXINT, 10000, FLAGS));
  INSTALL (volume,
      g_param_spec_double ("volume", "Volume",
          "The stream's gain as a factor; negative: the server's choice", -1, 10, -1, FLAGS));
  INSTALL (mute, g_param_spec_boolean ("mute", "Mute", "Silence the stream", FALSE, FLAGS));
#undef INSTALL
}

void
pulse_link_finalize (PulseLink *link)
{
  g_free (link->device);
  g_free (link->server);
  g_free (link->client_name);
  g_free (link->stream_properties);
}

static void
wake (PulseLink *link)
{
  pa_threaded_mainloop_signal (link->loop, FALSE);
}

static void
on_context (pa_context *context, void *link)
{
  wake (link);
}

static void
on_stream (pa_stream *stream, void *link)
{
  wake (link);
}

static void
on_underflow (pa_stream *stream, void *link)
{
  ((PulseLink *) link)->has_run_dry = TRUE;
}

static void
on_bytes (pa_stream *stream, size_t bytes, void *link)
{
  wake (link);
}

static void
on_done (pa_stream *stream, int success, void *link)
{
  wake (link);
}

static void
on_timeout (pa_mainloop_api *api, pa_time_event *event, const struct timeval *time, void *link)
{
  pa_context_disconnect (((PulseLink *) link)->context);
}

static pa_time_event *
start_timeout (PulseLink *link)
{
  return pa_context_rttime_new (link->context, pa_rtclock_now () + PATIENCE_US, on_timeout, link);
}

static void
stop_timeout (PulseLink *link, pa_time_event *timeout)
{
  if (timeout)
    pa_threaded_mainloop_get_api (link->loop)->time_free (timeout);
}

static void
forget (pa_operation *operation)
{
  if (operation)
    pa_operation_unref (operation);
}

static const char *
listing (const PulseLink *link)
{
  return link->captures ? "pactl list short sources" : "pactl list short sinks";
}

static gboolean
is_on_its_device (const PulseLink *link)
{
  const pa_stream_state_t state = pa_stream_get_state (link->stream);

  return state == PA_STREAM_READY
      ? g_strcmp0 (pa_stream_get_device_name (link->stream), link->name) == 0
      : PA_STREAM_IS_GOOD (state);
}

/* Whether the server and the device are still there. */
static gboolean
check (PulseLink *link)
{
  const int code = pa_context_errno (link->context);

  if (!PA_CONTEXT_IS_GOOD (pa_context_get_state (link->context)))
    GST_ELEMENT_ERROR (link->owner, RESOURCE, FAILED,
        ("The sound server does not answer: %s.", pa_strerror (code ? code : PA_ERR_TIMEOUT)),
        (NULL));
  else if (link->stream && !is_on_its_device (link))
    GST_ELEMENT_ERROR (link->owner, RESOURCE, NOT_FOUND,
        ("The device \"%s\" is gone. Connect it again; \"%s\" lists the devices.", link->name,
            listing (link)),
        ("%s", pa_strerror (code)));
  else
    return TRUE;
  return FALSE;
}

/* Waits for the server's next word, unless there is reason to stop. */
static GstFlowReturn
wait_once (PulseLink *link)
{
  if (link->is_flushing)
    return GST_FLOW_FLUSHING;
  if (!check (link))
    return GST_FLOW_ERROR;
  pa_threaded_mainloop_wait (link->loop);
  return GST_FLOW_OK;
}

/* Takes over @operation, which may be NULL. */
static GstFlowReturn
wait_until_done (PulseLink *link, pa_operation *operation)
{
  GstFlowReturn flow = GST_FLOW_OK;

  while (flow == GST_FLOW_OK && operation &&
      pa_operation_get_state (operation) == PA_OPERATION_RUNNING)
    flow = wait_once (link);
  if (flow != GST_FLOW_OK)
    pa_operation_cancel (operation);
  forget (operation);
  return flow == GST_FLOW_OK && !check (link) ? GST_FLOW_ERROR : flow;
}

static void
note_device (PulseLink *link, const char *name, const pa_channel_map *map)
{
  g_free (link->name);
  link->name = g_strdup (name);
  link->map = *map;
}

static void
on_sink_info (pa_context *context, const pa_sink_info *info, int is_end, void *link)
{
  if (info)
    note_device (link, info->name, &info->channel_map);
  wake (link);
}

static void
on_source_info (pa_context *context, const pa_source_info *info, int is_end, void *link)
{
  if (info)
    note_device (link, info->name, &info->channel_map);
  wake (link);
}

static char *
copy_property (PulseLink *link, char *const *field)
{
  GST_OBJECT_LOCK (link->owner);
  char *copy = *field && **field ? g_strdup (*field) : NULL;
  GST_OBJECT_UNLOCK (link->owner);
  return copy;
}

/* PipeWire gives a stream the default device in place of one that does not exist, so ask first. */
static gboolean
find_device (PulseLink *link)
{
  g_autofree char *given = copy_property (link, &link->device);
  const char *name = given ? given : g_getenv (link->captures ? "PULSE_SOURCE" : "PULSE_SINK");

  if (!name || !*name)
    name = link->captures ? "@DEFAULT_SOURCE@" : "@DEFAULT_SINK@";
  pa_operation *operation = link->captures
      ? pa_context_get_source_info_by_name (link->context, name, on_source_info, link)
      : pa_context_get_sink_info_by_name (link->context, name, on_sink_info, link);
  if (wait_until_done (link, operation) != GST_FLOW_OK)
    return FALSE;
  if (!link->name) {
    GST_ELEMENT_ERROR (link->owner, RESOURCE, NOT_FOUND,
        ("The device \"%s\" does not exist, or is gone. \"%s\" lists the devices.", name,
            listing (link)),
        (NULL));
    return FALSE;
  }
  GST_INFO_OBJECT (link->owner, "%s has %u channels", link->name, link->map.channels);
  g_atomic_int_set (&link->channels, link->map.channels);
  return TRUE;
}

static gboolean
connect_to_device (PulseLink *link)
{
  g_autofree char *client = copy_property (link, &link->client_name);
  g_autofree char *server = copy_property (link, &link->server);
  g_autoptr (Locked) locked = lock (link);
  GstFlowReturn flow = GST_FLOW_OK;

  link->context =
      pa_context_new (pa_threaded_mainloop_get_api (link->loop), client ? client : "gst-ecall");
  pa_context_set_state_callback (link->context, on_context, link);
  pa_context_connect (link->context, server, PA_CONTEXT_NOFLAGS, NULL);

  pa_time_event *timeout = start_timeout (link);
  while (flow == GST_FLOW_OK && pa_context_get_state (link->context) != PA_CONTEXT_READY)
    flow = wait_once (link);
  const gboolean ok = flow == GST_FLOW_OK && find_device (link);
  stop_timeout (link, timeout);
  return ok;
}

gboolean
pulse_link_open (PulseLink *link)
{
  link->loop = pa_threaded_mainloop_new ();
  link->is_flushing = FALSE;
  if (!link->loop || pa_threaded_mainloop_start (link->loop) < 0)
    GST_ELEMENT_ERROR (link->owner, RESOURCE, FAILED, ("No thread could be started."), (NULL));
  else if (connect_to_device (link))
    return TRUE;
  pulse_link_close (link);
  return FALSE;
}

static void
drop_stream (PulseLink *link)
{
  if (link->stream)
    pa_stream_disconnect (link->stream);
  g_clear_pointer (&link->stream, pa_stream_unref);
}

void
pulse_link_close (PulseLink *link)
{
  if (link->loop)
    pa_threaded_mainloop_stop (link->loop);
  drop_stream (link);
  if (link->context)
    pa_context_disconnect (link->context);
  g_clear_pointer (&link->context, pa_context_unref);
  g_clear_pointer (&link->loop, pa_threaded_mainloop_free);
  g_clear_pointer (&link->name, g_free);
  g_atomic_int_set (&link->channels, 0);
}

GstCaps *
pulse_link_get_caps (PulseLink *link, GstPad *pad, GstCaps *filter)
{
  g_autoptr (GstCaps) caps = gst_caps_make_writable (gst_pad_get_pad_template_caps (pad));
  const int channels = g_atomic_int_get (&link->channels);

  if (channels == 1)
    gst_caps_set_simple (caps, "channels", G_TYPE_INT, 1, NULL);
  else if (channels > 1)
    gst_caps_set_simple (caps, "channels", GST_TYPE_INT_RANGE, 1, channels, NULL);
  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&caps);
}

static gboolean
add_property (GQuark field, const GValue *value, gpointer list)
{
  g_autofree char *text =
      G_VALUE_HOLDS_STRING (value) ? g_value_dup_string (value) : gst_value_serialize (value);

  if (text)
    pa_proplist_sets (list, g_quark_to_string (field), text);
  return TRUE;
}

static pa_stream *
new_stream (PulseLink *link, const pa_sample_spec *spec)
{
  g_autofree char *text = copy_property (link, &link->stream_properties);
  g_autoptr (GstStructure) properties = text ? gst_structure_from_string (text, NULL) : NULL;
  pa_proplist *list = pa_proplist_new ();
  pa_channel_map map = link->map;

  if (spec->channels != map.channels)
    pa_channel_map_init_mono (&map);
  if (properties)
    gst_structure_foreach (properties, add_property, list);
  pa_stream *stream = pa_stream_new_with_proplist (
      link->context, link->captures ? "Capture" : "Playback", spec, &map, list);
  pa_proplist_free (list);
  return stream;
}

static gboolean
connect_stream (PulseLink *link, const pa_sample_spec *spec)
{
  pa_stream_flags_t flags = PA_STREAM_DONT_MOVE | PA_STREAM_ADJUST_LATENCY;

  GST_OBJECT_LOCK (link->owner);
  const uint32_t piece = (uint32_t) pa_usec_to_bytes (link->latency_us, spec);
  const pa_buffer_attr sizes = { .maxlength = SERVERS_CHOICE,
    .tlength = (uint32_t) pa_usec_to_bytes (link->buffer_us, spec),
    .prebuf = SERVERS_CHOICE,
    .minreq = piece,
    .fragsize = piece };
  GST_OBJECT_UNLOCK (link->owner);

  if (spec->channels == link->map.channels)
    flags |= PA_STREAM_NO_REMAP_CHANNELS;
  pa_stream_set_state_callback (link->stream, on_stream, link);
  pa_stream_set_moved_callback (link->stream, on_stream, link);
  pa_stream_set_underflow_callback (link->stream, on_underflow, link);
  pa_stream_set_read_callback (link->stream, on_bytes, link);
  pa_stream_set_write_callback (link->stream, on_bytes, link);
  return 0 ==
      (link->captures
              ? pa_stream_connect_record (
                    link->stream, link->name, &sizes, flags | PA_STREAM_START_CORKED)
              : pa_stream_connect_playback (link->stream, link->name, &sizes, flags, NULL, NULL));
}

static void
set_volume (PulseLink *link, guint channels)
{
  const uint32_t index = pa_stream_get_index (link->stream);
  pa_cvolume volumes;

  GST_OBJECT_LOCK (link->owner);
  const double volume = link->volume;
  const gboolean mute = link->mute;
  GST_OBJECT_UNLOCK (link->owner);

  pa_cvolume_set (&volumes, channels, pa_sw_volume_from_linear (volume));
  if (volume >= 0)
    forget (
        (link->captures ? pa_context_set_source_output_volume : pa_context_set_sink_input_volume) (
            link->context, index, &volumes, NULL, NULL));
  if (mute)
    forget ((link->captures ? pa_context_set_source_output_mute : pa_context_set_sink_input_mute) (
        link->context, index, TRUE, NULL, NULL));
}

static pa_sample_spec
sample_spec (const PulseLink *link)
{
  const GstAudioFormat format = GST_AUDIO_INFO_FORMAT (&link->info);
  const pa_sample_format_t whole =
      format == GST_AUDIO_FORMAT_S32LE ? PA_SAMPLE_S32LE : PA_SAMPLE_S16LE;

  return (pa_sample_spec){ format == GST_AUDIO_FORMAT_F32LE ? PA_SAMPLE_FLOAT32LE : whole,
    (uint32_t) link->info.rate, link->info.channels == 1 ? 1 : link->map.channels };
}

gboolean
pulse_link_set_caps (PulseLink *link, GstCaps *caps)
{
  g_autoptr (Locked) locked = lock (link);

  drop_stream (link);
  if (!layout_read (caps, &link->info) || link->info.channels > link->map.channels)
    return FALSE;
  const pa_sample_spec spec = sample_spec (link);

  link->has_run_dry = FALSE;
  link->frame_bytes = pa_frame_size (&spec);
  link->stream = new_stream (link, &spec);
  if (!link->stream || !connect_stream (link, &spec)) {
    GST_ELEMENT_ERROR (link->owner, RESOURCE, SETTINGS,
        ("The sound server refuses a stream on \"%s\": %s.", link->name,
            pa_strerror (pa_context_errno (link->context))),
        (NULL));
    drop_stream (link);
    return FALSE;
  }

  pa_time_event *timeout = start_timeout (link);
  while (pa_stream_get_state (link->stream) == PA_STREAM_CREATING)
    pa_threaded_mainloop_wait (link->loop);
  stop_timeout (link, timeout);
  if (!check (link))
    return FALSE;
  set_volume (link, spec.channels);
  return TRUE;
}

void
pulse_link_set_flushing (PulseLink *link, gboolean is_flushing)
{
  if (!link->loop)
    return;
  g_autoptr (Locked) locked = lock (link);

  link->is_flushing = is_flushing;
  wake (link);
}

/* Copies the channels that two sizes of frame have in common. The others are silent. */
static guint8 *
reframe (const guint8 *from, gsize from_bytes, gsize to_bytes, gsize frames)
{
  guint8 *to = g_malloc0_n (frames, to_bytes);

  for (gsize i = 0; i < frames; i++)
    memcpy (to + i * to_bytes, from + i * from_bytes, MIN (from_bytes, to_bytes));
  return to;
}

GstFlowReturn
pulse_link_read (PulseLink *link, GstBuffer **buffer)
{
  g_autoptr (Locked) locked = lock (link);
  GstFlowReturn flow = link->stream ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
  gboolean follows_hole = FALSE;
  const void *data = NULL;
  size_t bytes = 0;

  if (link->stream && pa_stream_is_corked (link->stream) > 0)
    forget (pa_stream_cork (link->stream, FALSE, NULL, NULL));
  while (flow == GST_FLOW_OK && !data) {
    if (!is_on_its_device (link) || pa_stream_peek (link->stream, &data, &bytes) < 0 || bytes == 0)
      flow = wait_once (link);
    else if (!data)
      follows_hole = pa_stream_drop (link->stream) == 0;
  }
  if (flow != GST_FLOW_OK)
    return flow;

  const gsize frames = bytes / link->frame_bytes, pad_bytes = (gsize) link->info.bpf;
  *buffer = gst_buffer_new_wrapped (
      reframe (data, link->frame_bytes, pad_bytes, frames), frames * pad_bytes);
  if (follows_hole)
    GST_BUFFER_FLAG_SET (*buffer, GST_BUFFER_FLAG_DISCONT);
  pa_stream_drop (link->stream);
  return GST_FLOW_OK;
}

void
pulse_link_pause_capture (PulseLink *link)
{
  g_autoptr (Locked) locked = lock (link);

  if (link->stream)
    forget (pa_stream_cork (link->stream, TRUE, NULL, NULL));
}

GstFlowReturn
pulse_link_write (PulseLink *link, const guint8 *samples, gsize frames, gsize *done)
{
  g_autoptr (Locked) locked = lock (link);
  GstFlowReturn flow = link->stream ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
  const gsize pad_bytes = (gsize) link->info.bpf;

  while (flow == GST_FLOW_OK && *done < frames) {
    const gsize room = is_on_its_device (link) ? pa_stream_writable_size (link->stream) : 0;
    const gsize count = MIN (frames - *done, room / link->frame_bytes);

    if (count == 0) {
      flow = wait_once (link);
      continue;
    }
    g_autofree guint8 *wide =
        reframe (samples + *done * pad_bytes, pad_bytes, link->frame_bytes, count);
    pa_stream_write (link->stream, wide, count * link->frame_bytes, NULL, 0, PA_SEEK_RELATIVE);
    *done += count;
  }
  if (flow == GST_FLOW_OK && link->has_run_dry) {
    link->has_run_dry = FALSE;
    GST_ELEMENT_WARNING (link->owner, RESOURCE, WRITE,
        ("The playback on \"%s\" ran dry, so it has a gap. Relieve the computer, or raise "
         "buffer-time.",
            link->name),
        (NULL));
  }
  return flow;
}

GstFlowReturn
pulse_link_drain (PulseLink *link)
{
  g_autoptr (Locked) locked = lock (link);

  return link->stream ? wait_until_done (link, pa_stream_drain (link->stream, on_done, link))
                      : GST_FLOW_OK;
}
