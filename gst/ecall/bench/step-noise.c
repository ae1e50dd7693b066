/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The noise loudspeakers, by the simple method (6.2) or the multi-point one (Annex B). */
#include "fieldtrial.h"
#include "wavfile.h"

#include <gst/dsp/kernels.h>
#include <gst/dsp/stream/gain.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/stimulus/itufiles.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/number.h>
#include <gst/p1140/equaliser.h>
#include <gst/p1140/signals/traffic.h>

ECALL_DEBUG_CATEGORY ("ecallbench", "Playing, capturing and calibrating")

#define FEWEST_LOUDSPEAKERS 4 /* B.1 */
#define SHORTEST_REFERENCE_S 5.0 /* B.3 */
#define LONGEST_REFERENCE_S 10.0
#define GENERATED_S 8.0
/* Not the seed that the plan plays. */
#define SEED 7

/* Three tries to find its level, and its sweep. */
#define EACH_LOUDSPEAKER_S 9.0
#define MAX_ROUNDS 4
#define GOOD_ERROR_DB 0.3
#define MOST_ADJUSTMENT_DB 10.0
/* The third octaves of the curve for one signal on all loudspeakers: 100 Hz to 10 kHz. */
#define COMMON_BANDS 21

typedef struct {
  const EcallStepRun *run;
  GstEcallRig *rig;
  EcallNoiseField field;
  /* What the design is adjusted with, and what verifies it. */
  EcallPressures reference, unseen;
  DspResponseMatrix *cabin, *design;
  DspFilterMatrix *filters; /* of the design, from pascals */
  double adjustments_db[P1140_MAX_MICROPHONES][P1140_FIELD_BANDS];
} Equalising;

static void
equalising_clear (Equalising *self)
{
  ecall_pressures_clear (&self->reference);
  ecall_pressures_clear (&self->unseen);
  g_clear_pointer (&self->cabin, dsp_response_matrix_free);
  g_clear_pointer (&self->design, dsp_response_matrix_free);
  g_clear_pointer (&self->filters, dsp_filter_matrix_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Equalising, equalising_clear)

static guint
count_main_loudspeakers (const EcallNoiseField *field)
{
  return field->n_loudspeakers - (field->subwoofer != P1140_NO_SUBWOOFER);
}

/* B.1 and B.2 */
static gboolean
check_counts (const EcallNoiseField *field, GError **error)
{
  const guint count = count_main_loudspeakers (field);

  if (!field->is_multi_point)
    return TRUE;
  if (count < MAX (FEWEST_LOUDSPEAKERS, field->n_microphones))
    return ECALL_PROBE_FAIL (error,
        "The multi-point method needs %d loudspeakers or more, and no more microphones than "
        "loudspeakers; a subwoofer does not count. The rig has %u loudspeakers and %u microphones.",
        FEWEST_LOUDSPEAKERS, count, field->n_microphones);
  return field->has_unit_microphones || count >= 2 * field->n_microphones ||
      ECALL_PROBE_FAIL (error,
          "%u measuring microphones need %u loudspeakers (B.2), and the rig has %u. If they are "
          "the unit's own, set unit-microphones=true in [noise].",
          field->n_microphones, 2 * field->n_microphones, count);
}

/* @signal at the level of @stimulus, between the two silences of a probe. */
static P1140Sound
render (P1140Stimulus stimulus, DspSignal signal)
{
  stimulus.output = P1140_OUTPUT_NOISE;
  stimulus.rate_hz = signal.rate_hz;
  stimulus.level_db = NAN;
  stimulus.lead_in_s = stimulus.tail_s = ECALL_PROBE_SILENCE_S;
  stimulus.duration_s = dsp_signal_duration_s (signal);
  return p1140_stimulus_render (&stimulus, signal, (DspSignal){ 0 }).sound;
}

static P1140Sound
generate (P1140Signal scenario, double duration_s, guint rate_hz, guint seed)
{
  g_auto (P1140Sound) noise = p1140_traffic_new (scenario, duration_s, rate_hz, seed);

  return render (
      (P1140Stimulus){ .signal = scenario, .file_scale_db = NAN }, p1140_sound_view (noise));
}

/* B.3. The file's start is the reference noise, and its end verifies. They overlap only in a file
 * that is too short for two. */
static gboolean
load_reference (Equalising *self, GError **error)
{
  g_autofree char *path = ecall_rig_find_side_file (self->rig, "noise", "reference");
  const P1140Stimulus stimulus = { .signal = P1140_SIGNAL_SHAPED_NOISE,
    .file_scale_db = gst_ecall_rig_get_number (self->rig, "noise", "file-scale-db") };

  if (!path || isnan (stimulus.file_scale_db))
    return ECALL_PROBE_FAIL (error,
        "The multi-point method needs a recording of this car's noise, with a channel for each "
        "microphone (B.3). Give it as reference= in [noise], and its scale as file-scale-db=.");
  for (guint k = 0; k < self->field.n_microphones; k++) {
    g_auto (P1140Sound) whole = { 0 };

    if (!source_file_read (path, k, gst_ecall_rig_get_rate (self->rig), &whole, error)) {
      g_prefix_error (error, "The reference noise needs a channel for each microphone. ");
      return FALSE;
    }

    const double whole_s = dsp_signal_duration_s (p1140_sound_view (whole));
    const double part_s = CLAMP (whole_s / 2, SHORTEST_REFERENCE_S, LONGEST_REFERENCE_S);

    if (whole_s < SHORTEST_REFERENCE_S)
      return ECALL_PROBE_FAIL (error, "%s lasts %s s. B.3 asks for %.0f s or more.", path,
          ecall_fixed (whole_s, 1).text, SHORTEST_REFERENCE_S);
    ecall_pressures_set (&self->reference, k,
        render (stimulus, p1140_sound_view (p1140_sound_part (whole, 0, part_s))));
    ecall_pressures_set (&self->unseen, k,
        render (stimulus, p1140_sound_view (p1140_sound_part (whole, whole_s - part_s, part_s))));
  }
  return TRUE;
}

static gboolean
prepare (Equalising *self, GError **error)
{
  const guint rate_hz = gst_ecall_rig_get_rate (self->rig);

  for (guint k = 0; k < self->field.n_microphones; k++)
    if (!ecall_step_check_scale (self->run, ecall_role_cabin_mic (k), error))
      return FALSE;
  if (self->field.is_multi_point)
    return check_counts (&self->field, error) && load_reference (self, error);
  ecall_pressures_set (
      &self->reference, 0, generate (P1140_SIGNAL_NOISE_A3, GENERATED_S, rate_hz, SEED));
  ecall_pressures_set (
      &self->unseen, 0, generate (P1140_SIGNAL_NOISE_A3, GENERATED_S, rate_hz, SEED + 1));
  return TRUE;
}

/* Corrects the design for one microphone's errors, within bounds. Returns the largest step. */
static double
correct (Equalising *self, guint microphone, DspSignal heard)
{
  const DspRange range = self->field.is_multi_point
      ? (DspRange){ 0, INFINITY }
      : p1140_equaliser_simple_range (self->field.subwoofer);
  double errors_db[P1140_FIELD_BANDS], largest_db = 0;
  DspPoint steps[P1140_FIELD_BANDS];
  gsize n_steps = 0;

  ecall_field_trial_find_errors (self->reference.signals[microphone], heard, errors_db);
  for (int i = 0; i < P1140_FIELD_BANDS; i++) {
    const double hz = dsp_band_centre_hz (P1140_FIELD_FIRST_BAND + i);
    double *total_db = &self->adjustments_db[microphone][i];

    if (isnan (errors_db[i]) || hz < range.low_hz || hz > range.high_hz)
      continue;

    const double step_db =
        CLAMP (*total_db - errors_db[i], -MOST_ADJUSTMENT_DB, MOST_ADJUSTMENT_DB) - *total_db;

    steps[n_steps++] = (DspPoint){ hz, step_db };
    *total_db += step_db;
    largest_db = MAX (largest_db, fabs (step_db));
  }
  p1140_equaliser_correct (self->design, microphone, (DspCurve){ steps, n_steps });
  return largest_db;
}

/* Plays the reference noise and corrects what is left, until that is little. */
static gboolean
adjust (Equalising *self, GError **error)
{
  double largest_db = INFINITY;

  self->filters = dsp_filter_matrix_design (self->design);
  for (int round = 1; round <= MAX_ROUNDS && largest_db > GOOD_ERROR_DB; round++) {
    g_auto (EcallPressures) heard = { 0 };

    if (!ecall_field_trial_play (
            self->run, &self->field, self->filters, &self->reference, &heard, error))
      return FALSE;
    largest_db = 0;
    for (guint k = 0; k < self->field.n_microphones; k++)
      largest_db = fmax (largest_db, correct (self, k, heard.signals[k]));
    GST_DEBUG ("round %d corrects the noise field by up to %.2f dB", round, largest_db);
    dsp_filter_matrix_free (self->filters);
    self->filters = dsp_filter_matrix_design (self->design);
  }
  return TRUE;
}

static char *
verify (const Equalising *self, GError **error)
{
  g_auto (EcallPressures) heard = { 0 };

  if (!ecall_field_trial_play (
          self->run, &self->field, self->filters, &self->unseen, &heard, error))
    return NULL;
  return ecall_field_trial_judge (&self->field, &self->unseen, &heard, error);
}

/* Passing vehicles have higher peaks than any noise that was played here. */
static void
warn_of_headroom (const Equalising *self)
{
  g_auto (P1140Sound) noise = generate (P1140_SIGNAL_NOISE_A4, 20, self->filters->rate_hz, 1);
  DspSignal inputs[P1140_MAX_MICROPHONES];

  for (guint k = 0; k < self->field.n_microphones; k++)
    inputs[k] = p1140_sound_view (noise);
  for (guint k = 0; k < self->field.n_loudspeakers; k++) {
    g_autofree float *samples = dsp_filter_matrix_apply (self->filters, k, inputs);
    const double excess_db = dsp_gain_to_db (dsp_largest_magnitude (samples, noise.length)) -
        ecall_probe_ceiling_dbfs (self->rig, GST_ECALL_ROLE_NOISE);

    if (excess_db > 0)
      ecall_work_notice (self->run->probe->work,
          "The noise of 8.11.1 may pass the ceiling by %.0f dB on channel %u, and would then be "
          "refused. Turn that amplifier up by that much and calibrate the noise again.",
          ceil (excess_db), self->field.channels[k]);
  }
}

/* For the rig's note: empty if B.4's limit on drive holds. */
static char *
describe_drive (const Equalising *self)
{
  const DspPoint drive = self->field.is_multi_point
      ? p1140_equaliser_drive (self->cabin, self->design, self->reference.signals)
      : (DspPoint){ 0, 0 };

  if (drive.db <= 0)
    return g_strdup ("");
  return g_strdup_printf (". A loudspeaker is %s dB over B.4's limit on drive at %.0f Hz",
      ecall_fixed (drive.db, 1).text, drive.hz);
}

/* The scale and curve of one signal on all loudspeakers, as a pipeline without the filters has. */
static gboolean
save_common_response (const Equalising *self, double *scale_db, GError **error)
{
  const DspResponseMatrix *cabin = self->cabin;
  g_autoptr (DspResponseMatrix) sum =
      dsp_response_matrix_new (1, 1, dsp_response_matrix_size (cabin), cabin->rate_hz);
  DspPoint points[COMMON_BANDS];
  EcallCurve curve = { points, 0 };

  for (guint k = 0; k < cabin->n_inputs; k++)
    for (gsize bin = 0; bin < cabin->n_bins; bin++)
      sum->bins[bin] += dsp_response_matrix_path (cabin, 0, k)[bin];
  *scale_db = round (1000 * dsp_db (p1140_cabin_gain (sum, 0, 0, P1140_MIDRANGE))) / 1000;
  for (int band = 1; band <= COMMON_BANDS && dsp_band_centre_hz (band) < 0.45 * cabin->rate_hz;
       band++) {
    const double hz = dsp_band_centre_hz (band);
    const double db = dsp_db (p1140_cabin_gain (sum, 0, 0, dsp_third_octave (hz))) - *scale_db;

    points[curve.n_points++] = (DspPoint){ hz, MAX (db, -ECALL_STEP_MOST_CORRECTION_DB) };
  }
  return ecall_step_save_curve (self->run, "noise", &curve, error) &&
      ecall_step_set_number (self->run, "noise", "scale-db", *scale_db, error);
}

/* The stored filters take the role's scale, so that scale-db keeps its meaning. */
static gboolean
save_filters (Equalising *self, double scale_db, GError **error)
{
  const DspFilterMatrix *filters = self->filters;
  const gsize length = filters->n_inputs * filters->n_taps;
  g_autofree char *name = ecall_rig_name_side_file (self->rig, "noise", ".wav");
  g_autofree char *path = ecall_side_file_find (name, gst_ecall_rig_get_path (self->rig));
  DspSignal rows[ECALL_MAX_CHANNELS];

  for (guint k = 0; k < filters->n_outputs; k++) {
    const P1140Sound row = { dsp_filter_matrix_row (filters, k), length, filters->rate_hz };

    p1140_sound_scale (row, dsp_db_to_gain (scale_db));
    rows[k] = p1140_sound_view (row);
  }
  return ecall_wav_write (path, rows, filters->n_outputs, length, filters->rate_hz, TRUE, error) &&
      ecall_step_set (self->run, "noise", "filters", name, error);
}

static gboolean
save (Equalising *self, const char *figures, GError **error)
{
  const EcallNoiseField *field = &self->field;
  g_autofree char *drive = describe_drive (self);
  double scale_db;

  return save_common_response (self, &scale_db, error) && save_filters (self, scale_db, error) &&
      ecall_step_note (self->run, "noise", error,
          "%s, %u loudspeaker%s%s and %u microphone%s. %s%s",
          field->is_multi_point ? "multi-point method (Annex B)" : "simple method (6.2)",
          count_main_loudspeakers (field), count_main_loudspeakers (field) > 1 ? "s" : "",
          field->subwoofer == P1140_NO_SUBWOOFER ? "" : ", a subwoofer", field->n_microphones,
          field->n_microphones > 1 ? "s" : "", figures, drive);
}

double
ecall_step_noise_extra_s (GstEcallRig *rig)
{
  EcallNoiseField field;

  return ecall_noise_field_read (&field, rig, NULL) && field.n_loudspeakers > 1
      ? field.n_loudspeakers * EACH_LOUDSPEAKER_S
      : 0;
}

gboolean
ecall_step_noise (const EcallStepRun *run, GstEcallRole role, GError **error)
{
  g_auto (Equalising) self = { run, run->probe->rig };
  EcallNoiseField *field = &self.field;

  if (!ecall_noise_field_read (field, self.rig, error))
    return FALSE;
  /* One loudspeaker needs its curve alone. */
  if (field->n_loudspeakers == 1 && !field->is_multi_point)
    return ecall_step_loudspeaker (run, role, error) &&
        (!gst_ecall_rig_get_value (self.rig, "noise", "filters") ||
            ecall_step_set (run, "noise", "filters", "none", error));

  /* The sweeps may show that one loudspeaker is a subwoofer, which does not count. */
  if (!prepare (&self, error) || !(self.cabin = ecall_cabin_measure (run, field, error)) ||
      !check_counts (field, error))
    return FALSE;
  self.design = field->is_multi_point
      ? p1140_equaliser_multi_point (self.cabin, field->subwoofer, self.reference.signals)
      : p1140_equaliser_simple (self.cabin, field->subwoofer);

  g_autofree char *figures = adjust (&self, error) ? verify (&self, error) : NULL;

  if (!figures)
    return FALSE;
  warn_of_headroom (&self);
  return save (&self, figures, error);
}
