/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "prepared.h"

#include "material.h"
#include "noisefield.h"

#include <gst/dsp/stream/gain.h>
#include <gst/ecall/rig/curve.h>
#include <gst/ecall/rig/rig.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>

#include <math.h>
#include <string.h>

ECALL_DEBUG_CATEGORY ("ecallstimulus", "Finding and preparing speech and noise")

/* A signal that was limited to exactly the ceiling is within it. */
#define CEILING_TOLERANCE_DB 1e-4

G_STATIC_ASSERT ((int) P1140_OUTPUT_MOUTH == (int) GST_ECALL_ROLE_MOUTH &&
    (int) P1140_OUTPUT_DOWNLINK == (int) GST_ECALL_ROLE_DOWNLINK &&
    (int) P1140_OUTPUT_NOISE == (int) GST_ECALL_ROLE_NOISE);

static const char *
role_name (const SourceSettings *settings)
{
  return gst_ecall_role_get_name ((GstEcallRole) settings->stimulus.output);
}

static gboolean
apply_rig (SourceSettings *settings, EcallCurve **response, GError **error)
{
  g_autoptr (GstEcallRig) rig = gst_ecall_rig_new_from_file (settings->rig, error);
  const GstEcallRole role = (GstEcallRole) settings->stimulus.output;
  double scale_db = 0;

  if (!rig)
    return FALSE;
  if (isnan (settings->stimulus.scale_db)) {
    if (gst_ecall_rig_get_scale_db (rig, role, &scale_db)) {
      settings->stimulus.scale_db = scale_db;
    } else if (role != GST_ECALL_ROLE_DOWNLINK) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "%s has no scale-db for [%s], so the level would be unknown. Run gst-ecall calibrate.",
          settings->rig, role_name (settings));
      return FALSE;
    }
  }
  if (isnan (settings->ceiling_dbfs))
    settings->ceiling_dbfs = gst_ecall_rig_get_number (rig, role_name (settings), "ceiling-dbfs");

  const char *curve = gst_ecall_rig_get_equalisation (rig, role);

  if (settings->equalisation || !curve || g_str_equal (curve, "none"))
    return TRUE;
  *response = ecall_curve_load (curve, error);
  return *response != NULL;
}

/* Each pair becomes a line of a curve file. */
static EcallCurve *
parse_equalisation (const char *text, GError **error)
{
  g_auto (GStrv) pairs = g_strsplit (text, " ", -1);

  for (char **pair = pairs; *pair; pair++) {
    g_auto (GStrv) parts = g_strsplit (*pair, ":", 2);
    double number = 0;

    if (parts[0] &&
        !(parts[1] && ecall_number_parse (parts[0], &number) &&
            ecall_number_parse (parts[1], &number))) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
          "equalisation has \"%.40s\". Write HZ:DB pairs with blanks between them, as in \"100:2.5 "
          "1000:0\".",
          *pair);
      return NULL;
    }
  }

  g_autofree char *lines = g_strdelimit (g_strjoinv ("\n", pairs), ":", ';');

  return ecall_curve_parse (lines, "equalisation", error);
}

/* Leaves @response NULL if there is nothing to equalise. */
static gboolean
settle_output (SourceSettings *settings, EcallCurve **response, GError **error)
{
  if (settings->rig && !apply_rig (settings, response, error)) {
    g_prefix_error (error, "rig: ");
    return FALSE;
  }
  if (isnan (settings->stimulus.scale_db))
    settings->stimulus.scale_db =
        source_settings_get_unset (settings, &settings->stimulus.scale_db);
  if (!settings->equalisation || !*settings->equalisation ||
      g_str_equal (settings->equalisation, "none"))
    return TRUE;

  *response = parse_equalisation (settings->equalisation, error);
  return *response != NULL;
}

static gboolean
render (
    SourceSettings *settings, P1140Rendering *rendering, const char **non_standard, GError **error)
{
  P1140Stimulus *stimulus = &settings->stimulus;
  g_autoptr (EcallCurve) response = NULL;
  g_auto (SourceMaterial) material = { 0 };
  g_auto (SourceMaterial) training = { 0 };

  if (stimulus->band == P1140_BAND_WIDE && stimulus->rate_hz < 16000) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "band=wide does not fit a rate of %u Hz. Use 16000 or more.", stimulus->rate_hz);
    return FALSE;
  }
  if (!settle_output (settings, &response, error) ||
      !source_material_load (settings, &material, error))
    return FALSE;
  if (stimulus->output == P1140_OUTPUT_DOWNLINK && stimulus->training_s > 0 &&
      !source_material_load_training (settings, &training, error))
    return FALSE;
  if (!material.has_file_level)
    stimulus->file_scale_db = NAN;

  *non_standard = material.non_standard ? material.non_standard : training.non_standard;
  GST_INFO ("%s for the %s: scale %g dB, %s; %s", source_signal_name (stimulus->signal),
      role_name (settings), stimulus->scale_db, response ? "equalised" : "not equalised",
      *non_standard ? *non_standard : "standard material");
  *rendering = p1140_stimulus_render (
      stimulus, p1140_sound_view (material.cycle), p1140_sound_view (training.cycle));
  if (response)
    p1140_sound_equalise (&rendering->sound, ecall_curve_view (response));
  return TRUE;
}

static gboolean
load_field (const SourceSettings *settings, EcallNoiseField *field, guint *loudspeaker,
    DspFilterMatrix **filters, GError **error)
{
  g_autoptr (GstEcallRig) rig = NULL;

  if (settings->rig && settings->stimulus.output == P1140_OUTPUT_NOISE) {
    if (!(rig = gst_ecall_rig_new_from_file (settings->rig, error)) ||
        !ecall_noise_field_read (field, rig, error))
      return FALSE;
    for (*loudspeaker = 0; *loudspeaker < field->n_loudspeakers; ++*loudspeaker)
      if (field->channels[*loudspeaker] == (guint) settings->noise_channel)
        return ecall_noise_field_load_filters (field, rig, filters, error);
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "noise-channel needs role=noise, and a rig whose [noise] lists channel %d.",
      settings->noise_channel);
  return FALSE;
}

/* One loudspeaker's part of the noise field. The rest of @rendering is the first microphone's. */
static gboolean
render_loudspeaker (
    SourceSettings *settings, P1140Rendering *rendering, const char **non_standard, GError **error)
{
  g_autoptr (DspFilterMatrix) filters = NULL;
  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  DspSignal originals[P1140_MAX_MICROPHONES];
  EcallNoiseField field;
  guint loudspeaker;

  if (!load_field (settings, &field, &loudspeaker, &filters, error))
    return FALSE;
  if (!filters)
    return render (settings, rendering, non_standard, error);
  if (!settings->equalisation)
    settings->equalisation = g_strdup ("none");
  for (guint k = field.n_microphones; k-- > 0;) {
    if (field.file_channels[k] >= 0)
      settings->file_channel = (guint) field.file_channels[k];
    if (!render (settings, rendering, non_standard, error))
      return FALSE;
    originals[k] = p1140_sound_view (rendering->sound);
    g_ptr_array_add (memory, rendering->sound.samples);
  }
  rendering->sound.samples = dsp_filter_matrix_apply (filters, loudspeaker, originals);
  return TRUE;
}

/* Returns why the stimulus must not be played, or NULL. */
static char *
find_refusal (const SourceSettings *settings, const P1140Rendering *rendering, double peak_dbfs)
{
  const char *signal = source_signal_name (settings->stimulus.signal);
  const char *unit = p1140_stimulus_level_unit (settings->stimulus.output);

  if (!isfinite (dsp_mean_power (p1140_sound_view (rendering->sound))))
    return g_strdup_printf ("%s cannot be brought to its level. Check the file and the "
                            "equalisation for sound in the band.",
        signal);
  if (rendering->overloads)
    return g_strdup_printf (
        "%s at %s %s would pass G.711's full scale in %u samples. Lower its level.", signal,
        ecall_fixed (rendering->level_db, 1).text, unit, rendering->clipped_samples);
  if (peak_dbfs > settings->ceiling_dbfs + CEILING_TOLERANCE_DB)
    return g_strdup_printf (
        "%s at %s %s would peak at %s dBFS on the %s, above its ceiling-dbfs of "
        "%s. Turn the amplifier up and calibrate again, or lower the level.",
        signal, ecall_fixed (rendering->level_db, 1).text, unit, ecall_fixed (peak_dbfs, 1).text,
        role_name (settings), ecall_fixed (settings->ceiling_dbfs, 1).text);
  return NULL;
}

static char *
find_warning (const SourceSettings *settings, const P1140Rendering *rendering, double peak_dbfs)
{
  if (isnan (settings->ceiling_dbfs) && peak_dbfs > CEILING_TOLERANCE_DB)
    return g_strdup_printf (
        "The stimulus peaks at +%s dBFS, which only floats can hold. For a sound "
        "card or an integer file, set scale-db; for floats, ceiling-dbfs.",
        ecall_fixed (peak_dbfs, 1).text);
  if (rendering->clipped_samples > 0)
    return g_strdup_printf ("At the level that P.1140 asks for, %u samples of the stimulus pass "
                            "G.711's full scale. They were limited.",
        rendering->clipped_samples);
  return NULL;
}

static void
describe (GstStructure *description, const P1140Stimulus *stimulus, const P1140Rendering *rendering,
    double peak_dbfs, const char *non_standard)
{
  gst_structure_set (description, "duration-s", G_TYPE_DOUBLE,
      dsp_signal_duration_s (p1140_sound_view (rendering->sound)), "start-s", G_TYPE_DOUBLE,
      stimulus->lead_in_s + stimulus->training_s, "level-db", G_TYPE_DOUBLE, rendering->level_db,
      "level-unit", G_TYPE_STRING, p1140_stimulus_level_unit (stimulus->output), "peak-dbfs",
      G_TYPE_DOUBLE, peak_dbfs, "clipped-samples", G_TYPE_UINT, rendering->clipped_samples,
      "non-standard", G_TYPE_BOOLEAN, non_standard != NULL, "non-standard-reason", G_TYPE_STRING,
      non_standard ? non_standard : "", NULL);
}

SourcePrepared *
source_prepared_new (SourceSettings *settings)
{
  const P1140Stimulus *stimulus = &settings->stimulus;
  SourcePrepared *prepared = g_atomic_rc_box_new0 (SourcePrepared);
  P1140Rendering rendering = { 0 };
  const char *non_standard = NULL;
  g_autoptr (GError) error = NULL;

  prepared->rate_hz = stimulus->rate_hz;
  prepared->description = gst_structure_new ("ecall-stimulus", "signal", G_TYPE_STRING,
      source_signal_name (stimulus->signal), "role", G_TYPE_STRING, role_name (settings), "band",
      G_TYPE_STRING, p1140_band_name (stimulus->band), NULL);
  if (!(settings->noise_channel < 0 ? render : render_loudspeaker) (
          settings, &rendering, &non_standard, &error)) {
    g_autofree char *message = g_utf8_make_valid (error->message, -1);

    gst_structure_set (prepared->description, "error", G_TYPE_STRING, message, NULL);
    return prepared;
  }

  const double peak_dbfs = dsp_gain_to_db (p1140_sound_peak (rendering.sound));
  g_autofree char *refusal = find_refusal (settings, &rendering, peak_dbfs);

  describe (prepared->description, stimulus, &rendering, peak_dbfs, non_standard);
  if (refusal) {
    gst_structure_set (prepared->description, "error", G_TYPE_STRING, refusal, NULL);
    p1140_sound_clear (&rendering.sound);
    return prepared;
  }
  prepared->warning = find_warning (settings, &rendering, peak_dbfs);
  prepared->samples = gst_buffer_new_wrapped_full (GST_MEMORY_FLAG_READONLY,
      rendering.sound.samples, rendering.sound.length * sizeof (float), 0,
      rendering.sound.length * sizeof (float), rendering.sound.samples, g_free);
  return prepared;
}

SourcePrepared *
source_prepared_ref (SourcePrepared *prepared)
{
  return g_atomic_rc_box_acquire (prepared);
}

static void
clear (gpointer data)
{
  SourcePrepared *prepared = data;

  gst_structure_free (prepared->description);
  gst_clear_buffer (&prepared->samples);
  g_free (prepared->warning);
}

void
source_prepared_unref (SourcePrepared *prepared)
{
  g_atomic_rc_box_release_full (prepared, clear);
}
