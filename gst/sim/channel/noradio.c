/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the place of radio.c in a build without libosmocoding. */
#include "radio.h"

#include <gst/sim/error.h>

Radio *
radio_new (SpeechCodecId codec, double es_n0_db, guint32 seed, GError **error)
{
  g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
      "The radio model is not in this build. Install libosmocore-dev and build gst-ecall again, "
      "or use a frame-loss rate in place of a C/I.");
  return NULL;
}

void
radio_free (Radio *radio)
{
}

void
radio_process (Radio *radio, SpeechFrame *frame)
{
}

double
radio_raw_bit_error_rate (const Radio *radio)
{
  return 0;
}
