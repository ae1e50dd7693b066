/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The modem alone: its channel code, and whole calls over a line with faults. */
#include <inband/signals.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FRAME INBAND_FRAME_SAMPLES
#define SECONDS(s) ((int) ((s) *INBAND_RATE_HZ))
#define MAX_SAMPLES SECONDS (40)
#define DELAY_SAMPLES 837
#define KINDS (INBAND_EVENT_TIMEOUT + 1)

#define CHECK(condition) check ((condition), #condition, __func__, __LINE__)

static int failures;

static void
check (bool holds, const char *text, const char *function, int line)
{
  if (!holds) {
    fprintf (stderr, "%s, line %d: %s\n", function, line, text);
    failures++;
  }
}

static double
uniform (uint64_t *seed)
{
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (double) (*seed >> 11) / (double) (1ULL << 53);
}

static double
gaussian (uint64_t *seed)
{
  double sum = -6;

  for (int i = 0; i < 12; i++)
    sum += uniform (seed);
  return sum;
}

/* Both directions have the same faults. Times are from the start of the first burst. */
typedef struct {
  double gain_db, noise_rms, drift_ppm, echo, offset;
  bool inverted;
  struct {
    int at, samples; /* more than 0 drops samples, less than 0 repeats them */
  } slips[4];
  int mute_from, mute_to; /* the uplink only */
  int garble_to; /* the uplink's first bursts keep nothing but their sync pulses */
} Faults;

typedef struct {
  int counts[KINDS];
  InbandEvent last[KINDS];
} Heard;

typedef struct {
  Heard ivs, psap;
  InbandIvsState ivs_state;
  InbandPsapState psap_state;
  int hlack;
  int64_t burst_sample;
  bool intact;
} Outcome;

/* What the far end hears at sample `n`, by windowed-sinc interpolation. */
static double
arriving (const int16_t *sent, int n, int64_t burst, const Faults *faults)
{
  double position = n * (1 - faults->drift_ppm / 1e6) - DELAY_SAMPLES, sum = 0;

  for (int i = 0; burst >= 0 && i < 4; i++)
    if (n - DELAY_SAMPLES >= burst + faults->slips[i].at)
      position += faults->slips[i].samples;
  if (position < 8)
    return 0;
  if (faults->drift_ppm == 0)
    return sent[(int) position];
  for (int k = (int) position - 7; k <= (int) position + 8; k++) {
    double x = 3.141592653589793 * (position - k);

    sum += sent[k] * (x == 0 ? 1 : sin (x) / x * (0.5 + 0.5 * cos (x / 8)));
  }
  return sum;
}

static void
transmit (const int16_t *far, const int16_t *near, int from, int64_t burst, const Faults *faults,
    uint64_t *seed, int16_t *out)
{
  double gain = pow (10, faults->gain_db / 20) * (faults->inverted ? -1 : 1);

  for (int n = from; n < from + FRAME; n++) {
    double sample = gain * arriving (far, n, burst, faults) + faults->offset;

    if (n >= 2 * FRAME)
      sample += faults->echo * near[n - 2 * FRAME];
    if (faults->noise_rms > 0)
      sample += faults->noise_rms * gaussian (seed);
    out[n - from] = (int16_t) lround (fmax (-32768, fmin (32767, sample)));
  }
}

static void
spoil_uplink (int16_t *frame, int since_burst, const Faults *faults)
{
  for (int n = 0; n < FRAME; n++, since_burst++)
    if ((since_burst >= faults->mute_from && since_burst < faults->mute_to) ||
        (since_burst >= INBAND_SYNC_SAMPLES && since_burst < faults->garble_to &&
            abs (frame[n]) != 20000))
      frame[n] = 0;
}

static void
note (Heard *heard, const InbandEvent *event)
{
  heard->counts[event->kind]++;
  heard->last[event->kind] = *event;
}

static Outcome
call_with (InbandSettings settings, Faults faults, double seconds, const InbandTables *psap_tables)
{
  static int16_t uplink[MAX_SAMPLES], downlink[MAX_SAMPLES];
  static uint64_t seed = 1;
  uint8_t msd[INBAND_PAYLOAD_BYTES];
  Outcome outcome = { .burst_sample = -1 };
  InbandEvent event;

  for (int i = 0; i < INBAND_PAYLOAD_BYTES; i++)
    msd[i] = (uint8_t) (256 * uniform (&seed));

  InbandIvs *ivs = inband_ivs_new (&settings, NULL, msd);
  InbandPsap *psap = inband_psap_new (&settings, psap_tables);

  for (int n = 0; n < SECONDS (seconds); n += FRAME) {
    transmit (downlink, uplink, n, outcome.burst_sample, &faults, &seed, uplink + n);
    transmit (uplink, downlink, n, outcome.burst_sample, &faults, &seed, downlink + n);
    inband_ivs_process (ivs, uplink + n, uplink + n);
    inband_psap_process (psap, downlink + n, downlink + n);
    outcome.burst_sample = inband_ivs_burst_sample (ivs);
    if (outcome.burst_sample >= 0)
      spoil_uplink (uplink + n, (int) (n - outcome.burst_sample), &faults);
    while (inband_ivs_next_event (ivs, &event))
      note (&outcome.ivs, &event);
    while (inband_psap_next_event (psap, &event))
      note (&outcome.psap, &event);
  }

  outcome.intact = outcome.psap.counts[INBAND_EVENT_MSD] == 1 &&
      memcmp (outcome.psap.last[INBAND_EVENT_MSD].msd, msd, sizeof msd) == 0;
  outcome.ivs_state = inband_ivs_state (ivs);
  outcome.psap_state = inband_psap_state (psap);
  outcome.hlack = inband_ivs_hlack (ivs);
  inband_ivs_free (ivs);
  inband_psap_free (psap);
  return outcome;
}

static Outcome
call (Faults faults, double seconds)
{
  return call_with (inband_settings_default (), faults, seconds, NULL);
}

static bool
first_burst_delivers (Faults faults)
{
  Outcome outcome = call (faults, 9);

  return outcome.intact && outcome.psap.counts[INBAND_EVENT_BURST] == 1 &&
      outcome.psap.last[INBAND_EVENT_BURST].start_sample < outcome.burst_sample + SECONDS (0.2) &&
      outcome.ivs_state == INBAND_IVS_ACKNOWLEDGED;
}

/* Long division of the bytes 0 to 139 by the generator gives this remainder. */
static void
test_crc (void)
{
  uint8_t bits[8 * INBAND_PAYLOAD_BYTES];

  for (int i = 0; i < (int) sizeof bits; i++)
    bits[i] = (i / 8) >> (7 - i % 8) & 1;
  CHECK (inband_crc (bits, sizeof bits) == 0x04591B4);
}

static void
test_stand_ins (void)
{
  static InbandTables tables;
  static bool sent[INBAND_VERSIONS][INBAND_CODED_BITS];
  InbandTablesFault fault;

  inband_tables_stand_in (&tables);
  CHECK (inband_tables_check (&tables, NULL));
  for (int version = 0; version < INBAND_VERSIONS; version++)
    for (int i = 0; i < INBAND_VERSION_BITS; i++)
      sent[version][tables.versions[version][i]] = true;
  for (int i = 0; i < INBAND_CODED_BITS; i++)
    CHECK (i < INBAND_BLOCK_BITS ? sent[0][i] && sent[2][i] && sent[4][i] && sent[6][i]
                                 : sent[0][i] || sent[1][i] || sent[2][i] || sent[3][i]);

  InbandSettings settings = inband_settings_default ();

  tables.interleaver[700] = tables.interleaver[3];
  CHECK (!inband_tables_check (&tables, &fault));
  CHECK (strcmp (fault.array, "interleaverSeq") == 0 && fault.index == 700);
  CHECK (inband_psap_new (&settings, &tables) == NULL);
}

static void
test_pull (void)
{
  Outcome outcome = call ((Faults){ 0 }, 7);
  const InbandEvent *msd = &outcome.psap.last[INBAND_EVENT_MSD];

  CHECK (outcome.intact);
  CHECK (msd->start_sample == outcome.burst_sample + DELAY_SAMPLES);
  CHECK (msd->heard_sample - msd->start_sample <= SECONDS (1.44));
  /* The IVS answers the third START, within two frames. */
  CHECK (llabs (outcome.burst_sample - 3 * INBAND_MESSAGE_SAMPLES - DELAY_SAMPLES) <= 2 * FRAME);
  CHECK (outcome.ivs.counts[INBAND_EVENT_ACK] == 5 && outcome.ivs.counts[INBAND_EVENT_HLACK] == 0);
  CHECK (outcome.ivs_state == INBAND_IVS_ACKNOWLEDGED && outcome.psap_state == INBAND_PSAP_IDLE);
}

static void
test_push_and_hlack (void)
{
  for (int hlack = 0; hlack < 16; hlack++) {
    InbandSettings settings = { .push = true, .hlack = hlack, .acks_before_hlack = hlack % 5 };
    Outcome outcome = call_with (settings, (Faults){ .inverted = hlack & 1 }, 9, NULL);

    CHECK (outcome.intact && outcome.hlack == hlack);
    CHECK (outcome.psap.counts[INBAND_EVENT_SEND] == 5);
    CHECK (outcome.ivs.counts[INBAND_EVENT_ACK] == hlack % 5);
    CHECK (outcome.ivs.counts[INBAND_EVENT_HLACK] == 5);
    CHECK (outcome.ivs.last[INBAND_EVENT_HLACK].inverted == (hlack & 1));
  }
}

static void
test_levels (void)
{
  CHECK (first_burst_delivers ((Faults){ .gain_db = -50 }));
  CHECK (first_burst_delivers ((Faults){ .gain_db = 18 }));
  CHECK (first_burst_delivers ((Faults){ .gain_db = -20, .offset = 5000 }));
  CHECK (first_burst_delivers ((Faults){ .noise_rms = 5000 }));
  CHECK (first_burst_delivers ((Faults){ .echo = 0.1 }));
}

static void
test_slips (void)
{
  for (int at = 900; at < 12000; at += 530) {
    CHECK (first_burst_delivers ((Faults){ .slips = { { at + 1200, 3 * FRAME } } }));
    CHECK (first_burst_delivers ((Faults){ .slips = { { at + 1200, -FRAME } } }));
    CHECK (first_burst_delivers ((Faults){ .mute_from = at, .mute_to = at + 3 * FRAME }));
    CHECK (first_burst_delivers ((Faults){ .slips = { { at + 1200, FRAME }, { at + 3000, FRAME },
                                               { at + 5500, FRAME }, { at + 7000, -FRAME } } }));
    CHECK (call ((Faults){ .slips = { { at - 800, 3 * FRAME } } }, 12).intact);
  }
}

static void
test_drift (void)
{
  CHECK (first_burst_delivers ((Faults){ .drift_ppm = 100 }));
  CHECK (first_burst_delivers ((Faults){ .drift_ppm = -100, .noise_rms = 4000 }));
  CHECK (first_burst_delivers ((Faults){ .drift_ppm = 600 }));

  Outcome outcome = call ((Faults){ .drift_ppm = 6000 }, 15);

  CHECK (outcome.intact || outcome.psap.counts[INBAND_EVENT_MSD] == 0);
}

static void
test_restart_after_lost_sync (void)
{
  Outcome outcome = call ((Faults){ .mute_from = SECONDS (0.7), .mute_to = SECONDS (3) }, 10);

  CHECK (outcome.intact && outcome.psap.counts[INBAND_EVENT_SYNC_LOST] == 1);
  CHECK (outcome.psap.counts[INBAND_EVENT_BURST] == 2);
  CHECK (outcome.psap.last[INBAND_EVENT_BURST].value == INBAND_MODE_FAST);
  CHECK ((outcome.psap.last[INBAND_EVENT_BURST].start_sample - DELAY_SAMPLES) % FRAME == 87);
}

static void
test_robust_after_eight_versions (void)
{
  Outcome outcome = call ((Faults){ .garble_to = SECONDS (10.9) }, 18);

  CHECK (outcome.intact && outcome.ivs_state == INBAND_IVS_ACKNOWLEDGED);
  CHECK (outcome.psap.counts[INBAND_EVENT_TIMEOUT] == 1);
  CHECK (outcome.psap.last[INBAND_EVENT_BURST].value == INBAND_MODE_ROBUST);
}

static void
test_different_tables (void)
{
  static InbandTables tables;

  for (int changed = 0; changed < 2; changed++) {
    inband_tables_stand_in (&tables);
    for (int i = 0; i < INBAND_BLOCK_BITS; i++) {
      if (changed == 0)
        tables.scrambler[i] ^= i == 17;
      else
        for (int version = 0; version < INBAND_VERSIONS; version++)
          tables.versions[version][i] = (int16_t) i;
    }

    Outcome outcome = call_with (inband_settings_default (), (Faults){ 0 }, 33, &tables);

    CHECK (outcome.psap.counts[INBAND_EVENT_MSD] == 0);
    CHECK (outcome.psap.counts[INBAND_EVENT_TIMEOUT] == 2);
    CHECK (outcome.psap.last[INBAND_EVENT_TIMEOUT].information > 8);
  }
}

static bool
delivers_with_parity (const InbandTables *psap_tables, double noise_rms, InbandParity parity)
{
  Outcome outcome =
      call_with (inband_settings_default (), (Faults){ .noise_rms = noise_rms }, 9, psap_tables);

  return outcome.intact && outcome.psap.last[INBAND_EVENT_MSD].parity == parity;
}

static void
test_other_interleavers (void)
{
  static InbandTables sender, tables;

  inband_tables_stand_in (&sender);
  tables = sender;
  CHECK (delivers_with_parity (&tables, 0, INBAND_PARITY_FITS));
  inband_interleaver_invert (sender.interleaver, tables.interleaver);
  CHECK (delivers_with_parity (&tables, 0, INBAND_PARITY_FITS_INVERSE));
  CHECK (delivers_with_parity (&tables, 6000, INBAND_PARITY_FITS_INVERSE));
  for (int i = 0; i < INBAND_BLOCK_BITS; i++)
    tables.interleaver[i] = (int16_t) (i * 5 % INBAND_BLOCK_BITS);
  CHECK (delivers_with_parity (&tables, 0, INBAND_PARITY_FITS_NEITHER));
}

static bool
timed_out (const Heard *heard, InbandTimeout timer, int64_t sample)
{
  const InbandEvent *event = &heard->last[INBAND_EVENT_TIMEOUT];

  return heard->counts[INBAND_EVENT_TIMEOUT] > 0 && event->value == (int) timer &&
      llabs (event->heard_sample - sample) <= 2 * FRAME;
}

static void
test_timers (void)
{
  const Faults dead = { .gain_db = -200 }, deaf = { .mute_to = MAX_SAMPLES }, none = { 0 };
  Outcome outcome =
      call_with ((InbandSettings){ true, .t3_ms = 3000, .t4_ms = 4000 }, dead, 6, NULL);

  CHECK (timed_out (&outcome.ivs, INBAND_TIMEOUT_T3, SECONDS (3)));
  CHECK (timed_out (&outcome.psap, INBAND_TIMEOUT_T4, SECONDS (4)));

  outcome = call_with ((InbandSettings){ .t5_ms = 5000, .t8_ms = 4000 }, dead, 6, NULL);
  CHECK (timed_out (&outcome.ivs, INBAND_TIMEOUT_T5, SECONDS (5)));
  CHECK (timed_out (&outcome.psap, INBAND_TIMEOUT_T8, SECONDS (4)));
  CHECK (outcome.ivs_state == INBAND_IVS_GAVE_UP && outcome.psap_state == INBAND_PSAP_IDLE);

  outcome = call_with ((InbandSettings){ .t7_ms = 6000 }, deaf, 9, NULL);
  CHECK (timed_out (&outcome.ivs, INBAND_TIMEOUT_T7, outcome.burst_sample + SECONDS (6)));

  /* The IVS accepts the second of the five ACKs. */
  outcome = call_with ((InbandSettings){ .hlack = INBAND_NO_HLACK, .t6_ms = 5000 }, none, 11, NULL);
  CHECK (timed_out (&outcome.ivs, INBAND_TIMEOUT_T6,
      outcome.ivs.last[INBAND_EVENT_ACK].heard_sample + SECONDS (5 - 1.2)));

  outcome = call_with (
      (InbandSettings){ true, 0, 4, 2500, 2000, 5000, 5000, 5000, .t8_ms = 5000 }, none, 15, NULL);
  CHECK (outcome.intact && outcome.hlack == 0);
  CHECK (outcome.ivs.counts[INBAND_EVENT_TIMEOUT] + outcome.psap.counts[INBAND_EVENT_TIMEOUT] == 0);
}

int
main (void)
{
  test_crc ();
  test_stand_ins ();
  test_pull ();
  test_push_and_hlack ();
  test_levels ();
  test_slips ();
  test_drift ();
  test_restart_after_lost_sync ();
  test_robust_after_eight_versions ();
  test_different_tables ();
  test_other_interleavers ();
  test_timers ();
  return failures > 0;
}
