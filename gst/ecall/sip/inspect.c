/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules of form that hold for the messages of both ends: RFC 8147 6 and 14.9, and RFC 6086. */
#include "checklist.h"

static const char *
name_block (const SipBlock *block)
{
  return block->kind == SIP_BLOCK_MSD ? "the MSD" : "the control part";
}

void
sip_verdict_inspect_body (SipVerdict *verdict, const SipMessage *message)
{
  if (!message->body->is_multipart)
    sip_verdict_fault (verdict, "the body is not multipart");
  if (message->body->fault)
    sip_verdict_fault (verdict, "%s", message->body->fault);
  if (message->body->lacks_final_hyphens)
    sip_verdict_misspelt (verdict, "the last boundary does not end in --");
}

void
sip_verdict_inspect_type (SipVerdict *verdict, const SipBlock *block)
{
  const char *type = block->part->type;

  if (block->kind == SIP_BLOCK_CONTROL && sip_same_word (type, SIP_CONTROL_TYPE_OF_3GPP))
    sip_verdict_misspelt (verdict, "the type %s", type);
  else if (!sip_same_word (type, block->kind == SIP_BLOCK_MSD ? SIP_MSD_TYPE : SIP_CONTROL_TYPE))
    sip_verdict_fault (verdict, "%s has the type \"%s\"", name_block (block), type);
}

static gboolean
has_cid_url (const SipMessage *message, const char *id)
{
  g_auto (GStrv) values = sip_header_list (message->head, "Call-Info");

  for (char **value = values; *value; value++) {
    g_autofree char *uri = sip_value_uri (*value);
    g_autofree char *its_id = sip_bare_id (uri);

    if (g_str_equal (its_id, id) && g_ascii_strncasecmp (*value, "<cid:", 5) == 0)
      return TRUE;
  }
  return FALSE;
}

void
sip_verdict_inspect_reference (
    SipVerdict *verdict, const SipMessage *message, const SipBlock *block)
{
  const char *wanted = block->kind == SIP_BLOCK_MSD ? SIP_MSD_NAME : SIP_CONTROL_NAME;
  g_autofree char *header = sip_header_get (block->part->head, "Content-ID");
  g_autofree char *id = sip_bare_id (header);
  g_autofree char *purpose = sip_message_get_purpose (message, id);
  g_autofree char *bracketed = g_strconcat ("<", id, ">", NULL);

  if (!id || !*id) {
    sip_verdict_fault (verdict, "%s has no Content-ID", name_block (block));
    return;
  }
  if (!purpose)
    sip_verdict_fault (verdict, "no Call-Info points to %s, <%s>", name_block (block), id);
  else if (!sip_same_word (purpose, wanted))
    sip_verdict_fault (
        verdict, "the Call-Info of %s has the purpose \"%s\"", name_block (block), purpose);
  else if (!g_str_equal (purpose, wanted))
    sip_verdict_misspelt (verdict, "the purpose %s", purpose);
  if (purpose && !has_cid_url (message, id))
    sip_verdict_misspelt (verdict, "a Call-Info without <cid:...>");
  if (!g_str_equal (header, bracketed))
    sip_verdict_misspelt (verdict, "the Content-ID %s", header);
}

void
sip_verdict_inspect_disposition (SipVerdict *verdict, const SipBlock *block, gboolean is_optional)
{
  g_autofree char *value = sip_header_get (block->part->head, "Content-Disposition");
  g_autofree char *handling = sip_value_parameter (value, "handling");

  if (!value)
    sip_verdict_fault (verdict, "%s has no Content-Disposition", name_block (block));
  else if (!sip_header_has (block->part->head, "Content-Disposition", "by-reference") ||
      (is_optional && !sip_same_word (handling, "optional")))
    sip_verdict_fault (verdict, "%s has the disposition \"%s\"", name_block (block), value);
}

static void
inspect_xml (SipVerdict *verdict, const SipControl *control)
{
  if (control->fault)
    sip_verdict_fault (verdict, "the control part is wrong: %s", control->fault);
  if (control->is_misspelt)
    sip_verdict_misspelt (verdict, "the letter case of the XML's root or namespace");
  for (guint i = 0; i < control->items->len; i++) {
    const char *ref = g_array_index (control->items, SipItem, i).ref;
    g_autofree char *bare = sip_bare_id (ref);

    if (g_strcmp0 (ref, bare) != 0)
      sip_verdict_misspelt (verdict, "the ref %s, which should be the bare id", ref);
  }
}

void
sip_verdict_inspect_block (SipVerdict *verdict, const SipMessage *message, const SipBlock *block)
{
  sip_verdict_inspect_body (verdict, message);
  sip_verdict_inspect_type (verdict, block);
  sip_verdict_inspect_reference (verdict, message, block);
  sip_verdict_inspect_disposition (verdict, block, FALSE);
  if (block->control)
    inspect_xml (verdict, block->control);
}

void
sip_verdict_inspect_package (SipVerdict *verdict, const SipMessage *message, const char *header)
{
  g_autofree char *package = sip_message_get_package (message, header);

  if (!package)
    sip_verdict_fault (verdict, "no %s names " SIP_MSD_NAME, header);
  else if (!g_str_equal (package, SIP_MSD_NAME))
    sip_verdict_misspelt (verdict, "the package %s in %s", package, header);
}

void
sip_verdict_inspect_info (SipVerdict *verdict, const SipMessage *info)
{
  g_autofree char *recv_info = sip_header_get (info->head, "Recv-Info");

  sip_verdict_inspect_package (verdict, info, "Info-Package");
  if (!sip_header_has (info->head, "Content-Disposition", "Info-Package"))
    sip_verdict_fault (verdict, "the INFO lacks \"Content-Disposition: Info-Package\"");
  if (recv_info)
    sip_verdict_fault (verdict, "the INFO has a Recv-Info");
  if (info->blocks->len == 0)
    sip_verdict_fault (verdict, "the INFO has neither an MSD nor a control part");
  if (sip_message_count_blocks (info, SIP_BLOCK_MSD) > 1)
    sip_verdict_fault (verdict, "the INFO has more than one MSD");
  for (guint i = 0; i < info->blocks->len; i++)
    sip_verdict_inspect_block (verdict, info, info->blocks->pdata[i]);
}

const SipMessage *
sip_verdict_inspect_response (SipVerdict *verdict, const SipMessage *request)
{
  const SipMessage *response = sip_log_find_response (verdict->log, request);
  g_autofree char *what = g_strconcat ("response to the ", request->method, NULL);

  if (!response)
    sip_verdict_miss (verdict, what, request, verdict->log->end_s);
  else if (!sip_message_is_success (response))
    sip_verdict_fault (verdict, "the %s is %d", what, response->status);
  return response;
}
