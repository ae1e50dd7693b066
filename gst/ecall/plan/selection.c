/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which tests of a schedule are done now, and which its report covers. */
#include "schedule.h"

#include <string.h>

/* Whole parts only: 8.1 does not lead 8.10.1. */
static gboolean
leads (const char *prefix, const char *name, char separator)
{
  gsize length = strlen (prefix);
  length -= length > 0 && prefix[length - 1] == separator;
  return g_ascii_strncasecmp (prefix, name, length) == 0 &&
      (name[length] == '\0' || name[length] == separator);
}

gboolean
ecall_schedule_covers (const EcallSchedule *schedule, const char *clause)
{
  gboolean covers = !schedule->covered;
  for (char **choice = schedule->covered; choice && *choice; choice++)
    covers |= leads (*choice, clause, '.');
  return covers;
}

/* NULL chooses all. */
static gboolean
is_chosen (const EcallItem *item, const char *choice)
{
  return !choice || leads (choice, item->test->clause, '.') || leads (choice, item->test->id, '_');
}

/* Whether @choice names any test. */
static gboolean
select_items (EcallSchedule *schedule, const char *choice)
{
  gboolean found = FALSE;
  for (guint i = 0; i < schedule->items->len; i++) {
    EcallItem *item = schedule->items->pdata[i];
    if (!is_chosen (item, choice))
      continue;
    found = item->is_selected = item->is_covered = TRUE;
    if (item->acquisition)
      item->acquisition->is_needed = TRUE;
    if (item->baseline)
      item->baseline->is_needed = TRUE;
  }
  for (guint i = 0; choice && i < schedule->plan->entries->len; i++)
    found |= leads (choice, ((EcallPlanEntry *) schedule->plan->entries->pdata[i])->clause, '.');
  return found;
}

gboolean
ecall_schedule_select (EcallSchedule *schedule, GError **error)
{
  schedule->covered = g_strdupv (schedule->options.only);
  if (!schedule->options.only)
    select_items (schedule, NULL);
  for (char **choice = schedule->options.only; choice && *choice; choice++) {
    if (!select_items (schedule, *choice)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "The plan has no clause or test \"%s\" in the %s band. Clause 8 is narrow and clause 9 "
          "is wide; \"gst-ecall run --list\" shows the tests",
          *choice, p1140_band_name (schedule->options.band));
      return FALSE;
    }
  }

  g_autoptr (GString) obstacles = g_string_new (NULL);
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (item->is_selected && item->acquisition)
      return TRUE;
    g_autofree char *test = ecall_test_describe (item->test);
    if (item->is_selected)
      g_string_append_printf (obstacles, "\n  %s: %s", test, item->test->obstacle);
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, "There is no test to run.%s",
      obstacles->len ? obstacles->str : " Choose a clause that has one");
  return FALSE;
}

GPtrArray *
ecall_schedule_list_needed (const EcallSchedule *schedule)
{
  GPtrArray *acquisitions = g_ptr_array_new ();
  for (guint i = 0; i < schedule->acquisitions->len; i++) {
    if (((EcallAcquisition *) schedule->acquisitions->pdata[i])->is_needed)
      g_ptr_array_add (acquisitions, schedule->acquisitions->pdata[i]);
  }
  return acquisitions;
}

static gboolean
reads (const EcallItem *item, const EcallAcquisition *acquisition)
{
  return item->acquisition == acquisition || item->baseline == acquisition;
}

const EcallItem *
ecall_schedule_find_user (const EcallSchedule *schedule, const EcallAcquisition *acquisition)
{
  const EcallItem *best = NULL;
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    if (reads (item, acquisition) &&
        (!best || item->is_selected + item->is_covered > best->is_selected + best->is_covered))
      best = item;
  }
  return best;
}

GPtrArray *
ecall_schedule_list_covered (const EcallSchedule *schedule)
{
  GPtrArray *acquisitions = g_ptr_array_new ();
  for (guint i = 0; i < schedule->acquisitions->len; i++) {
    if (ecall_schedule_find_user (schedule, schedule->acquisitions->pdata[i])->is_covered)
      g_ptr_array_add (acquisitions, schedule->acquisitions->pdata[i]);
  }
  return acquisitions;
}

static void
cover (EcallSchedule *schedule, const char *choice)
{
  for (guint i = 0; i < schedule->items->len; i++) {
    EcallItem *item = schedule->items->pdata[i];
    item->is_covered |= is_chosen (item, choice);
  }
}

static gboolean
is_named (gconstpointer acquisition, gconstpointer name)
{
  return g_str_equal (((const EcallAcquisition *) acquisition)->name, name);
}

/* The earlier choices first. NULL, which is all, if either is. */
static GStrv
join_choices (GStrv earlier, GStrv now)
{
  if (!earlier || !now)
    return NULL;
  g_autoptr (GStrvBuilder) all = g_strv_builder_new ();
  g_strv_builder_addv (all, (const char **) earlier);
  for (; *now; now++) {
    if (!g_strv_contains ((const char *const *) earlier, *now))
      g_strv_builder_add (all, *now);
  }
  return g_strv_builder_end (all);
}

void
ecall_schedule_extend (EcallSchedule *schedule, GStrv chosen, GStrv holds)
{
  g_autoptr (GStrvBuilder) strays = g_strv_builder_new ();
  g_strfreev (schedule->covered);
  schedule->covered = join_choices (chosen, schedule->options.only);
  if (!chosen)
    cover (schedule, NULL);
  for (; chosen && *chosen; chosen++)
    cover (schedule, *chosen);

  for (guint index; *holds; holds++) {
    if (g_ptr_array_find_with_equal_func (schedule->acquisitions, *holds, is_named, &index))
      cover (schedule,
          ecall_schedule_find_user (schedule, schedule->acquisitions->pdata[index])->test->id);
    else
      g_strv_builder_add (strays, *holds);
  }
  schedule->strays = g_strv_builder_end (strays);
}
