/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "match.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/plan/compose.h>
#include <gst/ecall/util/text.h>
#include <string.h>

static void
listed_test_free (gpointer data)
{
  EcallListedTest *test = data;

  g_free (test->condition);
  g_free (test->meter);
  g_free (test);
}

/* Whether @text has @words, in any letter case, with neither a letter nor a digit next to them. */
static gboolean
mentions (const char *text, const char *words)
{
  g_autofree char *escaped = g_regex_escape_string (words, -1);
  g_autofree char *pattern = g_strdup_printf ("(?<![[:alnum:]-])%s(?![[:alnum:]])", escaped);

  return g_regex_match_simple (pattern, text, G_REGEX_CASELESS, 0);
}

/* -1 for none. From the last, since "co driver" has "driver" in it. */
static int
find_seat (const char *text)
{
  g_autofree char *blanks = g_strdelimit (g_strdup (text), "-_", ' ');
  int seat = (int) g_strv_length ((GStrv) ecall_seats);

  while (seat-- > 0) {
    g_autofree char *name = g_strdelimit (g_strdup (ecall_seats[seat]), "-", ' ');
    if (mentions (blanks, name))
      break;
  }
  return seat;
}

/* All of them for a table to fill in. Else those of the rig or the rows, so that a car with fewer
 * seats lacks no test, and has the deviation that says so. */
static char *
list_seats (GstEcallRig *rig, const GPtrArray *rows)
{
  const char *of_rig = rig ? gst_ecall_rig_get_value (rig, "rig", "seats") : NULL;
  GString *seats = g_string_new (ecall_seats[0]);

  for (int seat = 1; ecall_seats[seat]; seat++) {
    gboolean is_there = of_rig ? mentions (of_rig, ecall_seats[seat]) : !rows;

    for (guint i = 0; rows && !is_there && i < rows->len; i++) {
      const EcallManifestRow *row = rows->pdata[i];
      is_there = find_seat (row->condition) == seat || find_seat (row->test) == seat;
    }
    if (is_there)
      g_string_append_printf (seats, ", %s", ecall_seats[seat]);
  }
  return g_string_free (seats, FALSE);
}

EcallSchedule *
ecall_manifest_schedule (
    const EcallOptions *options, GstEcallRig *rig, const GPtrArray *rows, GError **error)
{
  static const char *const kept[] = { "volumes", "inboard-ear" };
  g_autoptr (GstEcallRig) complete = g_object_new (GST_ECALL_TYPE_RIG, NULL);
  g_autofree char *seats = list_seats (rig, rows);
  EcallOptions own = *options;

  for (gsize i = 0; i < G_N_ELEMENTS (kept); i++)
    if (!gst_ecall_rig_set_value (complete, "rig", kept[i],
            rig ? gst_ecall_rig_get_value (rig, "rig", kept[i]) : NULL, error))
      return NULL;
  if (!gst_ecall_rig_set_value (complete, "rig", "seats", seats, error))
    return NULL;
  own.rig = complete;

  g_autoptr (EcallSchedule) schedule = ecall_schedule_new (&own, error);
  return schedule && ecall_schedule_select (schedule, error) ? g_steal_pointer (&schedule) : NULL;
}

static const EcallPlanEntry *
entry_of (const EcallSchedule *schedule, const EcallItem *item)
{
  for (guint i = 0;; i++) {
    const EcallPlanEntry *entry = schedule->plan->entries->pdata[i];
    if (entry->name == item->section)
      return entry;
  }
}

EcallRoles
ecall_item_list_inputs (const EcallSchedule *schedule, const EcallItem *item)
{
  const EcallRoles roles = entry_of (schedule, item)->record;
  const EcallRoles ear = ECALL_ROLE_BIT (gst_ecall_rig_get_inboard_ear (schedule->options.rig));

  return roles & ECALL_INBOARD_EAR_BIT ? (roles & ~ECALL_INBOARD_EAR_BIT) | ear : roles;
}

EcallRoles
ecall_item_list_baseline_inputs (const EcallSchedule *schedule, const EcallItem *item)
{
  const EcallRoles roles = ecall_item_list_inputs (schedule, item);

  return item->baseline->stimuli[GST_ECALL_ROLE_DOWNLINK]
      ? roles
      : roles & ~ECALL_ROLE_BIT (GST_ECALL_ROLE_DOWNLINK_LOOPBACK);
}

EcallRoles
ecall_listed_roles (const EcallListedRecording *recording)
{
  EcallRoles roles = 0;

  for (int role = 0; role < ECALL_N_ROLES; role++)
    roles |= recording->rows[role] ? ECALL_ROLE_BIT (role) : 0;
  return roles;
}

/* How well @item fits a row: 0 for not at all. */
static int
rate_item (const EcallSchedule *schedule, const EcallItem *item, const EcallManifestRow *row)
{
  const EcallPlanEntry *entry = entry_of (schedule, item);
  const EcallArrangement *arrangement = &item->acquisition->arrangement;
  /* A spreadsheet takes 8.4 for a number, and may save it with a comma. */
  g_autofree char *clause = g_strdelimit (g_strdup (row->test), ",", '.');

  if (g_ascii_strcasecmp (row->test, item->test->id) == 0)
    return G_MAXINT;
  if (g_ascii_strcasecmp (row->test, item->section) != 0 &&
      !g_str_equal (clause, item->test->clause))
    return 0;
  if (entry->repeat == ECALL_REPEAT_SEATS)
    return (*row->condition ? find_seat (row->condition) : 0) == (int) arrangement->seat;
  if (entry->repeat == ECALL_REPEAT_VOLUMES && arrangement->volume > 0)
    return mentions (row->condition, schedule->volumes[arrangement->volume]) ? 2 : 0;
  return entry->condition && mentions (row->condition, entry->condition) ? 2 : 1;
}

static void
explain_no_item (
    const EcallSchedule *schedule, const EcallManifestRow *row, const char *path, GError **error)
{
  EcallManifestRow unconditional = *row;

  unconditional.condition = (char *) "";
  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];

    if (item->acquisition && rate_item (schedule, item, &unconditional) > 0) {
      g_autofree char *seats = g_strjoinv (", ", (GStrv) ecall_seats);
      ecall_text_fail (error, path, row->line, "the condition of %.40s must name its seat: %s",
          row->test, seats);
      return;
    }
  }
  ecall_text_fail (error, path, row->line,
      "the %sband plan has no test \"%.40s\". \"gst-ecall manifest\" lists them, and clause 9 "
      "needs --band wide",
      p1140_band_name (schedule->options.band), row->test);
}

static const EcallItem *
find_item (
    const EcallSchedule *schedule, const EcallManifestRow *row, const char *path, GError **error)
{
  const EcallItem *best = NULL, *rival = NULL;
  int best_rating = 0;

  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    const int rating = item->acquisition ? rate_item (schedule, item, row) : 0;

    if (rating > best_rating) {
      best = item;
      best_rating = rating;
      rival = NULL;
    } else if (rating > 0 && rating == best_rating) {
      rival = item;
    }
  }
  if (!best)
    explain_no_item (schedule, row, path, error);
  else if (rival)
    ecall_text_fail (error, path, row->line,
        "%.40s has several tests, such as %s and %s. Give one by its name", row->test,
        best->test->id, rival->test->id);
  return rival ? NULL : best;
}

/* The plan's words where the lab's say no more, so that reports can be compared. */
static char *
describe_condition (const EcallSchedule *schedule, const EcallItem *item, const char *labs)
{
  const EcallPlanEntry *entry = entry_of (schedule, item);
  const char *plans = item->test->condition;

  if (!*labs || (plans && mentions (plans, labs)))
    return g_strdup (plans);
  if (entry->repeat == ECALL_REPEAT_VOLUMES ||
      (entry->repeat == ECALL_REPEAT_SEATS && find_seat (labs) >= 0))
    plans = entry->condition;
  return !plans || mentions (labs, plans) ? g_strdup (labs) : g_strjoin (", ", plans, labs, NULL);
}

static EcallListedTest *
add_test (GPtrArray *tests, const EcallItem *item, const char *condition)
{
  EcallListedTest *test = g_new0 (EcallListedTest, 1);

  *test = (EcallListedTest){ item, g_strdup (condition), g_strdup (item->meter) };
  g_ptr_array_add (tests, test);
  return test;
}

static gboolean
apply_settings (
    EcallListedTest *test, const EcallManifestRow *row, const char *path, GError **error)
{
  g_autofree char *element = ecall_fragment_get_element (test->meter);
  g_autoptr (GError) failure = NULL;

  if (!*row->settings)
    return TRUE;
  test->has_own_start |= mentions (row->settings, "start-s");
  ecall_fragment_override (&test->meter, element, row->settings);
  return ecall_fragment_check (test->meter, &failure) ||
      ecall_text_fail (error, path, row->line, "settings: %s", failure->message);
}

static gboolean
add_row (const EcallSchedule *schedule, GPtrArray *tests, const EcallManifestRow *row,
    const char *path, GError **error)
{
  const EcallItem *item = find_item (schedule, row, path, error);
  if (!item)
    return FALSE;
  if (row->is_baseline && !item->baseline)
    return ecall_text_fail (error, path, row->line, "%s has no baseline", item->test->id);

  g_autofree char *condition = describe_condition (schedule, item, row->condition);
  EcallListedTest *test = NULL;
  for (guint i = 0; !test && i < tests->len; i++) {
    EcallListedTest *known = tests->pdata[i];
    test = known->item == item && g_strcmp0 (known->condition, condition) == 0 ? known : NULL;
  }
  test = test ? test : add_test (tests, item, condition);

  const EcallManifestRow **place =
      &(row->is_baseline ? &test->baseline : &test->recording)->rows[row->role];
  if (*place)
    return ecall_text_fail (error, path, row->line,
        "%s has its %s on line %u already. Give another recording a condition of its own",
        item->test->id, gst_ecall_role_get_name (row->role), (*place)->line);
  *place = row;
  return apply_settings (test, row, path, error);
}

/* Another test that plays the same, and whose recording a run would share. */
static const EcallListedTest *
find_shared (const GPtrArray *tests, guint n_listed, const EcallAcquisition *acquisition)
{
  const EcallListedTest *found = NULL;

  for (guint i = 0; i < n_listed; i++) {
    const EcallListedTest *test = tests->pdata[i];

    if (test->item->acquisition != acquisition || !ecall_listed_roles (&test->recording))
      continue;
    if (found)
      return NULL;
    found = test;
  }
  return found;
}

static gboolean
has_test (const GPtrArray *tests, const EcallItem *item)
{
  for (guint i = 0; i < tests->len; i++)
    if (((const EcallListedTest *) tests->pdata[i])->item == item)
      return TRUE;
  return FALSE;
}

static void
share_recordings (const EcallSchedule *schedule, GPtrArray *tests)
{
  const guint n_listed = tests->len;

  for (guint i = 0; i < schedule->items->len; i++) {
    const EcallItem *item = schedule->items->pdata[i];
    const EcallListedTest *shared = find_shared (tests, n_listed, item->acquisition);

    if (!shared || has_test (tests, item))
      continue;
    EcallListedTest *test = add_test (tests, item, item->test->condition);
    test->recording = shared->recording;
    if (item->baseline == shared->item->baseline)
      test->baseline = shared->baseline;
  }
  for (guint i = 0; i < tests->len; i++) {
    EcallListedTest *test = tests->pdata[i];
    const EcallListedTest *shared = find_shared (tests, n_listed, test->item->baseline);

    if (shared && !ecall_listed_roles (&test->baseline))
      test->baseline = shared->recording;
  }
}

/* Settles what the figure is taken from. Returns the names of the roles that lack a row, if any. */
static char *
settle_roles (const EcallSchedule *schedule, EcallListedTest *test)
{
  const EcallRoles listed = ecall_listed_roles (&test->recording);
  const EcallRoles in_baseline = ecall_listed_roles (&test->baseline);
  EcallRoles stimuli = 0;

  test->needed = ecall_item_list_inputs (schedule, test->item);
  for (int output = 0; output < ECALL_N_OUTPUTS; output++) {
    const EcallRoles bit = ECALL_ROLE_BIT (output);
    const EcallRoles monitor = ECALL_ROLE_BIT (ecall_role_get_monitor (output));

    if (entry_of (schedule, test->item)->file_reference & listed & bit && monitor & ~listed) {
      test->needed &= ~monitor;
      stimuli = bit;
    }
  }
  if (ecall_item_needs_original (test->item))
    stimuli = ECALL_ROLE_BIT (GST_ECALL_ROLE_NOISE);
  test->stimulus = stimuli ? test->recording.rows[g_bit_nth_lsf (stimuli, -1)] : NULL;
  if ((test->needed | stimuli) & ~listed)
    return ecall_roles_to_string ((test->needed | stimuli) & ~listed);

  const EcallRoles lacking =
      in_baseline ? ecall_item_list_baseline_inputs (schedule, test->item) & ~in_baseline : 0;
  g_autofree char *names = lacking ? ecall_roles_to_string (lacking) : NULL;
  return names ? g_strconcat (names, " in the baseline", NULL) : NULL;
}

static guint
first_line (const EcallListedTest *test)
{
  const EcallRoles roles = ecall_listed_roles (&test->recording);
  const EcallListedRecording *recording = roles ? &test->recording : &test->baseline;

  return recording->rows[g_bit_nth_lsf (ecall_listed_roles (recording), -1)]->line;
}

GPtrArray *
ecall_manifest_match (
    EcallSchedule *schedule, const GPtrArray *rows, const char *path, GError **error)
{
  g_autoptr (GPtrArray) tests = g_ptr_array_new_with_free_func (listed_test_free);

  for (guint i = 0; i < rows->len; i++)
    if (!add_row (schedule, tests, rows->pdata[i], path, error))
      return NULL;

  const guint n_listed = tests->len;
  share_recordings (schedule, tests);
  for (guint i = tests->len; i-- > 0;) {
    EcallListedTest *test = tests->pdata[i];
    g_autofree char *lacking = test->item->is_selected ? settle_roles (schedule, test) : NULL;

    if (lacking && i < n_listed) {
      ecall_text_fail (error, path, first_line (test), "%s also needs a file for %s",
          test->item->test->id, lacking);
      return NULL;
    }
    if (lacking || !test->item->is_selected)
      g_ptr_array_remove_index (tests, i);
  }
  for (guint i = 0; i < schedule->items->len; i++) {
    EcallItem *item = schedule->items->pdata[i];

    if (!item->test->obstacle && !has_test (tests, item)) {
      item->test->obstacle = g_strdup ("The manifest has no recording of it.");
      item->acquisition = item->baseline = NULL;
    }
  }
  return g_steal_pointer (&tests);
}
