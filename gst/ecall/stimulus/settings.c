/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "settings.h"

const GEnumValue source_signals[] = {
  { P1140_SIGNAL_SPEECH, "Single-talk speech (P.501 7.3.2)", "speech" },
  { P1140_SIGNAL_SPEECH_COMPRESSED, "Compressed speech (P.501 7.3.3)", "speech-compressed" },
  { P1140_SIGNAL_SPEECH_COMPETING, "The competing talker (P.501 7.3.5)", "speech-competing" },
  { P1140_SIGNAL_CSS, "The composite source signal (8.8.2)", "css" },
  { P1140_SIGNAL_CSS_DELAY, "CSS with the 16k noise part (8.2)", "css-delay" },
  { P1140_SIGNAL_CSS_RAMP, "CSS bursts that rise by 1 dB (8.9)", "css-ramp" },
  { P1140_SIGNAL_CSS_ACTIVATION, "Four CSS bursts (8.7)", "css-activation" },
  { P1140_SIGNAL_AM_FM, "The AM-FM comb of the role's direction (8.10.3)", "am-fm" },
  { P1140_SIGNAL_NOISE_A1, "Highway traffic (7.2)", "noise-a1" },
  { P1140_SIGNAL_NOISE_A2, "Highway traffic and voices (7.2)", "noise-a2" },
  { P1140_SIGNAL_NOISE_A3, "Stationary noise with the spectrum of A1 (8.4)", "noise-a3" },
  { P1140_SIGNAL_NOISE_A4, "Single passing vehicles (8.11.1)", "noise-a4" },
  { P1140_SIGNAL_SHAPED_NOISE, "Stationary noise with the spectrum of location", "shaped-noise" },
  { P1140_SIGNAL_PINK_NOISE, "Pink noise from 70 Hz to 11.2 kHz", "pink-noise" },
  { P1140_SIGNAL_FILE, "The sound file at location", "file" },
  { P1140_SIGNAL_TONE, "A sine at frequency-hz", "tone" },
  { P1140_SIGNAL_SILENCE, "Silence", "silence" },
  { P1140_SIGNAL_WORD_RAMP, "One word that rises by 1 dB (8.9)", "word-ramp" },
  { 0 },
};

const char *
source_signal_name (P1140Signal signal)
{
  return source_signals[signal].value_nick;
}

SourceSettings
source_settings_copy (const SourceSettings *settings)
{
  SourceSettings copy = *settings;

  copy.sentences = g_strdup (settings->sentences);
  copy.speech_dir = g_strdup (settings->speech_dir);
  copy.location = g_strdup (settings->location);
  copy.rig = g_strdup (settings->rig);
  copy.equalisation = g_strdup (settings->equalisation);
  return copy;
}

void
source_settings_clear (SourceSettings *settings)
{
  g_free (settings->sentences);
  g_free (settings->speech_dir);
  g_free (settings->location);
  g_free (settings->rig);
  g_free (settings->equalisation);
}

double
source_settings_get_unset (const SourceSettings *settings, const double *field)
{
  const P1140Stimulus *stimulus = &settings->stimulus;

  if (field == &stimulus->level_db)
    return p1140_stimulus_clause_level_db (stimulus->signal, stimulus->output);
  if (field == &stimulus->scale_db && stimulus->output == P1140_OUTPUT_DOWNLINK)
    return P1140_G711_SCALE_DBV;
  return 0;
}
