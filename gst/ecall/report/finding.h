/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A result or a modem event as a downstream query. An event waits in queues, where a flush or a
 * stop discards it, and the application may drop a message. A query reaches ecallreport at once. */
#pragma once

#include <gst/gst.h>

/* Offers @finding to everything downstream of @element. Hold no object lock. */
void ecall_finding_offer (GstElement *element, const GstStructure *finding, guint32 seqnum);

/* The finding in such a query, or NULL for any other query. Leave the query unanswered, so that it
 * goes on to the other branches of a tee. */
const GstStructure *ecall_finding_parse_query (GstQuery *query, guint32 *seqnum);
