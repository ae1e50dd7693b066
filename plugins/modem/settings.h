/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of ecallmodem, and what is loaded from them when it starts. */
#pragma once

#include <gst/ecall/call/properties.h>

typedef enum {
  MODEM_MODE_PULL,
  MODEM_MODE_PUSH,
} ModemMode;

typedef enum {
  MODEM_CONFIRM_ALWAYS,
  MODEM_CONFIRM_VALID,
} ModemConfirm;

typedef struct {
  CallRole role;
  ModemMode mode;
  ModemConfirm confirm;
  InbandWithhold withhold;
  ModemReceiver receiver;
  int hlack;
  guint acks_before_hlack;
  MsdProperties content;
  double t3_s, t4_s, t5_s, t6_s, t7_s, t8_s;
} ModemProperties;

/* `offset` is that of the ModemProperties in the instance. Ids are offsets: see util/property.h. */
void modem_properties_install (GObjectClass *klass, gsize offset);

ModemSetup *modem_setup_new (GObject *element, const ModemProperties *properties, GError **error);
