/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A manifest's table: which file and channel hold each role of each test. */
#pragma once

#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/rig/roles.h>

#define ECALL_MANIFEST_MAX_BYTES (1024 * 1024)
#define ECALL_MANIFEST_MAX_ROWS 5000
#define ECALL_BASELINE_PREFIX "baseline-"

typedef struct {
  guint line;
  char *test, *condition; /* the second may be empty */
  GstEcallRole role;
  gboolean is_baseline;
  char *file; /* as it was typed */
  char *path;
  int channel; /* -1 if it is left open */
  double scale_db; /* NAN: the rig's */
  double start_s, duration_s; /* the part of the file; a duration of 0 is to its end */
  EcallSampleFormat sample_format;
  char *settings; /* "PROPERTY=VALUE ..." with nothing else in it; may be empty */
} EcallManifestRow;

/* The EcallManifestRows that name a file. @text is decoded, and files are found from @path. */
GPtrArray *ecall_manifest_parse (
    const char *text, const char *path, GstEcallRole inboard_ear, GError **error);
