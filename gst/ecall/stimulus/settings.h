/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which stimulus to prepare, and from what. */
#pragma once

#include <glib-object.h>
#include <gst/p1140/signals/stimulus.h>

#define SOURCE_MAX_DURATION_S 600

typedef struct {
  P1140Stimulus stimulus; /* its scale_db is NAN when unset */
  char *sentences;
  char *speech_dir;
  char *location;
  guint file_channel;
  double frequency_hz;
  guint seed;
  char *rig;
  char *equalisation;
  int noise_channel; /* -1 for no filters */
  double ceiling_dbfs; /* NAN when unset */
} SourceSettings;

SourceSettings source_settings_copy (const SourceSettings *settings);
void source_settings_clear (SourceSettings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SourceSettings, source_settings_clear)

/* What the unset setting in this field of @settings reads as. */
double source_settings_get_unset (const SourceSettings *settings, const double *field);

/* The signals with their names, in the order of P1140Signal. */
extern const GEnumValue source_signals[];
const char *source_signal_name (P1140Signal signal);
