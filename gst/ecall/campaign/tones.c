/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tones.h"

#include <gst/ecall/util/file.h>
#include <math.h>

#define MAX_FILE_BYTES ((gsize) 64 << 20) /* over an hour */
#define SAMPLES_PER_MS (INBAND_RATE_HZ / 1000)
#define CADENCE_MS 2400
#define TAIL_FRAMES 50 /* of silence, for a late reaction */

typedef struct {
  double hz[2]; /* the second may be 0 */
  int on_ms, off_ms;
} NetworkTone;

/* Tones of the kinds that European networks play. The last two are not: they have the pitch and
 * the rhythm of the modem's own sync tones. */
static const NetworkTone cadences[] = {
  { { 425 }, 2400, 0 }, /* dial */
  { { 350, 440 }, 2400, 0 },
  { { 425 }, 1000, 1400 }, /* ringing */
  { { 400, 450 }, 400, 200 },
  { { 440 }, 1500, 900 },
  { { 425 }, 500, 500 }, /* busy */
  { { 400 }, 375, 375 },
  { { 450 }, 150, 450 },
  { { 425 }, 200, 200 }, /* congestion */
  { { 950 }, 330, 30 }, /* special information */
  { { 1400 }, 330, 30 },
  { { 1800 }, 330, 30 },
  { { 1100 }, 500, 700 }, /* fax */
  { { 2100 }, 2400, 0 },
  { { 500 }, 64, 336 },
  { { 800 }, 64, 336 },
};

static void
append_tone (GByteArray *bytes, NetworkTone tone, double peak)
{
  for (int i = 0; i < (tone.on_ms + tone.off_ms) * SAMPLES_PER_MS; i++) {
    double phase = 2 * G_PI * i / INBAND_RATE_HZ;
    double value = i < tone.on_ms * SAMPLES_PER_MS
        ? peak * (sin (phase * tone.hz[0]) + sin (phase * tone.hz[1]))
        : 0;
    gint16 sample = GINT16_TO_LE ((gint16) lround (value));

    g_byte_array_append (bytes, (const guint8 *) &sample, sizeof sample);
  }
}

static void
append_dtmf (GByteArray *bytes, int length_ms, double peak)
{
  static const double rows_hz[] = { 697, 770, 852, 941 }, columns_hz[] = { 1209, 1336, 1477, 1633 };

  for (int key = 0; key < 16; key++)
    append_tone (bytes,
        (NetworkTone){ { rows_hz[key / 4], columns_hz[key % 4] }, length_ms, length_ms }, peak);
}

static GBytes *
generate (void)
{
  static const double peaks[] = { 16000, 4000, 500 };
  GByteArray *bytes = g_byte_array_new ();

  for (gsize level = 0; level < G_N_ELEMENTS (peaks); level++) {
    append_dtmf (bytes, 50, peaks[level]);
    append_dtmf (bytes, 200, peaks[level]);
    for (const NetworkTone *tone = cadences; tone < cadences + G_N_ELEMENTS (cadences); tone++)
      for (int ms = 0; ms < CADENCE_MS; ms += tone->on_ms + tone->off_ms)
        append_tone (bytes, *tone, peaks[level]);
  }
  return g_byte_array_free_to_bytes (bytes);
}

GBytes *
tones_load (const char *path, GError **error)
{
  g_autoptr (GBytes) bytes = path ? ecall_file_read (path, MAX_FILE_BYTES, error) : generate ();
  gsize size;

  if (!bytes)
    return NULL;
  const guint8 *data = g_bytes_get_data (bytes, &size);
  gsize sound = 0;
  while (sound < size && !data[sound])
    sound++;
  if (size >= 2 * INBAND_RATE_HZ && size % 2 == 0 && sound < size && memcmp (data, "RIFF", 4) != 0)
    return g_steal_pointer (&bytes);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
      "%s is not a tone file. Give a second or more of sound as raw PCM with no header: 8 kHz, "
      "16 bits, low byte first.",
      path);
  return NULL;
}

gboolean
tones_play (GBytes *tones, const ModemChoice *modems, TonesOutcome *outcome,
    GCancellable *cancellable, GError **error)
{
  static const guint8 msd[INBAND_PAYLOAD_BYTES];
  g_autoptr (Modem) ivs = modem_open (modems, CALL_ROLE_IVS, &(ModemTask){ .msd = msd }, error);
  const guint8 *data = g_bytes_get_data (tones, NULL);
  gsize length = g_bytes_get_size (tones) / 2;
  gboolean was_sending = FALSE;

  if (!ivs)
    return FALSE;
  outcome->duration_s = (double) length / INBAND_RATE_HZ;
  for (gsize at = 0; at < length + TAIL_FRAMES * INBAND_FRAME_SAMPLES; at += INBAND_FRAME_SAMPLES) {
    g_autoptr (GError) fault = NULL;
    gint16 frame[INBAND_FRAME_SAMPLES] = { 0 };
    ModemHeard heard;

    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    for (gsize i = 0; i < INBAND_FRAME_SAMPLES && at + i < length; i++)
      frame[i] = (gint16) GST_READ_UINT16_LE (data + 2 * (at + i));
    if (!modem_process (ivs, frame, &heard, &fault)) {
      outcome->fault = g_strdup (fault->message);
      break;
    }
    gboolean sending = modem_frame_has_sound (frame);
    if ((heard.anything || (sending && !was_sending)) && outcome->detections++ == 0)
      outcome->first_detection_s = (double) at / INBAND_RATE_HZ;
    was_sending = sending;
  }
  return TRUE;
}
