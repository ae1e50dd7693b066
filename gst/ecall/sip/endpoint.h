/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One end of eCalls over SIP. The signalling runs in a thread of its own; any thread may call
 * these. The voice moves only as fast as sip_endpoint_exchange() is called. */
#pragma once

#include "settings.h"

typedef struct SipEndpoint SipEndpoint;

typedef enum {
  SIP_ORDER_DIAL = 1 << 0,
  SIP_ORDER_HANG_UP = 1 << 1,
  SIP_ORDER_REQUEST_MSD = 1 << 2,
  SIP_ORDER_RESYNC = 1 << 3,
} SipOrder;

/* It listens when this returns. @settings must outlive it. */
SipEndpoint *sip_endpoint_new (const SipSettings *settings, GError **error);

/* Hangs up, waits a moment for the answers, and closes its sockets. The last findings stay. */
void sip_endpoint_close (SipEndpoint *endpoint);
void sip_endpoint_free (SipEndpoint *endpoint);

const char *sip_endpoint_get_address (const SipEndpoint *endpoint);
void sip_endpoint_order (SipEndpoint *endpoint, SipOrder order);

/* Sends the 20 ms of @voice that end at @now_us on the monotonic clock, and replaces them by what
 * is heard. The newest call has the voice, and any others get silence. An IVS dials on the first.
 */
void sip_endpoint_exchange (SipEndpoint *endpoint, gint16 *voice, int rate_hz, gint64 now_us);

/* The next event or result, or NULL. */
GstStructure *sip_endpoint_pop_finding (SipEndpoint *endpoint);

/* Whether it has had all the calls that it was set to. */
gboolean sip_endpoint_is_done (SipEndpoint *endpoint);

/* The property `call` of ecallsip. */
GstStructure *sip_endpoint_describe (SipEndpoint *endpoint);
