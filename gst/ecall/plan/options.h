/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a user chose for a run. Any string may be NULL. */
#pragma once

#include <gst/ecall/rig/rig.h>
#include <gst/p1140/figures.h>

typedef struct {
  GstEcallRig *rig;
  char *band_name;
  P1140Band band; /* set by ecall_options_read_band() */
  gboolean is_band_chosen; /* and not just the default */
  char *plan_path;
  gboolean is_plan_stored; /* it comes from a run's folder, so the user has not vouched for it */
  char *speech_dir;
  char *speech_name; /* what an earlier run called that folder, or NULL */
  char *sim; /* properties for ivssim */
  GStrv only;
  GStrv notes; /* each NAME=TEXT */
  char *limits_path; /* a customer's limits */
  guint n_repeats; /* how often each test is played; 0 counts as 1 */
  char *out_dir;
  char *recordings_dir; /* set to measure an earlier run again, and play nothing */
  gboolean resume;
} EcallOptions;

void ecall_options_copy (EcallOptions *copy, const EcallOptions *options);
void ecall_options_clear (EcallOptions *options);

/* Appends @later to *@notes. A note replaces an earlier one of its name in the report, so one that
 * is there already moves to the end. */
void ecall_notes_add (GStrv *notes, const char *const *later);

/* How recipes and reports name the speech folder. */
const char *ecall_options_get_speech_name (const EcallOptions *options);

gboolean ecall_options_read_band (EcallOptions *options, GError **error);
