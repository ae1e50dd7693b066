/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "setup.h"

#include "microphones.h"
#include "soundfile.h"

#include <gst/dsp/weighting.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/rig/roles.h>
#include <gst/ecall/util/property.h>

#define LOWEST_WIDEBAND_RATE_HZ 16000
#define SHORTEST_INTERVAL_S 0.01

const EcallSlotNames ecall_slot_names[P1140_N_SLOTS] = {
  [P1140_REFERENCE] = { "reference-channel", "reference-scale-db" },
  [P1140_MEASURED] = { "measured-channel", "measured-scale-db" },
  [P1140_RIGHT_EAR] = { "right-ear-channel", "right-ear-scale-db" },
  [P1140_OTHER_TALKER] = { "other-talker-channel", "other-talker-scale-db" },
  [P1140_OTHER_OUTPUT] = { "other-output-channel", NULL },
  { "microphone-2-channel", "microphone-2-scale-db" },
  { "microphone-3-channel", "microphone-3-scale-db" },
  { "microphone-4-channel", "microphone-4-scale-db" },
  { "microphone-5-channel", "microphone-5-scale-db" },
  { "microphone-6-channel", "microphone-6-scale-db" },
  { "microphone-7-channel", "microphone-7-scale-db" },
  { "microphone-8-channel", "microphone-8-scale-db" },
};

static gboolean G_GNUC_PRINTF (2, 3) wrong_setting (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (
      error, g_error_new_valist (GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, format, arguments));
  va_end (arguments);
  return FALSE;
}

static void
clear_setup (gpointer data)
{
  EcallSetup *setup = data;

  g_free (setup->element);
  g_free (setup->condition);
  g_free (setup->rig_path);
  g_free (setup->reference_path);
  g_free (setup->baseline_path);
  gst_clear_structure (&setup->record);
  g_array_unref (setup->doubts);
  g_free ((gpointer) setup->reference.samples);
  for (gsize i = 0; i < G_N_ELEMENTS (setup->further_originals); i++)
    g_free ((gpointer) setup->further_originals[i].samples);
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++) {
    g_free ((gpointer) setup->baseline[slot].samples);
    g_clear_pointer (&setup->slots[slot].own_curve, ecall_curve_free);
  }
}

void
ecall_setup_unref (EcallSetup *setup)
{
  g_atomic_rc_box_release_full (setup, clear_setup);
}

static char *
copy_path (const char *path)
{
  return path && *path ? g_strdup (path) : NULL;
}

static GstStructure *
record_properties (GstEcallMeter *meter)
{
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (meter), &count);
  GstStructure *record = gst_structure_new_empty ("settings");

  for (guint i = 0; i < count; i++) {
    const guint id = ecall_property_get_id (pspecs[i]);
    g_auto (GValue) value = G_VALUE_INIT;

    if (!ecall_meter_is_setting (pspecs[i]) ||
        !meter->given[id - G_STRUCT_OFFSET (GstEcallMeter, settings)])
      continue;
    g_value_init (&value, pspecs[i]->value_type);
    ecall_property_get (G_OBJECT (meter), id, &value);
    ecall_field_set_value (record, pspecs[i]->name, &value);
  }
  return record;
}

static void
set_equalisation (EcallSlot *slot, EcallEarEqualisation choice)
{
  slot->equalisation_known = choice != ECALL_EAR_UNSET;
  if (choice == ECALL_EAR_DIFFUSE_FIELD)
    slot->equalisation = dsp_head_diffuse_field;
  if (choice == ECALL_EAR_FREE_FIELD)
    slot->equalisation = dsp_head_free_field;
}

/* Copies the properties in one hold of the lock, so that they belong together. */
static EcallSetup *
read_properties (GstEcallMeter *meter)
{
  EcallSetup *setup = g_atomic_rc_box_new0 (EcallSetup);
  const EcallMeterSettings *settings = &meter->settings;

  setup->doubts = ecall_doubts_new ();
  GST_OBJECT_LOCK (meter);
  setup->element = g_strdup (GST_OBJECT_NAME (gst_element_get_factory (GST_ELEMENT (meter))));
  setup->test = ecall_meter_get_test (meter);
  setup->p1140 = settings->p1140;
  setup->start_s = settings->start_s;
  setup->duration_s = settings->duration_s;
  setup->interval_s = settings->interval_s;
  setup->progress_interval_s = settings->progress_interval_s;
  setup->condition = g_strdup (settings->condition);
  setup->record = record_properties (meter);
  setup->rig_path = copy_path (settings->rig);
  setup->reference_path = copy_path (settings->reference_location);
  setup->baseline_path = copy_path (settings->baseline_location);
  for (P1140Slot i = 0; i < P1140_N_SLOTS; i++) {
    EcallSlot *slot = &setup->slots[i];
    slot->channel =
        ECALL_METER_GIVEN (meter, channels[i]) ? (int) settings->channels[i] : ECALL_NO_CHANNEL;
    slot->scale_db = settings->scales_db[i];
    slot->calibrated = ECALL_METER_GIVEN (meter, scales_db[i]);
    if (p1140_point_is_ear (setup->test->points[i]))
      set_equalisation (slot, settings->ear_equalisation);
  }
  GST_OBJECT_UNLOCK (meter);
  return setup;
}

static gboolean
is_from_file (const EcallSetup *setup, P1140Slot slot)
{
  return slot == P1140_REFERENCE && setup->reference_path;
}

static gboolean
is_optional (const EcallSetup *setup, P1140Slot slot)
{
  return (slot >= P1140_N_MEASURING_SLOTS && slot < P1140_SECOND_MICROPHONE) ||
      (slot == P1140_REFERENCE && setup->test->flags & P1140_REFERENCE_OPTIONAL);
}

static GstEcallRole
role_of (P1140Point point, GstEcallRig *rig)
{
  static const GstEcallRole roles[] = {
    [P1140_POINT_DOWNLINK] = GST_ECALL_ROLE_DOWNLINK_LOOPBACK,
    [P1140_POINT_UPLINK] = GST_ECALL_ROLE_UPLINK,
    [P1140_POINT_MRP] = GST_ECALL_ROLE_MRP,
    [P1140_POINT_LEFT_EAR] = GST_ECALL_ROLE_EAR_LEFT,
    [P1140_POINT_RIGHT_EAR] = GST_ECALL_ROLE_EAR_RIGHT,
    [P1140_POINT_CABIN] = GST_ECALL_ROLE_CABIN_MIC,
    [P1140_POINT_LOUDSPEAKER] = GST_ECALL_ROLE_SPEAKER_MIC,
  };

  if (point == P1140_POINT_ANY_MICROPHONE)
    return ecall_role_hearing_loudspeaker (rig);
  return point == P1140_POINT_INBOARD_EAR ? gst_ecall_rig_get_inboard_ear (rig) : roles[point];
}

static gboolean
take_equalisation (EcallSlot *slot, const char *choice, GError **error)
{
  const GEnumValue *value = g_enum_get_value_by_nick (
      g_type_class_peek (g_type_from_name ("GstEcallEarEqualisation")), choice);

  if (value) {
    set_equalisation (slot, value->value);
    return TRUE;
  }
  slot->own_curve = ecall_curve_load (choice, error);
  if (!slot->own_curve)
    return FALSE;
  slot->equalisation = ecall_curve_view (slot->own_curve);
  slot->equalisation_known = TRUE;
  return TRUE;
}

static gboolean
take_role (EcallSetup *setup, P1140Slot index, GstEcallRole role, GstEcallRig *rig, GError **error)
{
  const char *equalisation = gst_ecall_rig_get_equalisation (rig, role);
  EcallSlot *slot = &setup->slots[index];

  if (slot->channel == ECALL_NO_CHANNEL)
    slot->channel = gst_ecall_rig_get_channel (rig, role);
  if (slot->channel == ECALL_NO_CHANNEL && is_optional (setup, index))
    slot->unused = TRUE;
  else if (slot->channel == ECALL_NO_CHANNEL)
    return wrong_setting (error, "This test needs the role %s. Add it to the rig, or set %s.",
        gst_ecall_role_get_name (role),
        index < P1140_SECOND_MICROPHONE ? ecall_slot_names[index].channel : "fewer microphones");
  if (!slot->calibrated)
    slot->calibrated = gst_ecall_rig_get_scale_db (rig, role, &slot->scale_db);
  return slot->equalisation_known || !equalisation || take_equalisation (slot, equalisation, error);
}

static gboolean
take_rig (EcallSetup *setup, GError **error)
{
  const P1140Point *points = setup->test->points;
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file (setup->rig_path, error);

  if (!rig)
    return FALSE;
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    if (points[slot] != P1140_POINT_NONE && !is_from_file (setup, slot) &&
        !take_role (setup, slot, role_of (points[slot], rig), rig, error))
      return FALSE;
  for (guint k = 1; k <= ecall_microphones_count_further (setup); k++)
    if (!take_role (setup, p1140_microphone_slot (k), ecall_role_cabin_mic (k), rig, error))
      return FALSE;
  setup->accuracy = ecall_accuracy_of_rig (rig);
  /* The system delays are those of the network simulator's two directions. */
  if (!gst_structure_has_field (setup->record, "system-delay-ms"))
    setup->p1140.system_delay_ms = (points[P1140_REFERENCE] == P1140_POINT_DOWNLINK
                                           ? gst_ecall_rig_get_receive_system_delay_ms (rig)
                                           : 0) +
        (points[P1140_MEASURED] == P1140_POINT_UPLINK ? gst_ecall_rig_get_send_system_delay_ms (rig)
                                                      : 0);
  return TRUE;
}

static void
take_default_scales (EcallSetup *setup)
{
  for (P1140Slot i = 0; i < P1140_N_SLOTS; i++) {
    EcallSlot *slot = &setup->slots[i];
    if (slot->calibrated)
      continue;
    if (i == P1140_RIGHT_EAR) {
      slot->scale_db = setup->slots[P1140_MEASURED].scale_db;
      slot->calibrated = setup->slots[P1140_MEASURED].calibrated;
    } else if (p1140_point_is_electrical (setup->test->points[i])) {
      slot->scale_db = P1140_G711_SCALE_DBV;
      slot->calibrated = TRUE;
    }
  }
}

static int
default_channel (const EcallSetup *setup, P1140Slot slot, guint n_channels)
{
  if (slot >= P1140_N_MEASURING_SLOTS)
    return ECALL_NO_CHANNEL;
  if (n_channels == 1 && slot != P1140_RIGHT_EAR)
    return slot == P1140_MEASURED ? 0 : ECALL_NO_CHANNEL;
  return (int) slot - is_from_file (setup, P1140_REFERENCE);
}

/* @source names the stream or file in messages. */
static gboolean
route (const EcallSetup *setup, guint n_channels, gboolean with_reference, const char *source,
    EcallRouting *routing, GError **error)
{
  int *channels = routing->channels;

  for (P1140Slot i = 0; i < P1140_N_SLOTS; i++) {
    const EcallSlot *slot = &setup->slots[i];
    const gboolean needed = setup->test->points[i] != P1140_POINT_NONE && !slot->unused &&
        !is_from_file (setup, i) && (with_reference || i != P1140_REFERENCE);

    channels[i] = !needed                   ? ECALL_NO_CHANNEL
        : slot->channel != ECALL_NO_CHANNEL ? slot->channel
                                            : default_channel (setup, i, n_channels);
    if (needed && channels[i] == ECALL_NO_CHANNEL && !is_optional (setup, i))
      return wrong_setting (error,
          "This test needs a reference, but %s has one channel, so there is no reference-channel. "
          "Record both, or give the test signal as reference-location.",
          source);
    /* A recording may hold fewer channels than its rig. */
    if (channels[i] >= (int) n_channels && i >= P1140_N_MEASURING_SLOTS &&
        !gst_structure_has_field (setup->record, ecall_slot_names[i].channel))
      channels[i] = ECALL_NO_CHANNEL;
    if (channels[i] >= (int) n_channels)
      return wrong_setting (error,
          "%s is %d, but %s has %u channel%s, counted from 0. Set it to the right one.",
          ecall_slot_names[i].channel, channels[i], source, n_channels, n_channels == 1 ? "" : "s");
  }
  if (is_optional (setup, P1140_REFERENCE) && channels[P1140_REFERENCE] == channels[P1140_MEASURED])
    channels[P1140_REFERENCE] = ECALL_NO_CHANNEL;
  /* A channel is no evidence for itself. */
  for (P1140Slot i = P1140_N_MEASURING_SLOTS; i < P1140_N_SLOTS; i++)
    if (channels[i] == channels[P1140_REFERENCE] || channels[i] == channels[P1140_MEASURED])
      channels[i] = ECALL_NO_CHANNEL;
  return TRUE;
}

static gboolean
check_rate (const EcallSetup *setup, guint rate_hz, const char *source, GError **error)
{
  return setup->p1140.band == P1140_BAND_NARROW || rate_hz >= LOWEST_WIDEBAND_RATE_HZ ||
      wrong_setting (error,
          "band is wide, but the rate of %s is %u Hz. Record at %d Hz or more, or set band=narrow.",
          source, rate_hz, LOWEST_WIDEBAND_RATE_HZ);
}

gboolean
ecall_setup_route (
    const EcallSetup *setup, guint rate_hz, guint n_channels, EcallRouting *routing, GError **error)
{
  return check_rate (setup, rate_hz, "the input", error) &&
      route (setup, n_channels, TRUE, "the input", routing, error) &&
      ecall_microphones_route (setup, n_channels, "the input", routing, error);
}

static gboolean
read_channel (EcallSoundFile *file, int channel, DspSignal *signal, GError **error)
{
  signal->rate_hz = ecall_sound_file_get_rate_hz (file);
  signal->samples = ecall_sound_file_read (file, (guint) channel, &signal->length, error);
  return signal->samples != NULL;
}

static EcallSoundFile *
open_side_file (EcallSetup *setup, const char *path, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, error);
  const guint first = setup->doubts->len;

  if (!file || !check_rate (setup, ecall_sound_file_get_rate_hz (file), "the file", error))
    return NULL;
  ecall_doubts_add_all (setup->doubts, ecall_sound_file_get_doubts (file));
  /* Its times and its levels are not the stream's. */
  for (guint i = first; i < setup->doubts->len; i++) {
    EcallDoubt *doubt = &g_array_index (setup->doubts, EcallDoubt, i);
    doubt->from_s = doubt->other_reading_db = 0;
  }
  return g_steal_pointer (&file);
}

static gboolean
load_reference (EcallSetup *setup, GError **error)
{
  g_autoptr (EcallSoundFile) file = open_side_file (setup, setup->reference_path, error);

  if (!file)
    return FALSE;
  const int given = setup->slots[P1140_REFERENCE].channel;
  return read_channel (file, ecall_sound_file_get_channels (file) > 1 ? MAX (given, 0) : 0,
      &setup->reference, error);
}

static gboolean
load_baseline (EcallSetup *setup, GError **error)
{
  if (!(setup->test->flags & P1140_USES_BASELINE))
    return wrong_setting (
        error, "test=%s takes no baseline. Unset one or the other.", setup->test->name);

  g_autoptr (EcallSoundFile) file = open_side_file (setup, setup->baseline_path, error);
  const int *channels = setup->baseline_routing.channels;

  if (!file ||
      !route (setup, ecall_sound_file_get_channels (file),
          !(setup->test->flags & P1140_BASELINE_UNSTIMULATED), "the file", &setup->baseline_routing,
          error))
    return FALSE;
  for (P1140Slot slot = 0; slot < P1140_N_SLOTS; slot++)
    if (channels[slot] != ECALL_NO_CHANNEL &&
        !read_channel (file, channels[slot], &setup->baseline[slot], error))
      return FALSE;
  return TRUE;
}

static gboolean
check_ranges (const EcallSetup *setup, GError **error)
{
  const P1140Settings *p1140 = &setup->p1140;

  if ((setup->interval_s > 0 ? setup->interval_s : setup->duration_s) > ECALL_LONGEST_WINDOW_S)
    return wrong_setting (error,
        "A window holds up to %d s. Choose a part with start-s and duration-s, or set interval-s "
        "to that or less.",
        ECALL_LONGEST_WINDOW_S);
  if (setup->interval_s > 0 && setup->interval_s < SHORTEST_INTERVAL_S)
    return wrong_setting (
        error, "interval-s is too short for any test. Set it to a second or more.");
  if (p1140->min_delay_ms > p1140->max_delay_ms)
    return wrong_setting (error, "min-delay-ms is above max-delay-ms. Correct one of them.");
  if (p1140->from_s >= p1140->to_s && p1140->from_s + p1140->to_s > 0)
    return wrong_setting (error, "from-s is not before to-s. Correct one of them.");
  return TRUE;
}

/* Runs @load if the property @name has a @path, and puts that name before its error. */
static gboolean
load_if_set (EcallSetup *setup, const char *name, const char *path,
    gboolean (*load) (EcallSetup *, GError **), GError **error)
{
  if (!path || load (setup, error))
    return TRUE;
  g_prefix_error (error, "%s: ", name);
  return FALSE;
}

EcallSetup *
ecall_setup_new (GstEcallMeter *meter, GError **error)
{
  g_autoptr (EcallSetup) setup = read_properties (meter);

  if (!check_ranges (setup, error) ||
      !load_if_set (setup, "rig", setup->rig_path, take_rig, error) ||
      !load_if_set (setup, "reference-location", setup->reference_path, load_reference, error) ||
      !load_if_set (setup, "baseline-location", setup->baseline_path, load_baseline, error))
    return NULL;
  take_default_scales (setup);
  return ecall_microphones_complete (setup, error) ? g_steal_pointer (&setup) : NULL;
}
