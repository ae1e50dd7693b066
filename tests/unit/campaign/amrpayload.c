/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bit layouts of RFC 4867 4.3 and 4.4, written out by hand. */
#include <gst/ecall/rtp/amrpayload.h>
#include <string.h>

/* 244 bits: a one, zeros, a one. */
static const SpeechFrame speech = { .size = 31, .bytes = { [0] = 0x80, [30] = 0x10 } };

/* Request 1111, entry 0 0111 1, the bits. */
static const guint8 efficient[32] = { 0xf3, 0xe0, [31] = 0x04 };
static const guint8 aligned[33] = { 0xf0, 0x3c, 0x80, [32] = 0x10 };

static void
check_layout (const guint8 *expected, guint size, gboolean octet_aligned)
{
  AmrPacking packing = { .octet_aligned = octet_aligned };
  g_autoptr (GBytes) packed = amr_payload_pack (&speech, 7, packing);
  AmrPayload payload;

  g_assert_cmpmem (g_bytes_get_data (packed, NULL), g_bytes_get_size (packed), expected, size);
  g_assert_true (amr_payload_unpack (expected, size, packing, &payload));
  g_assert_cmpuint (payload.count, ==, 1);
  g_assert_false (payload.frames[0].bad);
  g_assert_cmpmem (payload.frames[0].bytes, payload.frames[0].size, speech.bytes, speech.size);

  g_assert_false (
      amr_payload_unpack (expected, size, (AmrPacking){ FALSE, !octet_aligned }, &payload));
  for (guint cut = 0; cut < size; cut++)
    g_assert_false (amr_payload_unpack (expected, cut, packing, &payload));
}

static void
test_layouts (void)
{
  check_layout (efficient, sizeof efficient, FALSE);
  check_layout (aligned, sizeof aligned, TRUE);
}

static void
test_several_frames (void)
{
  /* No data, a damaged SID of 5 bytes, and 12 bytes of AMR 4.75. */
  const guint8 packet[1 + 3 + 5 + 12] = { 0xf0, 0xfc, 0xc0, 0x04 };
  guint8 endless[64];
  AmrPayload payload;

  g_assert_true (amr_payload_unpack (packet, sizeof packet, (AmrPacking){ FALSE, TRUE }, &payload));
  g_assert_cmpuint (payload.count, ==, 3);
  g_assert_cmpint (payload.frames[0].type, ==, SPEECH_FRAME_NO_DATA);
  g_assert_cmpint (payload.frames[1].type, ==, SPEECH_FRAME_SID);
  g_assert_true (payload.frames[1].bad && !payload.frames[2].bad && payload.modes[2] == 0);

  memset (endless, 0xfc, sizeof endless);
  g_assert_false (
      amr_payload_unpack (endless, sizeof endless, (AmrPacking){ FALSE, TRUE }, &payload));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/amrpayload/layouts", test_layouts);
  g_test_add_func ("/amrpayload/several-frames", test_several_frames);
  return g_test_run ();
}
