/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "compose.h"

#include <inband/msd.h>
#include <string.h>

#define EXAMPLE_MSD_HEX \
  "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010"

void
sip_compose_abilities (SipDraft *draft, gboolean is_ivs, const SipMessage *asked)
{
  g_autofree char *recv_info = asked ? sip_header_get (asked->head, "Recv-Info") : NULL;

  sip_draft_add_header (draft, "Allow", "INVITE, ACK, CANCEL, BYE, INFO, OPTIONS, UPDATE");
  sip_draft_add_header (draft, "Accept",
      is_ivs ? SIP_SDP_TYPE ", " SIP_CONTROL_TYPE
             : SIP_SDP_TYPE ", application/pidf+xml, " SIP_CONTROL_TYPE ", " SIP_MSD_TYPE);
  /* RFC 6086 5.2.3 */
  if (!asked || recv_info)
    sip_draft_add_header (draft, "Recv-Info", SIP_MSD_NAME);
}

/* Each part of a process gets an id of its own. They count from 1, so that a scripted peer can know
 * the first one. */
static void
add_block (
    SipDraft *draft, SipBlockKind kind, const char *disposition, gconstpointer data, gsize size)
{
  static int counts[2];
  const gboolean is_msd = kind == SIP_BLOCK_MSD;
  const char *purpose = is_msd ? SIP_MSD_NAME : SIP_CONTROL_NAME;
  g_autofree char *id = g_strdup_printf (is_msd ? "m%u@ivs.invalid" : "c%u@ecall.invalid",
      (guint) g_atomic_int_add (&counts[kind], 1) + 1);
  g_autofree char *reference = g_strdup_printf ("<cid:%s>;purpose=%s", id, purpose);
  g_autofree char *head =
      g_strdup_printf ("Content-ID: <%s>\r\nContent-Disposition: %s\r\n", id, disposition);

  sip_draft_add_header (draft, "Call-Info", reference);
  sip_draft_add_part (draft, is_msd ? SIP_MSD_TYPE : SIP_CONTROL_TYPE, head, data, size);
}

void
sip_compose_msd (SipDraft *draft, GBytes *msd, gboolean is_optional)
{
  add_block (draft, SIP_BLOCK_MSD, is_optional ? "by-reference;handling=optional" : "by-reference",
      g_bytes_get_data (msd, NULL), g_bytes_get_size (msd));
}

void
sip_compose_control (SipDraft *draft, const SipItem *items, gsize count)
{
  g_autofree char *xml = sip_control_format (items, count);

  add_block (draft, SIP_BLOCK_CONTROL, "by-reference", xml, strlen (xml));
}

SipDraft *
sip_compose_info (const SipMessage *theirs)
{
  g_autofree char *package = theirs ? sip_message_get_package (theirs, "Recv-Info") : NULL;
  SipDraft *draft = sip_draft_new ();

  sip_draft_add_header (draft, "Info-Package", package ? package : SIP_MSD_NAME);
  sip_draft_add_header (draft, "Content-Disposition", "Info-Package");
  return draft;
}

static gboolean
decode (GBytes *bytes, Msd *fields)
{
  return msd_decode (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), fields) == MSD_OK;
}

static GBytes *
encode (const Msd *fields, GBytes *otherwise)
{
  MsdBytes bytes;

  return msd_encode (fields, &bytes) == MSD_OK ? g_bytes_new (bytes.data, bytes.size)
                                               : g_bytes_ref (otherwise);
}

GBytes *
sip_compose_next_msd (GBytes *msd)
{
  Msd fields;

  if (!decode (msd, &fields))
    return g_bytes_ref (msd);
  fields.message_id++;
  return encode (&fields, msd);
}

GBytes *
sip_compose_example_msd (SipService service)
{
  g_autoptr (GBytes) example = gst_ecall_msd_parse_hex (EXAMPLE_MSD_HEX, NULL);
  Msd fields;

  decode (example, &fields);
  fields.automatic_activation = service == SIP_SERVICE_AUTOMATIC;
  fields.test_call = service == SIP_SERVICE_TEST || service == SIP_SERVICE_NONE;
  return encode (&fields, example);
}

const char *
sip_compose_urn (GBytes *msd)
{
  Msd fields;

  if (!decode (msd, &fields))
    return SIP_URN_AUTOMATIC;
  if (fields.test_call)
    return SIP_URN_TEST;
  return fields.automatic_activation ? SIP_URN_AUTOMATIC : SIP_URN_MANUAL;
}
