/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "field.h"

#include <gst/dsp/kernels.h>
#include <gst/dsp/stream/gain.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/bench/wavfile.h>
#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/plan/measure.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/rig/sidefile.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/p1140/signals/sound.h>
#include <gst/p1140/sound-field.h>

/* The whole of 8.11.1's noise, with its lead-in. */
#define LONGEST_S 21.0
/* A stimulus sounds from when it passes this share of its peak. */
#define ONSET_SHARE 1e-3F

#define WRONG "noise-field-wrong"
#define UNCHECKED "noise-field-unchecked"

char *
ecall_field_recipe (GstEcallRig *rig, GError **error)
{
  g_autofree char *path = ecall_rig_find_side_file (rig, "noise", "filters");
  g_autofree char *digest = path ? ecall_file_sha256 (path, NULL) : NULL;
  EcallNoiseField field;

  if (!ecall_noise_field_read (&field, rig, error))
    return NULL;

  GString *text = g_string_new (digest);
  for (guint k = 0; k < field.n_loudspeakers; k++)
    g_string_append_printf (text, " %u", field.channels[k]);
  for (guint k = 0; k < field.n_microphones; k++)
    g_string_append_printf (text, " file %d", field.file_channels[k]);
  return g_string_free (text, FALSE);
}

static gsize
find_onset (DspSignal signal)
{
  const float least = ONSET_SHARE * dsp_largest_magnitude (signal.samples, signal.length);

  for (gsize i = 0; i < signal.length; i++)
    if (fabsf (signal.samples[i]) > least)
      return i;
  return G_MAXSIZE;
}

gboolean
ecall_field_store (EcallArchive *archive, GstEcallRig *rig, const EcallStimuli *stimuli,
    const EcallAcquisition *acquisition, GError **error)
{
  DspSignal originals[P1140_MAX_MICROPHONES];
  const guint count = ecall_stimuli_get_originals (stimuli, acquisition, originals);

  if (count == 0)
    return TRUE;

  gsize length = MIN (originals[0].length, (gsize) dsp_signal_count (originals[0], LONGEST_S));
  for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
    const EcallStimulus *other = ecall_stimuli_get (stimuli, acquisition, output, FALSE);
    if (other && output != GST_ECALL_ROLE_NOISE)
      length = MIN (length, MAX (find_onset (other->signal), 1));
  }

  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  for (guint k = 0; k < count; k++) {
    const P1140Sound pascals = p1140_sound_resample (
        dsp_signal_slice (originals[k], 0, (gssize) length), originals[k].rate_hz);

    g_ptr_array_add (memory, pascals.samples);
    p1140_sound_scale (
        pascals, dsp_db_to_gain (gst_ecall_rig_get_number (rig, "noise", "scale-db")));
    originals[k] = p1140_sound_view (pascals);
  }
  g_autofree char *path =
      ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ECALL_FIELD_ENDING);
  return ecall_wav_write (
      path, originals, count, length, originals[0].rate_hz, gst_ecall_rig_is_live (rig), error);
}

/* What a test's recordings show of the field. The first reason of each kind stays. */
typedef struct {
  double room_db; /* the least; NAN while nothing is checked */
  char *wrong, *unchecked;
  gboolean lacks_original;
} Finding;

static void
finding_clear (Finding *finding)
{
  g_free (finding->wrong);
  g_free (finding->unchecked);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Finding, finding_clear)

static void
note_reason (char **field, const char *reason)
{
  if (!*field)
    *field = g_strdup (reason);
}

static char *
describe_failure (const GstEcallResult *result)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  GString *text = g_string_new (NULL);

  for (const GList *link = checks; link; link = link->next) {
    const GstEcallCheck *check = link->data;
    const char *unit = gst_ecall_check_get_unit (check);

    if (gst_ecall_check_is_binding (check) && !gst_ecall_check_is_ok (check))
      g_string_append_printf (text, "%s%s: %s%s%s", text->len ? "; " : "",
          gst_ecall_check_get_name (check), ecall_fixed (gst_ecall_check_get_value (check), 2).text,
          *unit ? " " : "", unit);
  }
  return g_string_free (text, FALSE);
}

static void
note_result (Finding *finding, const GstEcallResult *result)
{
  const GstEcallVerdict verdict = gst_ecall_result_get_verdict (result);
  g_autofree char *failure = describe_failure (result);

  if (verdict == GST_ECALL_VERDICT_INVALID)
    note_reason (&finding->unchecked, gst_ecall_result_get_reason (result));
  else if (verdict == GST_ECALL_VERDICT_FAIL)
    note_reason (&finding->wrong, failure);
  else if (verdict == GST_ECALL_VERDICT_INFO)
    note_reason (&finding->unchecked, gst_ecall_result_get_withheld (result));
  if (verdict == GST_ECALL_VERDICT_PASS || verdict == GST_ECALL_VERDICT_FAIL)
    finding->room_db = fmin (finding->room_db, gst_ecall_result_get_value (result));
}

/* How long the saved original lasts, or 0 if its noise is too short to check. NAN on an error. */
static double
read_duration_s (const char *path, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, error);
  gsize length;
  g_autofree float *samples = file ? ecall_sound_file_read (file, 0, &length, error) : NULL;

  if (!samples)
    return NAN;

  const DspSignal original = { samples, length, ecall_sound_file_get_rate_hz (file) };
  const DspSignal noise =
      dsp_signal_slice (original, (gssize) MIN (find_onset (original), length), (gssize) length);

  return dsp_signal_duration_s (noise) > P1140_FIELD_SHORTEST_S ? dsp_signal_duration_s (original)
                                                                : 0;
}

static void
check_acquisition (const EcallArchive *archive, const EcallSchedule *schedule,
    const EcallAcquisition *acquisition, Finding *finding, GCancellable *cancellable)
{
  g_autofree char *path =
      ecall_archive_path (archive, ECALL_RECORDINGS, acquisition, ECALL_FIELD_ENDING);

  if (!g_file_test (path, G_FILE_TEST_EXISTS)) {
    finding->lacks_original = TRUE;
    note_reason (&finding->unchecked,
        "The folder lacks the original of this noise, which earlier versions did not save. "
        "\"gst-ecall run --resume\" records the test again.");
    return;
  }

  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  const double duration_s = read_duration_s (path, &error);
  g_autofree char *rig_path = ecall_measure_rig_path (schedule, acquisition);
  g_autofree char *meter = g_strdup ("freqmask test=sound-field");

  if (duration_s > 0) {
    ecall_compose_field_meter (&meter, schedule->options.rig, path);
    ecall_fragment_offer (&meter, "rig", rig_path);
    ecall_fragment_offer_number (&meter, "duration-s", duration_s);
    ecall_measure_run (archive, acquisition, meter, results, cancellable, &error);
  }
  if (error)
    note_reason (&finding->unchecked, error->message);
  for (guint i = 0; i < results->len; i++)
    note_result (finding, results->pdata[i]);
}

/* ivssim has no loudspeakers to equalise, so what earlier versions recorded with it stands. */
static gboolean
is_from_simulator (GstEcallRig *rig, const EcallRecord *record)
{
  const char *device = gst_ecall_rig_get_value (rig, "rig", "device");

  return device && ecall_fragment_has_element (device, "ivssim") && record->recipe &&
      !ecall_recording_is_imported (record);
}

static void
mark (GstEcallResult *result, const Finding *finding, gboolean binds)
{
  g_autofree char *message = finding->wrong
      ? g_strdup_printf ("The noise field was not the original's (%s). Check the loudspeakers, or "
                         "run \"gst-ecall calibrate noise\", and record the test again.",
            finding->wrong)
      : g_strconcat ("The noise field is not checked. ", finding->unchecked, NULL);

  if (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_INVALID)
    return;
  if (!isnan (finding->room_db))
    gst_ecall_result_set_details (
        result, "noise-field-margin-db", G_TYPE_DOUBLE, finding->room_db, NULL);
  if (!finding->wrong && !finding->unchecked)
    return;
  gst_ecall_result_add_warning (result, finding->wrong ? WRONG : UNCHECKED, "%s", message);
  if (binds)
    gst_ecall_result_set_withheld (result, message);
}

static gboolean
is_in_noise (const EcallItem *item)
{
  return item->acquisition->stimuli[GST_ECALL_ROLE_NOISE] && !ecall_item_tests_field (item);
}

void
ecall_field_judge (const EcallArchive *archive, const EcallSchedule *schedule,
    const EcallItem *item, const EcallRecord *records, GPtrArray *results,
    GCancellable *cancellable)
{
  GstEcallRig *rig = schedule->options.rig;
  g_auto (Finding) finding = { NAN };

  if (!is_in_noise (item))
    return;
  if (!ecall_noise_field_microphones (rig))
    note_reason (&finding.unchecked, "Give the rig a cabin-mic beside the unit's microphone.");
  else
    check_acquisition (archive, schedule, item->acquisition, &finding, cancellable);
  if (!finding.unchecked && item->baseline && item->baseline->stimuli[GST_ECALL_ROLE_NOISE])
    check_acquisition (archive, schedule, item->baseline, &finding, cancellable);
  if (isnan (finding.room_db))
    note_reason (&finding.unchecked,
        "Let the noise play alone for 3 s before the other outputs, or give the test "
        "baseline=noise.");

  const gboolean binds =
      !finding.lacks_original || !is_from_simulator (rig, &records[item->acquisition->index]);
  for (guint i = 0; i < results->len; i++)
    mark (results->pdata[i], &finding, binds);
}

void
ecall_field_judge_by_tests (const EcallItem *item, GPtrArray *field_results, GPtrArray *results)
{
  g_auto (Finding) finding = { NAN };

  if (!is_in_noise (item))
    return;
  if (field_results->len == 0)
    note_reason (&finding.unchecked,
        "List a recording of the noise alone for the test of 6.2, and keep that in any --only.");
  for (guint i = 0; i < field_results->len; i++)
    note_result (&finding, field_results->pdata[i]);
  for (guint i = 0; i < results->len; i++)
    mark (results->pdata[i], &finding, TRUE);
}

gboolean
ecall_field_was_wrong (const EcallItem *item, const GstEcallResult *result)
{
  return ecall_item_tests_field (item)
      ? gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL
      : gst_ecall_result_get_warning (result, WRONG) != NULL;
}
