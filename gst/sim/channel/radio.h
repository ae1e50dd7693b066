/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A GSM full-rate traffic channel with ideal frequency hopping: the channel code of TS 45.003,
 * antipodal bits, one independent Rayleigh gain per burst, and Gaussian interference. */
#pragma once

#include <gst/sim/codec/speechcodec.h>

/* Es/N0 is this far below C/I. Unverified: it is fitted to recalled bit error rates of the GSM
 * error patterns EP1 to EP3 (5, 8 and 13 % at 10, 7 and 4 dB). */
#define RADIO_DEFAULT_RECEIVER_LOSS_DB 3.0

typedef struct Radio Radio;

/* Fails for a codec other than GSM full rate and AMR, and in a build without libosmocoding. */
Radio *radio_new (SpeechCodecId codec, double es_n0_db, guint32 seed, GError **error);
void radio_free (Radio *radio);

/* Sends one frame, and leaves in it what the receiver made of it. Call it for every frame, also
 * for those that DTX leaves out, since the fading goes on. */
void radio_process (Radio *radio, SpeechFrame *frame);

/* The share of wrong bits before the channel decoder, so far. */
double radio_raw_bit_error_rate (const Radio *radio);
