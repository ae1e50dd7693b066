/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether trying every reading of the tables lets a wrong MSD through.
 * Usage: test-wrong-msd [BURSTS [SEED]]
 *
 * Only a wrong block that looks certain gets as far as the CRC. So the noise enters where the
 * demodulator's values would, and the decoder is told that it is weaker than it is. Lost frames
 * hold other symbols that look as good as any. Each burst is tried as the receiver tries it at the
 * end of a field, for up to two versions. */
#include "decoder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIELDS (2 * VERSION_FIELDS)
#define FRAME_SYMBOLS 10
#define SENDERS 3

static uint64_t seed = 1;

static uint64_t
random_bits (void)
{
  uint64_t z = seed += 0x9E3779B97F4A7C15U;

  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
  z = (z ^ z >> 27) * 0x94D049BB133111EBU;
  return z ^ z >> 31;
}

static float
uniform (void)
{
  return (float) (random_bits () >> 40) / (1 << 24);
}

/* The sum of eight random bytes, scaled to a spread of 1. */
static float
gaussian (void)
{
  uint64_t bytes = random_bits ();
  int sum = 0;

  for (int i = 0; i < 8; i++)
    sum += (int) (bytes >> 8 * i & 0xff);
  return (float) (sum - 1020) / 209;
}

typedef struct {
  float noise, assumed_noise; /* against a pulse of 1 */
  float frame_loss;
} Line;

static Symbol
receive_symbol (int sent, const Line *line)
{
  Symbol symbol;
  float sum = 0;

  for (int place = 0; place < SYMBOL_PLACES; place++) {
    int negated = SYMBOL_VALUES - 1 - place;
    float value = (float) ((sent == place) - (sent == negated)) + line->noise * gaussian ();
    float odds = expf (fminf (40, fmaxf (-40, value / line->assumed_noise / line->assumed_noise)));

    sum += symbol.p[place] = odds;
    sum += symbol.p[negated] = 1 / odds;
  }
  for (int value = 0; value < SYMBOL_VALUES; value++)
    symbol.p[value] = floor_probability (symbol.p[value] / sum);
  return symbol;
}

static void
receive_field (const InbandBurst *burst, WireField field, const Line *line, Symbol *symbols)
{
  bool lost = false;

  for (int i = field.first_symbol; i < field.first_symbol + field.symbols; i++) {
    const uint8_t *bits = &burst->bits[i / VERSION_SYMBOLS][i % VERSION_SYMBOLS * SYMBOL_BITS];

    if (i % FRAME_SYMBOLS == 0)
      lost = uniform () < line->frame_loss;
    symbols[i] = receive_symbol (
        lost ? (int) (random_bits () % SYMBOL_VALUES) : bits[0] << 2 | bits[1] << 1 | bits[2],
        line);
  }
}

typedef struct {
  long delivered, wrong, misnamed;
} Tally;

static void
try_burst (Decoder *decoder, const InbandTables *sender, InbandParity parity, Tally *tally)
{
  static InbandBurst burst;
  static Symbol symbols[BURST_SYMBOLS];
  uint8_t msd[INBAND_PAYLOAD_BYTES];
  Line line = { .noise = 0.15f + 0.25f * uniform (), .frame_loss = uniform () < 0.3f ? 0.03f : 0 };
  Decoded decoded;

  line.assumed_noise = line.noise * (0.6f + 0.4f * uniform ());
  for (int i = 0; i < INBAND_PAYLOAD_BYTES; i++)
    msd[i] = (uint8_t) random_bits ();
  inband_burst_encode (&burst, sender, INBAND_MODE_FAST, msd);
  for (int index = 0; index < FIELDS; index++) {
    WireField field = inband_wire_field (INBAND_MODE_FAST, index);

    receive_field (&burst, field, &line, symbols);
    if (index >= VERSION_FIELDS - 1 &&
        inband_decoder_try_all (decoder, symbols, field.first_symbol + field.symbols, &decoded)) {
      tally->delivered++;
      tally->wrong += memcmp (decoded.msd, msd, sizeof msd) != 0;
      tally->misnamed += decoded.parity != parity;
      return;
    }
  }
}

int
main (int argc, char **argv)
{
  static const InbandParity parities[SENDERS] = { INBAND_PARITY_FITS, INBAND_PARITY_FITS_INVERSE,
    INBAND_PARITY_FITS_NEITHER };
  static const char *const names[SENDERS] = { "the same", "the inverse", "another" };
  static InbandTables senders[SENDERS];
  static Decoder decoder;
  long bursts = argc > 1 ? strtol (argv[1], NULL, 10) : 300;
  Tally tallies[SENDERS] = { { 0 } };
  bool good = true;

  if (argc > 2)
    seed = strtoull (argv[2], NULL, 10);
  for (int sender = 0; sender < SENDERS; sender++)
    inband_tables_stand_in (&senders[sender]);
  inband_interleaver_invert (senders[0].interleaver, senders[1].interleaver);
  for (int i = 0; i < INBAND_BLOCK_BITS; i++)
    senders[2].interleaver[i] = (int16_t) (i * 5 % INBAND_BLOCK_BITS);

  inband_decoder_reset (&decoder, &senders[0]);
  for (long n = 0; n < bursts; n++)
    try_burst (&decoder, &senders[n % SENDERS], parities[n % SENDERS], &tallies[n % SENDERS]);

  long wrong_looks = (long) decoder.crc_looks;

  for (int sender = 0; sender < SENDERS; sender++) {
    const Tally *tally = &tallies[sender];

    printf ("Senders with %s interleaver: %ld MSDs, %ld wrong, %ld with the reading misnamed\n",
        names[sender], tally->delivered, tally->wrong, tally->misnamed);
    wrong_looks -= tally->delivered;
    good &= tally->delivered > 0 && tally->wrong == 0 && tally->misnamed * 100 <= tally->delivered;
  }
  printf ("%ld bursts. The CRC refused %ld wrong blocks; chance would pass %.2g of them.\n", bursts,
      wrong_looks, ldexp ((double) wrong_looks, -INBAND_CRC_BITS));
  return !good;
}
