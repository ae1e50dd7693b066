/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "amrpayload.h"

#include <gst/base/gstbitreader.h>
#include <gst/base/gstbitwriter.h>

#define REQUEST_BITS 4
#define NO_REQUEST 15
#define ENTRY_BITS 6 /* another follows, 4 bits of frame type, the frame is good */
#define ENTRY_FOLLOWS 0x20
#define ENTRY_GOOD 0x01
#define TYPE_SPEECH_LOST 14 /* AMR-WB only */
#define TYPE_NO_DATA 15

static int
sid_type (AmrPacking packing)
{
  return packing.wideband ? 9 : 8;
}

/* Of a speech or SID frame: TS 26.101 table 1a, TS 26.201 table 2. */
static int
frame_bits (int type, AmrPacking packing)
{
  static const int wide[] = { 132, 177, 253, 285, 317, 365, 397, 461, 477, 40 };

  if (packing.wideband)
    return wide[type];
  return type == sid_type (packing) ? 39
                                    : speech_codec_info (SPEECH_CODEC_AMR_4_75 + type)->frame_bits;
}

static void
put_field (GstBitWriter *writer, guint8 value, guint bits, gboolean octet_aligned)
{
  gst_bit_writer_put_bits_uint8 (writer, value, bits);
  if (octet_aligned)
    gst_bit_writer_align_bytes (writer, 0);
}

GBytes *
amr_payload_pack (const SpeechFrame *frame, int mode, AmrPacking packing)
{
  gboolean octet_aligned = packing.octet_aligned;
  int length = frame_bits (mode, packing);
  guint8 data[64] = { 0 };
  GstBitWriter writer;

  gst_bit_writer_init_with_data (&writer, data, sizeof data, FALSE);
  put_field (&writer, NO_REQUEST, REQUEST_BITS, octet_aligned);
  put_field (&writer, mode << 1 | ENTRY_GOOD, ENTRY_BITS, octet_aligned);
  for (int at = 0; at < length; at += 8) {
    int bits = MIN (8, length - at);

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
unpack_frame (GstBitReader *reader, guint8 entry, AmrPacking packing, AmrPayload *payload)
{
  SpeechFrame *frame = &payload->frames[payload->count];
  int type = entry >> 1 & 15, length = 0;

  payload->modes[payload->count++] = type;
  if (type <= sid_type (packing)) {
    length = frame_bits (type, packing);
    frame->type = type == sid_type (packing) ? SPEECH_FRAME_SID : SPEECH_FRAME_SPEECH;
  } else if (type == TYPE_NO_DATA || (type == TYPE_SPEECH_LOST && packing.wideband)) {
    frame->type = SPEECH_FRAME_NO_DATA;
  } else {
    return FALSE;
  }
  frame->bad = !(entry & ENTRY_GOOD);

  for (int at = 0; at < length; at += 8) {
    int bits = MIN (8, length - at);
    guint8 value;

    if (!get_field (reader, &value, bits, packing.octet_aligned))
      return FALSE;
    frame->bytes[frame->size++] = value << (8 - bits);
  }
  return TRUE;
}

gboolean
amr_payload_unpack (const guint8 *data, guint size, AmrPacking packing, AmrPayload *payload)
{
  GstBitReader reader = GST_BIT_READER_INIT (data, size);
  guint8 request, entries[AMR_PAYLOAD_MAX_FRAMES];
  guint count = 0;

  *payload = (AmrPayload){ 0 };
  if (!get_field (&reader, &request, REQUEST_BITS, packing.octet_aligned))
    return FALSE;
  do {
    if (count == AMR_PAYLOAD_MAX_FRAMES ||
        !get_field (&reader, &entries[count], ENTRY_BITS, packing.octet_aligned))
      return FALSE;
  } while (entries[count++] & ENTRY_FOLLOWS);
  for (guint i = 0; i < count; i++)
    if (!unpack_frame (&reader, entries[i], packing, payload))
      return FALSE;
  return gst_bit_reader_get_remaining (&reader) < 8;
}
