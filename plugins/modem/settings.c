/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "settings.h"

#include <gst/ecall/util/property.h>
#include <math.h>
#include <string.h>

#define FLAGS CALL_PROPERTY_FLAGS
#define MAX_TIMER_S 3600

static const GEnumValue roles[] = {
  { CALL_ROLE_IVS, "The vehicle: sends the MSD", "ivs" },
  { CALL_ROLE_PSAP, "The emergency centre: asks for the MSD and receives it", "psap" },
  { CALL_ROLE_MONITOR, "Passes the audio through and reads the call", "monitor" },
  { 0 },
};

static const GEnumValue modes[] = {
  { MODEM_MODE_PULL, "The PSAP begins, with START", "pull" },
  { MODEM_MODE_PUSH, "The vehicle begins, with SEND", "push" },
  { 0 },
};

static const GEnumValue confirms[] = {
  { MODEM_CONFIRM_ALWAYS, "Any bytes whose CRC is right", "always" },
  { MODEM_CONFIRM_VALID, "Only an MSD of EN 15722", "valid" },
  { 0 },
};

static const GEnumValue withholds[] = {
  { INBAND_WITHHOLD_NONE, "Nothing", "none" },
  { INBAND_WITHHOLD_START, "Never ask for the MSD", "start" },
  { INBAND_WITHHOLD_ACK, "Never acknowledge the MSD", "ack" },
  { 0 },
};

static const GEnumValue receivers[] = {
  { MODEM_RECEIVER_EARLIEST, "As soon as enough has arrived", "earliest" },
  { MODEM_RECEIVER_REFERENCE, "Only when the reference receiver tries", "reference" },
  { 0 },
};

static GParamSpec *
timer_spec (const char *name, const char *nick, const char *blurb)
{
  return g_param_spec_double (name, nick, blurb, 0, MAX_TIMER_S, 0, FLAGS);
}

void
modem_properties_install (GObjectClass *klass, gsize offset)
{
#define INSTALL(field, spec) \
  ecall_property_install (klass, offset + offsetof (ModemProperties, field), spec)

  INSTALL (role,
      g_param_spec_enum ("role", "Role", "Which end of the call this is",
          g_enum_register_static ("GstEcallModemRole", roles), CALL_ROLE_PSAP, FLAGS));
  INSTALL (mode,
      g_param_spec_enum ("mode", "Mode",
          "Which end begins the transfer: the PSAP (pull) or the IVS (push)",
          g_enum_register_static ("GstEcallModemMode", modes), MODEM_MODE_PULL, FLAGS));
  INSTALL (hlack,
      g_param_spec_int ("hlack", "Higher-layer ACK",
          "The 4 bits that a PSAP confirms with (0: accepted, 2: clear down); -1 for none",
          INBAND_NO_HLACK, 15, 0, FLAGS));
  INSTALL (acks_before_hlack,
      g_param_spec_uint ("acks-before-hlack", "ACKs before HLACK",
          "How many ACK messages a PSAP sends before its five HLACK", 0, 50,
          (guint) inband_settings_default ().acks_before_hlack, FLAGS));
  INSTALL (confirm,
      g_param_spec_enum ("confirm", "Confirm",
          "Whether a PSAP sends its HLACK for any bytes, or only for a valid MSD",
          g_enum_register_static ("GstEcallModemConfirm", confirms), MODEM_CONFIRM_ALWAYS, FLAGS));
  INSTALL (withhold,
      g_param_spec_enum ("withhold", "Withhold",
          "What a PSAP keeps back, so that the timers of an IVS run out",
          g_enum_register_static ("GstEcallModemWithhold", withholds), INBAND_WITHHOLD_NONE,
          FLAGS));
  INSTALL (receiver,
      g_param_spec_enum ("receiver", "Receiver",
          "When a PSAP tries to decode: with every frame, or no earlier than 3GPP's reference",
          g_enum_register_static ("GstEcallModemReceiver", receivers), MODEM_RECEIVER_EARLIEST,
          FLAGS));
  INSTALL (t3_s,
      timer_spec (
          "t3-s", "T3", "IVS: seconds for which SEND is repeated (usually 2); 0: five times"));
  INSTALL (t4_s, timer_spec ("t4-s", "T4", "PSAP: seconds to wait for SEND; 0: for ever"));
  INSTALL (
      t5_s, timer_spec ("t5-s", "T5", "IVS: seconds to wait for START (usually 5); 0: for ever"));
  INSTALL (t6_s,
      timer_spec ("t6-s", "T6", "IVS: seconds from ACK to HLACK (usually 5); 0: none is needed"));
  INSTALL (t7_s,
      timer_spec (
          "t7-s", "T7", "IVS: seconds from the first burst to ACK (usually 20); 0: no limit"));
  INSTALL (t8_s,
      timer_spec (
          "t8-s", "T8", "PSAP: seconds from the first START to the MSD, up to 200; 0: 200"));
  msd_properties_install (klass, offset + offsetof (ModemProperties, content));
#undef INSTALL
}

static guint32
milliseconds (double seconds)
{
  return seconds > 0 ? (guint32) MAX (1, lround (1000 * seconds)) : 0;
}

ModemSetup *
modem_setup_new (GObject *element, const ModemProperties *properties, GError **error)
{
  g_autoptr (GBytes) msd = NULL;

  if (properties->role == CALL_ROLE_IVS &&
      !(msd = msd_properties_load_msd (&properties->content, error)))
    return NULL;

  ModemSetup *setup = msd_properties_new_setup (element, &properties->content, error);
  if (!setup)
    return NULL;
  if (msd)
    memcpy (setup->msd, g_bytes_get_data (msd, NULL), g_bytes_get_size (msd));
  setup->role = properties->role;
  setup->settings = (InbandSettings){
    .push = properties->mode == MODEM_MODE_PUSH,
    .hlack = properties->hlack,
    .acks_before_hlack = (int) properties->acks_before_hlack,
    .t3_ms = milliseconds (properties->t3_s),
    .t4_ms = milliseconds (properties->t4_s),
    .t5_ms = milliseconds (properties->t5_s),
    .t6_ms = milliseconds (properties->t6_s),
    .t7_ms = milliseconds (properties->t7_s),
    .t8_ms = milliseconds (properties->t8_s),
    .withhold = setup->role == CALL_ROLE_PSAP ? properties->withhold : INBAND_WITHHOLD_NONE,
    .reference_timing = properties->receiver == MODEM_RECEIVER_REFERENCE,
  };
  setup->confirms_valid_only = properties->confirm == MODEM_CONFIRM_VALID;
  return setup;
}
