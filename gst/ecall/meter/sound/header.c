/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "header.h"

#include <math.h>
#include <string.h>

/* As much of a chunk as is looked at: up to the time reference of BWF's bext. */
#define BODY_BYTES 346
#define MOST_CHANNELS 1024
#define GSM_FRAME_BYTES 33
#define GSM_FRAME_SAMPLES 160

enum {
  TAG_PCM = 1,
  TAG_FLOAT = 3,
  TAG_A_LAW = 6,
  TAG_MU_LAW = 7,
  TAG_GSM = 0x31,
  TAG_EXTENSIBLE = 0xFFFE
};

typedef struct {
  EcallSoundHeader *header;
  const EcallChunk *chunk;
  guint8 body[BODY_BYTES]; /* zeros after the chunk's end */
  guint64 rf64_size;
} Parser;

static guint64
field (const Parser *parser, guint offset, guint n_bytes)
{
  return ecall_unsigned_at (parser->body + offset, n_bytes, parser->header->style->big_endian);
}

static gboolean
is_chunk (const Parser *parser, const char *id)
{
  return g_str_equal (parser->chunk->id, id);
}

static void
set_coding (EcallSoundHeader *header, EcallCoding coding, guint sample_bytes)
{
  header->coding = coding;
  header->block_bytes = sample_bytes * header->channels;
  header->block_frames = 1;
}

static void
set_linear (EcallSoundHeader *header, gboolean is_float, guint sample_bytes, gboolean big_endian)
{
  const int bits = (int) MIN (sample_bytes, 9) * 8;

  if (is_float && bits == 32)
    header->format = big_endian ? GST_AUDIO_FORMAT_F32BE : GST_AUDIO_FORMAT_F32LE;
  else if (is_float && bits == 64)
    header->format = big_endian ? GST_AUDIO_FORMAT_F64BE : GST_AUDIO_FORMAT_F64LE;
  else if (!is_float && bits >= 16 && bits <= 32)
    header->format = gst_audio_format_build_integer (
        TRUE, big_endian ? G_BIG_ENDIAN : G_LITTLE_ENDIAN, bits, bits);
  else
    return;
  set_coding (header, ECALL_CODING_LINEAR, sample_bytes);
}

static void
set_rate (EcallSoundHeader *header, double rate_hz)
{
  header->rate_hz = rate_hz >= 1 && rate_hz < G_MAXINT ? (guint) lround (rate_hz) : 0;
}

/* The audio follows @skipped bytes of the chunk. */
static void
set_audio (Parser *parser, guint64 size, guint64 skipped)
{
  EcallSoundHeader *header = parser->header;
  const guint64 offset = parser->chunk->body.offset;

  header->claimed = (EcallExtent){ offset + skipped, size - MIN (size, skipped) };
  header->size_offset = offset - header->style->size_bytes;
}

static void
parse_wave_format (Parser *parser)
{
  EcallSoundHeader *header = parser->header;
  const gboolean extensible = field (parser, 0, 2) == TAG_EXTENSIBLE;
  const guint tag = (guint) field (parser, extensible ? 24 : 0, 2);
  const guint block_bytes = (guint) field (parser, 12, 2), bits = (guint) field (parser, 14, 2);

  header->channels = (guint) field (parser, 2, 2);
  set_rate (header, (double) field (parser, 4, 4));

  const gboolean padded = bits == 24 && block_bytes == 4 * header->channels;
  if (tag == TAG_PCM || tag == TAG_FLOAT)
    set_linear (header, tag == TAG_FLOAT, padded ? 4 : (bits + 7) / 8, header->style->big_endian);
  if (tag == TAG_A_LAW || tag == TAG_MU_LAW)
    set_coding (header, tag == TAG_A_LAW ? ECALL_CODING_A_LAW : ECALL_CODING_MU_LAW, 1);
  if (tag == TAG_GSM) {
    header->block_bytes = block_bytes;
    header->block_frames = 2 * GSM_FRAME_SAMPLES;
  }
  if (header->format != GST_AUDIO_FORMAT_S32LE)
    return;
  if (padded || (extensible && field (parser, 18, 2) == 24))
    header->words = ECALL_WORDS_SAID_24;
  else if (!extensible && header->style->size_bytes == 4)
    header->words = ECALL_WORDS_SAID_32;
}

static void
parse_wave_chunk (Parser *parser)
{
  const guint64 size = parser->chunk->body.size;

  if (is_chunk (parser, "fmt "))
    parse_wave_format (parser);
  else if (is_chunk (parser, "ds64"))
    parser->rf64_size = field (parser, 8, 8);
  else if (is_chunk (parser, "bext"))
    parser->header->time_reference = field (parser, 338, 8);
  else if (is_chunk (parser, "data"))
    set_audio (parser,
        parser->header->is_rf64 && (size == G_MAXUINT32 || parser->rf64_size > 0)
            ? parser->rf64_size
            : size,
        0);
}

/* The codings that AIFF-C and CAF name by four letters. */
static void
set_named_coding (EcallSoundHeader *header, const guint8 *name, guint sample_bytes)
{
  g_autofree char *lower = g_ascii_strdown ((const char *) name, 4);

  if (!*lower || g_str_equal (lower, "none") || g_str_equal (lower, "twos") ||
      g_str_equal (lower, "in24") || g_str_equal (lower, "in32"))
    set_linear (header, FALSE, sample_bytes, TRUE);
  else if (g_str_equal (lower, "sowt"))
    set_linear (header, FALSE, sample_bytes, FALSE);
  else if (g_str_equal (lower, "fl32") || g_str_equal (lower, "fl64"))
    set_linear (header, TRUE, lower[2] == '3' ? 4 : 8, TRUE);
  else if (g_str_equal (lower, "alaw") || g_str_equal (lower, "ulaw"))
    set_coding (header, lower[0] == 'a' ? ECALL_CODING_A_LAW : ECALL_CODING_MU_LAW, 1);
}

static void
parse_aiff_chunk (Parser *parser)
{
  if (is_chunk (parser, "COMM")) {
    parser->header->channels = (guint) field (parser, 0, 2);
    /* The rate is an 80-bit float. */
    set_rate (parser->header,
        ldexp ((double) field (parser, 10, 8), (int) field (parser, 8, 2) - 16383 - 63));
    set_named_coding (parser->header, parser->body + 18, ((guint) field (parser, 6, 2) + 7) / 8);
  } else if (is_chunk (parser, "SSND")) {
    set_audio (parser, parser->chunk->body.size, 8 + field (parser, 0, 4));
  }
}

static void
parse_caf_chunk (Parser *parser)
{
  EcallSoundHeader *header = parser->header;

  if (is_chunk (parser, "desc")) {
    const guint64 flags = field (parser, 12, 4), bits = field (parser, 28, 4);

    header->channels = (guint) field (parser, 24, 4);
    set_rate (header, GST_READ_DOUBLE_BE (parser->body));
    if (memcmp (parser->body + 8, "lpcm", 4) != 0)
      set_named_coding (header, parser->body + 8, 0);
    else if (field (parser, 16, 4) == bits / 8 * header->channels)
      set_linear (header, (flags & 1) != 0, (guint) bits / 8, !(flags & 2));
  } else if (is_chunk (parser, "data")) {
    set_audio (parser, parser->chunk->body.size, 4);
  }
}

static const EcallChunkStyle riff = { 4, 4, FALSE, FALSE, 2 }, iff = { 4, 4, TRUE, FALSE, 2 },
                             wave64 = { 16, 8, FALSE, TRUE, 8 }, caf = { 4, 8, TRUE, FALSE, 1 };

static const struct {
  const char *magic;
  guint kind_offset;
  const char *kind;
  guint first_chunk;
  gboolean is_rf64;
  const EcallChunkStyle *style;
  void (*parse) (Parser *parser);
} containers[] = {
  { "RIFF", 8, "WAVE", 12, FALSE, &riff, parse_wave_chunk },
  { "RF64", 8, "WAVE", 12, TRUE, &riff, parse_wave_chunk },
  { "BW64", 8, "WAVE", 12, TRUE, &riff, parse_wave_chunk },
  { "RIFX", 8, "WAVE", 12, FALSE, &iff, parse_wave_chunk },
  { "riff", 24, "wave", 40, FALSE, &wave64, parse_wave_chunk },
  { "FORM", 8, "AIF", 12, FALSE, &iff, parse_aiff_chunk },
  { "caff", 8, "desc", 8, FALSE, &caf, parse_caf_chunk },
};

/* Up to the audio, or past it if the format comes after it. */
static gboolean
walk (const EcallBytes *bytes, guint64 position, void (*parse) (Parser *), EcallSoundHeader *header)
{
  EcallChunk chunk;
  Parser parser = { header, &chunk };

  for (int i = 0; i < ECALL_MAX_CHUNKS && ecall_chunk_read (bytes, header->style, position, &chunk);
       i++) {
    const guint64 room = bytes->size - chunk.body.offset;

    memset (parser.body, 0, sizeof parser.body);
    ecall_bytes_read (
        bytes, chunk.body.offset, parser.body, MIN (MIN (chunk.body.size, room), BODY_BYTES));
    parse (&parser);
    if (header->size_offset && header->channels)
      return header->claimed.offset <= bytes->size && header->channels <= MOST_CHANNELS;
    position = chunk.body.offset + MIN (chunk.body.size, room);
  }
  return FALSE;
}

/* Where the size was never written, the byte that pads the chunk would be a click in mu-law. */
static gboolean
ends_in_padding (const EcallBytes *bytes, const EcallSoundHeader *header)
{
  const EcallExtent audio = header->audio;
  guint8 last = 1;

  if (audio.size != header->claimed.size && header->block_bytes <= 1 && audio.size > 0 &&
      audio.size % 2 == 0)
    ecall_bytes_read (bytes, audio.offset + audio.size - 1, &last, 1);
  return last == 0;
}

/* Each frame starts with the same four bits. */
static gboolean
is_bare_gsm (const EcallBytes *bytes)
{
  guint8 frames[50 * GSM_FRAME_BYTES];
  const gsize size = (gsize) MIN (bytes->size, sizeof frames);

  if (size < 5 * (gsize) GSM_FRAME_BYTES || !ecall_bytes_read (bytes, 0, frames, size))
    return FALSE;
  for (gsize i = 0; i < size; i += GSM_FRAME_BYTES)
    if (frames[i] >> 4 != 0xD)
      return FALSE;
  /* So does each byte of a pause in headerless A-law. */
  for (gsize i = 0; i < GSM_FRAME_BYTES; i++)
    if ((frames[i] & 0x70) != 0x50)
      return TRUE;
  return FALSE;
}

EcallSoundHeader
ecall_sound_header_read (const EcallBytes *bytes)
{
  const EcallExtent all = { 0, bytes->size };
  guint8 start[28] = { 0 };

  ecall_bytes_read (bytes, 0, start, sizeof start);
  for (gsize i = 0; i < G_N_ELEMENTS (containers); i++) {
    EcallSoundHeader header = { containers[i].style, containers[i].is_rf64 };
    const char *kind = containers[i].kind;

    if (memcmp (start, containers[i].magic, 4) == 0 &&
        memcmp (start + containers[i].kind_offset, kind, strlen (kind)) == 0 &&
        walk (bytes, containers[i].first_chunk, containers[i].parse, &header)) {
      header.audio = (EcallExtent){ header.claimed.offset,
        ecall_chunk_measure_audio (bytes, header.style, header.claimed, &header.finding) };
      header.audio.size -= (guint64) ends_in_padding (bytes, &header);
      return header;
    }
  }
  if (is_bare_gsm (bytes))
    return (EcallSoundHeader){ .coding = ECALL_CODING_GSM,
      .channels = 1,
      .rate_hz = 8000,
      .block_bytes = GSM_FRAME_BYTES,
      .block_frames = GSM_FRAME_SAMPLES,
      .audio = all,
      .claimed = all };
  return (EcallSoundHeader){ .audio = all, .claimed = all };
}
