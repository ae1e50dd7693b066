/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "microphones.h"

#include "soundfile.h"

guint
ecall_microphones_count_further (const EcallSetup *setup)
{
  /* By name, since the plugin has its own copy of the test. */
  const gboolean is_field = g_str_equal (setup->test->name, p1140_test_sound_field.name);

  return is_field ? MAX (setup->p1140.microphones, 1) - 1 : 0;
}

gboolean
ecall_microphones_complete (EcallSetup *setup, GError **error)
{
  const guint count = ecall_microphones_count_further (setup);

  if (count == 0)
    return TRUE;
  if (!setup->reference_path) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "With several microphones, give the original noise as reference-location: a file with a "
        "channel for each.");
    return FALSE;
  }

  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (setup->reference_path, error);
  const guint first = (guint) MAX (setup->slots[P1140_REFERENCE].channel, 0);

  for (guint k = 1; file && k <= count; k++) {
    DspSignal *original = &setup->further_originals[k - 1];
    EcallSlot *slot = &setup->slots[p1140_microphone_slot (k)];

    original->rate_hz = ecall_sound_file_get_rate_hz (file);
    original->samples = ecall_sound_file_read (file, first + k, &original->length, error);
    if (!original->samples) {
      g_prefix_error (error, "reference-location needs a channel for each microphone. ");
      return FALSE;
    }
    if (!setup->rig_path) {
      slot->scale_db = setup->slots[P1140_MEASURED].scale_db;
      slot->calibrated = setup->slots[P1140_MEASURED].calibrated;
    }
  }
  return file != NULL;
}

gboolean
ecall_microphones_route (const EcallSetup *setup, guint n_channels, const char *source,
    EcallRouting *routing, GError **error)
{
  for (guint k = 1; k <= ecall_microphones_count_further (setup); k++) {
    const P1140Slot slot = p1140_microphone_slot (k);
    const int channel =
        setup->rig_path ? setup->slots[slot].channel : routing->channels[P1140_MEASURED] + (int) k;

    if (channel >= (int) n_channels) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "Microphone %u is channel %d, but %s has %u, counted from 0. Check microphones.", k + 1,
          channel, source, n_channels);
      return FALSE;
    }
    routing->channels[slot] = channel;
  }
  return TRUE;
}
