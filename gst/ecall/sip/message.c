/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "message.h"

#include <gst/ecall/call/content.h>
#include <string.h>

static const char *const purposes[] = {
  [SIP_BLOCK_MSD] = SIP_MSD_NAME,
  [SIP_BLOCK_CONTROL] = SIP_CONTROL_NAME,
};

gsize
sip_head_size (const guint8 *data, gsize size)
{
  for (gsize i = 2; i < size; i++) {
    if (data[i] == '\n' && (data[i - 1] == '\n' || (data[i - 1] == '\r' && data[i - 2] == '\n')))
      return i + 1;
  }
  return 0;
}

static void
block_free (gpointer data)
{
  SipBlock *block = data;

  g_free (block->id);
  g_clear_pointer (&block->control, sip_control_free);
  g_clear_pointer (&block->bytes, g_bytes_unref);
  g_clear_pointer (&block->msd, gst_ecall_msd_unref);
  g_free (block->msd_fault);
  g_free (block);
}

static char *
content_as_text (const SipPart *part)
{
  gsize size;
  const char *data = g_bytes_get_data (part->content, &size);

  return size > 0 ? g_strndup (data, size) : g_strdup ("");
}

static GBytes *
undo_base64 (const SipPart *part)
{
  g_autofree char *declared = sip_header_get (part->head, "Content-Transfer-Encoding");
  g_autofree char *text = sip_same_word (declared, "base64") ? content_as_text (part) : NULL;
  gsize size = 0;
  guchar *data = text ? g_base64_decode (text, &size) : NULL;

  return data ? g_bytes_new_take (data, size) : NULL;
}

/* A binary MSD starts with its version, which is no digit. */
static GBytes *
undo_hex (const SipPart *part)
{
  g_autofree char *text = content_as_text (part);

  return g_ascii_isdigit (*text) && strlen (text) == g_bytes_get_size (part->content)
      ? gst_ecall_msd_parse_hex (text, NULL)
      : NULL;
}

static void
read_msd (SipBlock *block)
{
  guint8 padded[INBAND_PAYLOAD_BYTES] = { 0 };
  g_autoptr (GError) error = NULL;
  gsize size;

  if ((block->bytes = undo_base64 (block->part)))
    block->encoding = "base64";
  else if ((block->bytes = undo_hex (block->part)))
    block->encoding = "hexadecimal text";
  else
    block->bytes = g_bytes_ref (block->part->content);

  const guint8 *data = g_bytes_get_data (block->bytes, &size);
  if (size == 0) {
    block->msd_fault = g_strdup ("it is empty");
    return;
  }
  memcpy (padded, data, MIN (size, sizeof padded));
  block->msd = gst_ecall_msd_new_from_data (data, MIN (size, sizeof padded), &error);
  if (size > sizeof padded)
    block->msd_fault = g_strdup_printf ("it has %" G_GSIZE_FORMAT " bytes", size);
  else if (!block->msd)
    block->msd_fault = g_strdup (error->message);
  else if (!call_content_is_msd (padded))
    block->msd_fault = g_strdup ("its position is neither on Earth nor marked as unknown");
}

static void
take_part (SipMessage *message, const SipPart *part)
{
  g_autofree char *header = sip_header_get (part->head, "Content-ID");
  g_autofree char *id = sip_bare_id (header);
  g_autofree char *purpose = sip_message_get_purpose (message, id);
  g_autoptr (GBytes) decoded = NULL;
  SipBlock block = { SIP_BLOCK_MSD, part };

  if (sip_same_word (part->type, SIP_SDP_TYPE)) {
    message->sdp = message->sdp ? message->sdp : part;
    return;
  }
  if (sip_same_word (part->type, SIP_CONTROL_TYPE) ||
      sip_same_word (part->type, SIP_CONTROL_TYPE_OF_3GPP) ||
      (sip_same_word (purpose, SIP_CONTROL_NAME) && !sip_same_word (part->type, SIP_MSD_TYPE))) {
    block.kind = SIP_BLOCK_CONTROL;
    decoded = undo_base64 (part);
    block.control = sip_control_parse (decoded ? decoded : part->content);
  } else if (sip_same_word (part->type, SIP_MSD_TYPE) || sip_same_word (purpose, SIP_MSD_NAME)) {
    read_msd (&block);
  } else {
    return;
  }
  block.id = id && *id ? g_steal_pointer (&id) : sip_message_get_reference (message, block.kind);
  g_ptr_array_add (message->blocks, g_memdup2 (&block, sizeof block));
}

static void
read_start_line (SipMessage *message)
{
  g_autofree char *line = g_strndup (message->head, strcspn (message->head, "\r\n"));
  g_auto (GStrv) words = g_strsplit (line, " ", 3);
  g_autofree char *cseq = sip_header_get (message->head, "CSeq");
  const char *second = words[0] && words[1] ? words[1] : "";
  char *method = NULL;

  message->sequence = (guint32) g_ascii_strtoull (cseq ? cseq : "", &method, 10);
  if (g_str_has_prefix (line, "SIP/")) {
    message->status = (int) CLAMP (g_ascii_strtoll (second, NULL, 10), 100, 699);
    message->method = g_strstrip (g_strdup (method));
  } else {
    message->method = g_strdup (words[0] ? words[0] : "");
    message->uri = g_strdup (second);
  }
}

SipMessage *
sip_message_new (GBytes *bytes)
{
  SipMessage *message = g_new0 (SipMessage, 1);
  const guint8 *data = g_bytes_get_data (bytes, &message->size);
  const gsize found = sip_head_size (data, message->size);
  const gsize head_size = found ? found : message->size;
  g_autoptr (GBytes) body = g_bytes_new_from_bytes (bytes, head_size, message->size - head_size);

  message->head = head_size > 0 ? g_strndup ((const char *) data, head_size) : g_strdup ("");
  read_start_line (message);
  message->body = sip_body_split (message->head, body);
  message->blocks = g_ptr_array_new_with_free_func (block_free);
  for (guint i = 0; i < message->body->parts->len; i++)
    take_part (message, message->body->parts->pdata[i]);
  return message;
}

void
sip_message_free (SipMessage *message)
{
  g_ptr_array_unref (message->blocks);
  sip_body_free (message->body);
  g_free (message->head);
  g_free (message->method);
  g_free (message->uri);
  g_free (message);
}

const SipBlock *
sip_message_get_block (const SipMessage *message, SipBlockKind kind)
{
  for (guint i = 0; message && i < message->blocks->len; i++) {
    if (((const SipBlock *) message->blocks->pdata[i])->kind == kind)
      return message->blocks->pdata[i];
  }
  return NULL;
}

guint
sip_message_count_blocks (const SipMessage *message, SipBlockKind kind)
{
  guint count = 0;

  for (guint i = 0; message && i < message->blocks->len; i++)
    count += ((const SipBlock *) message->blocks->pdata[i])->kind == kind;
  return count;
}

GPtrArray *
sip_message_list_items (const SipMessage *message, SipItemKind kind)
{
  GPtrArray *items = g_ptr_array_new ();

  for (guint i = 0; message && i < message->blocks->len; i++) {
    const SipControl *control = ((const SipBlock *) message->blocks->pdata[i])->control;

    for (guint k = 0; control && k < control->items->len; k++) {
      if (g_array_index (control->items, SipItem, k).kind == kind)
        g_ptr_array_add (items, &g_array_index (control->items, SipItem, k));
    }
  }
  return items;
}

gboolean
sip_item_refers_to (const SipItem *item, const SipBlock *block)
{
  g_autofree char *ref = sip_bare_id (item->ref);

  return ref && block && g_strcmp0 (ref, block->id) == 0;
}

SipFlag
sip_message_get_ack (const SipMessage *message, const SipBlock *msd)
{
  g_autoptr (GPtrArray) acks = sip_message_list_items (message, SIP_ITEM_ACK);

  for (guint i = 0; i < acks->len; i++) {
    if (sip_item_refers_to (acks->pdata[i], msd))
      return ((const SipItem *) acks->pdata[i])->flag;
  }
  return SIP_FLAG_ABSENT;
}

/* Of the first Call-Info with that @id the purpose, or with that @purpose the id. */
static char *
search_call_info (const SipMessage *message, const char *id, const char *purpose)
{
  g_auto (GStrv) values = sip_header_list (message->head, "Call-Info");

  for (char **value = values; *value; value++) {
    g_autofree char *uri = sip_value_uri (*value);
    g_autofree char *its_id = sip_bare_id (uri);
    g_autofree char *its_purpose = sip_value_parameter (*value, "purpose");

    if (id && g_str_equal (id, its_id))
      return its_purpose ? g_steal_pointer (&its_purpose) : g_strdup ("");
    if (purpose && sip_same_word (its_purpose, purpose))
      return g_steal_pointer (&its_id);
  }
  return NULL;
}

char *
sip_message_get_purpose (const SipMessage *message, const char *id)
{
  return search_call_info (message, id, NULL);
}

char *
sip_message_get_reference (const SipMessage *message, SipBlockKind kind)
{
  return search_call_info (message, NULL, purposes[kind]);
}

char *
sip_message_get_package (const SipMessage *message, const char *header)
{
  g_auto (GStrv) values = sip_header_list (message->head, header);

  for (char **value = values; *value; value++) {
    g_autofree char *name = sip_value_main (*value);

    if (sip_same_word (name, SIP_MSD_NAME))
      return g_steal_pointer (&name);
  }
  return NULL;
}

SipService
sip_service_of_uri (const char *uri, gboolean *is_misspelt)
{
  static const char *const urns[] = { NULL, SIP_URN_AUTOMATIC, SIP_URN_MANUAL, SIP_URN_TEST };
  static const gsize prefix = sizeof "urn:service:" - 1;
  g_autofree char *dotted = uri && strlen (uri) > prefix ? g_strdup (uri) : NULL;

  if (dotted)
    g_strdelimit (dotted + prefix, ":", '.');
  for (SipService service = SIP_SERVICE_AUTOMATIC; service <= SIP_SERVICE_TEST; service++) {
    if (!sip_same_word (dotted, urns[service]))
      continue;
    if (is_misspelt)
      *is_misspelt = g_strcmp0 (dotted, uri) != 0;
    return service;
  }
  return SIP_SERVICE_NONE;
}

gboolean
sip_message_is_ecall (const SipMessage *invite)
{
  g_autofree char *to = sip_header_get (invite->head, "To");
  g_autofree char *to_uri = sip_value_uri (to);
  g_autofree char *reference = sip_message_get_reference (invite, SIP_BLOCK_MSD);

  return reference || sip_message_get_block (invite, SIP_BLOCK_MSD) ||
      sip_service_of_uri (invite->uri, NULL) || sip_service_of_uri (to_uri, NULL);
}

static void
describe_item (GString *text, const SipItem *item)
{
  if (item->kind == SIP_ITEM_REQUEST)
    g_string_append (text, sip_item_asks_for_msd (item) ? ", asks for the MSD" : ", other request");
  else if (item->kind == SIP_ITEM_ACTION_RESULT)
    g_string_append (text, item->flag == SIP_FLAG_TRUE ? ", request done" : ", request refused");
  else if (item->flag != SIP_FLAG_ABSENT)
    g_string_append (text, item->flag == SIP_FLAG_TRUE ? ", MSD received" : ", MSD not received");
}

char *
sip_message_describe (const SipMessage *message)
{
  const char *status = strchr (message->head, ' ');
  g_autoptr (GString) text = g_string_new (message->status && status ? NULL : message->method);

  if (message->status && status)
    g_string_append_len (text, status + 1, (gssize) MIN (strcspn (status + 1, "\r\n"), 40));
  if (message->status && !g_str_equal (message->method, "INVITE"))
    g_string_append_printf (text, " to %.16s", message->method);
  for (guint i = 0; i < message->blocks->len; i++) {
    const SipControl *control = ((const SipBlock *) message->blocks->pdata[i])->control;

    if (!control)
      g_string_append (text, " with MSD");
    for (guint k = 0; control && k < control->items->len; k++)
      describe_item (text, &g_array_index (control->items, SipItem, k));
  }
  return sip_printable (text->str);
}
