/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans, as far as the list of their tests. Nothing in them is run. */
#include "fuzz.h"

#include <gst/ecall/ecall.h>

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

  g_autoptr (GstEcallRunner) runner = gst_ecall_runner_new (rig);
  g_object_set (runner, "plan-location", fuzz_file ("test.plan", data, size), "band",
      size % 2 ? "wide" : "narrow", NULL);

  GList *tests = gst_ecall_runner_list_tests (runner, &error);
  if (fuzz_accepted (tests != NULL || !error, &error))
    g_list_free_full (tests, (GDestroyNotify) gst_ecall_test_unref);
}
