/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes examples for refiner.py to standard output: bursts of random bits through the simulated
 * network, as the demodulator reads them before its refiner. Usage: train-examples BURSTS SEED
 *
 * An example is a field's first 150 slots. Each is REFINER_INPUTS floats and the symbol sent. */
#include "../../subprojects/inband/modem/correlator.h"
#include "../../subprojects/inband/modem/demodulator.h"

#include <gst/sim/channel/voicechannel.h>
#include <math.h>
#include <stdio.h>

#define FIELDS 5
#define SLOTS 150
#define LEAD_SAMPLES 800
#define MAX_SAMPLES 24000

/* Each codec, as often as it is listed, and the C/I at which it loses about a fifth of its frames.
 */
static const struct {
  SpeechCodecId codec;
  double worst_ci_db;
} lines[] = {
  { SPEECH_CODEC_G711, VOICE_ERROR_FREE_CI_DB },
  { SPEECH_CODEC_GSM_FR, 3.5 },
  { SPEECH_CODEC_GSM_FR, 3.5 },
  { SPEECH_CODEC_GSM_FR, 6 },
  { SPEECH_CODEC_AMR_12_2, 3.5 },
  { SPEECH_CODEC_AMR_12_2, 5 },
  { SPEECH_CODEC_AMR_10_2, 3.5 },
  { SPEECH_CODEC_AMR_7_95, 3 },
  { SPEECH_CODEC_AMR_7_4, 3 },
  { SPEECH_CODEC_AMR_6_7, 2 },
  { SPEECH_CODEC_AMR_5_9, 0 },
  { SPEECH_CODEC_AMR_5_9, 0 },
  { SPEECH_CODEC_AMR_5_15, -1 },
  { SPEECH_CODEC_AMR_5_15, -1 },
  { SPEECH_CODEC_AMR_4_75, -2.5 },
  { SPEECH_CODEC_AMR_4_75, -2.5 },
  { SPEECH_CODEC_AMR_4_75, -1 },
};

static gboolean
by_chance (GRand *random, double probability)
{
  return g_rand_double (random) < probability;
}

static VoiceChannelSettings
draw_line (GRand *random)
{
  int line = g_rand_int_range (random, 0, G_N_ELEMENTS (lines));
  VoiceChannelSettings settings = voice_channel_defaults ();
  gboolean plain = lines[line].codec == SPEECH_CODEC_G711;

  settings.codec = lines[line].codec;
  settings.seed = g_rand_int (random);
  settings.delay1_samples = (guint) g_rand_int_range (random, 0, INBAND_FRAME_SAMPLES);
  settings.band_pass = by_chance (random, 0.75);
  if (!plain && by_chance (random, 0.6))
    settings.ci_db = lines[line].worst_ci_db + g_rand_double_range (random, 0, 4);
  if (by_chance (random, 0.1))
    settings.frame_loss = 0.05;
  if (by_chance (random, plain ? 0.8 : 0.15))
    settings.noise_rms = g_rand_double_range (random, 0, plain ? 7000 : 1500);
  if (by_chance (random, 0.1))
    settings.gain = 4;
  return settings;
}

/* A real line is neither flat nor of linear phase: it has up to two biquads at each band edge. */
typedef struct {
  int sections;
  double b[4][3], a[4][2];
} Colour;

static void
add_section (Colour *colour, gboolean high_pass, double hz, double q)
{
  double w = 2 * G_PI * hz / INBAND_RATE_HZ, alpha = sin (w) / (2 * q);
  double sign = high_pass ? -1 : 1, edge = (1 - sign * cos (w)) / 2 / (1 + alpha);
  double *b = colour->b[colour->sections], *a = colour->a[colour->sections++];

  b[0] = b[2] = edge;
  b[1] = 2 * sign * edge;
  a[0] = -2 * cos (w) / (1 + alpha);
  a[1] = (1 - alpha) / (1 + alpha);
}

static Colour
draw_colour (GRand *random)
{
  Colour colour = { 0 };

  for (int section = 0; section < 4; section++) {
    gboolean high_pass = section < 2;

    if (by_chance (random, 0.75))
      add_section (&colour, high_pass,
          high_pass ? g_rand_double_range (random, 100, 450)
                    : g_rand_double_range (random, 3000, 3700),
          g_rand_double_range (random, 0.5, section % 2 ? 2.5 : 1));
  }
  return colour;
}

static void
apply_colour (const Colour *colour, gint16 *samples, int count)
{
  double state[4][2] = { { 0 } };

  for (int n = 0; colour->sections > 0 && n < count; n++) {
    double x = samples[n] / 2.0;

    for (int i = 0; i < colour->sections; i++) {
      double y = colour->b[i][0] * x + state[i][0];

      state[i][0] = colour->b[i][1] * x - colour->a[i][0] * y + state[i][1];
      state[i][1] = colour->b[i][2] * x - colour->a[i][1] * y;
      x = y;
    }
    samples[n] = (gint16) CLAMP (x, G_MININT16, G_MAXINT16);
  }
}

/* Where a receiver takes a burst to start after the filter, and whether it sees it negated. */
static double
find_delay (const Colour *colour, bool *inverted)
{
  static Correlator correlator;
  gint16 sync[INBAND_SYNC_SAMPLES + INBAND_FRAME_SAMPLES] = { 0 };
  float sums[16];
  int best = 0;

  inband_sync_render (INBAND_MODE_FAST, false, sync);
  apply_colour (colour, sync, G_N_ELEMENTS (sync));
  inband_correlator_reset (&correlator);
  for (gsize n = 0; n < G_N_ELEMENTS (sync); n += INBAND_FRAME_SAMPLES)
    inband_correlator_push (&correlator, sync + n);
  inband_correlator_sums (
      &correlator, PREAMBLE_LAST_SAMPLE, PREAMBLE_PULSES, sums, G_N_ELEMENTS (sums));
  for (int n = 0; n < (int) G_N_ELEMENTS (sums); n++)
    best = fabsf (sums[n]) > fabsf (sums[best]) ? n : best;
  *inverted = sums[best] < 0;
  return (double) best +
      inband_correlator_fraction (&correlator, PREAMBLE_LAST_SAMPLE + best, PREAMBLE_PULSES);
}

static void
write_field (const Demodulator *demodulator, const Symbol *symbols, const InbandBurst *burst,
    int first_symbol)
{
  for (int slot = 0; slot < SLOTS; slot++) {
    int index = first_symbol + slot;
    const guint8 *bits =
        &burst->bits[index / VERSION_SYMBOLS][index % VERSION_SYMBOLS * SYMBOL_BITS];
    float row[REFINER_INPUTS + 1];

    inband_demodulator_describe_slot (demodulator, slot, &symbols[slot], row);
    row[REFINER_INPUTS] = (float) (bits[0] << 2 | bits[1] << 1 | bits[2]);
    fwrite (row, sizeof row, 1, stdout);
  }
}

static gboolean
write_burst (const InbandTables *tables, GRand *random)
{
  static InbandBurst burst;
  static History history;
  static Demodulator demodulator;
  static gint16 line[MAX_SAMPLES];
  VoiceChannelSettings settings = draw_line (random);
  g_autoptr (VoiceChannel) channel = voice_channel_new (&settings, NULL);
  int origin = LEAD_SAMPLES + (int) voice_channel_delay_samples (&settings);
  int length = origin + inband_wire_field (INBAND_MODE_FAST, FIELDS - 1).end + FRAGMENT_ZEROS;
  Colour colour = by_chance (random, 0.4) ? draw_colour (random) : (Colour){ 0 };
  gboolean colour_first = by_chance (random, 0.3);
  bool inverted;
  double delay = find_delay (&colour, &inverted);

  if (!channel)
    return FALSE;
  for (int version = 0; version < INBAND_VERSIONS; version++)
    for (int i = 0; i < INBAND_VERSION_BITS; i++)
      burst.bits[version][i] = (guint8) g_rand_boolean (random);
  inband_burst_render (&burst, tables, -LEAD_SAMPLES, length, line);
  if (colour_first)
    apply_colour (&colour, line, length);
  voice_channel_process (channel, line, (gsize) length);
  if (!colour_first)
    apply_colour (&colour, line, length);

  history.end = 0;
  inband_demodulator_reset (&demodulator, tables, INBAND_MODE_FAST, inverted);
  for (int index = 0; index < FIELDS; index++) {
    WireField field = inband_wire_field (INBAND_MODE_FAST, index);
    FieldSpan span = { origin + delay + field.start + g_rand_double_range (random, -0.2, 0.2), 0,
      field.symbols };
    Symbol symbols[MAX_FIELD_SYMBOLS];

    while (history.end < origin + field.end + FRAGMENT_ZEROS)
      history_push (&history, line[history.end]);
    inband_demodulator_read (&demodulator, &history, span, by_chance (random, 0.8), symbols);
    write_field (&demodulator, symbols, &burst, field.first_symbol);
  }
  return TRUE;
}

int
main (int argc, char **argv)
{
  static InbandTables tables;

  if (argc != 3) {
    g_printerr ("Usage: train-examples BURSTS SEED\n");
    return 2;
  }

  g_autoptr (GRand) random = g_rand_new_with_seed ((guint32) g_ascii_strtoull (argv[2], NULL, 10));

  inband_tables_stand_in (&tables);
  for (guint64 left = g_ascii_strtoull (argv[1], NULL, 10); left > 0; left--) {
    if (!write_burst (&tables, random)) {
      g_printerr ("This build lacks a speech codec or the radio model.\n");
      return 2;
    }
  }
  return 0;
}
