/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names that RFC 8147 registers, 3GPP's spellings of them, and our limits on a peer's input. */
#pragma once

#define SIP_URN_AUTOMATIC "urn:service:sos.ecall.automatic"
#define SIP_URN_MANUAL "urn:service:sos.ecall.manual"
#define SIP_URN_TEST "urn:service:test.sos.ecall"

/* The purpose in Call-Info, and the INFO package. */
#define SIP_MSD_NAME "EmergencyCallData.eCall.MSD"
#define SIP_MSD_TYPE "application/" SIP_MSD_NAME
/* The purpose in Call-Info, and the XML's root. */
#define SIP_CONTROL_NAME "EmergencyCallData.Control"
#define SIP_CONTROL_TYPE "application/" SIP_CONTROL_NAME "+xml"
#define SIP_CONTROL_TYPE_OF_3GPP "application/EmergencyCallData.eCall.Control+xml"
#define SIP_CONTROL_NAMESPACE "urn:ietf:params:xml:ns:EmergencyCallData:control"
#define SIP_SDP_TYPE "application/sdp"

#define SIP_ACTION_SEND_DATA "send-data"
#define SIP_DATATYPE_MSD "eCall.MSD"

/* RFC 3261 18.1.1 */
#define SIP_MAX_UDP_REQUEST_BYTES 1300
/* TS 26.269 6.3 and 6.4, step 3 */
#define SIP_SYNC_LIMIT_S 20
#define SIP_SYNC_TRIES 5
#define SIP_SYNC_TRIES_WITH_WARPING 50
/* EN 15722:2020, which EU 2024/1180 prescribes */
#define SIP_EU_MSD_VERSION 3
/* RFC 8147 has no timers. This is ours, for each answer that the other end owes. */
#define SIP_DEFAULT_TIMEOUT_S 5

#define SIP_MAX_MESSAGE_BYTES 32768
#define SIP_MAX_PARTS 32
#define SIP_MAX_MULTIPART_DEPTH 4
#define SIP_MAX_XML_DEPTH 16
#define SIP_MAX_CONTROL_ITEMS 32
#define SIP_MAX_MESSAGES_IN_A_CALL 1000
#define SIP_MAX_CALLS_AT_ONCE 64
