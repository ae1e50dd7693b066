/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a user chose for a run. Any string may be NULL. */
#pragma once

#include <gst/ecall/rig/rig.h>
#include <gst/p1140/figures.h>

typedef struct {
  GstEcallRig *rig;
  char *band_name;
  P1140Band band; /* set by ecall_options_read_band() */
  char *plan_path;
  char *speech_dir;
  char *sim; /* properties for ivssim */
  GStrv only;
  GStrv notes; /* each NAME=TEXT */
  char *out_dir;
  char *recordings_dir; /* set to measure an earlier run again, and play nothing */
  gboolean resume;
} EcallOptions;

void ecall_options_copy (EcallOptions *copy, const EcallOptions *options);
void ecall_options_clear (EcallOptions *options);

gboolean ecall_options_read_band (EcallOptions *options, GError **error);
