/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "audio.h"

#include <gst/dsp/faults.h>
#include <gst/dsp/filter.h>
#include <gst/ecall/util/number.h>
#include <math.h>

#define LONGEST_S 600
#define USUAL_RATE_HZ 48000

static guint64
frames_in (const EcallSoundFile *file, double duration_s)
{
  return (guint64) llround (duration_s * ecall_sound_file_get_rate_hz (file));
}

/* How many frames the row takes; 0 if it starts after the end. */
static guint64
count_frames (const EcallSoundFile *file, const EcallManifestRow *row)
{
  const guint64 all = ecall_sound_file_get_frames (file);
  const guint64 rest = all - MIN (all, frames_in (file, row->start_s));

  return row->duration_s > 0 ? MIN (rest, frames_in (file, row->duration_s)) : rest;
}

EcallSoundFile *
ecall_manifest_row_open (const EcallManifestRow *row, GError **error)
{
  const char *const paths[] = { row->path, NULL };
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open_tracks (paths, row->sample_format, error);
  if (!file)
    return NULL;

  const int channels = (int) ecall_sound_file_get_channels (file);
  const guint64 frames = count_frames (file, row);
  if (row->channel >= channels || (row->channel < 0 && channels > 1))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "\"%s\" has %d channel%s. Give one of them as the channel, counted from 0", row->file,
        channels, channels > 1 ? "s" : "");
  else if (frames == 0 || frames > frames_in (file, LONGEST_S))
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "\"%s\" lasts %s s. Choose a part of up to %d s with start-s and duration-s", row->file,
        ecall_fixed (
            (double) ecall_sound_file_get_frames (file) / ecall_sound_file_get_rate_hz (file), 1)
            .text,
        LONGEST_S);
  else
    return g_steal_pointer (&file);
  return NULL;
}

guint
ecall_listed_test_choose_rate (const EcallListedTest *test, GError **error)
{
  const EcallRoles uplink = ECALL_ROLE_BIT (GST_ECALL_ROLE_UPLINK);
  const int role = g_bit_nth_msf (test->needed & uplink ? uplink : test->needed, -1);
  g_autoptr (EcallSoundFile) file = ecall_manifest_row_open (test->recording.rows[role], error);
  const guint rate_hz = file ? ecall_sound_file_get_rate_hz (file) : 0;

  return rate_hz > ECALL_HIGHEST_RATE_HZ ? USUAL_RATE_HZ : rate_hz;
}

/* Resampling rounds flat tops off, so the meter would not see them. */
static gboolean
check_clipping (const EcallManifestRow *row, DspSignal signal, GError **error)
{
  g_autoptr (DspScan) scan = dsp_scan_new (signal);
  const gsize clipped = scan->finite ? dsp_count_clipped (scan) : 0;

  if (clipped == 0 || ecall_role_is_output (row->role) ||
      row->role == GST_ECALL_ROLE_DOWNLINK_LOOPBACK)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
      "Clipping in \"%s\": %zu samples lie in flat tops. Lower that input's gain, and record "
      "again.",
      row->file, clipped);
  return FALSE;
}

static void
add_doubts (const EcallManifestRow *row, const EcallSoundFile *file, GArray *doubts)
{
  const GArray *found = ecall_sound_file_get_doubts (file);

  for (guint i = 0; i < found->len; i++) {
    EcallDoubt doubt = g_array_index (found, EcallDoubt, i);

    if (row->duration_s > 0 && row->start_s + row->duration_s <= doubt.from_s)
      continue;
    doubt.message = g_strdup (doubt.message);
    ecall_doubts_take (doubts, doubt);
  }
}

static float *
read_row (
    const EcallManifestRow *row, const EcallGathering *gathering, gsize *length, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_manifest_row_open (row, error);
  if (!file)
    return NULL;

  const gboolean is_needed = (gathering->needed & ECALL_ROLE_BIT (row->role)) != 0;
  const guint rate_hz = ecall_sound_file_get_rate_hz (file);
  if (is_needed && rate_hz < gathering->lowest_rate_hz) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "\"%s\" is sampled at %u Hz, and this band needs %u Hz or more. Record it again.",
        row->file, rate_hz, gathering->lowest_rate_hz);
    return NULL;
  }

  *length = (gsize) count_frames (file, row);
  g_autofree float *samples = ecall_sound_file_read_part (
      file, (guint) MAX (row->channel, 0), frames_in (file, row->start_s), *length, error);
  const DspSignal signal = { samples, *length, rate_hz };
  add_doubts (row, file, gathering->doubts);
  if (!samples || rate_hz == gathering->rate_hz)
    return g_steal_pointer (&samples);
  return !is_needed || check_clipping (row, signal, error)
      ? dsp_resample (signal, gathering->rate_hz, length)
      : NULL;
}

/* Files that begin apart would shift a delay by as much. */
static void
compare_rows (const EcallManifestRow *a, const EcallManifestRow *b, const EcallCapture *capture,
    GArray *doubts)
{
  const double longer_s = dsp_signal_duration_s (capture->channels[a->role]) -
      dsp_signal_duration_s (capture->channels[b->role]);

  if (ABS (longer_s) >= ECALL_SAME_LENGTH_S || a->start_s != b->start_s)
    ecall_doubts_take (doubts,
        (EcallDoubt){ "tracks-differ",
            g_strdup_printf ("\"%s\" and \"%s\" differ in their length or start-s, so they may not "
                             "begin at one instant. If they do, give both one duration-s.",
                a->file, b->file),
            ECALL_DOUBT_WITHHOLDS_VERDICT });
}

EcallCapture *
ecall_listed_recording_read (const EcallListedRecording *recording, EcallRoles roles,
    const EcallGathering *gathering, GError **error)
{
  g_autoptr (EcallCapture) capture = g_new0 (EcallCapture, 1);
  const EcallManifestRow *first = NULL;
  gsize shortest = G_MAXSIZE;

  for (int role = 0; role < ECALL_N_ROLES; role++) {
    const EcallManifestRow *row = recording->rows[role];
    gsize length;

    if (!row || !(roles & ECALL_ROLE_BIT (role)))
      continue;
    if (!(capture->memory[role] = read_row (row, gathering, &length, error)))
      return NULL;
    capture->channels[role] = (DspSignal){ capture->memory[role], length, gathering->rate_hz };
    shortest = MIN (shortest, length);
    first = first ? first : row;
    if (gathering->must_be_one_capture)
      compare_rows (first, row, capture, gathering->doubts);
  }
  for (int role = 0; role < ECALL_N_ROLES; role++)
    capture->channels[role].length = MIN (capture->channels[role].length, shortest);
  return g_steal_pointer (&capture);
}
