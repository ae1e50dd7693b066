/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "measure.h"

#include "audio.h"

#include <glib/gstdio.h>
#include <gst/dsp/level.h>
#include <gst/dsp/scan.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/wavfile.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/plan/measure.h>
#include <gst/ecall/plan/stimuli.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/rig/rigcopy.h>
#include <gst/ecall/util/number.h>
#include <math.h>

#define LOWEST_WIDEBAND_RATE_HZ 16000
#define INPUTS (~(ECALL_ROLE_BIT (ECALL_N_OUTPUTS) - 1))
/* A plan's start-s beyond this skips the signal that trains the unit. */
#define SHORTEST_TRAINING_S 2
/* Windows open in a pause, so an onset need not be known better. */
#define ONSET_DOUBT_S 0.15
/* A recording with less of its stimulus's length than this has no training. */
#define TRAINED_SHARE 0.75

typedef enum {
  RECORDING_FILE,
  BASELINE_FILE,
  STIMULUS_FILE,
  RIG_FILE,
  N_FILES
} ScratchFile;

typedef struct {
  const EcallListedTest *test;
  const EcallSchedule *schedule;
  GstEcallRig *rig;
  EcallGathering gathering;
  GstEcallRole order[ECALL_N_ROLES]; /* of the channels: the needed ones first */
  guint n_channels;
  char *paths[N_FILES];
  char *meter;
  gboolean lacks_training;
  GError **error;
} ListedMeasurement;

static void
order_channels (ListedMeasurement *self)
{
  const EcallRoles needed = self->test->needed;
  const EcallRoles groups[] = { needed,
    ecall_listed_roles (&self->test->recording) & INPUTS & ~needed };

  for (gsize i = 0; i < G_N_ELEMENTS (groups); i++)
    for (int role = 0; role < ECALL_N_ROLES; role++)
      if (groups[i] & ECALL_ROLE_BIT (role))
        self->order[self->n_channels++] = role;
}

/* A baseline's evidence ends with the first that it lacks. A needed channel that it lacks is
 * silent. */
static gboolean
write_capture (const ListedMeasurement *self, const EcallCapture *capture, ScratchFile file)
{
  DspSignal channels[ECALL_N_ROLES];
  guint count = 0;
  gsize length = 0;

  for (; count < self->n_channels; count++) {
    channels[count] = capture->channels[self->order[count]];
    if (!channels[count].samples && !(self->test->needed & ECALL_ROLE_BIT (self->order[count])))
      break;
    length = MAX (length, channels[count].length);
  }
  return ecall_wav_write (
      self->paths[file], channels, count, length, self->gathering.rate_hz, FALSE, self->error);
}

/* NAN for an acoustic role that nothing calibrates. */
static double
scale_db_of (const ListedMeasurement *self, const EcallManifestRow *row)
{
  double scale_db = row->scale_db;

  if (isnan (scale_db) &&
      (ecall_role_is_output (row->role) ||
          !gst_ecall_rig_get_scale_db (self->rig, row->role, &scale_db)))
    return ecall_role_is_electrical (row->role) ? P1140_G711_SCALE_DBV : NAN;
  return scale_db;
}

static gboolean
write_rig (const ListedMeasurement *self)
{
  const char *path = self->paths[RIG_FILE];
  const char *names[ECALL_N_ROLES + 1] = { NULL };

  for (guint i = 0; i < self->n_channels; i++)
    names[i] = gst_ecall_role_get_name (self->order[i]);

  g_autoptr (GstEcallRig) rig = ecall_rig_copy_inputs (self->rig, (GStrv) names, path, self->error)
      ? gst_ecall_rig_new_from_file (path, self->error)
      : NULL;
  for (guint i = 0; rig && i < self->n_channels; i++) {
    const double scale_db = self->test->recording.rows[self->order[i]]->scale_db;

    if (!isnan (scale_db) &&
        !gst_ecall_rig_set_value (
            rig, names[i], "scale-db", ecall_exact (scale_db).text, self->error))
      return FALSE;
  }
  return rig && gst_ecall_rig_save (rig, self->error);
}

/* The meter reads a baseline with the recording's scales, so one with its own is brought to those.
 */
static gboolean
prepare_baseline (ListedMeasurement *self)
{
  const EcallListedTest *test = self->test;
  const EcallRoles roles =
      ecall_listed_roles (&test->baseline) & ecall_listed_roles (&test->recording);
  if (!roles)
    return TRUE;

  g_autoptr (EcallCapture) capture =
      ecall_listed_recording_read (&test->baseline, roles & INPUTS, &self->gathering, self->error);
  for (int role = 0; capture && role < ECALL_N_ROLES; role++) {
    if (!capture->memory[role])
      continue;
    const double gain_db =
        test->baseline.rows[role]->scale_db - scale_db_of (self, test->recording.rows[role]);
    const float gain = isnan (gain_db) ? 1 : (float) sqrt (dsp_power (gain_db));

    for (gsize i = 0; i < capture->channels[role].length; i++)
      capture->memory[role][i] *= gain;
  }
  ecall_fragment_offer (&self->meter, "baseline-location", self->paths[BASELINE_FILE]);
  return capture && write_capture (self, capture, BASELINE_FILE);
}

static gboolean
prepare_stimulus (ListedMeasurement *self)
{
  const EcallManifestRow *row = self->test->stimulus;
  if (!row)
    return TRUE;

  g_autoptr (EcallCapture) capture = ecall_listed_recording_read (
      &self->test->recording, ECALL_ROLE_BIT (row->role), &self->gathering, self->error);
  const char *path = self->paths[STIMULUS_FILE];

  ecall_fragment_offer (&self->meter, "reference-location", path);
  if (!isnan (scale_db_of (self, row)))
    ecall_fragment_offer_number (&self->meter, "reference-scale-db", scale_db_of (self, row));
  if (row->role == GST_ECALL_ROLE_NOISE && self->n_channels > 1) {
    guint count = 1;
    while (GST_ECALL_ROLE_CABIN_MIC_2 + count - 1 < ECALL_N_ROLES &&
        self->test->recording.rows[ecall_role_cabin_mic (count)])
      count++;
    ecall_fragment_offer_number (&self->meter, "microphones", count);
  }
  return capture &&
      ecall_wav_write (path, &capture->channels[row->role], 1, capture->channels[row->role].length,
          self->gathering.rate_hz, FALSE, self->error);
}

static double
onset_s (DspSignal signal)
{
  g_autoptr (DspScan) scan = dsp_scan_new (signal);

  return (double) dsp_scan_extent (scan, scan->active_power).first / signal.rate_hz;
}

static void
set_start (ListedMeasurement *self, double start_s)
{
  g_autofree char *element = ecall_fragment_get_element (self->meter);
  g_autofree char *assignment = g_strconcat ("start-s=", ecall_fixed (start_s, 2).text, NULL);

  ecall_fragment_override (&self->meter, element, assignment);
}

/* A plan counts start-s from the start of its stimulus, and another system's recording may begin at
 * any time. So it is counted from the first sound of the reference. */
static gboolean
place_window (ListedMeasurement *self, const EcallCapture *capture, GCancellable *cancellable)
{
  const EcallAcquisition *acquisition = self->test->item->acquisition;
  const GstEcallRole output = capture->memory[GST_ECALL_ROLE_DOWNLINK_LOOPBACK] &&
          acquisition->stimuli[GST_ECALL_ROLE_DOWNLINK]
      ? GST_ECALL_ROLE_DOWNLINK
      : GST_ECALL_ROLE_MOUTH;
  const DspSignal heard = capture->channels[ecall_role_get_monitor (output)];
  g_autofree char *text = ecall_fragment_get (self->meter, "start-s");
  const double start_s = text ? g_ascii_strtod (text, NULL) : 0;

  if (self->test->has_own_start || start_s < SHORTEST_TRAINING_S || !heard.samples ||
      !acquisition->stimuli[output])
    return TRUE;

  g_autoptr (GPtrArray) acquisitions = g_ptr_array_new ();
  g_ptr_array_add (acquisitions, (gpointer) acquisition);
  g_autoptr (EcallStimuli) stimuli =
      ecall_stimuli_new (self->schedule, acquisitions, cancellable, self->error);
  if (!stimuli)
    return FALSE;

  const DspSignal planned = ecall_stimuli_get (stimuli, acquisition, output, FALSE)->signal;
  const double late_s = onset_s (heard) - onset_s (planned);
  self->lacks_training =
      dsp_signal_duration_s (heard) - late_s < TRAINED_SHARE * dsp_signal_duration_s (planned);
  if (self->lacks_training || fabs (late_s) > ONSET_DOUBT_S)
    set_start (self, self->lacks_training ? 0 : MAX (start_s + late_s, 0));
  return TRUE;
}

static gboolean
prepare (ListedMeasurement *self, GCancellable *cancellable)
{
  const EcallListedTest *test = self->test;

  order_channels (self);
  if (!(self->gathering.rate_hz = ecall_listed_test_choose_rate (test, self->error)))
    return FALSE;

  g_autoptr (EcallCapture) capture = ecall_listed_recording_read (&test->recording,
      ecall_listed_roles (&test->recording) & INPUTS, &self->gathering, self->error);
  ecall_fragment_offer (&self->meter, "band", p1140_band_name (self->schedule->options.band));
  ecall_fragment_offer (&self->meter, "rig", self->paths[RIG_FILE]);
  ecall_fragment_offer (&self->meter, "condition", test->condition);
  ecall_fragment_offer (&self->meter, "strict-conditions", "true");
  return capture && write_capture (self, capture, RECORDING_FILE) && write_rig (self) &&
      place_window (self, capture, cancellable) && prepare_baseline (self) &&
      prepare_stimulus (self);
}

/* "mrp: take 1.wav, channel 0; uplink: ..." */
static char *
describe_recording (const EcallListedRecording *recording, EcallRoles roles)
{
  GString *text = g_string_new (NULL);

  for (int role = 0; role < ECALL_N_ROLES; role++) {
    const EcallManifestRow *row = recording->rows[role];

    if (!row || !(roles & ECALL_ROLE_BIT (role)))
      continue;
    g_string_append_printf (text, "%s%s: %s, channel %d", text->len ? "; " : "",
        gst_ecall_role_get_name (role), row->file, MAX (row->channel, 0));
    if (row->start_s > 0)
      g_string_append_printf (text, ", from %s s", ecall_rounded (row->start_s, 9).text);
  }
  return g_string_free (text, FALSE);
}

/* So that the page can play it. */
static void
name_measured_file (const ListedMeasurement *self, GstEcallResult *result)
{
  const double channel =
      ecall_field_number (gst_ecall_result_get_settings (result), "measured-channel");
  const EcallManifestRow *row = channel >= 0 && channel < self->n_channels
      ? self->test->recording.rows[self->order[(guint) channel]]
      : NULL;

  if (row)
    gst_structure_set (ecall_field_ensure_structure ((GstStructure *) result, "settings"),
        "measured-file", G_TYPE_STRING, row->file, "measured-file-channel", G_TYPE_INT,
        MAX (row->channel, 0), "measured-file-start-s", G_TYPE_DOUBLE, row->start_s, NULL);
}

/* The scratch files are gone by the time that anyone reads the report. */
static void
name_files (const ListedMeasurement *self, GstEcallResult *result)
{
  const EcallListedTest *test = self->test;
  g_autofree char *recording = describe_recording (&test->recording, INPUTS);
  g_autofree char *baseline = describe_recording (&test->baseline, INPUTS);

  ecall_result_set_text_setting (result, "recording", recording);
  ecall_result_set_text_setting (result, "rig", ecall_rig_name (self->rig));
  name_measured_file (self, result);
  if (*baseline)
    ecall_result_set_text_setting (result, "baseline-location", baseline);
  if (test->stimulus)
    ecall_result_set_text_setting (result, "reference-location", test->stimulus->file);
}

static void
heed_doubts (const ListedMeasurement *self, GstEcallResult *result)
{
  const GArray *doubts = self->gathering.doubts;

  for (guint i = 0; i < doubts->len; i++) {
    const EcallDoubt *doubt = &g_array_index (doubts, EcallDoubt, i);

    if (!gst_ecall_result_get_warning (result, doubt->code))
      gst_ecall_result_add_warning (result, doubt->code, "%s", doubt->message);
    if (doubt->force != ECALL_DOUBT_WARNS)
      gst_ecall_result_set_withheld (result, doubt->message);
  }
  if (self->lacks_training)
    gst_ecall_result_add_warning (result, "no-training",
        "The recording is too short to hold the signal that trains the unit, so all of it was "
        "measured. If that is wrong, put start-s=SECONDS in the manifest's settings.");
  if (self->test->stimulus && self->test->stimulus->role != GST_ECALL_ROLE_NOISE)
    gst_ecall_result_add_warning (result, "reference-not-captured",
        "The reference is the test signal's file, so the figure trusts its scale-db.");
}

/* Why a failure may be the files' doing, or NULL. A delay fails only later, in the round trip. */
static const char *
find_excuse (const EcallGathering *gathering, const GPtrArray *results)
{
  const GArray *doubts = gathering->doubts;

  for (guint i = 0; i < doubts->len; i++)
    for (guint k = 0; k < results->len; k++)
      if (g_array_index (doubts, EcallDoubt, i).force == ECALL_DOUBT_WITHHOLDS_VERDICT &&
          (gst_ecall_result_get_verdict (results->pdata[k]) == GST_ECALL_VERDICT_FAIL ||
              (gathering->must_be_one_capture &&
                  g_array_index (doubts, EcallDoubt, i).other_reading_db == 0)))
        return g_array_index (doubts, EcallDoubt, i).message;
  return NULL;
}

GPtrArray *
ecall_listed_test_measure (const EcallListedTest *test, const EcallSchedule *schedule,
    GstEcallRig *rig, const char *scratch, guint number, GCancellable *cancellable)
{
  GPtrArray *results = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  g_autoptr (GArray) doubts = ecall_doubts_new ();
  g_autoptr (GError) error = NULL;
  ListedMeasurement self = { test, schedule, rig,
    { .lowest_rate_hz = schedule->options.band == P1140_BAND_WIDE ? LOWEST_WIDEBAND_RATE_HZ
                                                                  : ECALL_LOWEST_RATE_HZ,
        .needed = test->needed,
        .must_be_one_capture = ecall_fragment_has_element (test->meter, "p1140delay"),
        .doubts = doubts },
    .meter = g_strdup (test->meter), .error = &error };

  for (ScratchFile file = 0; file < N_FILES; file++)
    self.paths[file] = g_strdup_printf ("%s/%u.%u", scratch, number, file);
  if (prepare (&self, cancellable))
    ecall_measure_file (self.paths[RECORDING_FILE], self.meter, results, cancellable, &error);

  const char *fault = error ? error->message : find_excuse (&self.gathering, results);
  if (fault || results->len == 0) {
    g_ptr_array_set_size (results, 0);
    g_ptr_array_add (results, ecall_measure_new_invalid (schedule, test->item, fault));
    gst_ecall_result_set_condition (results->pdata[0], test->condition);
  }
  for (guint i = 0; i < results->len; i++) {
    name_files (&self, results->pdata[i]);
    heed_doubts (&self, results->pdata[i]);
  }
  for (ScratchFile file = 0; file < N_FILES; file++) {
    g_unlink (self.paths[file]);
    g_free (self.paths[file]);
  }
  g_free (self.meter);
  return results;
}
