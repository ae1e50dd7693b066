/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stand-in tables, and the check of any tables. */
#include "tables.h"

#include "wire.h"

#include <stddef.h>

/* The sequence of x^15 + x^14 + 1, from all ones. */
static void
make_scrambler (int16_t *scrambler)
{
  unsigned state = 0x7fff;

  for (int i = 0; i < INBAND_BLOCK_BITS; i++) {
    unsigned bit = (state >> 14 ^ state >> 13) & 1;

    state = (state << 1 | bit) & 0x7fff;
    scrambler[i] = (int16_t) bit;
  }
}

/* (49 k + 120 k^2) mod 1152 for k = 0, 1, ..., without the four values that are too large. */
static void
make_interleaver (int16_t *interleaver)
{
  for (int k = 0, filled = 0; filled < INBAND_BLOCK_BITS; k++) {
    int value = (49 * k + 120 * k * k) % 1152;

    if (value < INBAND_BLOCK_BITS)
      interleaver[filled++] = (int16_t) value;
  }
}

/* The n-th of the 2308 bits that are not the MSD's, round and round. The encoders take turns. A
 * stride near the golden section spreads any run of parity bits evenly over the block. */
static int
redundant_bit (int n)
{
  const int per_encoder = ENCODER_STEPS + TAIL_BITS;
  int encoder = n % 2, step = n / 2 % per_encoder * 441 % per_encoder;

  return step < ENCODER_STEPS ? CODED_PARITY (encoder) + step
                              : CODED_TAIL (encoder) + step - ENCODER_STEPS;
}

/* As in TS 26.267, the even versions hold all of the MSD. The rest is filled with the redundant
 * bits in turn. A stride over the version keeps a lost frame from taking neighbouring bits. */
static void
make_versions (InbandTables *tables)
{
  int redundant = 0;

  for (int version = 0; version < INBAND_VERSIONS; version++) {
    for (int i = 0; i < INBAND_VERSION_BITS; i++) {
      bool systematic = version % 2 == 0 && i < INBAND_BLOCK_BITS;
      int place = (853 * i + 173 * version) % INBAND_VERSION_BITS;

      tables->versions[version][place] = (int16_t) (systematic ? i : redundant_bit (redundant++));
    }
  }
}

void
inband_tables_stand_in (InbandTables *tables)
{
  make_scrambler (tables->scrambler);
  make_interleaver (tables->interleaver);
  make_versions (tables);
  inband_wire_waveforms (tables);
  tables->lsb_first = 0;
}

void
inband_interleaver_invert (
    const int16_t interleaver[INBAND_BLOCK_BITS], int16_t inverse[INBAND_BLOCK_BITS])
{
  for (int i = 0; i < INBAND_BLOCK_BITS; i++)
    inverse[interleaver[i]] = (int16_t) i;
}

static bool
refuse (InbandTablesFault *fault, int index, const char *problem)
{
  fault->index = index;
  fault->problem = problem;
  return false;
}

static bool
check_range (const int16_t *values, int count, int offset, int limit, const char *problem,
    InbandTablesFault *fault)
{
  for (int i = 0; i < count; i++)
    if (values[i] < 0 || values[i] >= limit)
      return refuse (fault, offset + i, problem);
  return true;
}

static bool
check_interleaver (const int16_t *interleaver, InbandTablesFault *fault)
{
  bool seen[INBAND_BLOCK_BITS] = { false };

  if (!check_range (
          interleaver, INBAND_BLOCK_BITS, 0, INBAND_BLOCK_BITS, "is not 0 to 1147", fault))
    return false;
  for (int i = 0; i < INBAND_BLOCK_BITS; i++) {
    if (seen[interleaver[i]])
      return refuse (fault, i, "repeats an earlier value, so the array is not a permutation");
    seen[interleaver[i]] = true;
  }
  return true;
}

static bool
check_waveform (const int16_t *samples, int count, int offset, InbandTablesFault *fault)
{
  bool silent = true;

  for (int i = 0; i < count; i++) {
    if (samples[i] == INT16_MIN)
      return refuse (fault, offset + i, "is not -32767 to 32767");
    silent = silent && samples[i] == 0;
  }
  return !silent || refuse (fault, -1, "holds a waveform that is all zeros");
}

bool
inband_tables_check (const InbandTables *tables, InbandTablesFault *fault)
{
  InbandTablesFault unused;

  if (!fault)
    fault = &unused;

  fault->array = INBAND_ARRAY_SCRAMBLER;
  if (!check_range (tables->scrambler, INBAND_BLOCK_BITS, 0, 2, "is not 0 or 1", fault))
    return false;

  fault->array = INBAND_ARRAY_INTERLEAVER;
  if (!check_interleaver (tables->interleaver, fault))
    return false;

  fault->array = INBAND_ARRAY_VERSIONS;
  for (int version = 0; version < INBAND_VERSIONS; version++)
    if (!check_range (tables->versions[version], INBAND_VERSION_BITS, version * INBAND_VERSION_BITS,
            INBAND_CODED_BITS, "is not 0 to 3455", fault))
      return false;

  for (InbandMode mode = 0; mode < INBAND_MODES; mode++) {
    fault->array = mode == INBAND_MODE_FAST ? INBAND_ARRAY_FAST_PULSE : INBAND_ARRAY_ROBUST_PULSE;
    if (!check_waveform (tables->pulses[mode], inband_slot_samples (mode), 0, fault))
      return false;
  }

  fault->array = INBAND_ARRAY_CODEWORDS;
  for (int word = 0; word < INBAND_CODEWORDS; word++)
    if (!check_waveform (tables->codewords[word], INBAND_CODEWORD_SAMPLES,
            word * INBAND_CODEWORD_SAMPLES, fault))
      return false;
  return true;
}

bool
inband_tables_adopt (InbandTables *tables, const InbandTables *given)
{
  if (!given) {
    inband_tables_stand_in (tables);
    return true;
  }
  *tables = *given;
  return inband_tables_check (tables, NULL);
}
