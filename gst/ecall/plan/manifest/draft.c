/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "manifest.h"
#include "match.h"

#include <gst/ecall/plan/compose.h>
#include <gst/ecall/util/csv.h>

static void
add_rows (
    GString *table, const EcallItem *item, const char *prefix, EcallRoles roles, const char *more)
{
  g_autofree char *remark = g_strconcat (item->test->clause, " ", item->test->title, more, NULL);

  for (int role = 0; role < ECALL_N_ROLES; role++) {
    if (!(roles & ECALL_ROLE_BIT (role)))
      continue;
    ecall_csv_append_text (table, item->section);
    g_string_append_c (table, ',');
    ecall_csv_append_text (table, item->test->condition ? item->test->condition : "");
    g_string_append_printf (table, ",%s%s,,,,,,,", prefix, gst_ecall_role_get_name (role));
    ecall_csv_append_text (table, remark);
    g_string_append_c (table, '\n');
  }
}

static void
add_test (GString *table, const EcallSchedule *schedule, const EcallItem *item)
{
  const EcallRoles needed = ecall_item_list_inputs (schedule, item) |
      (ecall_item_needs_original (item) ? ECALL_ROLE_BIT (GST_ECALL_ROLE_NOISE) : 0);
  const EcallRoles proof = item->has_probe ? item->acquisition->inputs & ~needed : 0;

  add_rows (table, item, "", needed, "");
  add_rows (table, item, "", proof, "; optional: proves that the test took place");
  if (item->baseline)
    add_rows (table, item, ECALL_BASELINE_PREFIX, ecall_item_list_baseline_inputs (schedule, item),
        "; its baseline");
}

char *
ecall_manifest_draft (const EcallOptions *options, GstEcallRig *rig, GError **error)
{
  g_autoptr (EcallSchedule) schedule = ecall_manifest_schedule (options, rig, NULL, error);
  if (!schedule)
    return NULL;

  GString *table = g_string_new (
      "test,condition,role,file,channel,scale-db,start-s,duration-s,settings,remark\n");
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];

    if (item->is_selected && item->acquisition)
      add_test (table, schedule, item);
  }
  return g_string_free (table, FALSE);
}
