/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The payload of an RTP packet with AMR, as the IMS test receives it, in both packings. */
#include "fuzz.h"

#include <gst/ecall/campaign/amrpayload.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  for (gboolean octet_aligned = FALSE; octet_aligned <= TRUE; octet_aligned++) {
    AmrPayload payload;

    if (amr_payload_unpack (data, (guint) size, octet_aligned, &payload))
      g_assert_cmpuint (payload.count, <=, AMR_PAYLOAD_MAX_FRAMES);
  }
}
