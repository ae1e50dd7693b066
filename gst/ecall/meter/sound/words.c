/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "words.h"

#include <gst/dsp/level.h>
#include <math.h>

#define WORD_BYTES 4
#define FULL_SCALE 2147483648.0
#define HALF_24 0x800000U
/* Steady noise above this would be one above -36 dBFS if it had 24 bits: 30 dB over any limit. */
#define PLAUSIBLE_NOISE_DBFS (-84)
#define STEADY_DB 10
/* Of floats from 1e-29 to 65536. A square wave in whole numbers has fewer different ones. */
#define LOWEST_EXPONENT 30
#define HIGHEST_EXPONENT 142
#define FEWEST_EXPONENTS 6

static gboolean
has_empty_top (const EcallWords *words)
{
  return words->bits >> 24 == 0;
}

/* As whole numbers, floats of sound keep to two narrow bands around half of full scale. */
static void
add_floats (EcallWords *words, const guint8 *data, gsize count)
{
  for (gsize i = 0; i < count && !words->is_no_float; i++) {
    const guint32 word = GST_READ_UINT32_LE (data + i * WORD_BYTES), exponent = word >> 23 & 0xFF;

    if (word << 1 == 0)
      continue;
    words->is_no_float = exponent < LOWEST_EXPONENT || exponent > HIGHEST_EXPONENT;
    words->exponents |= word >> 31 ? 0 : 1U << exponent % 32;
  }
}

gboolean
ecall_words_add (EcallWords *words, const guint8 *data, gsize size)
{
  const gsize count = size / WORD_BYTES;
  guint32 bits = 0, beyond = 0, just_below = 0, midway = 0;
  double sum = 0;

#pragma omp simd reduction(| : bits, beyond) reduction(+ : just_below, midway, sum)
  for (gsize i = 0; i < count; i++) {
    const guint32 word = GST_READ_UINT32_LE (data + i * WORD_BYTES);

    bits |= word;
    beyond |= word + HALF_24;
    just_below += word >> 22 == 3;
    midway += word >> 22 == 2;
    sum += (double) (gint32) word * (gint32) word;
  }
  add_floats (words, data, count);
  words->bits |= bits;
  words->exceeds_24 |= beyond >> 24 != 0;
  words->n_just_below_zero += just_below;
  words->n_midway += midway;
  if (sum > 0) {
    const double power = sum / (double) count / FULL_SCALE / FULL_SCALE;

    words->least_power = words->most_power > 0 ? MIN (words->least_power, power) : power;
    words->most_power = MAX (words->most_power, power);
  }
  return !words->exceeds_24 || has_empty_top (words) || !words->is_no_float;
}

EcallWordsReading
ecall_words_judge (const EcallWords *words, EcallWordsClaim claim)
{
  const gboolean low_byte_used = (words->bits & 0xFF) != 0;

  if (!words->is_no_float && __builtin_popcount (words->exponents) >= FEWEST_EXPONENTS)
    return (EcallWordsReading){ .is_float = TRUE };
  /* Some drivers leave the top byte 0. As 32 bits, that would be a signal that is never negative.
   */
  if (words->exceeds_24 && has_empty_top (words) && words->n_just_below_zero > words->n_midway)
    return (EcallWordsReading){ TRUE };
  if (words->exceeds_24)
    return (EcallWordsReading){ .fills_32 = TRUE };
  /* Nobody records 8 bits as 24. */
  if ((words->bits & 0xFFFF) == 0)
    return (EcallWordsReading){ FALSE };
  if (claim == ECALL_WORDS_SAID_24 && low_byte_used)
    return (EcallWordsReading){ TRUE };
  if (words->least_power > dsp_power (PLAUSIBLE_NOISE_DBFS) &&
      words->most_power < words->least_power * dsp_power (STEADY_DB))
    return (EcallWordsReading){ FALSE, low_byte_used ? ECALL_WORDS_UNSURE : ECALL_WORDS_LIKELY };
  return (EcallWordsReading){ TRUE, ECALL_WORDS_UNSURE };
}
