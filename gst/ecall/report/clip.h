/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sounds inside a page: compact, at a safe level, and played by Chromium and Firefox from a data:
 * URL. For a span of a sound file, see meter/sound/excerpt.h. */
#pragma once

#include <gst/dsp/samples.h>
#include <gst/ecall/prelude.h>

/* No clip is louder: in its loudest 400 ms, where RMS 1.0 is 0 dB, and in its largest sample. */
#define ECALL_CLIP_LEVEL_DBFS (-23.0)
#define ECALL_CLIP_PEAK_DBFS (-6.0)
/* Nor is it amplified by more, or a converter's last bits would sound like a fault. */
#define ECALL_CLIP_MAX_GAIN_DB 40.0

#define ECALL_CLIP_MAX_CHANNELS 2

/* Where libsndfile lacks a format, the next is taken. */
typedef enum {
  ECALL_CLIP_VORBIS, /* about 5 kB a second and channel at 16 kHz */
  ECALL_CLIP_FLAC, /* 16 bits without loss, for a listening test: about 20 kB */
  ECALL_CLIP_WAV, /* 32 kB */
} EcallClipFormat;

/* All zero gives Vorbis at 16 kHz, as loud as is safe. */
typedef struct {
  EcallClipFormat format;
  guint rate_hz; /* 8000 to 48000 */
  /* For clips that must keep their levels to each other: the least ecall_clip_safe_gain_db() among
   * them. A gain that is not safe is lowered. */
  gboolean has_gain;
  double gain_db;
} EcallClipOptions;

typedef struct {
  GBytes *file;
  const char *media_type; /* such as "audio/ogg" */
  double duration_s, gain_db;
} EcallClip;

/* The largest gain that keeps each of @signals within the limits above. */
double ecall_clip_safe_gain_db (const DspSignal *signals, guint n_signals);

/* Of one channel, or left and right, which have one rate and length. The ends are faded, the mean
 * is removed, and a sample that is not finite is silent. */
EcallClip *ecall_clip_new (
    const DspSignal *channels, guint n_channels, EcallClipOptions options, GError **error);
void ecall_clip_free (EcallClip *clip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallClip, ecall_clip_free)

/* "data:audio/ogg;base64,...", which needs no escaping in HTML or in a script's string. */
char *ecall_clip_to_url (const EcallClip *clip);
gsize ecall_clip_url_length (const EcallClip *clip);
