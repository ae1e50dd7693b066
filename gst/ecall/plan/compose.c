/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "compose.h"

#include <gst/ecall/rig/curve.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/number.h>

/* A reference is in pascals, and is never played. */
#define REFERENCE_CEILING_DBFS 60
/* Nor is the original of a noise, whatever its scale. */
#define ORIGINAL_CEILING_DBFS 200

static gboolean
offer_calibration (char **fragment, GstEcallRig *rig, GstEcallRole output, GError **error)
{
  const char *role = gst_ecall_role_get_name (output);
  const char *path = gst_ecall_rig_get_equalisation (rig, output);
  ecall_fragment_offer_number (
      fragment, "scale-db", gst_ecall_rig_get_number (rig, role, "scale-db"));
  ecall_fragment_offer_number (
      fragment, "ceiling-dbfs", gst_ecall_rig_get_number (rig, role, "ceiling-dbfs"));
  if (!path || !g_path_is_absolute (path))
    return TRUE;
  g_autoptr (EcallCurve) curve = ecall_curve_load (path, error);
  g_autofree char *points = curve ? ecall_curve_to_property (curve) : NULL;
  ecall_fragment_offer (fragment, "equalisation", points);
  return curve != NULL;
}

static char *
begin_stimulus (
    const EcallSchedule *schedule, const EcallAcquisition *acquisition, GstEcallRole output)
{
  const EcallOptions *options = &schedule->options;
  const char *role = gst_ecall_role_get_name (output);
  char *fragment = g_strdup (acquisition->stimuli[output]);
  ecall_fragment_offer (&fragment, "role", role);
  ecall_fragment_offer (&fragment, "band", p1140_band_name (options->band));
  ecall_fragment_offer (&fragment, "speech-dir", options->speech_dir);
  ecall_fragment_offer_number (
      &fragment, "file-scale-db", gst_ecall_rig_get_number (options->rig, role, "file-scale-db"));
  return fragment;
}

static char *
end_stimulus (const EcallSchedule *schedule, const char *fragment)
{
  return g_strdup_printf ("%s ! capsfilter caps=audio/x-raw,format=F32LE,channels=1,rate=%u",
      fragment, gst_ecall_rig_get_rate (schedule->options.rig));
}

static void
choose_file_channel (char **fragment, const EcallNoiseField *field, guint microphone)
{
  g_autofree char *choice = g_strdup_printf ("file-channel=%d", field->file_channels[microphone]);
  if (field->file_channels[microphone] >= 0)
    ecall_fragment_override (fragment, "p1140src", choice);
}

char *
ecall_compose_stimulus (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    GstEcallRole output, gboolean as_reference, GError **error)
{
  g_autofree char *fragment = begin_stimulus (schedule, acquisition, output);
  if (output == GST_ECALL_ROLE_NOISE) {
    EcallNoiseField field;
    if (!ecall_noise_field_read (&field, schedule->options.rig, error))
      return NULL;
    choose_file_channel (&fragment, &field, 0);
  }
  if (as_reference)
    ecall_fragment_offer_number (&fragment, "ceiling-dbfs", REFERENCE_CEILING_DBFS);
  else if (!offer_calibration (&fragment, schedule->options.rig, output, error))
    return NULL;
  return end_stimulus (schedule, fragment);
}

char *
ecall_compose_original (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    const EcallNoiseField *field, guint microphone, gboolean as_reference)
{
  g_autofree char *fragment = begin_stimulus (schedule, acquisition, GST_ECALL_ROLE_NOISE);
  choose_file_channel (&fragment, field, microphone);
  if (!as_reference)
    ecall_fragment_offer_number (&fragment, "scale-db",
        gst_ecall_rig_get_number (schedule->options.rig, "noise", "scale-db"));
  ecall_fragment_offer_number (&fragment, "ceiling-dbfs", ORIGINAL_CEILING_DBFS);
  return end_stimulus (schedule, fragment);
}

char *
ecall_compose_loudspeaker (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    const char *rig_path, guint channel, GError **error)
{
  g_autofree char *filters = ecall_rig_find_side_file (schedule->options.rig, "noise", "filters");
  if (!filters)
    return ecall_compose_stimulus (schedule, acquisition, GST_ECALL_ROLE_NOISE, FALSE, error);

  g_autofree char *fragment = begin_stimulus (schedule, acquisition, GST_ECALL_ROLE_NOISE);
  if (!ecall_fragment_has_element (fragment, "p1140src")) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "In a launch line only p1140src can apply the rig's noise filters. Give the noise of %s as "
        "p1140src signal=file",
        acquisition->name);
    return NULL;
  }
  ecall_fragment_offer (&fragment, "rig", rig_path);
  ecall_fragment_offer_number (&fragment, "noise-channel", channel);
  return end_stimulus (schedule, fragment);
}

gboolean
ecall_item_tests_field (const EcallItem *item)
{
  g_autofree char *test = ecall_fragment_get (item->meter, "test");
  return g_strcmp0 (test, "sound-field") == 0;
}

gboolean
ecall_item_needs_original (const EcallItem *item)
{
  g_autofree char *own = ecall_fragment_get (item->meter, "reference-location");
  return ecall_item_tests_field (item) && !own && item->acquisition->stimuli[GST_ECALL_ROLE_NOISE];
}

void
ecall_compose_field_meter (char **meter, GstEcallRig *rig, const char *original_path)
{
  ecall_fragment_offer (meter, "reference-location", original_path);
  ecall_fragment_offer_number (meter, "reference-scale-db", 0);
  ecall_fragment_offer_number (
      meter, "microphones", __builtin_popcount (ecall_noise_field_microphones (rig)));
  ecall_fragment_offer (meter, "annex-b", ecall_noise_field_is_multi_point (rig) ? "true" : NULL);
}

/* The simulator takes the name of a volume setting as decibels: "+6 dB". */
static gboolean
offer_volume (char **device, const char *volume, GError **error)
{
  g_autofree char *number = g_ascii_strdown (volume, -1);
  if (g_str_has_suffix (number, "db"))
    number[strlen (number) - 2] = '\0';
  double volume_db;
  if (!ecall_number_parse (number, &volume_db)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "ivssim has no volume \"%s\". List the rig's volumes in decibels, as in \"+6 dB\"", volume);
    return FALSE;
  }
  ecall_fragment_offer_number (device, "volume-db", volume_db);
  return TRUE;
}

/* With the same noises, the simulator's repeats would have no spread. */
static void
vary_seed (char **device, guint repeat)
{
  g_autofree char *given = ecall_fragment_get (*device, "seed");
  const guint64 seed = (given ? g_ascii_strtoull (given, NULL, 0) : 1) + repeat;
  g_autofree char *assignment = g_strdup_printf ("seed=%u", (guint) (seed & G_MAXUINT16));
  ecall_fragment_override (device, "ivssim", assignment);
}

gboolean
ecall_compose_device (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    char **device, GError **error)
{
  const EcallOptions *options = &schedule->options;
  *device = g_strdup (gst_ecall_rig_get_value (options->rig, "rig", "device"));
  if (options->sim && !(*device && ecall_fragment_override (device, "ivssim", options->sim))) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "%s has no ivssim to take \"%s\". Use the rig \"sim\"",
        gst_ecall_rig_get_path (options->rig), options->sim);
    return FALSE;
  }
  if (!*device)
    return TRUE;

  ecall_fragment_offer (device, "band", p1140_band_name (options->band));
  ecall_fragment_offer (device, "seat", ecall_seats[acquisition->arrangement.seat]);
  if (acquisition->repeat > 0)
    vary_seed (device, acquisition->repeat);
  if (acquisition->arrangement.is_moving) {
    ecall_fragment_offer (device, "moving-path", "true");
    ecall_fragment_offer_number (device, "moving-path-start-s", acquisition->moving_from_s);
  }
  if (acquisition->arrangement.volume > 0 &&
      !offer_volume (device, schedule->volumes[acquisition->arrangement.volume], error))
    return FALSE;
  return ecall_fragment_check (*device, error);
}

char *
ecall_compose_meter (const EcallSchedule *schedule, const EcallItem *item, const char *rig_path,
    const char *baseline_path, const char *reference_path)
{
  char *meter = g_strdup (item->meter);
  ecall_fragment_offer (&meter, "band", p1140_band_name (schedule->options.band));
  ecall_fragment_offer (&meter, "rig", rig_path);
  ecall_fragment_offer (&meter, "condition", item->test->condition);
  ecall_fragment_offer (&meter, "strict-conditions", "true");
  ecall_fragment_offer (&meter, "expect-probe", item->has_probe ? "true" : NULL);
  if (item->baseline)
    ecall_fragment_offer (&meter, "baseline-location", baseline_path);
  if (ecall_item_needs_original (item))
    ecall_compose_field_meter (&meter, schedule->options.rig, reference_path);
  if (item->file_reference >= 0) {
    ecall_fragment_offer (&meter, "reference-location", reference_path);
    ecall_fragment_offer_number (&meter, "reference-scale-db",
        ecall_role_is_electrical (item->file_reference) ? P1140_G711_SCALE_DBV : 0);
  }
  return meter;
}
