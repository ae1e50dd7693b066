/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <inband/modem.h>

const char *
inband_event_name (InbandEventKind kind)
{
  static const char *const names[] = { "send", "start", "nack", "ack", "hlack", "burst", "msd",
    "sync-lost", "timeout" };

  return names[kind];
}

InbandSettings
inband_settings_default (void)
{
  return (InbandSettings){ .hlack = INBAND_NO_HLACK };
}
