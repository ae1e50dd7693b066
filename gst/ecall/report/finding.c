/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "finding.h"

#define QUERY_NAME "ecall-finding"

static gboolean
query_peer (GstElement *element, GstPad *srcpad, gpointer query)
{
  gst_pad_peer_query (srcpad, query);
  return TRUE;
}

void
ecall_finding_offer (GstElement *element, const GstStructure *finding, guint32 seqnum)
{
  g_autoptr (GstQuery) query = gst_query_new_custom (GST_QUERY_CUSTOM,
      gst_structure_new (
          QUERY_NAME, "finding", GST_TYPE_STRUCTURE, finding, "seqnum", G_TYPE_UINT, seqnum, NULL));

  gst_element_foreach_src_pad (element, query_peer, query);
}

const GstStructure *
ecall_finding_parse_query (GstQuery *query, guint32 *seqnum)
{
  const GstStructure *fields = gst_query_get_structure (query);

  if (!fields || !gst_structure_has_name (fields, QUERY_NAME) ||
      !gst_structure_has_field_typed (fields, "finding", GST_TYPE_STRUCTURE) ||
      !gst_structure_get_uint (fields, "seqnum", seqnum))
    return NULL;
  return gst_value_get_structure (gst_structure_get_value (fields, "finding"));
}
