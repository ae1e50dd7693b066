/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The payload of an RTP packet with AMR or AMR-WB, in both packings. */
#include "fuzz.h"

#include <gst/ecall/rtp/amrpayload.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  for (int kind = 0; kind < 4; kind++) {
    AmrPayload payload;

    if (amr_payload_unpack (data, (guint) size, (AmrPacking){ kind / 2, kind % 2 }, &payload))
      g_assert_cmpuint (payload.count, <=, AMR_PAYLOAD_MAX_FRAMES);
  }
}
