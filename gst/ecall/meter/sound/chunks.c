/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chunks.h"

#include <string.h>

#define WRAP (G_GUINT64_CONSTANT (1) << 32)
#define LONGEST_HEADER_BYTES 24
/* How far from its end a file is searched for the notes after audio of unknown size. */
#define TAIL_BYTES (256 * 1024)
/* Programs round their stand-in for a size down to whole frames or blocks. */
#define STAND_IN_REACH 0x20000

guint64
ecall_unsigned_at (const guint8 *data, guint n_bytes, gboolean big_endian)
{
  guint64 value = 0;

  for (guint i = 0; i < n_bytes; i++)
    value = value << 8 | data[big_endian ? i : n_bytes - 1 - i];
  return value;
}

static guint
header_bytes (const EcallChunkStyle *style)
{
  return style->id_bytes + style->size_bytes;
}

static gboolean
parse_header (
    const EcallChunkStyle *style, const guint8 *header, guint64 position, EcallChunk *chunk)
{
  for (int i = 0; i < 4; i++)
    if (!g_ascii_isalnum (header[i]) && header[i] != '_' && (i == 0 || header[i] != ' '))
      return FALSE;
  *chunk = (EcallChunk){
    .body = { position + header_bytes (style),
        ecall_unsigned_at (header + style->id_bytes, style->size_bytes, style->big_endian) }
  };
  memcpy (chunk->id, header, 4);
  if (style->size_counts_header)
    chunk->body.size -= MIN (chunk->body.size, header_bytes (style));
  return TRUE;
}

static gboolean
read_exactly_at (
    const EcallBytes *bytes, const EcallChunkStyle *style, guint64 position, EcallChunk *chunk)
{
  guint8 header[LONGEST_HEADER_BYTES];

  return ecall_bytes_read (bytes, position, header, header_bytes (style)) &&
      parse_header (style, header, position, chunk);
}

static gboolean
fits (const EcallBytes *bytes, EcallExtent extent)
{
  return extent.offset <= bytes->size && extent.size <= bytes->size - extent.offset;
}

/* Some programs leave the padding out. */
gboolean
ecall_chunk_read (
    const EcallBytes *bytes, const EcallChunkStyle *style, guint64 position, EcallChunk *chunk)
{
  const guint64 padded = position + (0 - position) % style->alignment;

  return (read_exactly_at (bytes, style, padded, chunk) && fits (bytes, chunk->body)) ||
      read_exactly_at (bytes, style, position, chunk) ||
      read_exactly_at (bytes, style, padded, chunk);
}

/* Whether the audio can end at @position: the file does, or a chunk or an ID3 tag follows. */
static gboolean
is_boundary (const EcallBytes *bytes, const EcallChunkStyle *style, guint64 position)
{
  EcallChunk chunk;
  char tag[3];

  if (bytes->size - position < style->alignment + header_bytes (style))
    return TRUE;
  if (ecall_chunk_read (bytes, style, position, &chunk) &&
      (fits (bytes, chunk.body) || g_str_equal (chunk.id, "RIFF")))
    return TRUE;
  return ecall_bytes_read (bytes, position, tag, sizeof tag) &&
      (memcmp (tag, "ID3", 3) == 0 ||
          (memcmp (tag, "TAG", 3) == 0 && bytes->size - position == 128));
}

/* What sox, arecord, ffmpeg and GStreamer write while they do not know the size. */
static gboolean
is_stand_in (guint64 size)
{
  static const guint64 marks[] = { 0x7F000000, WRAP / 2, WRAP };

  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++)
    if (size + STAND_IN_REACH >= marks[i] && size <= marks[i] + STAND_IN_REACH)
      return TRUE;
  return size == 0 || size > G_MAXINT64 / 2;
}

/* Where the chunks begin that lead to the end of the file, or that end. A program that cannot seek
 * may also append the header that it meant to put first. */
static guint64
find_closing_chunks (const EcallBytes *bytes, const EcallChunkStyle *style, guint64 from)
{
  const guint64 first = MAX (from, bytes->size - MIN (bytes->size, TAIL_BYTES));
  const gsize size = (gsize) (bytes->size - first), header = header_bytes (style);
  g_autofree guint8 *tail = g_malloc (size + 1);
  g_autofree guint8 *leads_to_end = g_malloc0 (size + style->alignment);
  gsize earliest = size;
  EcallChunk chunk;

  if (size < header || !ecall_bytes_read (bytes, first, tail, size))
    return bytes->size;
  leads_to_end[size] = TRUE;
  for (gsize at = size - header + 1; at-- > 0;) {
    if (!parse_header (style, tail + at, at, &chunk))
      continue;
    const gboolean is_header = at + 16 <= size && memcmp (tail + at + 8, "WAVEfmt ", 8) == 0;
    const gboolean is_inside = chunk.body.size > 0 && chunk.body.size <= size - chunk.body.offset;

    if (is_header ||
        (is_inside &&
            memchr (leads_to_end + chunk.body.offset + chunk.body.size, TRUE, style->alignment))) {
      leads_to_end[at] = TRUE;
      earliest = at;
    }
  }
  return first + earliest;
}

static gboolean
is_text_or_zeros (const guint8 *block, gsize size, gpointer data)
{
  for (gsize i = 0; i < size; i++)
    if (block[i] != 0 && !g_ascii_isprint (block[i]) && !g_ascii_isspace (block[i]))
      return FALSE;
  return TRUE;
}

guint64
ecall_chunk_measure_audio (const EcallBytes *bytes, const EcallChunkStyle *style,
    EcallExtent claimed, EcallLengthFinding *finding)
{
  const guint64 room = bytes->size - claimed.offset;

  *finding = ECALL_LENGTH_SURE;
  if (claimed.size <= room) {
    const guint64 wrapped = room - (room - claimed.size) % WRAP;

    if (is_boundary (bytes, style, claimed.offset + claimed.size))
      return claimed.size;
    if (style->size_bytes == 4 && is_boundary (bytes, style, claimed.offset + wrapped))
      return wrapped;
  }
  if (!is_stand_in (claimed.size)) {
    if (claimed.size > room) {
      *finding = ECALL_LENGTH_CUT;
      return room;
    }
    const EcallExtent rest = { claimed.offset + claimed.size, room - claimed.size };
    if (ecall_bytes_scan (bytes, rest, is_text_or_zeros, NULL))
      return claimed.size;
    *finding = ECALL_LENGTH_EXCEEDED;
  }
  return find_closing_chunks (bytes, style, claimed.offset) - claimed.offset;
}
