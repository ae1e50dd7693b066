/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "receiver.h"

#include <math.h>
#include <string.h>

/* How far from its expected place a fragment is sought: near for drift, far for dropped and
 * repeated frames. The longest field and twice the far reach must fit in a History. */
#define NEAR_SAMPLES 2
#define FAR_SAMPLES (5 * INBAND_FRAME_SAMPLES)
#define MAX_DRIFT_SAMPLES 8
/* Match.whole of a fragment. One that is far away has had many more chances to be an accident. */
#define MIN_NEAR 0.17f
#define MIN_FAR 0.3f
#define MIN_FAR_PULSES 0.6f
#define FAR_ADVANTAGE 1.4f
#define CLEAR_NEAR 0.4f
#define MIN_PREAMBLE_HEAD 0.6f

#define MAX_MISSES 4 /* unverified */
#define MAX_CANDIDATE_MISSES 2

/* Decoding is tried with every frame between these amounts of information. With more, something
 * is wrong that another frame will not cure, and it is tried after each field only. */
#define FIRST_TRY_BITS (1.0f * INBAND_BLOCK_BITS)
#define LAST_TRY_BITS (1.7f * INBAND_BLOCK_BITS)

void
inband_receiver_reset (Receiver *receiver, const InbandTables *tables)
{
  receiver->tables = tables;
  receiver->burst.live = false;
  memset (&receiver->input, 0, sizeof receiver->input);
  memset (receiver->candidates, 0, sizeof receiver->candidates);
}

/* A free candidate, or else the oldest. */
static Track *
spare_candidate (Receiver *receiver)
{
  Track *oldest = receiver->candidates;

  for (Track *track = oldest; track < receiver->candidates + RECEIVER_CANDIDATES; track++) {
    if (!track->live)
      return track;
    if (track->origin < oldest->origin)
      oldest = track;
  }
  return oldest;
}

void
inband_receiver_offer (Receiver *receiver, const Sync *sync)
{
  if (sync->kind == INBAND_EVENT_SEND)
    memset (receiver->candidates, 0, sizeof receiver->candidates);
  if (sync->kind != INBAND_EVENT_BURST)
    return;
  for (InbandMode mode = 0; mode < INBAND_MODES; mode++)
    if (sync->modes[mode])
      *spare_candidate (receiver) = (Track){ .live = true,
        .sync = *sync,
        .mode = mode,
        .origin = (double) sync->start_sample + sync->fraction };
}

bool
inband_receiver_is_busy (const Receiver *receiver)
{
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    if (receiver->candidates[i].live)
      return true;
  return receiver->burst.live;
}

typedef struct {
  enum {
    FRAGMENT_AWAITED,
    FRAGMENT_MISSED,
    FRAGMENT_FOUND
  } state;
  int64_t last_pulse;
  double shift; /* from where it was expected */
} Fragment;

static float
polarity_of (const Track *track)
{
  return track->sync.inverted ? -1 : 1;
}

static Match
match_fragment (const Correlator *correlator, int64_t last_pulse)
{
  return inband_correlator_match (
      correlator, last_pulse, PREAMBLE_PULSES - FRAGMENT_PULSES, FRAGMENT_PULSES);
}

/* Each search returns the best Match.whole, and where it is. */
static float
search_near (const Correlator *correlator, float polarity, int64_t expected, int64_t *place)
{
  float best = -1;

  for (int64_t n = expected - NEAR_SAMPLES; n <= expected + NEAR_SAMPLES; n++) {
    float whole = polarity * match_fragment (correlator, n).whole;

    if (whole > best) {
      best = whole;
      *place = n;
    }
  }
  return best;
}

static float
search_far (const Correlator *correlator, float polarity, int64_t expected, int64_t *place)
{
  float best = 0, whole[INBAND_FRAME_SAMPLES];

  for (int64_t from = expected - FAR_SAMPLES; from < expected + FAR_SAMPLES;
       from += INBAND_FRAME_SAMPLES) {
    inband_correlator_scan (correlator, from, FRAGMENT_PULSES, whole);
    for (int n = 0; n < INBAND_FRAME_SAMPLES; n++) {
      if (polarity * whole[n] > fmaxf (best, MIN_FAR) &&
          polarity * match_fragment (correlator, from + n).pulses >= MIN_FAR_PULSES) {
        best = polarity * whole[n];
        *place = from + n;
      }
    }
  }
  return best;
}

static Fragment
find_fragment (const Correlator *correlator, const Track *track, bool look_far)
{
  double exact =
      track->origin + inband_wire_field (track->mode, track->field).end + FRAGMENT_SAMPLES - 1;
  int64_t expected = llround (exact), place = expected, far_place = expected;

  if (correlator->signal.end <= expected + NEAR_SAMPLES + 1)
    return (Fragment){ .state = FRAGMENT_AWAITED };

  float near = search_near (correlator, polarity_of (track), expected, &place);
  bool found = near >= MIN_NEAR;

  if (look_far && near < CLEAR_NEAR) {
    if (correlator->signal.end <= expected + FAR_SAMPLES)
      return (Fragment){ .state = FRAGMENT_AWAITED };
    if (search_far (correlator, polarity_of (track), expected, &far_place) >
        FAR_ADVANTAGE * fmaxf (near, 0)) {
      place = far_place;
      found = true;
    }
  }
  if (!found)
    return (Fragment){ .state = FRAGMENT_MISSED };
  return (Fragment){ FRAGMENT_FOUND, place,
    (double) place + inband_correlator_fraction (correlator, place, FRAGMENT_PULSES) - exact };
}

static void
end_burst (Receiver *receiver, InbandEventKind kind, const uint8_t *msd, EventQueue *queue)
{
  Track *burst = &receiver->burst;
  int fields = burst->field + (receiver->open_symbols > 0) - burst->misses * (msd == NULL);
  int versions = fields < 1 ? 1 : (fields + VERSION_FIELDS - 1) / VERSION_FIELDS;
  InbandEvent *event = inband_queue_add_sync (
      queue, kind, kind == INBAND_EVENT_TIMEOUT ? INBAND_TIMEOUT_VERSIONS : versions, &burst->sync);

  event->information = (receiver->closed_bits + receiver->open_bits) / INBAND_BLOCK_BITS;
  if (msd)
    memcpy (event->msd, msd, INBAND_PAYLOAD_BYTES);
  burst->live = false;
}

void
inband_receiver_abandon (Receiver *receiver, EventQueue *queue)
{
  memset (receiver->candidates, 0, sizeof receiver->candidates);
  if (receiver->burst.live)
    end_burst (receiver, INBAND_EVENT_SYNC_LOST, NULL, queue);
}

static void
begin_burst (Receiver *receiver, const Track *candidate, EventQueue *queue)
{
  Track burst = *candidate;
  int missed_symbols = inband_wire_field (burst.mode, burst.field).first_symbol;

  if (receiver->burst.live)
    end_burst (receiver, INBAND_EVENT_SYNC_LOST, NULL, queue);
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    receiver->candidates[i].live &= receiver->candidates[i].origin > burst.origin;
  receiver->burst = burst;
  receiver->closed_bits = receiver->open_bits = 0;
  receiver->open_symbols = 0;
  for (int i = 0; i < missed_symbols; i++)
    for (int value = 0; value < SYMBOL_VALUES; value++)
      receiver->symbols[i].p[value] = 1.0f / SYMBOL_VALUES;
  inband_demodulator_reset (
      &receiver->demodulator, receiver->tables, burst.mode, burst.sync.inverted);
  inband_decoder_reset (&receiver->decoder, receiver->tables);
  inband_queue_add_sync (queue, INBAND_EVENT_BURST, (int) burst.mode, &burst.sync);
}

/* In fast mode the first fragment ends just where the preamble of a following message would. */
static bool
ends_a_preamble (const Correlator *correlator, const Track *track, int64_t last_pulse)
{
  Match head =
      inband_correlator_match (correlator, last_pulse, 0, PREAMBLE_PULSES - FRAGMENT_PULSES);

  return polarity_of (track) * head.pulses >= MIN_PREAMBLE_HEAD;
}

/* A far search would find the pulses of a running burst, or those of a later sync frame, as when
 * an IVS breaks off a SEND to begin its burst. */
static bool
has_rival (const Receiver *receiver, const Track *track)
{
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    if (receiver->candidates[i].live && receiver->candidates[i].origin > track->origin)
      return true;
  return receiver->burst.live;
}

static void
check_candidate (Receiver *receiver, const Correlator *correlator, Track *track, EventQueue *queue)
{
  Fragment fragment = find_fragment (correlator, track, !has_rival (receiver, track));

  if (fragment.state == FRAGMENT_FOUND) {
    track->live = !ends_a_preamble (correlator, track, fragment.last_pulse);
    if (track->live)
      begin_burst (receiver, track, queue);
  } else if (fragment.state == FRAGMENT_MISSED) {
    track->live = ++track->field < MAX_CANDIDATE_MISSES;
  }
}

/* The timing jumped somewhere in the field. Each symbol is read both ways, and the later it is,
 * the more the new timing counts. */
static void
read_across_slip (Receiver *receiver, FieldSpan span, double shift, Symbol *symbols)
{
  Symbol after[MAX_FIELD_SYMBOLS];

  inband_demodulator_process (&receiver->demodulator, &receiver->input, span, false, symbols);
  span.start += shift;
  inband_demodulator_process (&receiver->demodulator, &receiver->input, span, false, after);
  for (int i = 0; i < span.symbols; i++) {
    float weight = 0.15f + 0.7f * (float) i / (float) span.symbols;

    for (int value = 0; value < SYMBOL_VALUES; value++)
      symbols[i].p[value] += weight * (after[i].p[value] - symbols[i].p[value]);
  }
}

static void
close_field (Receiver *receiver, Fragment fragment)
{
  Track *burst = &receiver->burst;
  WireField field = inband_wire_field (burst->mode, burst->field);
  Symbol *symbols = receiver->symbols + field.first_symbol;
  FieldSpan span = { burst->origin + field.start, 0, field.symbols };
  bool found = fragment.state == FRAGMENT_FOUND;
  /* A small shift is as likely the codec's doing as the clock's. */
  double shift = fabs (fragment.shift) < 1 ? fragment.shift / 2 : fragment.shift;

  if (fabs (shift) > MAX_DRIFT_SAMPLES) {
    read_across_slip (receiver, span, shift, symbols);
  } else {
    span.start += shift / 4;
    span.drift = 0.75 * shift / field.symbols;
    inband_demodulator_process (&receiver->demodulator, &receiver->input, span, found, symbols);
  }
  receiver->closed_bits += inband_symbols_information (symbols, field.symbols);
  receiver->open_bits = 0;
  receiver->open_symbols = 0;
  burst->origin += shift;
  burst->misses = found ? 0 : burst->misses + 1;
  burst->field++;
}

/* Reads what has arrived of the current field, if that could be enough. True if it did. */
static bool
peek_at_field (Receiver *receiver)
{
  const Track *burst = &receiver->burst;
  WireField field = inband_wire_field (burst->mode, burst->field);
  Symbol *symbols = receiver->symbols + field.first_symbol;
  FieldSpan span = { .start = burst->origin + field.start };
  double arrived = ((double) receiver->input.end - DEMODULATOR_MARGIN - span.start) /
      inband_slot_samples (burst->mode);
  float bits = receiver->closed_bits + receiver->open_bits;

  span.symbols = (int) fmin (arrived, field.symbols);

  int fresh = span.symbols - receiver->open_symbols;

  if (fresh <= 0 || bits + (float) (SYMBOL_BITS * fresh) < FIRST_TRY_BITS || bits > LAST_TRY_BITS)
    return false;
  inband_demodulator_process (&receiver->demodulator, &receiver->input, span, false, symbols);
  receiver->open_symbols = span.symbols;
  receiver->open_bits = inband_symbols_information (symbols, span.symbols);
  return true;
}

static void
follow_burst (Receiver *receiver, const Correlator *correlator, EventQueue *queue)
{
  Track *burst = &receiver->burst;
  Fragment fragment = find_fragment (correlator, burst, true);
  uint8_t msd[INBAND_PAYLOAD_BYTES];

  if (fragment.state != FRAGMENT_AWAITED) {
    close_field (receiver, fragment);
    /* The field may now read differently, and the decoder must not cling to the old reading. */
    inband_decoder_reset (&receiver->decoder, receiver->tables);
  } else if (!peek_at_field (receiver)) {
    return;
  }

  int count = inband_wire_field (burst->mode, burst->field).first_symbol + receiver->open_symbols;

  if (receiver->closed_bits + receiver->open_bits >= FIRST_TRY_BITS &&
      inband_decoder_process (&receiver->decoder, receiver->symbols, count, msd))
    end_burst (receiver, INBAND_EVENT_MSD, msd, queue);
  else if (burst->misses >= MAX_MISSES)
    end_burst (receiver, INBAND_EVENT_SYNC_LOST, NULL, queue);
  else if (burst->field == BURST_FIELDS)
    end_burst (receiver, INBAND_EVENT_TIMEOUT, NULL, queue);
}

void
inband_receiver_process (Receiver *receiver, const Correlator *correlator,
    const int16_t in[INBAND_FRAME_SAMPLES], EventQueue *queue)
{
  for (int n = 0; n < INBAND_FRAME_SAMPLES; n++)
    history_push (&receiver->input, in[n]);
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    if (receiver->candidates[i].live)
      check_candidate (receiver, correlator, &receiver->candidates[i], queue);
  if (receiver->burst.live)
    follow_burst (receiver, correlator, queue);
}
