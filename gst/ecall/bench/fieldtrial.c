/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fieldtrial.h"

#include <gst/dsp/level.h>
#include <gst/dsp/spectra.h>
#include <gst/ecall/util/number.h>

/* The filters ring a little before the noise begins. */
#define BACKGROUND_S (0.6 * ECALL_PROBE_SILENCE_S)
#define LEAST_SNR_DB 6.0
/* Against the whole of the original. */
#define EMPTY_BAND_DB (-80.0)

gboolean
ecall_field_trial_play (const EcallStepRun *run, const EcallNoiseField *field,
    const DspFilterMatrix *filters, const EcallPressures *original, EcallPressures *heard,
    GError **error)
{
  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  EcallPlayback playback = { .length = original->signals[0].length };

  for (guint k = 0; k < field->n_loudspeakers; k++) {
    float *samples = dsp_filter_matrix_apply (filters, k, original->signals);
    const DspSignal signal = { samples, playback.length, filters->rate_hz };

    g_ptr_array_add (memory, samples);
    playback.channels[field->channels[k]] = signal;
    if (!ecall_bench_check_ceiling (run->probe->rig, GST_ECALL_ROLE_NOISE, signal, error)) {
      g_prefix_error (error, "On channel %u, ", field->channels[k]);
      return FALSE;
    }
  }
  return ecall_cabin_listen (run, field, &playback, heard, error);
}

static DspSpectra *
spectrum_of (DspSignal signal)
{
  return dsp_spectra_even (signal, DSP_NO_SIGNAL, 0, 0, dsp_fft_size (signal.rate_hz));
}

/* The whole capture holds the whole noise, so their energies can be compared at any latency. */
void
ecall_field_trial_find_errors (DspSignal original, DspSignal heard, double *errors_db)
{
  g_autoptr (DspSpectra) meant = spectrum_of (original);
  g_autoptr (DspSpectra) all = spectrum_of (heard);
  g_autoptr (DspSpectra) quiet =
      dsp_spectra_hann (dsp_signal_slice (heard, 0, dsp_signal_count (heard, BACKGROUND_S)),
          dsp_fft_size (heard.rate_hz / 4));
  const double least = dsp_mean_power (original) * dsp_power (EMPTY_BAND_DB);

  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    const DspRange band = dsp_third_octave (dsp_band_centre_hz (P1140_FIELD_FIRST_BAND + i));
    const double x = dsp_spectra_sum (meant, meant->x, band);
    const double background = dsp_spectra_sum (quiet, quiet->x, band);
    const double y = dsp_spectra_sum (all, all->x, band) - background;

    errors_db[i] = x > least && y > background * dsp_power (LEAST_SNR_DB)
        ? dsp_db (y * (double) heard.length / (x * (double) original.length))
        : NAN;
  }
}

static P1140Channel
new_channel (DspSignal signal, const char *name, GPtrArray *memos)
{
  const P1140Channel channel = { .signal = signal,
    .memo = p1140_memo_new (),
    .name = name,
    .calibrated = TRUE,
    .bandwidth_hz = signal.rate_hz / 2.0 };

  g_ptr_array_add (memos, channel.memo);
  return channel;
}

static P1140Result *
run_meter (
    const EcallNoiseField *field, const EcallPressures *original, const EcallPressures *heard)
{
  g_autoptr (GPtrArray) memos = g_ptr_array_new_with_free_func ((GDestroyNotify) p1140_memo_free);
  P1140Input input = { .test = &p1140_test_sound_field,
    .settings = { .annex_b = field->is_multi_point, .microphones = field->n_microphones } };

  for (guint k = 0; k < field->n_microphones; k++) {
    P1140Channel *meant =
        k ? &input.further_originals[k - 1] : &input.recording.channels[P1140_REFERENCE];

    *meant = new_channel (original->signals[k], "the original noise", memos);
    meant->separate = TRUE;
    input.recording.channels[p1140_microphone_slot (k)] =
        new_channel (heard->signals[k], gst_ecall_role_get_name (ecall_role_cabin_mic (k)), memos);
  }
  return p1140_run (&input);
}

/* The frequencies at which any curve is outside its limits. */
static void
list_bands (GString *text, const P1140Result *result)
{
  const char *lead = ". The bands are";

  for (guint i = 0; i < P1140_FIELD_BANDS; i++) {
    gboolean is_outside = FALSE;

    for (guint k = 0; k < result->curves->len; k++) {
      const P1140Curve *curve = result->curves->pdata[k];
      const double value = g_array_index (curve->y, double, i);

      is_outside |= value < g_array_index (curve->lower, double, i) ||
          value > g_array_index (curve->upper, double, i);
    }
    if (!is_outside)
      continue;
    g_string_append_printf (
        text, "%s %.0f Hz", lead, dsp_band_nominal_hz (P1140_FIELD_FIRST_BAND + (int) i));
    lead = ",";
  }
}

char *
ecall_field_trial_judge (const EcallNoiseField *field, const EcallPressures *original,
    const EcallPressures *heard, GError **error)
{
  g_autoptr (P1140Result) result = run_meter (field, original, heard);
  g_autoptr (GString) text = g_string_new (NULL);
  const gboolean fails = p1140_fails (result);
  const char *doubt = result->reason ? result->reason : result->withheld;

  for (guint i = 0; i < result->checks->len; i++) {
    const P1140Check *check = &g_array_index (result->checks, P1140Check, i);

    if (!fails || !check->ok)
      g_string_append_printf (text, "%s%s: %s%s%s", text->len ? "; " : "", check->name,
          ecall_fixed (check->value, 2).text, *check->unit ? " " : "", check->unit);
  }
  if (fails) {
    list_bands (text, result);
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "The noise field misses %s. %s. Check that the loudspeakers reach them and stand apart, "
        "and that nothing moves, rattles or overloads.",
        field->is_multi_point ? "B.5" : "6.2", text->str);
  } else if (doubt) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED,
        "The noise field cannot be verified. %s", doubt);
  }
  return fails || doubt ? NULL : g_strdup (text->str);
}
