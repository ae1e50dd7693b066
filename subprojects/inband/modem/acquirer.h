/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a burst whose sync frame was too spoiled for the detector, or misled it.
 *
 * Lost codec frames can take the tone and half the preamble, and can raise a side lobe above the
 * true peak. So this matches the preamble and the first sync fragment as one pattern, which is
 * longer and has its side lobes elsewhere. It knows of a burst 0.4 s later than the detector. */
#ifndef INBAND_ACQUIRER_H
#define INBAND_ACQUIRER_H

#include "detector.h"

/* All zeros is the start. */
typedef struct {
  History preambles; /* Match.whole of a preamble that ends at each sample */
  float best; /* of the match that waits to be outdone, or 0 */
  int64_t fragment_end;
  Sync sync;
} Acquirer;

/* Call it after the detector has given the frame's sync frames. */
bool inband_acquirer_process (Acquirer *acquirer, const Detector *detector, Sync *sync);

#endif
