/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include "errorpattern.h"

#include <gst/sim/error.h>
#include <string.h>

#ifdef HAVE_OSMOCODING
#include <osmocom/codec/codec.h>
#endif

#define MAX_FRAME_BYTES 33
#define GSM_SIGNATURE_BITS 4

typedef struct {
  guint16 code;
  gboolean bad;
} FrameType;

typedef struct {
  const char *name;
  gsize frame_words, bit_words;
  gsize type_count;
  FrameType types[7];
} Format;

/* PD3 marks both lists of frame types "to be verified", and no real pattern was at hand. */
static const Format amr_format = { "AMR", 250, 244, 7,
  { { 0x00, FALSE }, { 0x10, TRUE }, { 0x01, FALSE }, { 0x11, TRUE }, { 0x02, FALSE },
      { 0x12, TRUE }, { 0x03, TRUE } } };
static const Format gsm_format = { "GSM full rate", 261, 260, 6,
  { { 0x00, FALSE }, { 0x10, FALSE }, { 0x20, TRUE }, { 0x01, FALSE }, { 0x11, TRUE },
      { 0x21, TRUE } } };

typedef struct {
  guint8 bad;
  guint8 flips[MAX_FRAME_BYTES]; /* laid out as the bytes of a SpeechFrame */
} PatternEntry;

struct ErrorPattern {
  gsize length;
  int frame_bits;
  PatternEntry *entries;
  char *checksum;
};

/* A file has the bits in the encoder's order, and an AMR frame has them by importance (TS 26.101
 * annex B). For each bit of a frame, this gives its place in the encoder's order. */
static const guint16 *
amr_bit_order (int mode)
{
#ifdef HAVE_OSMOCODING
  static const guint16 *const orders[] = { gsm690_4_75_bitorder, gsm690_5_15_bitorder,
    gsm690_5_9_bitorder, gsm690_6_7_bitorder, gsm690_7_4_bitorder, gsm690_7_95_bitorder,
    gsm690_10_2_bitorder, gsm690_12_2_bitorder };

  return orders[mode];
#else
  return NULL;
#endif
}

static const Format *
choose_format (const SpeechCodecInfo *codec, GError **error)
{
  if (codec->family == SPEECH_FAMILY_GSM_FR)
    return &gsm_format;
  if (codec->family != SPEECH_FAMILY_AMR)
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "Error patterns exist for GSM full rate and AMR, not for the codec \"%s\". Choose the "
        "codec that the pattern was made for.",
        codec->nick);
  else if (!amr_bit_order (codec->mode))
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "This build lacks AMR's bit order, which its error patterns need. Install "
        "libosmocore-dev and build gst-ecall again.");
  else
    return &amr_format;
  return NULL;
}

static guint
word_at (const guint8 *words, gsize index)
{
  return words[2 * index] | (guint) words[2 * index + 1] << 8;
}

static gboolean
parse_type (const Format *format, guint code, PatternEntry *entry, GError **error)
{
  for (gsize i = 0; i < format->type_count; i++) {
    if (format->types[i].code == code) {
      entry->bad = (guint8) format->types[i].bad;
      return TRUE;
    }
  }
  g_set_error (error, SIM_ERROR, SIM_ERROR_PARSE,
      "0x%04x is not a frame type of %s. Check that the pattern is for this codec, and has the "
      "low byte of each word first.",
      code, format->name);
  return FALSE;
}

static gboolean
parse_bits (const Format *format, const SpeechCodecInfo *codec, const guint8 *words,
    PatternEntry *entry, GError **error)
{
  const guint16 *order = format == &amr_format ? amr_bit_order (codec->mode) : NULL;

  for (gsize i = 0; i < format->bit_words; i++) {
    if (word_at (words, i) > 1) {
      g_set_error (error, SIM_ERROR, SIM_ERROR_PARSE,
          "bit %" G_GSIZE_FORMAT " is 0x%04x, not 0 or 1. Give hard bit errors, with the low "
          "byte of each word first.",
          i + 1, word_at (words, i));
      return FALSE;
    }
  }
  for (int i = 0; i < codec->frame_bits; i++) {
    int place = order ? i : GSM_SIGNATURE_BITS + i;

    entry->flips[place / 8] |= word_at (words, order ? order[i] : i) << (7 - place % 8);
  }
  return TRUE;
}

ErrorPattern *
error_pattern_parse (const guint8 *data, gsize size, SpeechCodecId codec, GError **error)
{
  const SpeechCodecInfo *info = speech_codec_info (codec);
  const Format *format = choose_format (info, error);

  if (!format)
    return NULL;
  gsize frame_bytes = 2 * format->frame_words;
  if (size == 0 || size % frame_bytes) {
    g_set_error (error, SIM_ERROR, SIM_ERROR_PARSE,
        "An error pattern for %s has one or more frames of %" G_GSIZE_FORMAT " bytes, and this "
        "has %" G_GSIZE_FORMAT " bytes. Check that it is whole, and for this codec.",
        format->name, frame_bytes, size);
    return NULL;
  }

  g_autoptr (ErrorPattern) pattern = g_new0 (ErrorPattern, 1);
  pattern->length = size / frame_bytes;
  pattern->frame_bits = info->frame_bits;
  pattern->entries = g_new0 (PatternEntry, pattern->length);
  for (gsize i = 0; i < pattern->length; i++) {
    const guint8 *words = data + i * frame_bytes;

    if (!parse_type (format, word_at (words, 0), &pattern->entries[i], error) ||
        !parse_bits (format, info, words + 2, &pattern->entries[i], error)) {
      g_prefix_error (error, "frame %" G_GSIZE_FORMAT ": ", i);
      return NULL;
    }
  }
  pattern->checksum = g_compute_checksum_for_data (G_CHECKSUM_SHA256, data, size);
  return g_steal_pointer (&pattern);
}

void
error_pattern_free (ErrorPattern *pattern)
{
  g_free (pattern->entries);
  g_free (pattern->checksum);
  g_free (pattern);
}

const char *
error_pattern_checksum (const ErrorPattern *pattern)
{
  return pattern->checksum;
}

gboolean
error_pattern_is_error_free (const ErrorPattern *pattern)
{
  static const PatternEntry clean;

  for (gsize i = 0; i < pattern->length; i++)
    if (memcmp (&pattern->entries[i], &clean, sizeof clean) != 0)
      return FALSE;
  return TRUE;
}

double
error_pattern_error_rate (const ErrorPattern *pattern, guint64 index, guint frames)
{
  double wrong_bits = 0;

  for (guint64 at = index; at < index + frames; at++) {
    const PatternEntry *entry = &pattern->entries[at % pattern->length];

    if (entry->bad)
      wrong_bits += pattern->frame_bits / 2.0;
    for (gsize i = 0; i < MAX_FRAME_BYTES && !entry->bad; i++)
      wrong_bits += __builtin_popcount (entry->flips[i]);
  }
  return wrong_bits / pattern->frame_bits / frames;
}

void
error_pattern_apply (const ErrorPattern *pattern, guint64 index, SpeechFrame *frame)
{
  const PatternEntry *entry = &pattern->entries[index % pattern->length];

  if (frame->type != SPEECH_FRAME_NO_DATA)
    frame->bad |= entry->bad;
  /* The pattern's bits are those of speech, so a SID is lost or intact. */
  if (frame->type == SPEECH_FRAME_SPEECH)
    for (gsize i = 0; i < MAX_FRAME_BYTES; i++)
      frame->bytes[i] ^= entry->flips[i];
}
