/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Receives bursts: confirms a sync frame by its first sync fragment, follows the timing from one
 * fragment to the next, and tries to decode as soon as enough has arrived. */
#ifndef INBAND_RECEIVER_H
#define INBAND_RECEIVER_H

#include "decoder.h"
#include "event.h"

#define RECEIVER_CANDIDATES 4
/* How far from its expected place a fragment is sought, for dropped and repeated frames. The
 * longest field and twice this must fit in a History. */
#define FAR_SAMPLES (5 * INBAND_FRAME_SAMPLES)

/* A burst, or what may be one. */
typedef struct {
  bool live;
  Sync sync;
  InbandMode mode;
  double origin; /* where it would have started, going by its latest timing */
  int field; /* the first one whose fragment is still to come */
  int misses; /* fragments in a row that were not found */
} Track;

typedef struct {
  const InbandTables *tables;
  bool reference_timing;
  History input;
  Track candidates[RECEIVER_CANDIDATES];
  Track burst;
  float lobes[2 * FAR_SAMPLES]; /* the sum of its fragments' matches, around where they were due */
  Track tail; /* the rest of a burst that has given its MSD */
  int64_t last_fragment; /* where the latest of either ended, or NEVER */
  int64_t fragment_before; /* what that was until then */
  float fragment_amplitude;
  Sync message; /* the latest of the downlink's, if it is on this line too */
  bool complete; /* it was the last of its burst */
  Demodulator demodulator;
  Decoder decoder;
  Symbol symbols[BURST_SYMBOLS];
  float closed_bits; /* the information in the fields before burst.field */
  float open_bits; /* and in the symbols of that one, when last looked at */
  int open_symbols;
} Receiver;

void inband_receiver_reset (Receiver *receiver, const InbandTables *tables, bool reference_timing);

/* Tells it of a sync frame that the detector found. */
void inband_receiver_offer (Receiver *receiver, const Sync *sync);

/* Takes the frame that `correlator` has just taken. Queues BURST, and later one of MSD, SYNC_LOST
 * and TIMEOUT for it. */
void inband_receiver_process (Receiver *receiver, const Correlator *correlator,
    const int16_t in[INBAND_FRAME_SAMPLES], EventQueue *queue);

/* Whether it has a burst, or a sync frame that may begin one. */
bool inband_receiver_is_busy (const Receiver *receiver);

InbandUplink inband_receiver_uplink (const Receiver *receiver);

/* Drops the candidates, and ends a burst with SYNC_LOST. */
void inband_receiver_abandon (Receiver *receiver, EventQueue *queue);

#endif
