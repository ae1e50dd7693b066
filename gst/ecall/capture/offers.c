/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "offers.h"

#include <string.h>

#define MAX_SDP_BYTES 16384
/* Early media may flow this long before the SDP that answers for it is captured. */
#define EARLY_MEDIA_US (5 * G_USEC_PER_SEC)
/* Of an endpoint that is used again and again, so many offers before a time are looked at. */
#define MAX_CANDIDATES 32
/* A parsed SDP takes about this many times its text. */
#define MEMORY_PER_BYTE 8

struct MediaOffers {
  GHashTable *dialogs; /* Call-ID to SipDialog */
  GHashTable *by_endpoint; /* CaptureEndpoint to a GPtrArray of MediaOffer, by time */
  gsize bytes;
};

gboolean
media_offer_is_audio (const MediaOffer *offer)
{
  return g_strcmp0 (gst_sdp_media_get_media (offer->media), "audio") == 0;
}

gboolean
media_offer_is_encrypted (const MediaOffer *offer)
{
  const char *protocol = gst_sdp_media_get_proto (offer->media);

  return protocol && strstr (protocol, "SAVP");
}

static void
dialog_free (gpointer data)
{
  SipDialog *dialog = data;

  g_free (dialog->call_id);
  g_free (dialog->from);
  g_free (dialog);
}

static void
offer_free (gpointer offer)
{
  gst_sdp_media_free (((MediaOffer *) offer)->media);
  g_free (offer);
}

MediaOffers *
media_offers_new (void)
{
  MediaOffers *offers = g_new0 (MediaOffers, 1);

  offers->dialogs = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, dialog_free);
  offers->by_endpoint = g_hash_table_new_full (
      capture_endpoint_hash, capture_endpoint_equal, g_free, (GDestroyNotify) g_ptr_array_unref);
  return offers;
}

void
media_offers_free (MediaOffers *offers)
{
  g_hash_table_unref (offers->by_endpoint);
  g_hash_table_unref (offers->dialogs);
  g_free (offers);
}

gsize
media_offers_get_bytes (const MediaOffers *offers)
{
  return offers->bytes;
}

/* The SDP of a body that may be multipart: from the line "v=0" to the next boundary. */
static GstSDPMessage *
parse_sdp (const CapturedSip *message, gsize *size)
{
  const guint8 *start = message->body, *end = message->body + message->body_size;
  GstSDPMessage *sdp;

  if (message->body_size < 3 || memcmp (start, "v=0", 3) != 0) {
    if (!(start = memmem (start, message->body_size, "\nv=0", 4)))
      return NULL;
    start++;
  }

  const guint8 *boundary = memmem (start, end - start, "\n--", 3);
  g_autofree char *text = g_strndup (
      (const char *) start, MIN ((gsize) ((boundary ? boundary : end) - start), MAX_SDP_BYTES));
  *size = strlen (text);
  gst_sdp_message_new (&sdp);
  gst_sdp_message_parse_buffer ((const guint8 *) text, *size, sdp);
  return sdp;
}

static SipDialog *
ensure_dialog (MediaOffers *self, const CapturedSip *message, const char *call_id)
{
  SipDialog *dialog = g_hash_table_lookup (self->dialogs, call_id);

  if (!dialog) {
    g_autofree char *from = sip_header_get (message->head, "From");
    char *parameters = from ? g_strrstr (from, ";tag=") : NULL;

    if (parameters)
      *parameters = '\0';
    dialog = g_new (SipDialog, 1);
    *dialog = (SipDialog){ sip_printable (call_id), sip_printable (from) };
    g_hash_table_insert (self->dialogs, g_strdup (call_id), dialog);
  }
  return dialog;
}

/* How many of the offers are from @time_us or before. */
static guint
count_until (const GPtrArray *list, gint64 time_us)
{
  guint low = 0, high = list ? list->len : 0;

  while (low < high) {
    guint middle = (low + high) / 2;

    if (((const MediaOffer *) list->pdata[middle])->time_us <= time_us)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static void
add_offer (MediaOffers *self, MediaOffer offer, const GstSDPMedia *media)
{
  GPtrArray *list = g_hash_table_lookup (self->by_endpoint, &offer.endpoint);

  if (!list) {
    list = g_ptr_array_new_with_free_func (offer_free);
    g_hash_table_insert (
        self->by_endpoint, g_memdup2 (&offer.endpoint, sizeof offer.endpoint), list);
  }
  gst_sdp_media_copy (media, &offer.media);
  g_ptr_array_insert (
      list, (int) count_until (list, offer.time_us), g_memdup2 (&offer, sizeof offer));
}

void
media_offers_note (MediaOffers *self, const CapturedSip *message)
{
  g_autofree char *call_id = sip_header_get (message->head, "Call-ID");
  gsize size = 0;
  g_autoptr (GstSDPMessage) sdp = call_id ? parse_sdp (message, &size) : NULL;

  if (!sdp)
    return;
  gboolean opens = !g_hash_table_contains (self->dialogs, call_id) &&
      g_str_has_prefix (message->head, "INVITE ");
  SipDialog *dialog = ensure_dialog (self, message, call_id);
  self->bytes += MEMORY_PER_BYTE * size + strlen (call_id) + sizeof *dialog;
  for (guint i = 0; i < gst_sdp_message_medias_len (sdp); i++) {
    const GstSDPMedia *media = gst_sdp_message_get_media (sdp, i);
    const GstSDPConnection *connection = gst_sdp_media_connections_len (media) > 0
        ? gst_sdp_media_get_connection (media, 0)
        : gst_sdp_message_get_connection (sdp);
    MediaOffer offer = { dialog, message->time_us, { .port = gst_sdp_media_get_port (media) } };

    if (offer.endpoint.port == 0 || !connection->address ||
        !capture_endpoint_parse_host (&offer.endpoint, connection->address))
      continue;
    add_offer (self, offer, media);
    if (opens && !dialog->knows_caller && g_strcmp0 (media->media, "audio") == 0) {
      dialog->knows_caller = TRUE;
      dialog->caller = offer.endpoint;
    }
  }
}

/* The latest offer up to @time_us; with a @dialog, the latest of that. */
static const MediaOffer *
find_latest (const GPtrArray *list, gint64 time_us, const SipDialog *dialog)
{
  guint count = count_until (list, time_us);

  for (guint back = 1; back <= MIN (count, MAX_CANDIDATES); back++) {
    const MediaOffer *offer = list->pdata[count - back];

    if (!dialog || offer->dialog == dialog)
      return offer;
  }
  return NULL;
}

/* A PSAP may take several calls on one port, so a call that named both ends comes first. */
static const SipDialog *
find_dialog_until (const GPtrArray *const ends[2], gint64 time_us)
{
  const MediaOffer *best = NULL;
  gboolean best_has_both = FALSE;

  for (int end = 0; end < 2; end++) {
    const MediaOffer *offer = find_latest (ends[end], time_us, NULL);
    gboolean has_both = offer && find_latest (ends[!end], time_us + EARLY_MEDIA_US, offer->dialog);

    if (offer &&
        (!best || has_both > best_has_both ||
            (has_both == best_has_both && offer->time_us > best->time_us))) {
      best = offer;
      best_has_both = has_both;
    }
  }
  return best ? best->dialog : NULL;
}

const SipDialog *
media_offers_find_dialog (const MediaOffers *offers, const CaptureFlow *flow, gint64 time_us)
{
  const GPtrArray *const ends[2] = { g_hash_table_lookup (offers->by_endpoint, &flow->to),
    g_hash_table_lookup (offers->by_endpoint, &flow->from) };
  const SipDialog *dialog = find_dialog_until (ends, time_us);

  return dialog ? dialog : find_dialog_until (ends, time_us + EARLY_MEDIA_US);
}

GPtrArray *
media_offers_list (const MediaOffers *offers, const SipDialog *dialog, const CaptureFlow *flow)
{
  GPtrArray *found = g_ptr_array_new ();

  for (int end = 0; dialog && end < 2; end++) {
    const GPtrArray *list =
        g_hash_table_lookup (offers->by_endpoint, end ? &flow->from : &flow->to);

    for (guint i = list ? list->len : 0; i > 0 && found->len < MAX_CANDIDATES; i--) {
      if (((const MediaOffer *) list->pdata[i - 1])->dialog == dialog)
        g_ptr_array_add (found, list->pdata[i - 1]);
    }
  }
  return found;
}
