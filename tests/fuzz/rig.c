/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rig files, and editing them. Their pipeline fragments are never run. */
#include "fuzz.h"

#include <gst/ecall/ecall.h>
#include <gst/ecall/stimulus/noisefield.h>
#include <math.h>

static void
check_roles (GstEcallRig *rig)
{
  for (GstEcallRole role = 0; role <= GST_ECALL_ROLE_CABIN_MIC_8; role++) {
    guint channels = role <= GST_ECALL_ROLE_NOISE ? gst_ecall_rig_get_playback_channels (rig)
                                                  : gst_ecall_rig_get_capture_channels (rig);
    double scale_db;

    g_assert_cmpint (gst_ecall_rig_get_channel (rig, role), <, channels);
    g_assert_true (!gst_ecall_rig_get_scale_db (rig, role, &scale_db) || isfinite (scale_db));
    gst_ecall_rig_get_equalisation (rig, role);
  }
}

static void
check_noise_field (GstEcallRig *rig)
{
  GError *error = NULL;
  EcallNoiseField field;

  if (!fuzz_accepted (ecall_noise_field_read (&field, rig, &error), &error))
    return;
  g_assert_cmpint (field.subwoofer, <, (int) field.n_loudspeakers);
  g_assert_true (field.n_microphones >= 1 && field.n_microphones <= P1140_MAX_MICROPHONES);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  GError *error = NULL;
  g_autoptr (GstEcallRig) rig =
      gst_ecall_rig_new_from_file (fuzz_file ("bench.rig", data, size), &error);

  if (!fuzz_accepted (rig != NULL, &error))
    return;
  check_roles (rig);
  check_noise_field (rig);
  g_assert_true (isfinite (gst_ecall_rig_get_send_system_delay_ms (rig)));
  if (fuzz_accepted (gst_ecall_rig_set_value (rig, "uplink", "scale-db", "1.5", &error), &error))
    g_assert_cmpfloat (gst_ecall_rig_get_number (rig, "uplink", "scale-db"), ==, 1.5);
}
