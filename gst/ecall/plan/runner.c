/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "runner.h"

#include <gst/ecall/plan/launchline.h>
#include <gst/ecall/plan/manifest/manifest.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/plan/session.h>
#include <gst/ecall/plan/vetting.h>

/* One run. The worker writes only the report. */
typedef struct {
  EcallSchedule *schedule;
  GstEcallReport *report;
  char *manifest_path;
  gboolean has_rig;
} PlanRun;

struct _GstEcallRunner {
  GstEcallJob parent;
  EcallOptions options;
  GstEcallReport *report;
  char *manifest_path;
  gboolean has_rig; /* and not just the default, which a manifest does not use */
};

enum {
  PROP_RIG = 1,
  PROP_BAND,
  PROP_PLAN_LOCATION,
  PROP_SPEECH_DIR,
  PROP_SIM,
  PROP_OUT_DIR,
  PROP_ONLY,
  PROP_NOTES,
  PROP_RESUME,
  PROP_LIMITS_LOCATION,
  PROP_REPEATS,
  N_PROPERTIES,
};

G_DEFINE_TYPE (GstEcallRunner, gst_ecall_runner, GST_ECALL_TYPE_JOB)

static char **
text_option (EcallOptions *options, guint id)
{
  char **texts[N_PROPERTIES] = { [PROP_PLAN_LOCATION] = &options->plan_path,
    [PROP_SPEECH_DIR] = &options->speech_dir,
    [PROP_SIM] = &options->sim,
    [PROP_LIMITS_LOCATION] = &options->limits_path,
    [PROP_OUT_DIR] = &options->out_dir };
  return texts[id];
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  EcallOptions *options = &GST_ECALL_RUNNER (object)->options;
  char **text = text_option (options, id);
  GStrv *list = id == PROP_ONLY ? &options->only : &options->notes;
  if (text) {
    g_free (*text);
    *text = g_strcmp0 (g_value_get_string (value), "") != 0 ? g_value_dup_string (value) : NULL;
    options->is_plan_stored &= id != PROP_PLAN_LOCATION;
  } else if (id == PROP_ONLY || id == PROP_NOTES) {
    g_strfreev (*list);
    *list = g_value_dup_boxed (value);
  } else if (id == PROP_RIG && g_value_get_object (value)) {
    g_set_object (&options->rig, g_value_get_object (value));
    GST_ECALL_RUNNER (object)->has_rig = TRUE;
  } else if (id == PROP_BAND) {
    g_free (options->band_name);
    options->band_name = g_value_dup_string (value);
    options->is_band_chosen = TRUE;
  } else if (id == PROP_RESUME) {
    options->resume = g_value_get_boolean (value);
  } else if (id == PROP_REPEATS) {
    options->n_repeats = g_value_get_uint (value);
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  EcallOptions *options = &GST_ECALL_RUNNER (object)->options;
  char **text = id == PROP_BAND ? &options->band_name : text_option (options, id);
  if (text)
    g_value_set_string (value, *text);
  else if (id == PROP_ONLY || id == PROP_NOTES)
    g_value_set_boxed (value, id == PROP_ONLY ? options->only : options->notes);
  else if (id == PROP_RIG)
    g_value_set_object (value, options->rig);
  else if (id == PROP_REPEATS)
    g_value_set_uint (value, MAX (options->n_repeats, 1));
  else
    g_value_set_boolean (value, options->resume);
}

static void
finalize (GObject *object)
{
  GstEcallRunner *runner = GST_ECALL_RUNNER (object);
  ecall_options_clear (&runner->options);
  g_clear_object (&runner->report);
  g_free (runner->manifest_path);
  G_OBJECT_CLASS (gst_ecall_runner_parent_class)->finalize (object);
}

static void
install_properties (GObjectClass *class)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GParamSpec *specs[N_PROPERTIES] = {
    [PROP_RIG] = g_param_spec_object (
        "rig", "Rig", "The bench; at first the simulator", GST_ECALL_TYPE_RIG, flags),
    [PROP_BAND] = g_param_spec_string (
        "band", "Band", "\"narrow\" (clause 8) or \"wide\" (clause 9)", "narrow", flags),
    [PROP_PLAN_LOCATION] = g_param_spec_string (
        "plan-location", "Plan", "A plan file in place of the built-in one", NULL, flags),
    [PROP_SPEECH_DIR] = g_param_spec_string ("speech-dir", "Speech folder",
        "The P.501 speech and the A1 to A4 noises; without it, stand-ins are played", NULL, flags),
    [PROP_SIM] = g_param_spec_string (
        "sim", "Simulator", "\"PROPERTY=VALUE ...\" for the rig's ivssim", NULL, flags),
    [PROP_OUT_DIR] = g_param_spec_string (
        "out-dir", "Output folder", "Receives the reports and the recordings", NULL, flags),
    [PROP_ONLY] = g_param_spec_boxed ("only", "Only",
        "The clauses, such as \"8.3\", and the ids of the tests to run; NULL for all", G_TYPE_STRV,
        flags),
    [PROP_NOTES] = g_param_spec_boxed (
        "notes", "Notes", "The lab's notes for the report, each \"NAME=TEXT\"", G_TYPE_STRV, flags),
    [PROP_RESUME] = g_param_spec_boolean ("resume", "Resume",
        "Keep the recordings in the output folder that still fit, and make the rest. The band, "
        "plan, speech and simulator that are not set are those of the folder's run",
        FALSE, flags),
    [PROP_LIMITS_LOCATION] = g_param_spec_string ("limits-location", "Limits",
        "A file of a customer's limits, which add checks to the standard's", NULL, flags),
    [PROP_REPEATS] = g_param_spec_uint ("repeats", "Repeats",
        "How often each test is played. Each repeat gets its own verdict, and their spread enters "
        "the uncertainty. A resumed run keeps at least those that it has",
        1, GST_ECALL_RUNNER_MAX_REPEATS, 1, flags),
  };
  g_object_class_install_properties (class, N_PROPERTIES, specs);
}

static gboolean
inherit (EcallOptions *options, GError **error)
{
  if (!options->resume || options->recordings_dir || !options->out_dir ||
      !ecall_archive_exists (options->out_dir))
    return TRUE;
  g_autoptr (EcallArchive) archive = ecall_archive_open (options->out_dir, error);
  return archive && ecall_archive_bequeath (archive, options, error);
}

/* With @plays, its stimuli will be rendered or printed. */
static EcallSchedule *
new_schedule (GstEcallRunner *runner, gboolean plays, GError **error)
{
  EcallOptions options;
  ecall_options_copy (&options, &runner->options);
  if (runner->manifest_path) /* It lists each take under a condition of its own. */
    options.n_repeats = 1;
  g_autoptr (EcallSchedule) schedule =
      inherit (&options, error) ? ecall_schedule_new (&options, error) : NULL;
  ecall_options_clear (&options);
  if (!schedule ||
      (schedule->options.is_plan_stored && !ecall_vet_plan (schedule->plan, plays, error)))
    return NULL;
  return g_steal_pointer (&schedule);
}

static EcallSchedule *
new_selection (GstEcallRunner *runner, gboolean needs_folder, gboolean plays, GError **error)
{
  if (needs_folder && !runner->options.out_dir) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, "Name an output folder first");
    return NULL;
  }
  g_autoptr (EcallSchedule) schedule = new_schedule (runner, plays, error);
  /* A manifest brings conditions of its own, so it makes the selection itself. */
  return schedule && (runner->manifest_path || ecall_schedule_select (schedule, error))
      ? g_steal_pointer (&schedule)
      : NULL;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallRunner *runner = GST_ECALL_RUNNER (job);
  g_clear_object (&runner->report);
  PlanRun run = { new_selection (runner, TRUE, !runner->options.recordings_dir, error), NULL };
  run.manifest_path = run.schedule ? g_strdup (runner->manifest_path) : NULL;
  run.has_rig = runner->has_rig;
  return run.schedule ? g_memdup2 (&run, sizeof run) : NULL;
}

static gboolean
run_plan (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  PlanRun *run = state;
  const EcallOptions *options = &run->schedule->options;
  if (run->manifest_path)
    return ecall_manifest_run (run->manifest_path, options, run->has_rig ? options->rig : NULL,
        work, &run->report, cancellable, error);
  return ecall_session_run (run->schedule, work, &run->report, cancellable, error);
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autofree PlanRun *run = state;
  GST_ECALL_RUNNER (job)->report = run->report;
  ecall_schedule_free (run->schedule);
  g_free (run->manifest_path);
}

/**
 * GstEcallRunner:rig:
 *
 * The bench to run on. Until it is set, that is the simulated car.
 */

/**
 * GstEcallRunner:band:
 *
 * "narrow" for the tests of P.1140 clause 8, or "wide" for those of clause 9.
 */

/**
 * GstEcallRunner:plan-location:
 *
 * A plan file to run. %NULL runs the built-in plan, which is all of P.1140.
 */

/**
 * GstEcallRunner:speech-dir:
 *
 * The folder with the ITU's P.501 speech and the noises A1 to A4. With %NULL, stand-ins are played,
 * and the report says so.
 */

/**
 * GstEcallRunner:sim:
 *
 * Properties for the rig's simulated car, as "PROPERTY=VALUE ...", such as "fault=echo".
 */

/**
 * GstEcallRunner:out-dir:
 *
 * The folder that receives the reports and the recordings.
 */

/**
 * GstEcallRunner:only:
 *
 * The tests to run, as clauses such as "8.3", or as ids from gst_ecall_test_get_id(). %NULL runs
 * all.
 */

/**
 * GstEcallRunner:notes:
 *
 * The lab's notes for the head of the report, each as "NAME=TEXT".
 */

/**
 * GstEcallRunner:resume:
 *
 * Whether to go on with the run in the output folder: its recordings that still fit are kept, and
 * the rest are made. A band, plan, speech folder or simulator that is not set is that run's.
 */

/**
 * GstEcallRunner:limits-location:
 *
 * A file of a customer's limits. They add checks to the standard's, and never loosen those.
 */

/**
 * GstEcallRunner:repeats:
 *
 * How often each test is played. Each repeat gets a verdict of its own, and their spread enters the
 * uncertainty. A resumed run keeps at least the repeats that it has.
 */

static void
gst_ecall_runner_class_init (GstEcallRunnerClass *class)
{
  static const EcallJobStages stages = { prepare, run_plan, conclude };
  GObjectClass *object_class = G_OBJECT_CLASS (class);
  GType type = G_TYPE_FROM_CLASS (class);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  install_properties (object_class);

  /**
   * GstEcallRunner::level:
   * @runner: the runner
   * @role: an input
   * @rms_dbfs: its level over the last 100 ms, where RMS 1.0 is 0 dB; -300 for silence
   * @peak_dbfs: its largest sample in that time
   *
   * Comes while the bench plays: for each input of a live rig, and for those of a simulated one
   * that the test records.
   */
  g_signal_new ("level", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 3,
      GST_ECALL_TYPE_ROLE, G_TYPE_DOUBLE, G_TYPE_DOUBLE);

  /**
   * GstEcallRunner::result:
   * @runner: the runner
   * @test: the test that is done
   * @result: what its meter found
   *
   * Comes as each test is done. The round trip needs two tests, and is only in the report.
   */
  g_signal_new ("result", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 2,
      GST_ECALL_TYPE_TEST, GST_ECALL_TYPE_RESULT);

  /**
   * GstEcallRunner::retry:
   * @runner: the runner
   * @test: the test that is played again
   * @attempt: the number of the new attempt, from 2
   * @reason: what was wrong with the one before
   *
   * Comes after a broken capture or a dropped call.
   */
  g_signal_new ("retry", type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 3,
      GST_ECALL_TYPE_TEST, G_TYPE_INT, G_TYPE_STRING);
}

static void
gst_ecall_runner_init (GstEcallRunner *runner)
{
  runner->options.rig = g_object_new (GST_ECALL_TYPE_RIG, NULL);
  runner->options.band_name = g_strdup (p1140_band_name (P1140_BAND_NARROW));
}

/**
 * gst_ecall_runner_new:
 * @rig: (nullable): the bench, or %NULL for the simulator
 *
 * Makes a runner. Set #GstEcallRunner:out-dir before a run.
 *
 * Returns: (transfer full): a runner of the built-in plan, in narrowband
 */
GstEcallRunner *
gst_ecall_runner_new (GstEcallRig *rig)
{
  return g_object_new (GST_ECALL_TYPE_RUNNER, "rig", rig, NULL);
}

/**
 * gst_ecall_runner_new_from_recordings:
 * @folder: (type filename): the output folder of a run, or of gst_ecall_runner_write_stimuli()
 * @rig: (nullable): a rig with a corrected calibration, or %NULL for the run's own
 * @error: says why the folder cannot be read
 *
 * Makes a runner that plays nothing, and measures the folder's recordings again. Its properties
 * are those of that run, so the reports replace the folder's unless #GstEcallRunner:out-dir is set.
 *
 * Returns: (transfer full): the runner
 */
GstEcallRunner *
gst_ecall_runner_new_from_recordings (const char *folder, GstEcallRig *rig, GError **error)
{
  g_return_val_if_fail (folder != NULL, NULL);
  g_autoptr (GstEcallRunner) runner = gst_ecall_runner_new (NULL);
  g_autoptr (EcallArchive) archive = ecall_archive_open (folder, error);
  ecall_options_clear (&runner->options);
  runner->options =
      (EcallOptions){ .rig = rig ? g_object_ref (rig) : NULL, .out_dir = g_strdup (folder) };
  if (!archive || !ecall_archive_get_options (archive, &runner->options, error))
    return NULL;
  return g_steal_pointer (&runner);
}

static GList *
list_tests (const EcallSchedule *schedule)
{
  GList *tests = NULL;
  for (guint i = 0; i < schedule->items->len; i++)
    tests = g_list_prepend (
        tests, gst_ecall_test_ref (((EcallItem *) schedule->items->pdata[i])->test));
  return g_list_reverse (tests);
}

/**
 * gst_ecall_runner_new_from_manifest:
 * @path: (type filename): a table of test, condition, role, file and channel
 * @rig: (nullable): the lab's calibration, seats and volumes, if the table does not give them all
 *
 * Makes a runner that plays nothing, and measures another system's recordings. The table is read
 * when it runs. Unless #GstEcallRunner:out-dir is set, the reports go to a folder beside the table,
 * with `-report` in place of its ending.
 *
 * Returns: (transfer full): the runner
 */
GstEcallRunner *
gst_ecall_runner_new_from_manifest (const char *path, GstEcallRig *rig)
{
  g_return_val_if_fail (path != NULL, NULL);
  GstEcallRunner *runner = gst_ecall_runner_new (rig);
  const char *dot = strrchr (path, '.');
  runner->manifest_path = g_strdup (path);
  runner->options.out_dir = g_strdup_printf (
      "%.*s-report", (int) (dot && !strchr (dot, '/') ? dot - path : (gssize) strlen (path)), path);
  return runner;
}

/**
 * gst_ecall_runner_add_notes:
 * @runner: a runner
 * @notes: (array zero-terminated=1) (nullable): each `NAME=TEXT`
 *
 * Adds to #GstEcallRunner:notes, which for stored recordings holds those of their run. In the
 * report, a note replaces an earlier one of its name.
 */
void
gst_ecall_runner_add_notes (GstEcallRunner *runner, const char *const *notes)
{
  g_return_if_fail (GST_ECALL_IS_RUNNER (runner));
  ecall_notes_add (&runner->options.notes, notes);
  g_object_notify (G_OBJECT (runner), "notes");
}

/**
 * gst_ecall_runner_draft_manifest:
 * @runner: a runner
 * @error: says what is wrong with the plan or the choice of tests
 *
 * Lists the channels that the chosen tests need, for gst_ecall_runner_new_from_manifest(). Without
 * a rig, that is for every seat and the nominal volume.
 *
 * Returns: (transfer full): a CSV table with the files left open
 */
char *
gst_ecall_runner_draft_manifest (GstEcallRunner *runner, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  return ecall_manifest_draft (
      &runner->options, runner->has_rig ? runner->options.rig : NULL, error);
}

/**
 * gst_ecall_runner_list_tests:
 * @runner: a runner
 * @error: says what is wrong with the plan
 *
 * Lists each test of the plan under each condition of the rig, whatever #GstEcallRunner:only is.
 *
 * Returns: (transfer full) (element-type GstEcallTest): the tests, in the plan's order
 */
GList *
gst_ecall_runner_list_tests (GstEcallRunner *runner, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  g_autoptr (EcallSchedule) schedule = new_schedule (runner, FALSE, error);
  return schedule ? list_tests (schedule) : NULL;
}

/**
 * gst_ecall_runner_time_tests:
 * @runner: a runner
 * @total_s: (out) (optional): how long the chosen tests play in all, since some share a recording
 * @cancellable: (nullable): stops it
 * @error: says what is wrong with the plan, or why a stimulus was refused
 *
 * Like gst_ecall_runner_list_tests(), and each test that can run has
 * gst_ecall_test_get_duration_s(). It renders the stimuli, which blocks for a second or two, and
 * plays nothing.
 *
 * Returns: (transfer full) (element-type GstEcallTest): the tests, in the plan's order
 */
GList *
gst_ecall_runner_time_tests (
    GstEcallRunner *runner, double *total_s, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  g_autoptr (EcallSchedule) schedule = new_selection (runner, FALSE, TRUE, error);
  g_autoptr (EcallStimuli) stimuli =
      schedule ? ecall_stimuli_new (schedule, schedule->acquisitions, cancellable, error) : NULL;
  double sum_s = 0;
  if (!stimuli)
    return NULL;
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (item->acquisition)
      item->test->duration_s = ecall_recording_duration_s (schedule, stimuli, item->acquisition) +
          (item->baseline ? ecall_recording_duration_s (schedule, stimuli, item->baseline) : 0);
  }
  g_autoptr (GPtrArray) needed = ecall_schedule_list_needed (schedule);
  for (guint i = 0; i < needed->len; i++)
    sum_s += ecall_recording_duration_s (schedule, stimuli, needed->pdata[i]);
  if (total_s)
    *total_s = sum_s;
  return list_tests (schedule);
}

/**
 * gst_ecall_runner_list_launch_lines:
 * @runner: a runner
 * @error: says what is wrong with the plan or the rig
 *
 * Plays nothing. A line that needs a baseline first records it into #GstEcallRunner:out-dir, which
 * must exist by then, or else into the current folder. For a runner of stored recordings, each
 * line measures its recording.
 *
 * Returns: (transfer full) (array zero-terminated=1): a shell command for each chosen test
 */
char **
gst_ecall_runner_list_launch_lines (GstEcallRunner *runner, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  g_autoptr (EcallSchedule) schedule =
      new_selection (runner, FALSE, !runner->options.recordings_dir, error);
  return schedule ? ecall_launch_lines (schedule, error) : NULL;
}

/**
 * gst_ecall_runner_write_stimuli:
 * @runner: a runner
 * @cancellable: (nullable): stops it
 * @error: says why a stimulus was refused or could not be written
 *
 * Writes what the chosen tests play to `stimuli` in #GstEcallRunner:out-dir, for other equipment.
 * gst_ecall_runner_new_from_recordings() measures what is then put in `captures`. Blocks.
 *
 * Returns: whether all were written
 */
gboolean
gst_ecall_runner_write_stimuli (GstEcallRunner *runner, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), FALSE);
  g_autoptr (EcallSchedule) schedule = new_selection (runner, TRUE, TRUE, error);
  return schedule && ecall_recording_export (schedule, cancellable, error);
}

/* The result keeps its report, since the next run may start before the caller asks for it. */
static void
on_run_over (GObject *runner, GAsyncResult *result, gpointer callers_task)
{
  g_autoptr (GTask) task = callers_task;
  GError *error = NULL;
  if (!gst_ecall_job_run_finish (GST_ECALL_JOB (runner), result, &error)) {
    g_task_return_error (task, error);
    return;
  }
  g_task_set_task_data (task, g_object_ref (GST_ECALL_RUNNER (runner)->report), g_object_unref);
  g_task_return_boolean (task, TRUE);
}

/**
 * gst_ecall_runner_run_async:
 * @runner: a runner that is not running
 * @cancellable: (nullable): stops the run; what it has finished stays in the folder
 * @callback: (scope async): called when the run is over
 * @user_data: (closure): for @callback
 *
 * Starts a run and returns at once. The signals, and then @callback, come in the calling thread's
 * main context. Call gst_ecall_runner_run_finish() from @callback.
 */
void
gst_ecall_runner_run_async (GstEcallRunner *runner, GCancellable *cancellable,
    GAsyncReadyCallback callback, gpointer user_data)
{
  g_return_if_fail (GST_ECALL_IS_RUNNER (runner));
  GTask *task = g_task_new (runner, cancellable, callback, user_data);
  g_task_set_check_cancellable (task, FALSE);
  gst_ecall_job_run_async (GST_ECALL_JOB (runner), cancellable, on_run_over, task);
}

/**
 * gst_ecall_runner_run_finish:
 * @runner: a runner
 * @result: what the callback was given
 * @error: says why the run could not start or did not finish; %G_IO_ERROR_CANCELLED after a cancel
 *
 * Ends a run that gst_ecall_runner_run_async() started.
 *
 * Returns: (transfer full): the report, whatever its verdict
 */
GstEcallReport *
gst_ecall_runner_run_finish (GstEcallRunner *runner, GAsyncResult *result, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  if (!gst_ecall_job_run_finish (GST_ECALL_JOB (runner), result, error))
    return NULL;
  GstEcallReport *report = g_task_get_task_data (G_TASK (result));
  return g_object_ref (report ? report : runner->report);
}

/**
 * gst_ecall_runner_run:
 * @runner: a runner that is not running
 * @cancellable: (nullable): stops the run
 * @error: as for gst_ecall_runner_run_finish()
 *
 * Runs and waits. The signals come in the calling thread; a prompt's handler must answer itself.
 *
 * Returns: (transfer full): the report, whatever its verdict
 */
GstEcallReport *
gst_ecall_runner_run (GstEcallRunner *runner, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  if (!gst_ecall_job_run (GST_ECALL_JOB (runner), cancellable, error))
    return NULL;
  return g_object_ref (runner->report);
}

/**
 * gst_ecall_runner_answer:
 * @runner: a runner
 * @answer: what the person said
 *
 * The same as gst_ecall_job_answer().
 */
void
gst_ecall_runner_answer (GstEcallRunner *runner, GstEcallAnswer answer)
{
  gst_ecall_job_answer (GST_ECALL_JOB (runner), answer);
}

/**
 * gst_ecall_runner_get_report:
 * @runner: a runner
 *
 * Gets what was measured, however the run ended.
 *
 * Returns: (transfer none) (nullable): the report of the last run, also of one that was cancelled
 * or failed on the way; %NULL during a run, and if it stopped before the first test
 */
GstEcallReport *
gst_ecall_runner_get_report (GstEcallRunner *runner)
{
  g_return_val_if_fail (GST_ECALL_IS_RUNNER (runner), NULL);
  return runner->report;
}
