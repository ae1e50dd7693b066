/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "noisefield.h"

#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <gst/p1140/equaliser.h>

#include <string.h>

#define REFUSE(rig, key, error, ...) \
  ecall_text_fail (error, gst_ecall_rig_get_path (rig), \
      gst_ecall_rig_get_line (rig, "noise", key), __VA_ARGS__)

static const char *
value_of (GstEcallRig *rig, const char *key)
{
  return gst_ecall_rig_get_value (rig, "noise", key);
}

static gboolean
has_method (GstEcallRig *rig, const char *name)
{
  const char *method = value_of (rig, "method");

  return g_ascii_strcasecmp (method ? method : "simple", name) == 0;
}

gboolean
ecall_noise_field_is_multi_point (GstEcallRig *rig)
{
  return has_method (rig, "multi-point");
}

EcallRoles
ecall_noise_field_microphones (GstEcallRig *rig)
{
  const guint most = ecall_noise_field_is_multi_point (rig) ? P1140_MAX_MICROPHONES : 1;
  EcallRoles roles = 0;

  for (guint k = 0; k < most; k++)
    if (gst_ecall_rig_get_channel (rig, ecall_role_cabin_mic (k)) >= 0)
      roles |= ECALL_ROLE_BIT (ecall_role_cabin_mic (k));
  return roles;
}

static gboolean
read_loudspeakers (EcallNoiseField *field, GstEcallRig *rig, GError **error)
{
  const char *subwoofer = value_of (rig, "subwoofer");
  gint64 subwoofer_channel = -1;

  if (subwoofer)
    ecall_integer_parse (subwoofer, 0, ECALL_MAX_CHANNELS - 1, &subwoofer_channel);
  for (guint channel = 0; channel < ECALL_MAX_CHANNELS; channel++) {
    if (!gst_ecall_rig_has_channel (rig, GST_ECALL_ROLE_NOISE, channel))
      continue;
    if (channel == subwoofer_channel)
      field->subwoofer = (int) field->n_loudspeakers;
    field->channels[field->n_loudspeakers++] = channel;
  }
  return !subwoofer || (field->subwoofer != P1140_NO_SUBWOOFER && field->n_loudspeakers > 1) ||
      REFUSE (rig, "subwoofer", error,
          "subwoofer must be one of several channels that [noise] lists in channel=");
}

static gboolean
read_microphones (EcallNoiseField *field, GstEcallRig *rig, GError **error)
{
  const EcallRoles roles = ecall_noise_field_microphones (rig);
  const char *is_units = value_of (rig, "unit-microphones");

  field->n_microphones = (guint) MAX (__builtin_popcount (roles), 1);
  for (guint k = 0; field->is_multi_point && k < field->n_microphones; k++)
    if (!(roles & ECALL_ROLE_BIT (ecall_role_cabin_mic (k))))
      return REFUSE (rig, "method", error,
          "the rig lacks [%s]. The microphones are cabin-mic, cabin-mic-2 and so on, with no gap",
          gst_ecall_role_get_name (ecall_role_cabin_mic (k)));
  return !is_units || ecall_boolean_parse (is_units, &field->has_unit_microphones) ||
      REFUSE (rig, "unit-microphones", error, "unit-microphones is true or false");
}

static gboolean
read_file_channels (EcallNoiseField *field, GstEcallRig *rig, GError **error)
{
  const char *listed = value_of (rig, "file-channels");
  g_auto (GStrv) items = ecall_key_split_list (listed ? listed : "");
  gboolean ok = !listed || g_strv_length (items) == field->n_microphones;

  for (guint k = 0; ok && k < field->n_microphones; k++) {
    gint64 channel = field->n_microphones > 1 ? (gint64) k : -1;

    ok = !listed || ecall_integer_parse (items[k], 0, ECALL_MAX_CHANNELS - 1, &channel);
    field->file_channels[k] = (int) channel;
  }
  return ok ||
      REFUSE (rig, "file-channels", error,
          "file-channels needs a channel from 0 to %d for each microphone of the field, and it has "
          "%u",
          ECALL_MAX_CHANNELS - 1, field->n_microphones);
}

gboolean
ecall_noise_field_read (EcallNoiseField *field, GstEcallRig *rig, GError **error)
{
  *field = (EcallNoiseField){ .is_multi_point = ecall_noise_field_is_multi_point (rig),
    .subwoofer = P1140_NO_SUBWOOFER };
  if (!field->is_multi_point && !has_method (rig, "simple"))
    return REFUSE (rig, "method", error, "the methods are simple and multi-point");
  return read_loudspeakers (field, rig, error) && read_microphones (field, rig, error) &&
      read_file_channels (field, rig, error);
}

/* Fails with no error if the file is not of the shape of @filters. */
static gboolean
read_filters (const char *path, DspFilterMatrix *filters, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, error);

  if (!file || ecall_sound_file_get_channels (file) != filters->n_outputs ||
      ecall_sound_file_get_rate_hz (file) != filters->rate_hz)
    return FALSE;
  for (guint k = 0; k < filters->n_outputs; k++) {
    gsize length;
    g_autofree float *taps = ecall_sound_file_read (file, k, &length, error);

    if (!taps || length != filters->n_inputs * filters->n_taps)
      return FALSE;
    memcpy (dsp_filter_matrix_row (filters, k), taps, length * sizeof *taps);
  }
  return TRUE;
}

gboolean
ecall_noise_field_load_filters (
    const EcallNoiseField *field, GstEcallRig *rig, DspFilterMatrix **filters, GError **error)
{
  const guint rate_hz = gst_ecall_rig_get_rate (rig);
  g_autofree char *path = ecall_rig_find_side_file (rig, "noise", "filters");
  g_autoptr (GError) cause = NULL;

  *filters = path ? dsp_filter_matrix_new (field->n_loudspeakers, field->n_microphones,
                        p1140_equaliser_size (rate_hz), rate_hz)
                  : NULL;
  if (!path || read_filters (path, *filters, &cause))
    return TRUE;
  g_clear_pointer (filters, dsp_filter_matrix_free);
  return REFUSE (rig, "filters", error, "%s Run \"gst-ecall calibrate noise\" again",
      cause
          ? cause->message
          : "the filters are for another rate, method, or number of loudspeakers or microphones.");
}
