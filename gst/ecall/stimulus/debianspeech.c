/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "debianspeech.h"

#include "itufiles.h"

#include <gst/dsp/curve.h>
#include <gst/dsp/filter.h>
#include <gst/ecall/prelude.h>
#include <gst/p1140/signals/standin.h>

#define DATA_FOLDER "pocketsphinx/test/data"
#define RATE_HZ 16000
#define BOOK "librivox/sense_and_sensibility_01_austen_64kb-"

/* These get the higher voice: sentences 4 to 6 and 10 to 12, and the competing talker's four. */
#define FEMALE_SENTENCES 0xe38U
#define COMPETING_SENTENCES 0xf00U

typedef struct {
  const char *name;
  double start_s, end_s;
} Cut;

typedef struct {
  const Cut *cuts;
  gsize n_cuts;
  DspCurve correction; /* towards the spectrum of P.501's single talk */
} Talker;

static const Cut book_cuts[] = { { BOOK "0870.wav", 0.22, 6.70 }, { BOOK "0880.wav", 0.27, 2.75 },
  { BOOK "0890.wav", 0.27, 5.00 }, { BOOK "0920.wav", 0.27, 5.78 },
  { BOOK "0930.wav", 0.25, 2.90 } };

/* The book was coded as MP3, which took most of its top octave. */
static const DspPoint book_correction[] = { { 40, -40 }, { 80, -6 }, { 125, -3 }, { 250, 0 },
  { 4400, 0 }, { 5000, 5 }, { 6300, 9 }, { 7000, 17 }, { 7500, 26 } };

static const Cut card_cuts[] = { { "cards/001.wav", 0.17, 0.92 }, { "cards/002.wav", 0.12, 0.70 },
  { "cards/002.wav", 0.84, 1.60 }, { "cards/003.wav", 0.10, 1.25 }, { "cards/004.wav", 0.20, 0.62 },
  { "cards/004.wav", 0.90, 1.20 }, { "cards/005.wav", 0.22, 3.10 } };

static const DspPoint card_correction[] = { { 40, -40 }, { 80, -6 }, { 125, 0 }, { 3000, 0 },
  { 4500, -5 } };

static const Talker reader = { book_cuts, G_N_ELEMENTS (book_cuts), DSP_CURVE (book_correction) };
static const Talker card_player = { card_cuts, G_N_ELEMENTS (card_cuts),
  DSP_CURVE (card_correction) };

static gboolean
read_recording (const char *name, P1140Sound *recording, GError **error)
{
  for (const char *const *folder = g_get_system_data_dirs (); *folder; folder++) {
    g_autofree char *path = g_build_filename (*folder, DATA_FOLDER, name, NULL);

    if (g_file_test (path, G_FILE_TEST_EXISTS))
      return source_file_read (path, 0, RATE_HZ, recording, error);
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "There is no speech to play. Set speech-dir (--speech) to the folder with the P.501 files, "
      "or install pocketsphinx-testdata for a stand-in.");
  return FALSE;
}

/* The talker's cuts end to end. */
static gboolean
make_reel (const Talker *talker, P1140Sound *reel, GError **error)
{
  double total_s = 0, position_s = 0;

  for (const Cut *cut = talker->cuts; cut < talker->cuts + talker->n_cuts; cut++)
    total_s += cut->end_s - cut->start_s;
  *reel = p1140_sound_new (total_s, RATE_HZ);
  for (const Cut *cut = talker->cuts; cut < talker->cuts + talker->n_cuts; cut++) {
    const P1140Sound part = p1140_sound_part (*reel, position_s, cut->end_s - cut->start_s);
    g_auto (P1140Sound) recording = { 0 };

    if (!read_recording (cut->name, &recording, error))
      return FALSE;
    p1140_sound_fill (part, p1140_sound_view (recording), (gsize) (cut->start_s * RATE_HZ));
    p1140_sound_fade_in (part);
    p1140_sound_fade_out (part);
    p1140_sound_normalise (part);
    position_s += cut->end_s - cut->start_s;
  }
  p1140_sound_shape (reel, talker->correction);
  return TRUE;
}

static gboolean
make_speech (P1140Signal signal, guint rate_hz, P1140Sound *sound, GError **error)
{
  const gboolean competing = signal == P1140_SIGNAL_SPEECH_COMPETING;
  g_auto (P1140Sound) reel = { 0 };

  if (!make_reel (competing ? &card_player : &reader, &reel, error))
    return FALSE;
  /* The cards were called out in single words, with high peaks and gaps between them. */
  if (competing)
    p1140_stand_in_even_out (reel);
  *sound = p1140_stand_in_new (p1140_sound_view (reel),
      competing ? p1140_competing_segments : p1140_single_talk_segments,
      competing ? COMPETING_SENTENCES : FEMALE_SENTENCES, rate_hz);
  if (signal == P1140_SIGNAL_SPEECH_COMPRESSED)
    p1140_stand_in_compress (*sound);
  return TRUE;
}

gboolean
source_debian_speech_new (P1140Signal signal, guint rate_hz, P1140Sound *sound, GError **error)
{
  /* A plan plays the same speech dozens of times, so the process keeps the last of each kind. */
  static P1140Sound kept[P1140_SIGNAL_SPEECH_COMPETING + 1];
  static GMutex lock;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  if (kept[signal].rate_hz != rate_hz) {
    p1140_sound_clear (&kept[signal]);
    if (!make_speech (signal, rate_hz, &kept[signal], error))
      return FALSE;
  }
  *sound = kept[signal];
  sound->samples = g_memdup2 (sound->samples, sound->length * sizeof (float));
  return TRUE;
}

gboolean
source_debian_word_new (guint rate_hz, P1140Sound *sound, GError **error)
{
  static const Cut ten = { "cards/001.wav", 0.13, 0.47 };
  const Talker talker = { &ten, 1, DSP_CURVE (card_correction) };
  g_auto (P1140Sound) word = { 0 };

  if (!make_reel (&talker, &word, error))
    return FALSE;
  *sound = p1140_sound_resample (p1140_sound_view (word), rate_hz);
  return TRUE;
}
