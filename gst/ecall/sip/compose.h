/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What our own messages carry for an eCall: RFC 8147 6 and 9. */
#pragma once

#include "message.h"

/* The headers that say what an end can take, for an INVITE or the 2xx to one. @asked is that
 * INVITE, or NULL for our own. */
void sip_compose_abilities (SipDraft *draft, gboolean is_ivs, const SipMessage *asked);

void sip_compose_msd (SipDraft *draft, GBytes *msd, gboolean is_optional);
void sip_compose_control (SipDraft *draft, const SipItem *items, gsize count);

/* The headers of an INFO. The package is spelt as the peer did in @theirs, which may be NULL. */
SipDraft *sip_compose_info (const SipMessage *theirs);

/* The same MSD with the next message identifier, as EN 15722 asks of each new one. Bytes that are
 * no MSD stay as they are. */
GBytes *sip_compose_next_msd (GBytes *msd);

/* The example of EN 15722:2020 A.3, with the flags that go with @service. */
GBytes *sip_compose_example_msd (SipService service);

/* The URN that goes with the MSD's flags. */
const char *sip_compose_urn (GBytes *msd);
