/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "batch.h"

#include <gst/ecall/plan/options.h>
#include <gst/ecall/plan/runner.h>
#include <gst/ecall/util/parallel.h>
#include <gst/ecall/util/work.h>
#include <stdlib.h>

struct _GstEcallBatch {
  GstEcallJob parent;
  GStrv folders;
  EcallOptions options; /* of which the properties set some; the rig may be NULL */
};

typedef struct {
  char *folder;
  char *out_dir; /* NULL for the folder itself */
} BatchEntry;

typedef struct {
  GPtrArray *entries;
  EcallOptions options;
  EcallWork *work;
  gint n_done; /* atomic */
  gint64 start_us;
} BatchRun;

enum {
  PROP_RIG = 1,
  PROP_PLAN_LOCATION,
  PROP_OUT_DIR,
  PROP_ONLY,
  PROP_NOTES,
  PROP_LIMITS_LOCATION,
  N_PROPERTIES
};

G_DEFINE_TYPE (GstEcallBatch, gst_ecall_batch, GST_ECALL_TYPE_JOB)

static void
entry_free (gpointer data)
{
  BatchEntry *entry = data;

  g_free (entry->folder);
  g_free (entry->out_dir);
  g_free (entry);
}

/* Named as the run's folder, with a number after it where two have one name. */
static char *
name_output (const char *parent, const char *folder, GHashTable *taken)
{
  g_autofree char *base = g_path_get_basename (folder);
  char *name = g_strdup (base);

  for (guint number = 2; g_hash_table_contains (taken, name); number++) {
    g_free (name);
    name = g_strdup_printf ("%s-%u", base, number);
  }
  g_hash_table_add (taken, name);
  return g_build_filename (parent, name, NULL);
}

/* A folder that is named twice, as through a link, is analysed once. */
static GPtrArray *
list_entries (GStrv folders, const char *out_dir)
{
  GPtrArray *entries = g_ptr_array_new_with_free_func (entry_free);
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GHashTable) names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (; folders && *folders; folders++) {
    g_autofree char *absolute = g_canonicalize_filename (*folders, NULL);
    char *real = realpath (*folders, NULL);

    if (!g_hash_table_add (seen, real ? real : g_strdup (absolute)))
      continue;
    const BatchEntry entry = { g_strdup (*folders),
      out_dir ? name_output (out_dir, absolute, names) : NULL };
    g_ptr_array_add (entries, g_memdup2 (&entry, sizeof entry));
  }
  return entries;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallBatch *batch = GST_ECALL_BATCH (job);
  BatchRun *run = g_new0 (BatchRun, 1);

  run->entries = list_entries (batch->folders, batch->options.out_dir);
  ecall_options_copy (&run->options, &batch->options);
  return run;
}

static void
configure (GstEcallRunner *runner, const EcallOptions *options, const BatchEntry *entry)
{
  gst_ecall_runner_add_notes (runner, (const char *const *) options->notes);
  if (options->limits_path)
    g_object_set (runner, "limits-location", options->limits_path, NULL);
  if (options->plan_path)
    g_object_set (runner, "plan-location", options->plan_path, NULL);
  if (options->only)
    g_object_set (runner, "only", options->only, NULL);
  if (entry->out_dir)
    g_object_set (runner, "out-dir", entry->out_dir, NULL);
}

static gboolean
analyse (gpointer input, gpointer data, GCancellable *cancellable, GError **error)
{
  const BatchEntry *entry = input;
  BatchRun *run = data;
  g_autoptr (GError) failure = NULL;
  g_autoptr (GstEcallReport) report = NULL;
  g_autoptr (GstEcallRunner) runner =
      gst_ecall_runner_new_from_recordings (entry->folder, run->options.rig, &failure);

  if (runner) {
    configure (runner, &run->options, entry);
    report = gst_ecall_runner_run (runner, cancellable, &failure);
  }
  if (!report && g_cancellable_set_error_if_cancelled (cancellable, error))
    return FALSE;
  ecall_work_emit (run->work, "analysed", entry->folder, report, failure ? failure->message : NULL);
  ecall_work_count (run->work, entry->folder, (guint) g_atomic_int_add (&run->n_done, 1) + 1,
      run->entries->len, run->start_us);
  return TRUE;
}

static gboolean
analyse_all (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  BatchRun *run = state;

  run->work = work;
  run->start_us = g_get_monotonic_time ();
  return ecall_for_each (run->entries, analyse, run, ECALL_THREAD_PER_CORE, cancellable, error);
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  g_autofree BatchRun *run = state;

  g_ptr_array_unref (run->entries);
  ecall_options_clear (&run->options);
}

static char **
text_option (EcallOptions *options, guint id)
{
  if (id == PROP_LIMITS_LOCATION)
    return &options->limits_path;
  return id == PROP_OUT_DIR ? &options->out_dir : &options->plan_path;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  EcallOptions *options = &GST_ECALL_BATCH (object)->options;
  char **text = text_option (options, id);
  GStrv *list = id == PROP_ONLY ? &options->only : &options->notes;

  if (id == PROP_RIG) {
    g_set_object (&options->rig, g_value_get_object (value));
  } else if (G_VALUE_HOLDS_STRING (value)) {
    g_free (*text);
    *text = g_strcmp0 (g_value_get_string (value), "") != 0 ? g_value_dup_string (value) : NULL;
  } else {
    g_strfreev (*list);
    *list = g_value_dup_boxed (value);
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  EcallOptions *options = &GST_ECALL_BATCH (object)->options;

  if (id == PROP_RIG)
    g_value_set_object (value, options->rig);
  else if (G_VALUE_HOLDS_STRING (value))
    g_value_set_string (value, *text_option (options, id));
  else
    g_value_set_boxed (value, id == PROP_ONLY ? options->only : options->notes);
}

static void
finalize (GObject *object)
{
  GstEcallBatch *batch = GST_ECALL_BATCH (object);

  g_strfreev (batch->folders);
  ecall_options_clear (&batch->options);
  G_OBJECT_CLASS (gst_ecall_batch_parent_class)->finalize (object);
}

/**
 * GstEcallBatch:rig:
 *
 * A rig with a corrected calibration, which applies to every run. %NULL takes each run's own.
 */

/**
 * GstEcallBatch:plan-location:
 *
 * A plan file to measure every run by. %NULL takes each run's own.
 */

/**
 * GstEcallBatch:out-dir:
 *
 * A folder that receives a folder of reports for each run. With %NULL, the runs' own reports are
 * replaced.
 */

/**
 * GstEcallBatch:only:
 *
 * The tests to measure, as for #GstEcallRunner:only. %NULL takes each run's own choice.
 */

/**
 * GstEcallBatch:notes:
 *
 * Notes that are added to those of each run, each as "NAME=TEXT".
 */

/**
 * GstEcallBatch:limits-location:
 *
 * A file of a customer's limits to judge every run by. %NULL takes each run's own.
 */

static void
gst_ecall_batch_class_init (GstEcallBatchClass *class)
{
  static const EcallJobStages stages = { prepare, analyse_all, conclude };
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS;
  GObjectClass *object_class = G_OBJECT_CLASS (class);
  GParamSpec *specs[N_PROPERTIES] = {
    [PROP_RIG] = g_param_spec_object ("rig", "Rig",
        "A rig with a corrected calibration; NULL for each run's own", GST_ECALL_TYPE_RIG, flags),
    [PROP_PLAN_LOCATION] = g_param_spec_string (
        "plan-location", "Plan", "A plan file in place of each run's own", NULL, flags),
    [PROP_OUT_DIR] = g_param_spec_string ("out-dir", "Output folder",
        "Receives a folder of reports for each run; NULL replaces the runs' own", NULL, flags),
    [PROP_ONLY] = g_param_spec_boxed (
        "only", "Only", "As the runner's; NULL for each run's own choice", G_TYPE_STRV, flags),
    [PROP_NOTES] = g_param_spec_boxed (
        "notes", "Notes", "Added to each run's notes, each \"NAME=TEXT\"", G_TYPE_STRV, flags),
    [PROP_LIMITS_LOCATION] = g_param_spec_string ("limits-location", "Limits",
        "A file of a customer's limits, in place of each run's own", NULL, flags),
  };

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  g_object_class_install_properties (object_class, N_PROPERTIES, specs);

  /**
   * GstEcallBatch::analysed:
   * @batch: the batch
   * @folder: the folder, as text to show
   * @report: (nullable): its report, which is saved already
   * @trouble: (nullable): why it has none
   *
   * Comes as each folder is done, in any order.
   */
  g_signal_new ("analysed", G_TYPE_FROM_CLASS (class), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
      G_TYPE_NONE, 3, G_TYPE_STRING, GST_ECALL_TYPE_REPORT, G_TYPE_STRING);
}

static void
gst_ecall_batch_init (GstEcallBatch *batch)
{
}

/**
 * gst_ecall_batch_new:
 * @folders: (array zero-terminated=1) (element-type filename): the output folders of runs
 *
 * Makes a batch. Run it with gst_ecall_job_run(), which fails only if it is cancelled.
 *
 * Returns: (transfer full): the batch
 */
GstEcallBatch *
gst_ecall_batch_new (const char *const *folders)
{
  g_return_val_if_fail (folders != NULL, NULL);

  GstEcallBatch *batch = g_object_new (GST_ECALL_TYPE_BATCH, NULL);
  batch->folders = g_strdupv ((GStrv) folders);
  return batch;
}
