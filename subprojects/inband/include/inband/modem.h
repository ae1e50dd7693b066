/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The eCall in-band modem (3GPP TS 26.267): the vehicle's end, the PSAP's end and a call monitor.
 *
 * Audio is 8000 samples a second, a frame for a frame. Each object makes its allocations in _new,
 * shares nothing with another, and may be used from one thread at a time. Positions count samples
 * from the first frame after _new or _reset. */
#ifndef INBAND_MODEM_H
#define INBAND_MODEM_H

#include <inband/tables.h>

#include <stdbool.h>
#include <stdint.h>

#define INBAND_RATE_HZ 8000
#define INBAND_FRAME_SAMPLES 160
#define INBAND_PAYLOAD_BYTES 140
#define INBAND_NO_HLACK (-1)

typedef enum {
  INBAND_UPLINK,
  INBAND_DOWNLINK,
} InbandDirection;

typedef enum {
  INBAND_EVENT_SEND,
  INBAND_EVENT_START,
  INBAND_EVENT_NACK,
  INBAND_EVENT_ACK,
  INBAND_EVENT_HLACK, /* value: its four bits */
  INBAND_EVENT_BURST, /* value: an InbandMode */
  INBAND_EVENT_MSD, /* value: how many redundancy versions had begun */
  INBAND_EVENT_SYNC_LOST, /* value: how many redundancy versions had begun; 0 on the downlink */
  INBAND_EVENT_TIMEOUT, /* value: an InbandTimeout */
} InbandEventKind;

typedef enum {
  INBAND_TIMEOUT_VERSIONS = 0, /* a burst ran through its eight versions in vain */
  INBAND_TIMEOUT_STARTS = 1, /* 200 s of asking brought no MSD */
  INBAND_TIMEOUT_T3 = 3,
  INBAND_TIMEOUT_T4 = 4,
  INBAND_TIMEOUT_T5 = 5,
  INBAND_TIMEOUT_T6 = 6,
  INBAND_TIMEOUT_T7 = 7,
  INBAND_TIMEOUT_T8 = 8,
} InbandTimeout;

/* How the parity bits of a burst fit the MSD that it gave. */
typedef enum {
  INBAND_PARITY_UNTOLD, /* too few had arrived to tell the interleaver from its inverse */
  INBAND_PARITY_FITS,
  INBAND_PARITY_FITS_INVERSE, /* the sender reads the interleaver the other way */
  INBAND_PARITY_FITS_NEITHER, /* the MSD's own bits gave it; a poor line would not have */
} InbandParity;

/* Something heard, or a wait that ran out. */
typedef struct {
  InbandEventKind kind;
  InbandDirection direction;
  int value;
  int channel; /* the monitor's input channel; otherwise 0 */
  int64_t start_sample; /* where its tone starts; when a burst ends, the tone of that burst */
  int64_t heard_sample; /* the end of the frame in which the receiver knew of it */
  bool inverted; /* the line negates its samples */
  bool reliable; /* a message whose codeword is beyond doubt */
  /* An IVS takes this message: it is locked, and an ACK or HLACK has come often enough. */
  bool accepted;
  float quality; /* normalised correlation of the preamble, 0 to 1 */
  float amplitude; /* of the preamble's pulses, which are sent at 20000 */
  float information; /* when a burst ends: how much had arrived, in MSDs; about 1.1 decodes */
  InbandParity parity; /* INBAND_EVENT_MSD only */
  uint8_t msd[INBAND_PAYLOAD_BYTES]; /* the same */
} InbandEvent;

/* "send", "start", "nack", "ack", "hlack", "burst", "msd", "sync-lost" or "timeout". */
const char *inband_event_name (InbandEventKind kind);

/* What a PSAP keeps back, so that the timers of an IVS run out. */
typedef enum {
  INBAND_WITHHOLD_NONE,
  INBAND_WITHHOLD_START, /* it stays silent */
  INBAND_WITHHOLD_ACK, /* it goes on as if no burst decoded, until the IVS has stopped for 5 s */
} InbandWithhold;

/* The timers are those of EN 16062, in milliseconds; 0 turns one off. */
typedef struct {
  bool push; /* the IVS begins with SEND, and the PSAP waits for it */
  int hlack; /* PSAP: 0 to 15 is sent in five HLACK; INBAND_NO_HLACK sends five ACK instead */
  int acks_before_hlack; /* PSAP: 0 or more; the conformance tests of TS 26.269 have 4 */
  uint32_t t3_ms; /* IVS: how long SEND is repeated; when off, five times */
  uint32_t t4_ms; /* PSAP: from the start until SEND */
  uint32_t t5_ms; /* IVS: from the start until START */
  uint32_t t6_ms; /* IVS: from ACK until HLACK */
  uint32_t t7_ms; /* IVS: from the first burst until ACK */
  uint32_t t8_ms; /* PSAP: from the first START until the MSD */
  InbandWithhold withhold; /* PSAP */
  /* PSAP: tries to decode only when the reference receiver does, at the end of version 0 and of
   * each later field. Otherwise it tries with every frame. */
  bool reference_timing;
} InbandSettings;

/* Pull mode, no HLACK, four ACK before one that is set, and every timer off. */
InbandSettings inband_settings_default (void);

/* Every _new copies its arguments and takes NULL tables for the stand-ins. It returns NULL when
 * memory is short or inband_tables_check() refuses the tables. After each _process, call
 * _next_event until it returns false: the next _process discards what was left. `in` and `out` may
 * be the same array. */

typedef struct InbandIvs InbandIvs;

typedef enum {
  INBAND_IVS_IDLE,
  INBAND_IVS_PUSHING,
  INBAND_IVS_SENDING,
  INBAND_IVS_ACKNOWLEDGED, /* it has accepted ACK or HLACK */
  INBAND_IVS_GAVE_UP, /* T5, T6 or T7 ran out; it stays silent until _reset */
} InbandIvsState;

InbandIvs *inband_ivs_new (const InbandSettings *settings, const InbandTables *tables,
    const uint8_t msd[INBAND_PAYLOAD_BYTES]);
void inband_ivs_reset (InbandIvs *ivs);
void inband_ivs_free (InbandIvs *ivs);
/* Takes effect with the next burst. */
void inband_ivs_set_msd (InbandIvs *ivs, const uint8_t msd[INBAND_PAYLOAD_BYTES]);
void inband_ivs_process (
    InbandIvs *ivs, const int16_t in[INBAND_FRAME_SAMPLES], int16_t out[INBAND_FRAME_SAMPLES]);
bool inband_ivs_next_event (InbandIvs *ivs, InbandEvent *event);
InbandIvsState inband_ivs_state (const InbandIvs *ivs);
/* Where in the output the first burst of this transfer starts, or -1. */
int64_t inband_ivs_burst_sample (const InbandIvs *ivs);
/* The HLACK value that it has accepted (heard three times running, or twice reliably), or
 * INBAND_NO_HLACK. */
int inband_ivs_hlack (const InbandIvs *ivs);

/* How long the IVS sends. A burst is followed by its sync fragments, also after its MSD. */
typedef struct {
  int64_t last_sample; /* the end of the latest fragment, or -1 */
  bool sending; /* no fragment has been missed since */
  bool followed; /* more fragments are still looked for */
  bool complete; /* the burst ran through its eight versions */
} InbandUplink;

typedef struct InbandPsap InbandPsap;

typedef enum {
  INBAND_PSAP_IDLE,
  INBAND_PSAP_ASKING,
  INBAND_PSAP_RECEIVING,
  INBAND_PSAP_ACKNOWLEDGING,
  INBAND_PSAP_CONFIRMING,
} InbandPsapState;

/* In pull mode its first frame begins a START. */
InbandPsap *inband_psap_new (const InbandSettings *settings, const InbandTables *tables);
void inband_psap_reset (InbandPsap *psap);
void inband_psap_free (InbandPsap *psap);
/* The application's look at the bytes that have arrived. If it returns false, they get five ACK
 * and no HLACK. Without one, all bytes are confirmed. */
typedef bool (*InbandConfirmFunc) (void *user, const uint8_t msd[INBAND_PAYLOAD_BYTES]);
void inband_psap_set_confirm (InbandPsap *psap, InbandConfirmFunc confirm, void *user);
/* The operator asks for the MSD, or for it again. Ignored while a transfer is under way. */
void inband_psap_request (InbandPsap *psap);
void inband_psap_process (
    InbandPsap *psap, const int16_t in[INBAND_FRAME_SAMPLES], int16_t out[INBAND_FRAME_SAMPLES]);
bool inband_psap_next_event (InbandPsap *psap, InbandEvent *event);
InbandPsapState inband_psap_state (const InbandPsap *psap);
/* Where in the output the first START of this transfer starts, or -1. */
int64_t inband_psap_start_sample (const InbandPsap *psap);
InbandUplink inband_psap_uplink (const InbandPsap *psap);

typedef struct InbandMonitor InbandMonitor;

/* Listens to one or two channels, each with either direction. */
InbandMonitor *inband_monitor_new (const InbandTables *tables, int channels);
void inband_monitor_reset (InbandMonitor *monitor);
void inband_monitor_free (InbandMonitor *monitor);
/* `in` is one frame of every channel, interleaved. */
void inband_monitor_process (InbandMonitor *monitor, const int16_t *in);
/* Ends the recording, so that the last events come out. Only _reset can start another. */
void inband_monitor_drain (InbandMonitor *monitor);
/* With two channels, the first events of each direction come 0.7 s after they were heard. */
bool inband_monitor_next_event (InbandMonitor *monitor, InbandEvent *event);
InbandUplink inband_monitor_uplink (const InbandMonitor *monitor);
/* Whether both channels have the uplink at much the same level, as in a mono recording that was
 * saved as stereo. */
bool inband_monitor_channels_are_alike (const InbandMonitor *monitor);

#endif
