/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans, as far as the list of their tests, and the vetting of a stored one. Nothing is run. */
#include "fuzz.h"

#include <gst/ecall/ecall.h>
#include <gst/ecall/plan/vetting.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  static GstEcallRig *rig;
  GError *error = NULL;

  if (!rig) {
    /* A plan's fragments are checked against the elements' properties. */
    gst_registry_scan_path (gst_registry_get (), PLUGIN_BUILD_DIR);
    g_assert_true (gst_registry_check_feature_version (gst_registry_get (), "p1140src", 0, 0, 0));
    rig = gst_ecall_rig_new_from_file ("sim", NULL);
  }

  const char *path = fuzz_file ("test.plan", data, size);
  g_autoptr (EcallPlan) plan = ecall_plan_load (path, P1140_BAND_NARROW, NULL);
  if (plan)
    fuzz_accepted (ecall_vet_plan (plan, TRUE, &error), &error);

  g_autoptr (GstEcallRunner) runner = gst_ecall_runner_new (rig);
  g_object_set (runner, "plan-location", path, "band", size % 2 ? "wide" : "narrow", NULL);

  GList *tests = gst_ecall_runner_list_tests (runner, &error);
  if (fuzz_accepted (tests != NULL || !error, &error))
    g_list_free_full (tests, (GDestroyNotify) gst_ecall_test_unref);
}
