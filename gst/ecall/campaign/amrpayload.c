/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "amrpayload.h"

#include <gst/base/gstbitreader.h>
#include <gst/base/gstbitwriter.h>

#define REQUEST_BITS 4
#define NO_REQUEST 15
#define ENTRY_BITS 6 /* another follows, 4 bits of frame type, the frame is good */
#define ENTRY_FOLLOWS 0x20
#define ENTRY_GOOD 0x01
#define TYPE_SID 8
#define TYPE_NO_DATA 15
#define SID_BITS 39

static void
put_field (GstBitWriter *writer, guint8 value, guint bits, gboolean octet_aligned)
{
  gst_bit_writer_put_bits_uint8 (writer, value, bits);
  if (octet_aligned)
    gst_bit_writer_align_bytes (writer, 0);
}

GBytes *
amr_payload_pack (const SpeechFrame *frame, gboolean octet_aligned)
{
  const SpeechCodecInfo *codec = speech_codec_info (AMR_PAYLOAD_CODEC);
  guint8 data[64] = { 0 };
  GstBitWriter writer;

  gst_bit_writer_init_with_data (&writer, data, sizeof data, FALSE);
  put_field (&writer, NO_REQUEST, REQUEST_BITS, octet_aligned);
  put_field (&writer, codec->mode << 1 | ENTRY_GOOD, ENTRY_BITS, octet_aligned);
  for (int at = 0; at < codec->frame_bits; at += 8) {
    int bits = MIN (8, codec->frame_bits - at);

    put_field (&writer, frame->bytes[at / 8] >> (8 - bits), bits, octet_aligned);
  }
  return g_bytes_new (data, (gst_bit_writer_get_size (&writer) + 7) / 8);
}

static gboolean
get_field (GstBitReader *reader, guint8 *value, guint bits, gboolean octet_aligned)
{
  return gst_bit_reader_get_bits_uint8 (reader, value, bits) &&
      (!octet_aligned || gst_bit_reader_skip_to_byte (reader));
}

static gboolean
unpack_frame (GstBitReader *reader, guint8 entry, gboolean octet_aligned, AmrPayload *payload)
{
  SpeechFrame *frame = &payload->frames[payload->count++];
  int type = entry >> 1 & 15, length = 0;

  if (type < TYPE_SID) {
    gboolean other_mode = type != speech_codec_info (AMR_PAYLOAD_CODEC)->mode;

    length = speech_codec_info (SPEECH_CODEC_AMR_4_75 + type)->frame_bits;
    frame->bad = other_mode;
    payload->other_mode |= other_mode;
  } else if (type == TYPE_SID) {
    length = SID_BITS;
    frame->type = SPEECH_FRAME_SID;
  } else if (type == TYPE_NO_DATA) {
    frame->type = SPEECH_FRAME_NO_DATA;
  } else {
    return FALSE;
  }
  frame->bad |= !(entry & ENTRY_GOOD);

  for (int at = 0; at < length; at += 8) {
    int bits = MIN (8, length - at);
    guint8 value;

    if (!get_field (reader, &value, bits, octet_aligned))
      return FALSE;
    frame->bytes[frame->size++] = value << (8 - bits);
  }
  return TRUE;
}

gboolean
amr_payload_unpack (const guint8 *data, guint size, gboolean octet_aligned, AmrPayload *payload)
{
  GstBitReader reader = GST_BIT_READER_INIT (data, size);
  guint8 request, entries[AMR_PAYLOAD_MAX_FRAMES];
  guint count = 0;

  *payload = (AmrPayload){ 0 };
  if (!get_field (&reader, &request, REQUEST_BITS, octet_aligned))
    return FALSE;
  do {
    if (count == AMR_PAYLOAD_MAX_FRAMES ||
        !get_field (&reader, &entries[count], ENTRY_BITS, octet_aligned))
      return FALSE;
  } while (entries[count++] & ENTRY_FOLLOWS);
  for (guint i = 0; i < count; i++)
    if (!unpack_frame (&reader, entries[i], octet_aligned, payload))
      return FALSE;
  return gst_bit_reader_get_remaining (&reader) < 8;
}
