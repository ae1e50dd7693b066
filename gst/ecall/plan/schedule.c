/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "schedule.h"

#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/plan/judging.h>
#include <gst/ecall/stimulus/noisefield.h>
#include <math.h>
#include <string.h>

#define NOMINAL "nominal"
#define MAX_ITEMS 2000
#define MAX_VOLUME_ID_BYTES 30

static void
acquisition_free (gpointer data)
{
  EcallAcquisition *acquisition = data;
  for (int role = 0; role < ECALL_N_OUTPUTS; role++)
    g_free (acquisition->stimuli[role]);
  g_free (acquisition->name);
  g_free (acquisition);
}

static void
item_free (gpointer data)
{
  EcallItem *item = data;
  gst_ecall_test_unref (item->test);
  g_free (item->meter);
  g_free (item);
}

void
ecall_schedule_free (EcallSchedule *schedule)
{
  ecall_options_clear (&schedule->options);
  g_clear_pointer (&schedule->plan, ecall_plan_free);
  g_clear_pointer (&schedule->limits, ecall_limits_free);
  g_strfreev (schedule->volumes);
  g_strfreev (schedule->covered);
  g_strfreev (schedule->strays);
  g_ptr_array_unref (schedule->items);
  g_ptr_array_unref (schedule->acquisitions);
  g_free (schedule);
}

static GStrv
list_volumes (GstEcallRig *rig)
{
  const char *text = gst_ecall_rig_get_value (rig, "rig", "volumes");
  g_auto (GStrv) listed = ecall_key_split_list (text ? text : "");
  g_autoptr (GStrvBuilder) volumes = g_strv_builder_new ();
  g_strv_builder_add (volumes, NOMINAL);
  for (char **volume = listed; *volume; volume++) {
    if (g_ascii_strcasecmp (*volume, NOMINAL) != 0)
      g_strv_builder_add (volumes, *volume);
  }
  return g_strv_builder_end (volumes);
}

static gboolean
has_seat (GstEcallRig *rig, guint seat)
{
  const char *text = gst_ecall_rig_get_value (rig, "rig", "seats");
  g_autofree char *lower = g_ascii_strdown (text ? text : ecall_seats[seat], -1);
  g_auto (GStrv) seats = ecall_key_split_list (lower);
  return g_strv_contains ((const char *const *) seats, ecall_seats[seat]);
}

static EcallRoles
roles_of (GstEcallRig *rig)
{
  EcallRoles roles = 0;
  for (int role = 0; role < ECALL_N_ROLES; role++)
    roles |= gst_ecall_rig_get_channel (rig, role) >= 0 ? ECALL_ROLE_BIT (role) : 0;
  return roles;
}

/* Without a scale, a loudspeaker would play at a level that nobody knows. */
static EcallRoles
uncalibrated_outputs (GstEcallRig *rig)
{
  EcallRoles roles = 0;
  for (int role = 0; role < ECALL_N_OUTPUTS; role++) {
    if (!ecall_role_is_electrical (role) && !gst_ecall_rig_get_scale_db (rig, role, NULL))
      roles |= ECALL_ROLE_BIT (role);
  }
  return roles;
}

static EcallRoles
outputs_of (const EcallPlanEntry *entry)
{
  EcallRoles roles = 0;
  for (int role = 0; role < ECALL_N_OUTPUTS; role++)
    roles |= entry->stimuli[role] ? ECALL_ROLE_BIT (role) : 0;
  return roles;
}

static EcallRoles
monitors_of (EcallRoles outputs)
{
  EcallRoles roles = 0;
  for (int role = 0; role < ECALL_N_OUTPUTS; role++)
    roles |= outputs & ECALL_ROLE_BIT (role) ? ECALL_ROLE_BIT (ecall_role_get_monitor (role)) : 0;
  return roles;
}

/* The inputs that show that each talker played, and came through the unit. */
static EcallRoles
evidence_of (GstEcallRig *rig, EcallRoles outputs)
{
  EcallRoles roles = monitors_of (outputs);
  /* With one talker, the measured channel shows all that there is to show. */
  if (!(outputs & (outputs - 1)))
    return roles & roles_of (rig);
  if (outputs & ECALL_ROLE_BIT (GST_ECALL_ROLE_DOWNLINK))
    roles |= ECALL_ROLE_BIT (ecall_role_hearing_loudspeaker (rig));
  if (outputs & ECALL_ROLE_BIT (GST_ECALL_ROLE_MOUTH))
    roles |= ECALL_ROLE_BIT (GST_ECALL_ROLE_UPLINK);
  return roles & roles_of (rig);
}

static gboolean
is_default (const EcallArrangement *arrangement)
{
  return arrangement->seat == 0 && arrangement->volume == 0 && !arrangement->is_moving;
}

/* A microphone for calibration only is no role of the rig, but has a channel in its file. */
static gboolean
can_calibrate (GstEcallRig *rig, EcallRoles outputs)
{
  for (int role = 0; role < ECALL_N_OUTPUTS; role++) {
    const char *monitor = gst_ecall_role_get_name (ecall_role_get_monitor (role));
    if (outputs & ECALL_ROLE_BIT (role) && !gst_ecall_rig_get_value (rig, monitor, "channel"))
      return FALSE;
  }
  return TRUE;
}

static char *
find_obstacle (
    GstEcallRig *rig, EcallRoles outputs, EcallRoles inputs, const EcallArrangement *arrangement)
{
  EcallRoles lacking = (outputs | inputs) & ~roles_of (rig);
  g_autofree char *names =
      ecall_roles_to_string (lacking ? lacking : outputs & uncalibrated_outputs (rig));
  const char *device = gst_ecall_rig_get_value (rig, "rig", "device");
  if (lacking)
    return g_strdup_printf ("The rig lacks %s.%s", names,
        lacking & monitors_of (outputs)
            ? " This test needs a captured reference channel, on the clock of what it measures."
            : "");
  if (*names)
    return g_strdup_printf (
        "The rig has no scale-db for %s. \"gst-ecall calibrate\" measures it%s.", names,
        can_calibrate (rig, outputs & uncalibrated_outputs (rig))
            ? ""
            : ", once the rig has a microphone for that: [mrp] for the mouth, and [cabin-mic] for "
              "the noise");
  if (device && !is_default (arrangement) && !ecall_fragment_has_element (device, "ivssim"))
    return g_strdup ("The rig's device has no seats, volume control or moving echo path.");
  return NULL;
}

static char *
expand (GstEcallRig *rig, const char *fragment, const EcallArrangement *arrangement)
{
  double offset_ms = gst_ecall_rig_get_number (rig, "rig", "double-talk-offset-ms");
  return ecall_plan_expand (fragment, ecall_seats[arrangement->seat],
      isnan (offset_ms) ? gst_ecall_rig_get_receive_system_delay_ms (rig) : offset_ms);
}

int
ecall_arrangement_compare (const EcallArrangement *a, const EcallArrangement *b)
{
  if (a->seat != b->seat)
    return (int) a->seat - (int) b->seat;
  return a->volume != b->volume ? (int) a->volume - (int) b->volume : a->is_moving - b->is_moving;
}

static gboolean
plays_the_same (gconstpointer first, gconstpointer second)
{
  const EcallAcquisition *a = first, *b = second;
  for (int role = 0; role < ECALL_N_OUTPUTS; role++) {
    if (g_strcmp0 (a->stimuli[role], b->stimuli[role]) != 0)
      return FALSE;
  }
  return ecall_arrangement_compare (&a->arrangement, &b->arrangement) == 0 &&
      a->repeat == b->repeat && a->moving_from_s == b->moving_from_s &&
      a->duration_s == b->duration_s;
}

/* The acquisition that plays these @outputs of @entry: an earlier one, or else a new one called
 * @name. */
static EcallAcquisition *
find_acquisition (EcallSchedule *schedule, const EcallPlanEntry *entry, EcallRoles outputs,
    const char *changes, EcallArrangement arrangement, guint repeat, const char *name)
{
  GstEcallRig *rig = schedule->options.rig;
  g_autofree char *expanded_changes = changes ? expand (rig, changes, &arrangement) : NULL;
  EcallAcquisition *acquisition = g_new0 (EcallAcquisition, 1);
  *acquisition = (EcallAcquisition){ .name = g_strdup (name),
    .arrangement = arrangement,
    .repeat = repeat,
    .moving_from_s = arrangement.is_moving ? entry->moving_from_s : -1,
    .duration_s = entry->duration_s };
  for (int role = 0; role < ECALL_N_OUTPUTS; role++) {
    if (outputs & ECALL_ROLE_BIT (role))
      acquisition->stimuli[role] = expand (rig, entry->stimuli[role], &arrangement);
    if (acquisition->stimuli[role] && expanded_changes)
      ecall_fragment_override (&acquisition->stimuli[role], "p1140src", expanded_changes);
  }
  /* These show where the sound lies in a capture, and whether the capture is whole. */
  if (!gst_ecall_rig_get_value (rig, "rig", "device"))
    acquisition->inputs = monitors_of (outputs) & roles_of (rig);
  if (acquisition->stimuli[GST_ECALL_ROLE_NOISE])
    acquisition->evidence = ecall_noise_field_microphones (rig);

  guint index;
  if (g_ptr_array_find_with_equal_func (
          schedule->acquisitions, acquisition, plays_the_same, &index)) {
    acquisition_free (acquisition);
    return schedule->acquisitions->pdata[index];
  }
  g_ptr_array_add (schedule->acquisitions, acquisition);
  return acquisition;
}

static char *
to_file_name (const char *text)
{
  GString *name = g_string_new (NULL);
  for (; *text && name->len < MAX_VOLUME_ID_BYTES; text++) {
    if (g_ascii_isalnum (*text) || *text == '+' || *text == '-')
      g_string_append_c (name, g_ascii_tolower (*text));
  }
  return g_string_free (name, FALSE);
}

/* By its name, so that a rig with another list does not take a recording for another volume's. */
static char *
volume_id (const EcallSchedule *schedule, guint volume)
{
  g_autofree char *name = to_file_name (schedule->volumes[volume]);
  gboolean is_taken = !*name || g_str_equal (name, "baseline");
  for (guint earlier = 0; earlier < volume; earlier++) {
    g_autofree char *other = to_file_name (schedule->volumes[earlier]);
    is_taken |= g_str_equal (name, other);
  }
  return is_taken ? g_strdup_printf ("%s_%u", name, volume) : g_steal_pointer (&name);
}

static GstEcallTest *
new_test (
    const EcallSchedule *schedule, const EcallPlanEntry *entry, const EcallArrangement *arrangement)
{
  GstEcallTest *test = g_atomic_rc_box_new0 (GstEcallTest);
  g_autofree char *repeat = NULL;
  if (entry->repeat == ECALL_REPEAT_SEATS) {
    test->id = g_strdup_printf ("%s_%s", entry->name, ecall_seats[arrangement->seat]);
    repeat = g_strdup_printf ("%s seat", ecall_seats[arrangement->seat]);
  } else if (entry->repeat == ECALL_REPEAT_VOLUMES) {
    g_autofree char *volume = volume_id (schedule, arrangement->volume);
    test->id = g_strdup_printf ("%s_%s", entry->name, volume);
    repeat = g_strdup_printf ("volume %s", schedule->volumes[arrangement->volume]);
  } else {
    test->id = g_strdup (entry->name);
  }
  test->duration_s = NAN;
  test->clause = g_strdup (entry->clause);
  test->title = g_strdup (entry->title);
  test->condition = entry->condition ? g_strjoin (", ", entry->condition, repeat, NULL)
                                     : g_steal_pointer (&repeat);
  return test;
}

/* The first keeps its id, so that a run can be resumed with more repeats. */
static void
name_repeat (GstEcallTest *test, guint repeat)
{
  g_autofree char *id = test->id, *condition = test->condition;
  test->id = repeat > 0 ? g_strdup_printf ("%s_repeat%u", id, repeat + 1) : g_steal_pointer (&id);
  test->condition = g_strdup_printf (
      "%s%srepeat %u", condition ? condition : "", condition ? ", " : "", repeat + 1);
}

static void
add_item (EcallSchedule *schedule, const EcallPlanEntry *entry, EcallArrangement arrangement,
    guint repeat)
{
  GstEcallRig *rig = schedule->options.rig;
  EcallItem *item = g_new0 (EcallItem, 1);
  *item = (EcallItem){ .test = new_test (schedule, entry, &arrangement),
    .index = schedule->items->len,
    .section = entry->name,
    .meter = expand (rig, entry->meter, &arrangement),
    .is_informative = entry->is_informative,
    .file_reference = -1 };
  g_ptr_array_add (schedule->items, item);
  if (schedule->options.n_repeats > 1)
    name_repeat (item->test, repeat);

  EcallRoles unplayable = ~roles_of (rig) | uncalibrated_outputs (rig);
  EcallRoles outputs = outputs_of (entry) & ~(entry->optional & unplayable);
  EcallRoles inputs = entry->record & ~ECALL_INBOARD_EAR_BIT;
  if (entry->record & ECALL_INBOARD_EAR_BIT)
    inputs |= ECALL_ROLE_BIT (gst_ecall_rig_get_inboard_ear (rig));
  EcallRoles references = entry->file_reference & outputs;
  if (monitors_of (references) & inputs & ~roles_of (rig)) {
    item->file_reference = g_bit_nth_lsf (references, -1);
    inputs &= ~monitors_of (references);
  }
  item->test->obstacle = find_obstacle (rig, outputs, inputs, &arrangement);
  if (item->test->obstacle)
    return;

  /* The baseline comes second, so that its noise does not prepare the unit's gain control. */
  item->acquisition =
      find_acquisition (schedule, entry, outputs, NULL, arrangement, repeat, item->test->id);
  item->acquisition->inputs |= inputs;
  item->acquisition->evidence |= entry->probe ? evidence_of (rig, outputs_of (entry)) : 0;
  item->has_probe = (entry->probe & outputs) != 0;
  item->acquisition->references |= item->file_reference >= 0 ? references : 0;
  if (entry->baseline) {
    g_autofree char *name = g_strconcat (item->test->id, "_baseline", NULL);
    arrangement.is_moving = FALSE;
    item->baseline = find_acquisition (schedule, entry, outputs & entry->baseline,
        entry->baseline_with, arrangement, repeat, name);
  }
}

static void
add_items (EcallSchedule *schedule, const EcallPlanEntry *entry, guint repeat)
{
  gboolean is_moving = entry->moving_from_s >= 0;
  add_item (schedule, entry, (EcallArrangement){ 0, 0, is_moving }, repeat);
  for (guint seat = 1; entry->repeat == ECALL_REPEAT_SEATS && ecall_seats[seat]; seat++) {
    if (has_seat (schedule->options.rig, seat))
      add_item (schedule, entry, (EcallArrangement){ seat, 0, is_moving }, repeat);
  }
  for (guint volume = 1; entry->repeat == ECALL_REPEAT_VOLUMES && schedule->volumes[volume];
       volume++)
    add_item (schedule, entry, (EcallArrangement){ 0, volume, is_moving }, repeat);
}

/* A meter reads a baseline by the channel numbers of the recording itself. */
static void
match_baselines (EcallSchedule *schedule)
{
  for (gboolean changed = TRUE; changed;) {
    changed = FALSE;
    for (guint i = 0; i < schedule->items->len; i++) {
      EcallItem *item = schedule->items->pdata[i];
      EcallAcquisition *acquisition = item->acquisition, *baseline = item->baseline;
      if (baseline &&
          (baseline->inputs != acquisition->inputs ||
              baseline->evidence != acquisition->evidence)) {
        acquisition->inputs = baseline->inputs |= acquisition->inputs;
        acquisition->evidence = baseline->evidence |= acquisition->evidence;
        changed = TRUE;
      }
    }
  }
}

/* Within an arrangement, noise comes last: it leaves a unit louder than the quiet tests should find
 * it. */
static int
compare_acquisitions (gconstpointer first, gconstpointer second)
{
  const EcallAcquisition *a = *(EcallAcquisition *const *) first,
                         *b = *(EcallAcquisition *const *) second;
  int order = ecall_arrangement_compare (&a->arrangement, &b->arrangement);
  return order ? order : !b->stimuli[GST_ECALL_ROLE_NOISE] - !a->stimuli[GST_ECALL_ROLE_NOISE];
}

EcallSchedule *
ecall_schedule_new (const EcallOptions *options, GError **error)
{
  g_autoptr (EcallSchedule) schedule = g_new0 (EcallSchedule, 1);
  ecall_options_copy (&schedule->options, options);
  schedule->volumes = list_volumes (options->rig);
  schedule->items = g_ptr_array_new_with_free_func (item_free);
  schedule->acquisitions = g_ptr_array_new_with_free_func (acquisition_free);
  if (ecall_options_read_band (&schedule->options, error))
    schedule->plan = ecall_plan_load (options->plan_path, schedule->options.band, error);
  if (!schedule->plan)
    return NULL;

  const guint n_entries = schedule->plan->entries->len, n_repeats = MAX (options->n_repeats, 1);
  for (guint i = 0; i < n_repeats * n_entries; i++) {
    const EcallPlanEntry *entry = schedule->plan->entries->pdata[i % n_entries];
    if (entry->meter)
      add_items (schedule, entry, i / n_entries);
    if (schedule->items->len > MAX_ITEMS) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
          "With its seats, volumes and repeats the plan has over %d tests. Split it", MAX_ITEMS);
      return NULL;
    }
  }
  if (options->limits_path && !ecall_schedule_load_limits (schedule, error))
    return NULL;
  match_baselines (schedule);
  g_ptr_array_sort (schedule->acquisitions, compare_acquisitions);
  for (guint i = 0; i < schedule->acquisitions->len; i++) {
    EcallAcquisition *acquisition = schedule->acquisitions->pdata[i];
    acquisition->index = i;
    acquisition->evidence &= ~acquisition->inputs;
    acquisition->inputs |= acquisition->evidence;
  }
  return g_steal_pointer (&schedule);
}

char *
ecall_schedule_describe_change (
    const EcallSchedule *schedule, const EcallArrangement *from, const EcallArrangement *to)
{
  g_autoptr (GString) text = g_string_new (NULL);
  if (!to->is_moving && (!from || from->is_moving))
    g_string_append (text, " Keep the echo path still.");
  if (!from || from->seat != to->seat)
    g_string_append_printf (text, " Put the head on the %s seat.", ecall_seats[to->seat]);
  if (!from || from->volume != to->volume)
    g_string_append_printf (text, " Set the volume to %s.", schedule->volumes[to->volume]);
  if (to->is_moving && (!from || !from->is_moving))
    g_string_append (
        text, " Keep the echo path moving: turn the reflector, swing the door or wave an arm.");
  return text->len ? g_strdup (text->str + 1) : NULL;
}

char *
ecall_test_describe (const GstEcallTest *test)
{
  return g_strconcat (
      test->clause, " ", test->title, test->condition ? ", " : NULL, test->condition, NULL);
}
