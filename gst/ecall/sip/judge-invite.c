/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The INVITE of an IVS: lines 1 to 6, and 9 to 11. */
#include "checklist.h"

#include <gst/ecall/msd/msd-private.h>
#include <string.h>

typedef struct {
  const SipMessage *message;
  const SipBlock *block; /* its first MSD, or NULL */
  const Msd *fields; /* NULL unless that decodes */
  char *to;
  SipService by_uri, by_to;
} JudgedInvite;

static gboolean
has_passed_a_proxy (const SipMessage *message)
{
  g_auto (GStrv) vias = sip_header_list (message->head, "Via");

  return g_strv_length (vias) > 1;
}

/* A test eCall goes to a URI from the unit's own SIM, which only its MSD tells from any other. */
static gboolean
is_test_call (const JudgedInvite *invite)
{
  const SipService service = invite->by_uri ? invite->by_uri : invite->by_to;

  return service == SIP_SERVICE_TEST || (!service && invite->fields && invite->fields->test_call);
}

static void
check_request_uri (SipVerdict *verdict, const JudgedInvite *invite)
{
  if (!invite->by_uri)
    sip_verdict_fault (verdict, "it is %s", invite->message->uri);
  if (invite->by_uri || !invite->by_to) {
    sip_verdict_close (verdict, SIP_LINE_REQUEST_URI);
    return;
  }
  sip_verdict_close_mildly (verdict, SIP_LINE_REQUEST_URI);
  if (!verdict->rules->leeway.is_behind_gateway && !has_passed_a_proxy (invite->message))
    gst_ecall_result_withhold (verdict->result,
        "The Request-URI is no eCall URN, though To is one, and no proxy shows in Via. If a "
        "gateway "
        "has rewritten it, say so with --behind-gateway. Otherwise the unit is at fault.");
}

static void
check_addresses (SipVerdict *verdict, const JudgedInvite *invite)
{
  const SipService service = invite->by_uri ? invite->by_uri : invite->by_to;

  if (is_test_call (invite)) {
    gst_ecall_result_add_warning (verdict->result, "test-call",
        "This is a test eCall, so it does not show where the unit would send a real one.");
  } else {
    check_request_uri (verdict, invite);
    if (!invite->by_to || invite->by_to != service)
      sip_verdict_fault (verdict, "it is %s", invite->to ? invite->to : "missing");
    sip_verdict_close (verdict, SIP_LINE_TO);
  }
  if (!invite->fields || (!service && !is_test_call (invite)))
    return;
  if (is_test_call (invite) != invite->fields->test_call)
    sip_verdict_fault (verdict, "the %s is that of a test, and the %s is not",
        invite->fields->test_call ? "MSD" : "URN", invite->fields->test_call ? "URN" : "MSD");
  if (!is_test_call (invite) &&
      (service == SIP_SERVICE_AUTOMATIC) != invite->fields->automatic_activation)
    sip_verdict_fault (verdict, "the URN says %s, and the MSD does not",
        service == SIP_SERVICE_AUTOMATIC ? "automatic" : "manual");
  sip_verdict_close (verdict, SIP_LINE_FLAGS);
}

static void
check_body (SipVerdict *verdict, const JudgedInvite *invite)
{
  const guint count = sip_message_count_blocks (invite->message, SIP_BLOCK_MSD);

  sip_verdict_inspect_body (verdict, invite->message);
  if (!invite->message->sdp)
    sip_verdict_fault (verdict, "there is no SDP");
  if (count != 1)
    sip_verdict_fault (verdict, "there are %u MSD parts", count);
  if (invite->block)
    sip_verdict_inspect_type (verdict, invite->block);
  sip_verdict_close (verdict, SIP_LINE_BODY);
  if (!invite->block)
    return;
  sip_verdict_inspect_reference (verdict, invite->message, invite->block);
  sip_verdict_close (verdict, SIP_LINE_CONTENT_ID);
  sip_verdict_inspect_disposition (verdict, invite->block, TRUE);
  sip_verdict_close (verdict, SIP_LINE_DISPOSITION);
}

static void
check_headers (SipVerdict *verdict, const SipMessage *invite)
{
  if (sip_header_has (invite->head, "Accept", SIP_CONTROL_TYPE_OF_3GPP))
    sip_verdict_misspelt (verdict, "the type " SIP_CONTROL_TYPE_OF_3GPP " in Accept");
  else if (!sip_header_has (invite->head, "Accept", SIP_CONTROL_TYPE))
    sip_verdict_fault (verdict, "no Accept names " SIP_CONTROL_TYPE);
  sip_verdict_close (verdict, SIP_LINE_ACCEPT);
  sip_verdict_inspect_package (verdict, invite, "Recv-Info");
  sip_verdict_close (verdict, SIP_LINE_RECV_INFO);
}

/* An rtpmap counts only if the open audio line before it lists its payload type. */
static gboolean
offers_amr (const SipPart *sdp)
{
  g_autofree char *text = sdp && g_bytes_get_size (sdp->content) > 0
      ? g_ascii_strdown (
            g_bytes_get_data (sdp->content, NULL), (gssize) g_bytes_get_size (sdp->content))
      : g_strdup ("");
  g_auto (GStrv) lines = g_strsplit_set (text, "\r\n", 0);
  g_auto (GStrv) media = NULL;

  for (char **line = lines; *line; line++) {
    g_auto (GStrv) words = g_strsplit_set (*line, " \t", 0);

    if (g_str_has_prefix (*line, "m=")) {
      g_strfreev (media);
      media = g_strv_length (words) > 3 && g_str_equal (words[0], "m=audio") &&
              !g_str_equal (words[1], "0")
          ? g_steal_pointer (&words)
          : NULL;
    } else if (media && g_str_has_prefix (*line, "a=rtpmap:") &&
        g_strv_contains ((const char *const *) media + 3, words[0] + strlen ("a=rtpmap:")) &&
        (strstr (*line, " amr/8000") || strstr (*line, " amr-wb/16000"))) {
      return TRUE;
    }
  }
  return FALSE;
}

static void
check_codecs (SipVerdict *verdict, const SipMessage *invite)
{
  if (!offers_amr (invite->sdp))
    sip_verdict_fault (verdict, "neither is offered");
  if (verdict->rules->leeway.is_behind_gateway)
    sip_verdict_close_mildly (verdict, SIP_LINE_CODECS);
  else
    sip_verdict_close (verdict, SIP_LINE_CODECS);
}

/* TS 23.167 7.7.2: a unit leaves the MSD out if its cell does not announce eCall over IMS. */
static gboolean
may_have_left_msd_out (const JudgedInvite *invite)
{
  g_autofree char *reference = sip_message_get_reference (invite->message, SIP_BLOCK_MSD);

  return (invite->by_uri || invite->by_to) && !invite->block && !reference &&
      !invite->message->body->fault && invite->message->sdp;
}

static void
add_details (SipVerdict *verdict, const SipMessage *invite)
{
  g_autofree char *uri = sip_printable (invite->uri);
  g_autofree char *from_value = sip_header_get (invite->head, "From");
  g_autofree char *from_uri = sip_value_uri (from_value ? from_value : "");
  g_autofree char *from = sip_printable (from_uri);

  gst_ecall_result_set_details (verdict->result, "request-uri", G_TYPE_STRING, uri, "from",
      G_TYPE_STRING, from, "transport", G_TYPE_STRING, invite->is_tcp ? "TCP" : "UDP", "size-bytes",
      G_TYPE_INT, (int) invite->size, NULL);
}

void
sip_judge_invite (const SipLog *log, const SipRules *rules, GPtrArray *results)
{
  const SipMessage *message = sip_log_invite (log);
  const SipBlock *block = sip_message_get_block (message, SIP_BLOCK_MSD);
  g_autofree char *to_value = sip_header_get (message->head, "To");
  g_autofree char *to = sip_value_uri (to_value);
  gboolean is_uri_misspelt = FALSE, is_to_misspelt = FALSE;
  const JudgedInvite invite = { message, block, block && block->msd ? &block->msd->fields : NULL,
    to, sip_service_of_uri (message->uri, &is_uri_misspelt),
    sip_service_of_uri (to, &is_to_misspelt) };
  SipVerdict verdict;

  sip_verdict_begin (&verdict, log, rules, "invite", "RFC 8147", "INVITE of the IVS");
  add_details (&verdict, message);
  if (is_uri_misspelt || is_to_misspelt)
    sip_verdict_misspelt (&verdict, "the URN %s", is_uri_misspelt ? message->uri : to);
  check_addresses (&verdict, &invite);
  if (may_have_left_msd_out (&invite)) {
    gst_ecall_result_withhold (verdict.result,
        "The INVITE has no MSD. That is right only if the cell does not announce eCall over IMS. "
        "Have it announce that, and call again.");
  } else {
    check_body (&verdict, &invite);
    check_headers (&verdict, message);
  }
  check_codecs (&verdict, message);
  sip_verdict_end (&verdict, results);
}
