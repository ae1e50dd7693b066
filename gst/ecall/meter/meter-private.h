/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of GstEcallMeter, for the library and for the meters of our own plugin. */
#pragma once

#include "meter.h"

#include <gst/p1140/test.h>

typedef enum {
  ECALL_EAR_UNSET,
  ECALL_EAR_NONE,
  ECALL_EAR_DIFFUSE_FIELD,
  ECALL_EAR_FREE_FIELD,
} EcallEarEqualisation;

/* The properties. Each one's id is its offset in the meter (see util/property.h). */
typedef struct {
  gint test;
  guint channels[P1140_N_SLOTS];
  double scales_db[P1140_N_SLOTS];
  char *reference_location;
  char *baseline_location;
  char *rig;
  char *condition;
  EcallEarEqualisation ear_equalisation;
  double start_s;
  double duration_s;
  double interval_s;
  double progress_interval_s;
  P1140Settings p1140;
} EcallMeterSettings;

typedef struct EcallStream EcallStream;

struct GstEcallMeter {
  GstElement parent;
  GstPad *sinkpad;
  GstPad *srcpad;

  /* Under the object lock. */
  EcallMeterSettings settings;
  guint8 given[sizeof (EcallMeterSettings)]; /* by offset: the user has set it, so it beats a rig */
  GstEcallResult *result;

  /* From PAUSED up. The lock may be held while taking that of a meter upstream, but never while
   * analysing, posting or pushing. */
  GMutex stream_lock;
  EcallStream *stream;
};

struct GstEcallMeterClass {
  GstElementClass parent_class;
  const P1140Test *const *tests; /* the values of the "test" property; ends in NULL */
  GstDebugCategory *debug;
};

#define ECALL_METER_OFFSET(field) G_STRUCT_OFFSET (GstEcallMeter, settings.field)
#define ECALL_METER_GIVEN(meter, field) \
  ((meter)->given[(const char *) &(meter)->settings.field - (const char *) &(meter)->settings])
#define ECALL_METER_PARAM (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

static inline const P1140Test *
ecall_meter_get_test (const GstEcallMeter *meter)
{
  return ((const GstEcallMeterClass *) G_OBJECT_GET_CLASS (meter))->tests[meter->settings.test];
}

/* properties.c: what every meter has. */
void ecall_meter_install_properties (GObjectClass *klass);
void ecall_meter_clear_settings (EcallMeterSettings *settings);

/* analysis-log.c: gives gst/dsp and gst/p1140 their debug categories. */
void ecall_meter_log_analyses (void);

/* subclass.c: registers an element with these @tests, and lets @add_properties, if given, install
 * those that only it has. */
typedef struct {
  const char *type_name;
  const char *long_name;
  const char *description;
  const P1140Test *const *tests;
  void (*add_properties) (GObjectClass *klass);
} EcallMeterInfo;

gboolean ecall_meter_register (GstPlugin *plugin, const char *name, const EcallMeterInfo *info);

#define ECALL_METER_DEFINE(name, info) \
  static gboolean register_##name (GstPlugin *plugin) \
  { \
    return ecall_meter_register (plugin, #name, &(info)); \
  } \
  GST_ELEMENT_REGISTER_DECLARE (name); \
  GST_ELEMENT_REGISTER_DEFINE_CUSTOM (name, register_##name)
