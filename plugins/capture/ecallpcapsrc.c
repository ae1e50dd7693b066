/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallpcapsrc
 *
 * Reads the RTP call in a pcap or pcapng file, and gives its two directions as two channels on one
 * time axis. It decodes G.711, GSM, AMR and AMR-WB, at 8 or 16 kHz as downstream asks. It seeks.
 *
 * |[
 * gst-launch-1.0 -q ecallpcapsrc location=call.pcapng ! ecallmodem role=monitor ! ecallreport
 * ]|
 *
 * A file with several calls is refused with a list of them, until `call` chooses one. Before the
 * first buffer, an `ecall-capture` message tells of the call's packets. docs/recorded-calls.md
 * lists its fields, and those of `sip`, which has the messages of an eCall over SIP.
 */
#include <gst/audio/audio.h>
#include <gst/base/gstbasesrc.h>
#include <gst/ecall/capture/render.h>
#include <gst/ecall/capture/signalling.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/property.h>

ECALL_DEBUG_CATEGORY ("ecallpcapsrc", "The source of captured calls")

#define FRAME_BYTES (CAPTURE_DIRECTIONS * sizeof (gint16))
#define MAX_CALLS_LISTED 50
#define PARAM (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

enum {
  PROP_CALLS = 1,
  PROP_SIP,
};

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS,
    GST_STATIC_CAPS ("audio/x-raw, format = (string) " GST_AUDIO_NE (
        S16) ", layout = (string) interleaved, rate = (int) { 8000, 16000 }, channels = (int) 2, "
             "channel-mask = (bitmask) 0"));

G_DECLARE_FINAL_TYPE (GstEcallPcapSrc, gst_ecall_pcap_src, GST_ECALL, PCAP_SRC, GstBaseSrc)

struct _GstEcallPcapSrc {
  GstBaseSrc parent;

  /* Under the object lock */
  char *location, *ports;
  guint call;
  GStrv calls;
  GstStructure *sip;

  /* Under the stream lock */
  CallSound *sound;
  GstClockTime position;
};

G_DEFINE_TYPE (GstEcallPcapSrc, gst_ecall_pcap_src, GST_TYPE_BASE_SRC)
GST_ELEMENT_REGISTER_DECLARE (ecallpcapsrc);
GST_ELEMENT_REGISTER_DEFINE (
    ecallpcapsrc, "ecallpcapsrc", GST_RANK_NONE, gst_ecall_pcap_src_get_type ())

static gboolean
parse_ports (const char *text, guint16 ports[CAPTURE_DIRECTIONS], GError **error)
{
  g_auto (GStrv) words = g_strsplit (text, ",", 0);
  gboolean is_good = g_strv_length (words) == CAPTURE_DIRECTIONS;

  for (int i = 0; is_good && i < CAPTURE_DIRECTIONS; i++) {
    gint64 port = 0;

    is_good = ecall_integer_parse (words[i], 1, G_MAXUINT16, &port);
    ports[i] = (guint16) port;
  }
  if (!is_good)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "give two UDP ports with a comma between them, such as 5004,5006");
  return is_good;
}

static void
set_calls (GstEcallPcapSrc *self, const Capture *capture)
{
  GStrv calls = g_new0 (char *, (capture ? capture->calls->len : 0) + 1);

  for (guint i = 0; capture && i < capture->calls->len; i++)
    calls[i] = capture_describe_call (capture, capture->calls->pdata[i]);
  GST_OBJECT_LOCK (self);
  g_strfreev (self->calls);
  self->calls = calls;
  gst_clear_structure (&self->sip);
  GST_OBJECT_UNLOCK (self);
}

static void
set_sip (GstEcallPcapSrc *self, GstStructure *sip)
{
  GST_OBJECT_LOCK (self);
  self->sip = sip;
  GST_OBJECT_UNLOCK (self);
}

/* The only call with sound needs no number, whatever eCalls without sound there are. */
static const CapturedCall *
choose_call (const Capture *capture, guint number, GError **error)
{
  guint count = capture->calls->len;

  if (number <= count && (number > 0 || count == 1 || capture->calls_with_rtp == 1))
    return capture->calls->pdata[MAX (number, 1) - 1];

  g_autoptr (GString) list = g_string_new (NULL);
  for (guint i = 0; i < MIN (count, MAX_CALLS_LISTED); i++) {
    g_autofree char *description = capture_describe_call (capture, capture->calls->pdata[i]);

    g_string_append_printf (list, "\n  %u: %s", i + 1, description);
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "it has %u call%s. Choose by number, with --call N or call=N:%s%s", count,
      count == 1 ? "" : "s", list->str, count > MAX_CALLS_LISTED ? "\n  ..." : "");
  return NULL;
}

static CallSound *
load (GstEcallPcapSrc *self, const char *path, const char *ports_text, guint number, GError **error)
{
  guint16 ports[CAPTURE_DIRECTIONS];
  g_autoptr (Capture) capture = !ports_text || parse_ports (ports_text, ports, error)
      ? capture_read (path, ports_text ? ports : NULL, error)
      : NULL;

  set_calls (self, capture);

  const CapturedCall *call = capture ? choose_call (capture, number, error) : NULL;
  if (!call)
    return NULL;

  g_autofree char *description = capture_describe_call (capture, call);
  g_autoptr (GError) fault = NULL;
  CallSound *sound = call_sound_new (capture, call, CAPTURE_MAX_CALL_S, &fault);
  GST_INFO_OBJECT (self, "the call is %s", description);
  if (call->ecall)
    set_sip (self, signalling_for_call (capture, call, fault ? fault->message : NULL));
  if (!sound)
    g_propagate_prefixed_error (error, g_steal_pointer (&fault), "the call %s: ", description);
  return sound;
}

static void
tell_of_call (GstEcallPcapSrc *self)
{
  const GstStructure *account = call_sound_get_account (self->sound);
  g_autoptr (GList) warnings = ecall_field_list (account, "warnings");

  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self), gst_structure_copy (account)));
  for (const GList *item = warnings; item; item = item->next)
    GST_ELEMENT_WARNING (
        self, STREAM, DECODE, ("%s", ecall_field_text (item->data, "message")), (NULL));
}

static gboolean
start (GstBaseSrc *source)
{
  GstEcallPcapSrc *self = GST_ECALL_PCAP_SRC (source);
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  g_autofree char *path = g_strdup (self->location);
  g_autofree char *ports = g_strdup (self->ports);
  guint number = self->call;
  GST_OBJECT_UNLOCK (self);

  if (!path) {
    GST_ELEMENT_ERROR (self, RESOURCE, NOT_FOUND, ("Set location to a capture."), (NULL));
    return FALSE;
  }
  self->position = 0;
  self->sound = load (self, path, ports, number, &error);
  if (!self->sound) {
    g_autofree char *name = g_filename_display_name (path);

    GST_ELEMENT_ERROR (self, RESOURCE, OPEN_READ, ("%s: %s", name, error->message), (NULL));
    return FALSE;
  }
  tell_of_call (self);
  return TRUE;
}

static gboolean
stop (GstBaseSrc *source)
{
  g_clear_pointer (&GST_ECALL_PCAP_SRC (source)->sound, call_sound_free);
  return TRUE;
}

static GstCaps *
fixate (GstBaseSrc *source, GstCaps *caps)
{
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  gst_structure_fixate_field_nearest_int (gst_caps_get_structure (caps, 0), "rate",
      call_sound_get_rate_hz (GST_ECALL_PCAP_SRC (source)->sound));
  return gst_caps_fixate (caps);
}

static gboolean
set_caps (GstBaseSrc *source, GstCaps *caps)
{
  int rate_hz;

  return gst_structure_get_int (gst_caps_get_structure (caps, 0), "rate", &rate_hz) &&
      call_sound_convert (GST_ECALL_PCAP_SRC (source)->sound, rate_hz);
}

static gboolean
is_seekable (GstBaseSrc *source)
{
  return TRUE;
}

static gboolean
do_seek (GstBaseSrc *source, GstSegment *segment)
{
  GstEcallPcapSrc *self = GST_ECALL_PCAP_SRC (source);

  self->position = segment->time = segment->start;
  segment->duration = call_sound_get_duration (self->sound);
  return segment->rate > 0;
}

static GstFlowReturn
create (GstBaseSrc *source, guint64 offset, guint size, GstBuffer **buffer)
{
  GstEcallPcapSrc *self = GST_ECALL_PCAP_SRC (source);
  GstClockTime frame_time = GST_SECOND / call_sound_get_rate_hz (self->sound);
  guint64 first = self->position / frame_time, end = source->segment.stop / frame_time;
  gsize count = MIN (MAX (size / FRAME_BYTES, 1), end - MIN (first, end));
  g_autofree gint16 *frames = g_malloc (count * FRAME_BYTES);

  count = call_sound_read (self->sound, first, frames, count);
  if (count == 0)
    return GST_FLOW_EOS;
  self->position = (first + count) * frame_time;
  *buffer = gst_buffer_new_wrapped (g_steal_pointer (&frames), count * FRAME_BYTES);
  GST_BUFFER_PTS (*buffer) = first * frame_time;
  GST_BUFFER_DURATION (*buffer) = count * frame_time;
  GST_BUFFER_OFFSET (*buffer) = first;
  GST_BUFFER_OFFSET_END (*buffer) = first + count;
  return GST_FLOW_OK;
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  if (id == PROP_CALLS)
    g_value_set_boxed (value, GST_ECALL_PCAP_SRC (object)->calls);
  else if (id == PROP_SIP)
    g_value_set_boxed (value, GST_ECALL_PCAP_SRC (object)->sip);
  else
    ecall_property_get (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
finalize (GObject *object)
{
  GstEcallPcapSrc *self = GST_ECALL_PCAP_SRC (object);

  g_free (self->location);
  g_free (self->ports);
  g_strfreev (self->calls);
  gst_clear_structure (&self->sip);
  G_OBJECT_CLASS (gst_ecall_pcap_src_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *klass)
{
  ecall_property_install (klass, offsetof (GstEcallPcapSrc, location),
      g_param_spec_string ("location", "Location", "The pcap or pcapng file", NULL, PARAM));
  ecall_property_install (klass, offsetof (GstEcallPcapSrc, call),
      g_param_spec_uint ("call", "Call", "Which of the file's calls, from 1; 0: its only one", 0,
          G_MAXINT, 0, PARAM));
  ecall_property_install (klass, offsetof (GstEcallPcapSrc, ports),
      g_param_spec_string ("ports", "Ports",
          "The UDP ports that channels 0 and 1 go to, such as 5004,5006; unset: found by itself",
          NULL, PARAM));
  g_object_class_install_property (klass, PROP_CALLS,
      g_param_spec_boxed ("calls", "Calls",
          "A line for each call in the file, once the element has tried to start", G_TYPE_STRV,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
  g_object_class_install_property (klass, PROP_SIP,
      g_param_spec_boxed ("sip", "SIP",
          "The SIP messages of the call if it is an eCall, once the element has tried to start",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_ecall_pcap_src_class_init (GstEcallPcapSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS (klass);

  object_class->set_property = ecall_property_set_locked;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  source_class->start = start;
  source_class->stop = stop;
  source_class->fixate = fixate;
  source_class->set_caps = set_caps;
  source_class->is_seekable = is_seekable;
  source_class->do_seek = do_seek;
  source_class->create = create;
  install_properties (object_class);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Captured call source",
      "Source/File/Audio", "Gives both directions of the RTP call in a packet capture",
      "The gst-ecall project");
}

static void
gst_ecall_pcap_src_init (GstEcallPcapSrc *self)
{
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}
