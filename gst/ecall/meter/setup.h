/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a meter's properties, its rig and its side files come to. It never changes once made, and is
 * counted with g_atomic_rc_box_acquire(). */
#pragma once

#include "meter-private.h"
#include "sound/doubt.h"

#include <gst/ecall/rig/accuracy.h>
#include <gst/ecall/rig/curve.h>

#define ECALL_LONGEST_WINDOW_S 600
#define ECALL_NO_CHANNEL (-1)

typedef struct {
  const char *channel;
  const char *scale;
} EcallSlotNames;

/* The names of each slot's properties. */
extern const EcallSlotNames ecall_slot_names[P1140_N_SLOTS];

static inline gboolean
ecall_meter_is_setting (const GParamSpec *pspec)
{
  return g_type_is_a (pspec->owner_type, GST_ECALL_TYPE_METER) && pspec->flags & G_PARAM_WRITABLE;
}

typedef struct {
  int channel; /* as a property or the rig gives it; else ECALL_NO_CHANNEL */
  gboolean unused; /* the test can do without it, and the rig lacks it */
  double scale_db;
  gboolean calibrated;
  gboolean equalisation_known;
  DspCurve equalisation;
  EcallCurve *own_curve;
} EcallSlot;

/* Which channel of a stream or file each slot takes, or ECALL_NO_CHANNEL. */
typedef struct {
  int channels[P1140_N_SLOTS];
} EcallRouting;

typedef struct {
  char *element;
  const P1140Test *test;
  P1140Settings p1140;
  EcallSlot slots[P1140_N_SLOTS];
  EcallAccuracy accuracy; /* as the rig states it */
  double start_s;
  double duration_s;
  double interval_s;
  double progress_interval_s;
  char *condition;
  GstStructure *record; /* of the properties, for the result */
  /* NULL if unset or empty. The record holds only UTF-8, and a path may be any bytes. */
  char *rig_path, *reference_path, *baseline_path;

  /* The side files; NULL samples where there is none. */
  DspSignal reference;
  DspSignal further_originals[P1140_MAX_MICROPHONES - 1];
  DspSignal baseline[P1140_N_SLOTS];
  EcallRouting baseline_routing;
  GArray *doubts; /* about those files */
} EcallSetup;

/* Each error names the property to correct. */
EcallSetup *ecall_setup_new (GstEcallMeter *meter, GError **error);
void ecall_setup_unref (EcallSetup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallSetup, ecall_setup_unref)

/* Fits the setup to a stream. */
gboolean ecall_setup_route (const EcallSetup *setup, guint rate_hz, guint n_channels,
    EcallRouting *routing, GError **error);
