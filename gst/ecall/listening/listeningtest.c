/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "listeningtest.h"

#include "judge.h"
#include "key.h"
#include "page.h"

#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>

/* Hearing needs care from here on, and a calibrated headset gives an example's true level. */
#define LOUD_DBA 80.0

struct _GstEcallListeningTest {
  GObject parent;
  GPtrArray *examples;
};

G_DEFINE_TYPE (GstEcallListeningTest, gst_ecall_listening_test, G_TYPE_OBJECT)

static void
gst_ecall_listening_test_init (GstEcallListeningTest *test)
{
  test->examples = ecall_examples_new ();
}

static void
finalize (GObject *object)
{
  g_ptr_array_unref (GST_ECALL_LISTENING_TEST (object)->examples);
  G_OBJECT_CLASS (gst_ecall_listening_test_parent_class)->finalize (object);
}

static void
gst_ecall_listening_test_class_init (GstEcallListeningTestClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
}

/**
 * gst_ecall_listening_test_new:
 *
 * Begins a test.
 *
 * Returns: (transfer full): a test with no examples
 */
GstEcallListeningTest *
gst_ecall_listening_test_new (void)
{
  return g_object_new (GST_ECALL_TYPE_LISTENING_TEST, NULL);
}

/* Takes @example, and fails if that is NULL. */
static gboolean
add_example (GstEcallListeningTest *test, EcallExample *example, GError **error)
{
  if (!example)
    return FALSE;
  if (test->examples->len == ECALL_MAX_EXAMPLES) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "A listening test may have %d examples. Split it", ECALL_MAX_EXAMPLES);
    ecall_example_free (example);
    return FALSE;
  }
  example->name = g_strdup_printf ("example-%u", test->examples->len + 1);
  g_ptr_array_add (test->examples, example);
  return TRUE;
}

/**
 * gst_ecall_listening_test_add_run:
 * @test: a test
 * @folder: (type filename): the folder of a run that has the silent call, P.1140 8.11.1
 * @scene: (nullable): what can be heard in it; %NULL for the passing vehicles of that clause
 * @error: where to put an error
 *
 * Adds the 20 s of that run's uplink in which the noise plays, as the next example.
 *
 * Returns: whether it was added
 */
gboolean
gst_ecall_listening_test_add_run (
    GstEcallListeningTest *test, const char *folder, const char *scene, GError **error)
{
  return add_example (test, ecall_example_from_run (folder, scene, error), error);
}

/**
 * gst_ecall_listening_test_add_recording:
 * @test: a test
 * @path: (type filename): a sound file of 1 to 120 s
 * @channel: the uplink's channel, from 0; -1 if the file has only one
 * @scale_db: the level of an uplink with RMS 1.0, in dBV; NaN for the scale of G.711
 * @scene: what can be heard in it, for whoever verifies the answers
 * @error: where to put an error
 *
 * Adds a whole recording of an uplink as the next example.
 *
 * Returns: whether it was added
 */
gboolean
gst_ecall_listening_test_add_recording (GstEcallListeningTest *test, const char *path, int channel,
    double scale_db, const char *scene, GError **error)
{
  return add_example (test, ecall_example_from_file (path, channel, scale_db, scene, error), error);
}

/**
 * gst_ecall_listening_test_describe:
 * @test: a test
 *
 * Lists the examples for people.
 *
 * Returns: (transfer full): a line for each, with its level on the uplink and at the operator's ear
 */
char *
gst_ecall_listening_test_describe (GstEcallListeningTest *test)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < test->examples->len; i++) {
    const EcallExample *example = test->examples->pdata[i];
    g_string_append_printf (text, "%s.wav: uplink %s dBm0, heard at %s dB(A)%s; from %s\n",
        example->name, ecall_fixed (example->uplink_dbm0, 1).text,
        ecall_fixed (example->listening_dba, 1).text,
        example->listening_dba > LOUD_DBA ? ", which is LOUD" : "", example->source);
  }
  return g_string_free (text, FALSE);
}

/* Answers mean nothing without their key, and judging writes a report here. */
static gboolean
check_folder (const char *folder, const char *id, GError **error)
{
  static const char *const taken[] = { ECALL_LISTENING_KEY, "report.json", "run.ini" };
  g_autofree char *found_id = NULL;
  g_autoptr (GPtrArray) found = ecall_listening_key_load (folder, &found_id, NULL);

  for (gsize i = 0; !(found && g_str_equal (found_id, id)) && i < G_N_ELEMENTS (taken); i++) {
    g_autofree char *path = g_build_filename (folder, taken[i], NULL);

    if (g_file_test (path, G_FILE_TEST_EXISTS)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "%s holds another test or a run, which would be lost. Choose a new folder", folder);
      return FALSE;
    }
  }
  return ecall_folder_prepare (folder, error);
}

/**
 * gst_ecall_listening_test_save:
 * @test: a test with at least one example
 * @folder: (type filename): where it goes; it must not hold a run, a report or another test
 * @error: where to put an error
 *
 * Writes `listening-test.html` for the listeners, `verification.html` for whoever conducts the
 * test, the key `examples.ini`, and `example-1.wav` and so on: each as the operator hears it.
 *
 * Returns: whether all was written
 */
gboolean
gst_ecall_listening_test_save (GstEcallListeningTest *test, const char *folder, GError **error)
{
  if (test->examples->len == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "The listening test has no example. Add a run's folder or a recording");
    return FALSE;
  }

  g_autofree char *id = ecall_examples_identify (test->examples);
  const double gain_db = ecall_listening_gain_db (test->examples);
  return check_folder (folder, id, error) &&
      ecall_listening_key_save (folder, id, test->examples, -gain_db, error) &&
      ecall_listening_pages_save (folder, id, test->examples, gain_db, error);
}

/**
 * gst_ecall_listening_test_judge:
 * @folder: (type filename): where the test was saved
 * @answers: (array zero-terminated=1) (element-type filename): the files that its pages saved
 * @error: where to put an error
 *
 * Holds each example against the paper's limits: a mean recognisability of 3.0, and 70 % of the
 * listeners who identify the scene. The report passes only with complete answers of 24 listeners or
 * more, at a calibrated level. Nothing is written.
 *
 * Returns: (transfer full) (nullable): the report, or %NULL if a file cannot be read
 */
GstEcallReport *
gst_ecall_listening_test_judge (const char *folder, const char *const *answers, GError **error)
{
  g_autofree char *id = NULL;
  g_autoptr (GPtrArray) examples = ecall_listening_key_load (folder, &id, error);
  if (!examples)
    return NULL;

  g_autoptr (EcallListenerAnswers) all = ecall_listener_answers_new (id, examples->len);
  for (const char *const *path = answers; *path; path++) {
    g_autofree char *text = ecall_text_read (*path, ECALL_ANSWERS_MAX_BYTES, error);
    if (!text || !ecall_listener_answers_parse (all, text, *path, error))
      return NULL;
  }

  GstEcallReport *report = ecall_listening_judge (examples, all);
  for (const char *const *path = answers; *path; path++) {
    g_autofree char *name = g_filename_display_name (*path);
    g_autofree char *sha256 =
        g_file_test (*path, G_FILE_TEST_IS_REGULAR) ? ecall_file_sha256 (*path, NULL) : NULL;
    if (sha256)
      gst_ecall_report_add_recording (report, name, sha256);
  }
  return report;
}
