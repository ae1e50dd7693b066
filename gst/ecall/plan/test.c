/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "test.h"

#include <gst/ecall/plan/schedule.h>

G_DEFINE_BOXED_TYPE (GstEcallTest, gst_ecall_test, gst_ecall_test_ref, gst_ecall_test_unref)

/**
 * gst_ecall_test_ref:
 * @test: a test
 *
 * Takes a reference, which keeps the test until gst_ecall_test_unref().
 *
 * Returns: (transfer full): @test
 */
GstEcallTest *
gst_ecall_test_ref (GstEcallTest *test)
{
  return g_atomic_rc_box_acquire (test);
}

static void
clear (gpointer data)
{
  GstEcallTest *test = data;
  g_free (test->id);
  g_free (test->clause);
  g_free (test->title);
  g_free (test->condition);
  g_free (test->obstacle);
}

/**
 * gst_ecall_test_unref:
 * @test: (transfer full): a test
 *
 * Gives up a reference. The test is freed with its last one.
 */
void
gst_ecall_test_unref (GstEcallTest *test)
{
  g_atomic_rc_box_release_full (test, clear);
}

/**
 * gst_ecall_test_get_id:
 * @test: a test
 *
 * Gets the name by which the test can be chosen.
 *
 * Returns: a name for #GstEcallRunner:only that no other test has, such as "send-loudness_driver"
 */
const char *
gst_ecall_test_get_id (const GstEcallTest *test)
{
  return test->id;
}

/**
 * gst_ecall_test_get_clause:
 * @test: a test
 *
 * Gets the clause that asks for the test.
 *
 * Returns: its clause in the runner's band, such as "9.3.2"
 */
const char *
gst_ecall_test_get_clause (const GstEcallTest *test)
{
  return test->clause;
}

/**
 * gst_ecall_test_get_title:
 * @test: a test
 *
 * Gets the title that the plan gives.
 *
 * Returns: what it measures, for people
 */
const char *
gst_ecall_test_get_title (const GstEcallTest *test)
{
  return test->title;
}

/**
 * gst_ecall_test_get_condition:
 * @test: a test
 *
 * Gets the seat, the volume or the plan's own condition.
 *
 * Returns: (nullable): what tells it from other tests of that title, such as "driver seat"
 */
const char *
gst_ecall_test_get_condition (const GstEcallTest *test)
{
  return test->condition;
}

/**
 * gst_ecall_test_get_obstacle:
 * @test: a test
 *
 * Tells whether the rig has what the test needs.
 *
 * Returns: (nullable): why the rig cannot run it, or %NULL if it can
 */
const char *
gst_ecall_test_get_obstacle (const GstEcallTest *test)
{
  return test->obstacle;
}

/**
 * gst_ecall_test_get_duration_s:
 * @test: a test from gst_ecall_runner_time_tests()
 *
 * Gets how long the test plays, with its baseline.
 *
 * Returns: seconds; NaN for a test that cannot run, or that comes from elsewhere
 */
double
gst_ecall_test_get_duration_s (const GstEcallTest *test)
{
  return test->duration_s;
}
