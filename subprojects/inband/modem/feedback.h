/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The downlink as an IVS takes it (TS 26.267 5.2): the lock, and which messages count. The monitor
 * follows the same rules, so that it times a call as the IVS would. */
#ifndef INBAND_FEEDBACK_H
#define INBAND_FEEDBACK_H

#include "detector.h"

/* All zeros is unlocked. */
typedef struct {
  bool locked;
  int64_t last_start_sample; /* of the latest sync frame in step */

  /* The same message, time after time. */
  InbandEventKind kind;
  int value;
  int count;
  int reliable; /* how many of the latest were */
} Feedback;

/* Takes any sync frame. True if it is a message that the IVS accepts: see InbandEvent. */
bool inband_feedback_hear (Feedback *feedback, const Sync *sync);

/* Call it with every frame. True once, when the lock is lost. */
bool inband_feedback_lose_lock (Feedback *feedback, int64_t now);

#endif
