/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "material.h"

#include "debianspeech.h"
#include "itufiles.h"

#include <gst/ecall/prelude.h>
#include <gst/ecall/util/number.h>
#include <gst/p1140/signals/amfm.h>
#include <gst/p1140/signals/css.h>
#include <gst/p1140/signals/parameters.h>
#include <gst/p1140/signals/ramp.h>
#include <gst/p1140/signals/speech.h>
#include <gst/p1140/signals/traffic.h>

#include <math.h>

#define SPEECH_LENGTH_TOLERANCE_S 0.05

#define REFUSE(error, ...) \
  (g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, __VA_ARGS__), FALSE)

static const char *const speech_names[] = {
  [P1140_SIGNAL_SPEECH] = "FB_male_female_single-talk_seq",
  [P1140_SIGNAL_SPEECH_COMPRESSED] = "FB_male_female_single-talk_seq_compressed",
  [P1140_SIGNAL_SPEECH_COMPETING] = "FB_male_female_double-talk_seq",
};

void
source_material_clear (SourceMaterial *material)
{
  p1140_sound_clear (&material->cycle);
}

static void
replace (P1140Sound *sound, P1140Sound other)
{
  p1140_sound_clear (sound);
  *sound = other;
}

/* Leaves @path NULL if there is no such file, or no speech-dir. */
static gboolean
find_file (const SourceSettings *settings, const char *word, char **path, GError **error)
{
  if (!settings->speech_dir || source_file_find (settings->speech_dir, word, path, error))
    return TRUE;
  g_prefix_error (error, "speech-dir: ");
  return FALSE;
}

static gboolean
load_speech (
    const SourceSettings *settings, P1140Signal signal, SourceMaterial *material, GError **error)
{
  const guint rate_hz = settings->stimulus.rate_hz;
  g_autofree char *path = NULL;

  if (!settings->speech_dir) {
    material->non_standard = "Debian's speech stands in for that of P.501";
    return source_debian_speech_new (signal, rate_hz, &material->cycle, error);
  }
  if (!find_file (settings, speech_names[signal], &path, error))
    return FALSE;
  if (!path)
    return REFUSE (error,
        "speech-dir: %s has no %s.wav. Copy it there from the ITU's attachment to P.501.",
        settings->speech_dir, speech_names[signal]);
  if (!source_file_read (path, 0, rate_hz, &material->cycle, error))
    return FALSE;

  /* Sentences, training and analysis windows are all placed by the ITU's timing. */
  const double duration_s = dsp_signal_duration_s (p1140_sound_view (material->cycle));

  if (fabs (duration_s - P1140_SPEECH_S) > SPEECH_LENGTH_TOLERANCE_S)
    return REFUSE (error,
        "speech-dir: %s lasts %s s, and the ITU's file of that name %s s. Use the ITU's, or play "
        "this one with signal=file.",
        path, ecall_fixed (duration_s, 2).text, ecall_fixed (P1140_SPEECH_S, 2).text);
  return TRUE;
}

/* "1,4" or "1-6" as bits from 0; no bits if it is neither. */
static guint
parse_sentences (const char *text)
{
  g_auto (GStrv) ranges = g_strsplit (text, ",", P1140_SPEECH_SEGMENTS + 1);
  guint chosen = 0;

  for (char **range = ranges; *range; range++) {
    g_auto (GStrv) ends = g_strsplit (*range, "-", 2);
    gint64 first = 0, last = 0;

    if (!ends[0] || !ecall_integer_parse (ends[0], 1, P1140_SPEECH_SEGMENTS, &first) ||
        !ecall_integer_parse (ends[ends[1] ? 1 : 0], first, P1140_SPEECH_SEGMENTS, &last) ||
        chosen >> (first - 1))
      return 0;
    chosen |= (1U << last) - (1U << (first - 1));
  }
  return chosen;
}

static gboolean
select_sentences (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  const gboolean competing = settings->stimulus.signal == P1140_SIGNAL_SPEECH_COMPETING;
  const guint chosen = parse_sentences (settings->sentences);

  if (!chosen)
    return REFUSE (error,
        "sentences is \"%.40s\". Give rising numbers from 1 to %d, such as 1,4 or 1-6.",
        settings->sentences, P1140_SPEECH_SEGMENTS);
  replace (&material->cycle,
      p1140_speech_select (p1140_sound_view (material->cycle),
          competing ? p1140_competing_segments : p1140_single_talk_segments, chosen));
  return TRUE;
}

static gboolean
load_file (const SourceSettings *settings, const char *path, gboolean as_spectrum,
    SourceMaterial *material, GError **error)
{
  const P1140Stimulus *stimulus = &settings->stimulus;

  if (!source_file_read (path, settings->file_channel, stimulus->rate_hz, &material->cycle, error))
    return FALSE;
  if (as_spectrum)
    replace (&material->cycle,
        p1140_noise_new_like (p1140_sound_view (material->cycle),
            p1140_stimulus_duration_s (stimulus, 0), settings->seed));
  material->has_file_level = TRUE;
  return TRUE;
}

static gboolean
load_location (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  const P1140Signal signal = settings->stimulus.signal;

  if (!settings->location)
    return REFUSE (
        error, "signal=%s needs a sound file. Set location.", source_signal_name (signal));
  if (load_file (
          settings, settings->location, signal == P1140_SIGNAL_SHAPED_NOISE, material, error))
    return TRUE;
  g_prefix_error (error, "location: ");
  return FALSE;
}

/* The user's own word, or that of P.501's activation sequence, or a stand-in. */
static gboolean
load_word (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  const guint rate_hz = settings->stimulus.rate_hz;
  g_autofree char *path = g_strdup (settings->location);

  if (!path && !find_file (settings, "FB_activation_seq", &path, error))
    return FALSE;
  if (path)
    return source_file_read (path, settings->file_channel, rate_hz, &material->cycle, error);
  material->non_standard = "A word of Debian's speech stands in for that of P.501";
  return source_debian_word_new (rate_hz, &material->cycle, error);
}

static gboolean
load_word_ramp (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  if (!load_word (settings, material, error))
    return FALSE;
  replace (&material->cycle, p1140_ramp_new_of_word (p1140_sound_view (material->cycle)));
  return material->cycle.samples ||
      REFUSE (error,
          "The loudest sound in the file is no word of one syllable, %s to %s s long. Give a "
          "recording of the word \"test\" as location.",
          ecall_fixed (P1140_SHORTEST_WORD_S, 2).text, ecall_fixed (P1140_LONGEST_WORD_S, 2).text);
}

static gboolean
generate_scenario (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  const P1140Stimulus *stimulus = &settings->stimulus;
  g_auto (P1140Sound) speech = { 0 };

  material->non_standard = "Generated noise stands in for the recording of P.1140";
  material->cycle = p1140_traffic_new (
      stimulus->signal, p1140_stimulus_duration_s (stimulus, 0), stimulus->rate_hz, settings->seed);
  if (stimulus->signal != P1140_SIGNAL_NOISE_A2)
    return TRUE;
  if (!source_debian_speech_new (P1140_SIGNAL_SPEECH, stimulus->rate_hz, &speech, error))
    return FALSE;
  p1140_traffic_add_babble (material->cycle, p1140_sound_view (speech));
  return TRUE;
}

/* 7.2: A3 is A1's spectrum, so it can be made from A1. */
static gboolean
load_scenario (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  static const char *const words[] = { "A1", "A2", "A3", "A4" };
  const P1140Stimulus *stimulus = &settings->stimulus;
  g_autofree char *path = NULL;

  if (!find_file (settings, words[stimulus->signal - P1140_SIGNAL_NOISE_A1], &path, error))
    return FALSE;

  const gboolean from_a1 = !path && stimulus->signal == P1140_SIGNAL_NOISE_A3;

  if (from_a1 && !find_file (settings, words[0], &path, error))
    return FALSE;
  if (!path)
    return generate_scenario (settings, material, error);
  if (isnan (stimulus->file_scale_db) && isnan (stimulus->level_db))
    material->non_standard = "The noise plays at an assumed level, not at its original one";
  return load_file (settings, path, from_a1, material, error);
}

static gboolean
generate_tone (const SourceSettings *settings, P1140Sound *sound, GError **error)
{
  const P1140Stimulus *stimulus = &settings->stimulus;
  const double step = 2 * G_PI * settings->frequency_hz / stimulus->rate_hz;

  if (2 * settings->frequency_hz >= stimulus->rate_hz)
    return REFUSE (error,
        "frequency-hz is too high for a rate of %u Hz. Keep it under half of that.",
        stimulus->rate_hz);
  *sound = p1140_sound_new (MAX (1, p1140_stimulus_duration_s (stimulus, 0)), stimulus->rate_hz);
  for (gsize i = 0; i < sound->length; i++)
    sound->samples[i] = (float) sin (step * i);
  return TRUE;
}

static P1140Sound
generate (const SourceSettings *settings)
{
  const P1140Stimulus *stimulus = &settings->stimulus;

  switch (stimulus->signal) {
    case P1140_SIGNAL_CSS:
    case P1140_SIGNAL_CSS_ACTIVATION:
      return p1140_css_new (P1140_CSS_PN_S, stimulus->rate_hz);
    case P1140_SIGNAL_CSS_DELAY:
      return p1140_css_new (P1140_CSS_LONG_PN_S, stimulus->rate_hz);
    case P1140_SIGNAL_CSS_RAMP:
      return p1140_css_new_ramp (stimulus->rate_hz);
    case P1140_SIGNAL_AM_FM:
      return p1140_am_fm_new (
          p1140_comb (stimulus->output == P1140_OUTPUT_DOWNLINK, stimulus->band == P1140_BAND_WIDE),
          stimulus->rate_hz);
    case P1140_SIGNAL_PINK_NOISE:
      return p1140_noise_new_pink (
          p1140_stimulus_duration_s (stimulus, 0), stimulus->rate_hz, settings->seed);
    default:
      return p1140_sound_new (0, stimulus->rate_hz);
  }
}

gboolean
source_material_load (const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  const P1140Signal signal = settings->stimulus.signal;
  const gboolean is_speech = signal < G_N_ELEMENTS (speech_names);

  if (signal == P1140_SIGNAL_FILE || signal == P1140_SIGNAL_SHAPED_NOISE) {
    if (!settings->sentences)
      return load_location (settings, material, error);
  } else if (signal == P1140_SIGNAL_WORD_RAMP) {
    if (!settings->sentences)
      return load_word_ramp (settings, material, error);
  } else if (settings->location) {
    return REFUSE (error, "signal=%s does not play location. Set signal=file, or leave it out.",
        source_signal_name (signal));
  }
  if (is_speech)
    return load_speech (settings, signal, material, error) &&
        (!settings->sentences || select_sentences (settings, material, error));
  if (settings->sentences)
    return REFUSE (error, "signal=%s has no sentences. Choose a speech signal, or leave them out.",
        source_signal_name (signal));
  if (signal >= P1140_SIGNAL_NOISE_A1 && signal <= P1140_SIGNAL_NOISE_A4)
    return load_scenario (settings, material, error);
  if (signal == P1140_SIGNAL_TONE)
    return generate_tone (settings, &material->cycle, error);
  material->cycle = generate (settings);
  return TRUE;
}

gboolean
source_material_load_training (
    const SourceSettings *settings, SourceMaterial *material, GError **error)
{
  return load_speech (settings, P1140_SIGNAL_SPEECH, material, error);
}
