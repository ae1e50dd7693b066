/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "receiver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* How far from its expected place a fragment is sought, for drift. */
#define NEAR_SAMPLES 2
#define MAX_DRIFT_SAMPLES 8
/* Match.whole of a fragment. One that is far away has had many more chances to be an accident. */
#define MIN_NEAR 0.17f
#define MIN_FAR 0.3f
#define MIN_FAR_PULSES 0.6f
#define FAR_ADVANTAGE 1.4f
#define CLEAR_NEAR 0.4f
#define MIN_PREAMBLE_HEAD 0.6f

/* Against the preamble of a running burst: a weaker preamble may be an echo of the downlink, and a
 * weaker fragment after the MSD is taken for an accident. */
#define MAX_ECHO_AMPLITUDE 0.8f
#define MIN_TAIL_AMPLITUDE 0.4f

/* A preamble that the acquirer found against the one that it would replace. */
#define MIN_CORRECTION 0.7f
/* What the preamble counts for against a fragment, when the fragments point to another lobe. */
#define PREAMBLE_WEIGHT 0.5f
#define LOBE_ADVANTAGE 1.1f
#define LOBE_MEMORY 0.8f
#define LOBE_REACH (54 * PULSE_SPACING + MAX_DRIFT_SAMPLES) /* of the preamble's side lobes */

#define MAX_MISSES 4
#define MAX_CANDIDATE_MISSES 2

/* Decoding is tried with every frame between these amounts of information. With more, something
 * is wrong that another frame will not cure, and it is tried after each field only. */
#define FIRST_TRY_BITS (1.0f * INBAND_BLOCK_BITS)
#define LAST_TRY_BITS (1.7f * INBAND_BLOCK_BITS)

void
inband_receiver_reset (Receiver *receiver, const InbandTables *tables, bool reference_timing)
{
  receiver->tables = tables;
  receiver->reference_timing = reference_timing;
  receiver->burst.live = receiver->tail.live = receiver->complete = false;
  receiver->last_fragment = receiver->fragment_before = NEVER;
  receiver->message = (Sync){ .run = 0 };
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

/* A part of a loud preamble matches a fragment, so a mixed-in downlink could seem to keep a burst
 * going. The message may be recognised before that fragment, or after it. */
static void
retract_fragment (Receiver *receiver)
{
  const Sync *message = &receiver->message;
  int64_t into = receiver->last_fragment - message->start_sample;

  if (receiver->tail.live && into > INBAND_TONE_SAMPLES &&
      into < INBAND_SYNC_SAMPLES + FRAGMENT_SAMPLES &&
      2 * message->match.amplitude >= receiver->fragment_amplitude) {
    receiver->last_fragment = receiver->fragment_before;
    receiver->tail.misses++;
  }
}

void
inband_receiver_offer (Receiver *receiver, const Sync *sync)
{
  if (direction_of (sync->kind) == INBAND_DOWNLINK) {
    receiver->message = *sync;
    retract_fragment (receiver);
  }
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

/* The burst that the IVS is thought to be sending, decoded or not, or NULL. */
static const Track *
running_burst (const Receiver *receiver)
{
  if (receiver->burst.live)
    return &receiver->burst;
  return receiver->tail.live ? &receiver->tail : NULL;
}

InbandUplink
inband_receiver_uplink (const Receiver *receiver)
{
  const Track *running = running_burst (receiver);

  return (InbandUplink){ .last_sample = receiver->last_fragment,
    .sending = running && running->misses == 0,
    .followed = running != NULL,
    .complete = receiver->complete };
}

typedef struct {
  enum {
    FRAGMENT_AWAITED,
    FRAGMENT_MISSED,
    FRAGMENT_FOUND
  } state;
  int64_t last_pulse;
  double shift; /* from where it was expected */
  float amplitude;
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

/* A preamble ends like a fragment. In fast mode the first fragment even ends just where the
 * preamble of a following message would. */
static bool
ends_a_preamble (const Correlator *correlator, int64_t last_pulse)
{
  Match head =
      inband_correlator_match (correlator, last_pulse, 0, PREAMBLE_PULSES - FRAGMENT_PULSES);

  return fabsf (head.pulses) >= MIN_PREAMBLE_HEAD;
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

/* The fragment repeats itself after 12 and 15 pulses, so a spoiled one matches there too. */
static bool
is_own_lobe (int64_t lag)
{
  static const int pulses[] = { 12, 15, 24 };

  for (size_t i = 0; i < sizeof pulses / sizeof *pulses; i++)
    if (llabs (llabs (lag) - pulses[i] * PULSE_SPACING) <= MAX_DRIFT_SAMPLES)
      return true;
  return false;
}

static float
search_far (const Correlator *correlator, float polarity, int64_t expected, int64_t *place)
{
  float best = 0, whole[INBAND_FRAME_SAMPLES];

  for (int64_t from = expected - FAR_SAMPLES; from < expected + FAR_SAMPLES;
       from += INBAND_FRAME_SAMPLES) {
    inband_correlator_scan (correlator, from, FRAGMENT_PULSES, whole);
    for (int n = 0; n < INBAND_FRAME_SAMPLES; n++) {
      if (polarity * whole[n] > fmaxf (best, MIN_FAR) && !is_own_lobe (from + n - expected) &&
          polarity * match_fragment (correlator, from + n).pulses >= MIN_FAR_PULSES) {
        best = polarity * whole[n];
        *place = from + n;
      }
    }
  }
  return best;
}

static double
fragment_due (const Track *track)
{
  return track->origin + inband_wire_field (track->mode, track->field).end + FRAGMENT_SAMPLES - 1;
}

static Fragment
find_fragment (const Correlator *correlator, const Track *track, bool look_far)
{
  double exact = fragment_due (track);
  int64_t expected = llround (exact), place = expected, far_place = expected;

  if (correlator->signal.end <= expected + MAX_DRIFT_SAMPLES + 1)
    return (Fragment){ .state = FRAGMENT_AWAITED };

  float near = search_near (correlator, polarity_of (track), expected, &place);
  bool found = near >= MIN_NEAR;

  if (look_far && near < CLEAR_NEAR) {
    if (correlator->signal.end <= expected + FAR_SAMPLES)
      return (Fragment){ .state = FRAGMENT_AWAITED };
    if (search_far (correlator, polarity_of (track), expected, &far_place) >
            FAR_ADVANTAGE * fmaxf (near, 0) &&
        !ends_a_preamble (correlator, far_place)) {
      place = far_place;
      found = true;
    }
  }
  if (!found)
    return (Fragment){ .state = FRAGMENT_MISSED };
  return (Fragment){ FRAGMENT_FOUND, place,
    (double) place + inband_correlator_fraction (correlator, place, FRAGMENT_PULSES) - exact,
    match_fragment (correlator, place).amplitude };
}

static void
end_burst (Receiver *receiver, InbandEventKind kind, const Decoded *decoded, EventQueue *queue)
{
  Track *burst = &receiver->burst;
  int fields = burst->field + (receiver->open_symbols > 0) - burst->misses * (decoded == NULL);
  int versions = fields < 1 ? 1 : (fields + VERSION_FIELDS - 1) / VERSION_FIELDS;
  InbandEvent *event = inband_queue_add_sync (
      queue, kind, kind == INBAND_EVENT_TIMEOUT ? INBAND_TIMEOUT_VERSIONS : versions, &burst->sync);

  event->information = (receiver->closed_bits + receiver->open_bits) / INBAND_BLOCK_BITS;
  if (decoded) {
    memcpy (event->msd, decoded->msd, INBAND_PAYLOAD_BYTES);
    event->parity = decoded->parity;
    receiver->tail = *burst;
    receiver->tail.live = burst->field < BURST_FIELDS;
  }
  burst->live = false;
}

void
inband_receiver_abandon (Receiver *receiver, EventQueue *queue)
{
  memset (receiver->candidates, 0, sizeof receiver->candidates);
  if (receiver->burst.live)
    end_burst (receiver, INBAND_EVENT_SYNC_LOST, NULL, queue);
}

/* Whether both began with the same sync frame, though they may differ on where that is. */
static bool
overlap (const Track *a, const Track *b)
{
  return llabs (a->sync.start_sample - b->sync.start_sample) <= LOBE_REACH;
}

/* Takes up `burst` at its present field, with nothing known of the fields before. */
static void
start_reading (Receiver *receiver, Track burst)
{
  int missed_symbols = inband_wire_field (burst.mode, burst.field).first_symbol;

  receiver->burst = burst;
  receiver->closed_bits = receiver->open_bits = 0;
  receiver->open_symbols = 0;
  memset (receiver->lobes, 0, sizeof receiver->lobes);
  for (int i = 0; i < missed_symbols; i++)
    for (int value = 0; value < SYMBOL_VALUES; value++)
      receiver->symbols[i].p[value] = 1.0f / SYMBOL_VALUES;
  inband_demodulator_reset (
      &receiver->demodulator, receiver->tables, burst.mode, burst.sync.inverted);
  inband_decoder_reset (&receiver->decoder, receiver->tables);
}

static void
begin_burst (Receiver *receiver, const Track *candidate, EventQueue *queue)
{
  Track burst = *candidate;
  bool corrects = receiver->burst.live && overlap (&receiver->burst, &burst);

  if (receiver->burst.live && !corrects)
    end_burst (receiver, INBAND_EVENT_SYNC_LOST, NULL, queue);
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    receiver->candidates[i].live &=
        receiver->candidates[i].origin > burst.origin + burst.sync.confirmed * LOBE_REACH;
  receiver->tail.live = receiver->complete = false;
  start_reading (receiver, burst);
  receiver->lobes[FAR_SAMPLES] = PREAMBLE_WEIGHT * burst.sync.match.whole;
  if (!corrects)
    inband_queue_add_sync (queue, INBAND_EVENT_BURST, (int) burst.mode, &burst.sync);
}

/* A far search would find the pulses of a running burst, or those of a later sync frame, as when
 * an IVS breaks off a SEND to begin its burst. */
static bool
has_rival (const Receiver *receiver, const Track *track)
{
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    if (receiver->candidates[i].live && receiver->candidates[i].origin > track->origin)
      return true;
  return running_burst (receiver) != NULL;
}

/* Under a burst, the echo of a message loses its codeword and looks like the sync frame of a new
 * one. But an IVS that had begun again would have stopped the old burst's fragments. */
static bool
is_echo (const Receiver *receiver, const Track *track)
{
  const Track *running = running_burst (receiver);

  return running && running->misses == 0 &&
      track->sync.match.amplitude < MAX_ECHO_AMPLITUDE * running->sync.match.amplitude;
}

/* What the acquirer found may correct a burst that began on a side lobe, if its preamble is not
 * much the poorer. */
static bool
improves_on_running (const Receiver *receiver, const Track *track)
{
  const Track *running = running_burst (receiver);

  /* A later sync frame is what matched as its fragment, as when an IVS breaks off a SEND. */
  for (int i = 0; i < RECEIVER_CANDIDATES; i++)
    if (receiver->candidates[i].live && receiver->candidates[i].origin > track->origin + LOBE_REACH)
      return false;
  if (!running)
    return true;
  return receiver->burst.live && overlap (running, track) &&
      llabs (running->sync.start_sample - track->sync.start_sample) > MAX_DRIFT_SAMPLES &&
      fabsf (track->sync.match.whole) > MIN_CORRECTION * fabsf (running->sync.match.whole);
}

static void
check_candidate (Receiver *receiver, const Correlator *correlator, Track *track, EventQueue *queue)
{
  if (track->sync.confirmed) {
    if (improves_on_running (receiver, track))
      begin_burst (receiver, track, queue);
    track->live = false;
    return;
  }

  Fragment fragment = find_fragment (correlator, track, !has_rival (receiver, track));

  /* What looks like a first fragment may then be the end of the next message's preamble. */
  if (fragment.state == FRAGMENT_FOUND && track->sync.like_downlink && track->field == 0)
    fragment.state = FRAGMENT_MISSED;
  if (fragment.state == FRAGMENT_FOUND) {
    track->live = !is_echo (receiver, track) && !ends_a_preamble (correlator, fragment.last_pulse);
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

/* A lone fragment after a miss could be an accident, so it does not prolong the burst. */
static void
pass_fragment (Receiver *receiver, Track *track, Fragment fragment, double shift)
{
  bool found = fragment.state == FRAGMENT_FOUND;

  track->field++;
  if (found && track->misses == 0) {
    receiver->fragment_before = receiver->last_fragment;
    receiver->last_fragment = fragment.last_pulse + 1;
    receiver->fragment_amplitude = fragment.amplitude;
    receiver->complete = track->field == BURST_FIELDS;
  }
  track->origin += shift;
  track->misses = found ? 0 : track->misses + 1;
}

/* Match.whole flatters a lobe that lies partly on silence. So every lag gets the one scale, which
 * makes the largest value its Match.whole. A clear fragment is passed before the far lobes come. */
static void
add_to_lobes (float *lobes, const Correlator *correlator, int64_t due)
{
  int reach = correlator->signal.end > due + FAR_SAMPLES ? FAR_SAMPLES : MAX_DRIFT_SAMPLES, top = 0;
  float all[2 * FAR_SAMPLES] = { 0 }, *sums = all + FAR_SAMPLES;

  inband_correlator_sums (correlator, due - reach, FRAGMENT_PULSES, sums - reach, 2 * reach);
  for (int lag = -reach; lag < reach; lag++)
    top = fabsf (sums[lag]) > fabsf (sums[top]) ? lag : top;

  float scale = sums[top] == 0 ? 0 : match_fragment (correlator, due + top).whole / sums[top];

  for (int lag = -FAR_SAMPLES; lag < FAR_SAMPLES; lag++)
    lobes[lag] = LOBE_MEMORY * lobes[lag] + scale * sums[lag];
}

/* When lost frames spoil a preamble, a side lobe can pass for it: 3 samples or 12 pulses away, and
 * of the wrong polarity. The fragments have the same lobes, and would hold the burst there through
 * all its versions. So their matches are summed, and the burst moves to the best. True if it did.
 */
static bool
leave_side_lobe (Receiver *receiver, const Correlator *correlator)
{
  Track burst = receiver->burst;
  float *lobes = receiver->lobes + FAR_SAMPLES, here = 0;
  int best = 0;

  add_to_lobes (lobes, correlator, llround (fragment_due (&burst)));
  for (int lag = -FAR_SAMPLES; lag < FAR_SAMPLES; lag++) {
    if (abs (lag) <= NEAR_SAMPLES)
      here = fmaxf (here, polarity_of (&burst) * lobes[lag]);
    if (fabsf (lobes[lag]) > fabsf (lobes[best]))
      best = lag;
  }

  float sum = lobes[best];

  if (fabsf (sum) <= fmaxf (MIN_FAR, LOBE_ADVANTAGE * here))
    return false;
  burst.origin += best;
  burst.sync.start_sample += best;
  burst.sync.inverted = sum < 0;
  start_reading (receiver, burst);
  lobes[0] = sum / 2;
  return true;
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
  pass_fragment (receiver, burst, fragment, shift);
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

static bool
decodes (Receiver *receiver, bool field_closed, Decoded *decoded)
{
  const Track *burst = &receiver->burst;
  int count = inband_wire_field (burst->mode, burst->field).first_symbol + receiver->open_symbols;

  if (receiver->closed_bits + receiver->open_bits < FIRST_TRY_BITS ||
      (receiver->reference_timing && burst->field < VERSION_FIELDS))
    return false;
  /* A closed field may read differently, and the decoder must not cling to the old reading. */
  return (field_closed ? inband_decoder_try_all : inband_decoder_continue) (
      &receiver->decoder, receiver->symbols, count, decoded);
}

static void
follow_burst (Receiver *receiver, const Correlator *correlator, EventQueue *queue)
{
  Track *burst = &receiver->burst;

  /* Nothing can decode yet, so the first fields can wait for all their lobes. */
  if (burst->field < VERSION_FIELDS - 1 &&
      correlator->signal.end <= llround (fragment_due (burst)) + FAR_SAMPLES)
    return;

  Fragment fragment = find_fragment (correlator, burst, true);
  Decoded decoded;

  if (fragment.state != FRAGMENT_AWAITED && fabs (fragment.shift) <= MAX_DRIFT_SAMPLES &&
      leave_side_lobe (receiver, correlator))
    fragment = find_fragment (correlator, burst, false);
  if (fragment.state != FRAGMENT_AWAITED)
    close_field (receiver, fragment);
  else if (receiver->reference_timing || !peek_at_field (receiver))
    return;

  if (decodes (receiver, fragment.state != FRAGMENT_AWAITED, &decoded))
    end_burst (receiver, INBAND_EVENT_MSD, &decoded, queue);
  else if (burst->misses >= MAX_MISSES)
    end_burst (receiver, INBAND_EVENT_SYNC_LOST, NULL, queue);
  else if (burst->field == BURST_FIELDS)
    end_burst (receiver, INBAND_EVENT_TIMEOUT, NULL, queue);
}

static void
follow_tail (Receiver *receiver, const Correlator *correlator)
{
  Track *tail = &receiver->tail;
  Fragment fragment = find_fragment (correlator, tail, true);

  if (fragment.state == FRAGMENT_AWAITED)
    return;
  if (fragment.amplitude < MIN_TAIL_AMPLITUDE * tail->sync.match.amplitude)
    fragment = (Fragment){ .state = FRAGMENT_MISSED };
  pass_fragment (receiver, tail, fragment, fragment.shift);
  retract_fragment (receiver);
  tail->live = tail->misses < MAX_MISSES && tail->field < BURST_FIELDS;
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
  else if (receiver->tail.live)
    follow_tail (receiver, correlator);
}
