/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder.h"

#include <sndfile.h>

struct EcallDecoder {
  const EcallBytes *bytes;
  EcallExtent view; /* what libsndfile takes for the file */
  guint64 position; /* in the view */
  EcallExtent mended; /* a size in the header, for which libsndfile gets the true one */
  guint8 true_size[8];

  SF_INFO given, info;
  SNDFILE *handle;
  guint64 next_frame;
};

/* libsndfile explains a failed open through a global. */
static GMutex open_lock;

static sf_count_t
view_size (void *data)
{
  return (sf_count_t) ((EcallDecoder *) data)->view.size;
}

static sf_count_t
view_tell (void *data)
{
  return (sf_count_t) ((EcallDecoder *) data)->position;
}

static sf_count_t
view_seek (sf_count_t offset, int whence, void *data)
{
  EcallDecoder *decoder = data;
  guint64 target = (guint64) offset;

  if (whence != SEEK_SET)
    target += whence == SEEK_CUR ? decoder->position : decoder->view.size;
  if (target > G_MAXINT64)
    return -1;
  decoder->position = target;
  return (sf_count_t) target;
}

static sf_count_t
view_read (void *out, sf_count_t wanted, void *data)
{
  EcallDecoder *decoder = data;
  const guint64 first = MIN (decoder->position, decoder->view.size);
  const gsize count = (gsize) MIN ((guint64) MAX (wanted, 0), decoder->view.size - first);

  if (!ecall_bytes_read (decoder->bytes, decoder->view.offset + first, out, count))
    return 0;
  for (guint64 i = 0; i < decoder->mended.size; i++)
    if (decoder->mended.offset + i - first < count)
      ((guint8 *) out)[decoder->mended.offset + i - first] = decoder->true_size[i];
  decoder->position += count;
  return (sf_count_t) count;
}

static gboolean
open_view (EcallDecoder *decoder, char **reason)
{
  static SF_VIRTUAL_IO functions = { view_size, view_seek, view_read, NULL, view_tell };
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&open_lock);

  g_clear_pointer (&decoder->handle, sf_close);
  decoder->position = decoder->next_frame = 0;
  decoder->info = decoder->given;
  decoder->handle = sf_open_virtual (&functions, SFM_READ, &decoder->info, decoder);
  if (!decoder->handle && reason)
    *reason = g_utf8_make_valid (sf_strerror (NULL), -1);
  return decoder->handle != NULL;
}

static void
mend_size (EcallDecoder *decoder, const EcallSoundHeader *header)
{
  const EcallChunkStyle *style = header->style;
  const guint n_bytes = style->size_bytes;
  const guint64 end = header->audio.offset + header->audio.size;
  const guint64 size = end - header->size_offset - n_bytes +
      (style->size_counts_header ? style->id_bytes + n_bytes : 0);

  decoder->view.size = end;
  decoder->mended = (EcallExtent){ header->size_offset, n_bytes };
  for (guint i = 0; i < n_bytes; i++)
    decoder->true_size[style->big_endian ? n_bytes - 1 - i : i] = (guint8) (size >> 8 * i);
}

EcallDecoder *
ecall_decoder_new (
    const EcallBytes *bytes, const EcallSoundHeader *header, EcallDecoded *decoded, char **reason)
{
  static const int subtypes[] = { [ECALL_CODING_A_LAW] = SF_FORMAT_ALAW,
    [ECALL_CODING_MU_LAW] = SF_FORMAT_ULAW,
    [ECALL_CODING_GSM] = SF_FORMAT_GSM610 };
  EcallDecoder *decoder = g_new0 (EcallDecoder, 1);

  decoder->bytes = bytes;
  decoder->view = (EcallExtent){ 0, bytes->size };
  if (header->coding != ECALL_CODING_OTHER) {
    decoder->view = header->audio;
    decoder->given = (SF_INFO){ .samplerate = (int) header->rate_hz,
      .channels = (int) header->channels,
      .format = SF_FORMAT_RAW | subtypes[header->coding] };
  } else if (header->audio.size != header->claimed.size) {
    mend_size (decoder, header);
  }
  if (!open_view (decoder, reason)) {
    g_free (decoder);
    return NULL;
  }

  const SF_INFO *info = &decoder->info;
  const int type = info->format & SF_FORMAT_TYPEMASK;
  *decoded = (EcallDecoded){ (guint) info->channels, (guint) info->samplerate,
    info->frames == SF_COUNT_MAX ? G_MAXUINT64 : (guint64) MAX (info->frames, 0),
    type == SF_FORMAT_OGG || type == SF_FORMAT_MPEG ||
        (info->format & SF_FORMAT_SUBMASK) == SF_FORMAT_MPEG_LAYER_III };
  return decoder;
}

void
ecall_decoder_free (EcallDecoder *decoder)
{
  g_clear_pointer (&decoder->handle, sf_close);
  g_free (decoder);
}

static gsize
read_on (EcallDecoder *decoder, float *frames, gsize count)
{
  const sf_count_t got = sf_readf_float (decoder->handle, frames, (sf_count_t) count);

  decoder->next_frame += (guint64) MAX (got, 0);
  return (gsize) MAX (got, 0);
}

/* A codec with a memory, such as GSM, cannot seek: it decodes its way there, into @scratch. */
static gboolean
go_to (EcallDecoder *decoder, guint64 frame, float *scratch, gsize count)
{
  if (decoder->info.seekable && decoder->info.frames != SF_COUNT_MAX &&
      sf_seek (decoder->handle, (sf_count_t) frame, SEEK_SET) >= 0) {
    decoder->next_frame = frame;
    return TRUE;
  }
  if (!open_view (decoder, NULL))
    return FALSE;
  while (decoder->next_frame < frame)
    if (read_on (decoder, scratch, (gsize) MIN (count, frame - decoder->next_frame)) == 0)
      return FALSE;
  return TRUE;
}

gsize
ecall_decoder_read (EcallDecoder *decoder, guint64 first, float *frames, gsize count)
{
  if (!decoder->handle || (first != decoder->next_frame && !go_to (decoder, first, frames, count)))
    return 0;
  return read_on (decoder, frames, count);
}
