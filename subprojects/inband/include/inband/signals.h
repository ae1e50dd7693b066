/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The modem's signals without its protocol, for tests and for comparing with another modem. */
#ifndef INBAND_SIGNALS_H
#define INBAND_SIGNALS_H

#include <inband/modem.h>

#define INBAND_TONE_SAMPLES 512
#define INBAND_SYNC_SAMPLES 2080
#define INBAND_MESSAGE_SAMPLES 3200
#define INBAND_CRC_BITS 28
#define INBAND_CRC_POLYNOMIAL 0x1587C919u

/* The CRC of `count` bits, one in each byte. */
uint32_t inband_crc (const uint8_t *bits, int count);

/* 16 or 32. */
int inband_slot_samples (InbandMode mode);

/* The tone of `mode` and the preamble: raised as in a message, or plain as in a burst. */
void inband_sync_render (InbandMode mode, bool raised, int16_t out[INBAND_SYNC_SAMPLES]);

/* `kind` is SEND, START, NACK, ACK or HLACK; `value` is that of an HLACK. */
void inband_message_render (const InbandTables *tables, InbandEventKind kind, int value,
    int16_t out[INBAND_MESSAGE_SAMPLES]);

typedef struct {
  InbandMode mode;
  uint8_t bits[INBAND_VERSIONS][INBAND_VERSION_BITS];
} InbandBurst;

void inband_burst_encode (InbandBurst *burst, const InbandTables *tables, InbandMode mode,
    const uint8_t msd[INBAND_PAYLOAD_BYTES]);

/* The length of a sync frame and eight versions. */
int inband_burst_samples (InbandMode mode);

/* `count` samples from `position` on. Before and after the burst they are 0. */
void inband_burst_render (
    const InbandBurst *burst, const InbandTables *tables, int position, int count, int16_t *out);

#endif
