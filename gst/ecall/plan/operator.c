/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "operator.h"

#include <gst/ecall/bench/line.h>
#include <gst/ecall/rig/hooks.h>
#include <gst/ecall/rig/rigfile.h>
#include <gst/ecall/util/number.h>

struct EcallOperator {
  const EcallSchedule *schedule;
  EcallArchive *archive;
  EcallWork *work;
  GCancellable *cancellable;
  EcallHooks hooks;
  gboolean has_hooks, is_live;

  /* What the hooks last set, or NULL if that is not known. */
  const EcallAcquisition *hooked_seat, *hooked_volume, *hooked_path;
  /* What a person last arranged, if that is known, and last skipped. The parts that hooks set are
   * left at 0. */
  EcallArrangement arranged, refused;
  gboolean is_known, has_refused, is_assumed;
  gboolean wants_no_redial;
  EcallLine *line;
};

EcallOperator *
ecall_operator_new (const EcallSchedule *schedule, EcallArchive *archive, EcallWork *work,
    GCancellable *cancellable, GError **error)
{
  GstEcallRig *rig = schedule->options.rig;
  const EcallKeyFile *keys = ecall_rig_get_file (rig)->keys;
  EcallOperator *self = g_new0 (EcallOperator, 1);

  *self = (EcallOperator){ schedule, archive, work, cancellable,
    .has_hooks = ecall_key_file_section (keys, ECALL_HOOKS_SECTION) != NULL,
    .is_live = gst_ecall_rig_is_live (rig), .is_known = !ecall_archive_is_rearranged (archive) };
  if (self->has_hooks && ecall_archive_is_stored_rig (gst_ecall_rig_get_path (rig))) {
    self->has_hooks = FALSE;
    ecall_work_notice (work,
        "%s is stored with a run, so its hooks do not run. To use them, read the rig and copy it "
        "out of that folder.",
        gst_ecall_rig_get_path (rig));
  }
  if (self->has_hooks && !ecall_hooks_load (keys, &self->hooks, error))
    g_clear_pointer (&self, ecall_operator_free);
  return self;
}

void
ecall_operator_free (EcallOperator *self)
{
  g_clear_pointer (&self->line, ecall_line_free);
  ecall_hooks_clear (&self->hooks);
  g_free (self);
}

gboolean
ecall_operator_is_needed (const EcallOperator *self)
{
  return self->is_live || self->has_hooks;
}

EcallLine *
ecall_operator_get_line (const EcallOperator *self)
{
  return self->line;
}

static gboolean
has_hook (const EcallOperator *self, EcallHook hook)
{
  return self->hooks.commands[hook] != NULL;
}

static const char *
path_name (gboolean is_moving)
{
  return is_moving ? "moving" : "steady";
}

static void
add_variable (GStrvBuilder *variables, const char *name, const char *value)
{
  g_autofree char *variable = g_strconcat ("ECALL_", name, "=", value, NULL);

  g_strv_builder_add (variables, variable);
}

/* @extra is NULL, or pairs of a variable's name and value that end with NULL. */
static gboolean
run_hook (EcallOperator *self, EcallHook hook, const EcallAcquisition *acquisition,
    const char *const *extra, GError **error)
{
  if (!has_hook (self, hook))
    return TRUE;
  const EcallSchedule *schedule = self->schedule;
  const EcallArrangement *arrangement = &acquisition->arrangement;
  const EcallItem *item = ecall_schedule_find_user (schedule, acquisition);
  g_autofree char *folder = g_canonicalize_filename (schedule->options.out_dir, NULL);
  g_autofree char *path = ecall_archive_path (self->archive, ECALL_RECORDINGS, acquisition, ".wav");
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  add_variable (builder, "TEST", item->test->id);
  add_variable (builder, "CLAUSE", item->test->clause);
  add_variable (builder, "TITLE", item->test->title);
  add_variable (builder, "CONDITION", item->test->condition);
  add_variable (builder, "BASELINE", item->acquisition == acquisition ? "no" : "yes");
  add_variable (builder, "BAND", p1140_band_name (schedule->options.band));
  add_variable (builder, "SEAT", ecall_seats[arrangement->seat]);
  add_variable (builder, "VOLUME", schedule->volumes[arrangement->volume]);
  add_variable (builder, "ECHO_PATH", path_name (arrangement->is_moving));
  add_variable (builder, "MOVING_FROM_S",
      arrangement->is_moving ? ecall_exact (acquisition->moving_from_s).text : NULL);
  add_variable (builder, "OUT", folder);
  add_variable (builder, "RECORDING", path);
  for (; extra && extra[0]; extra += 2)
    add_variable (builder, extra[0], extra[1]);
  g_auto (GStrv) variables = g_strv_builder_end (builder);
  return ecall_hooks_run (&self->hooks, hook, variables, self->cancellable, error);
}

/* Each hook also runs before the first test: a script knows nothing of the bench's usual state. */
static gboolean
arrange_by_hooks (EcallOperator *self, const EcallAcquisition *acquisition, GError **error)
{
  const EcallArrangement *wanted = &acquisition->arrangement;
  const gboolean sets_seat =
      !self->hooked_seat || self->hooked_seat->arrangement.seat != wanted->seat;
  const gboolean sets_volume =
      !self->hooked_volume || self->hooked_volume->arrangement.volume != wanted->volume;
  const gboolean sets_path =
      !self->hooked_path || self->hooked_path->arrangement.is_moving != wanted->is_moving;

  self->hooked_seat = self->hooked_volume = self->hooked_path = acquisition;
  return (!sets_path || run_hook (self, ECALL_HOOK_SET_ECHO_PATH, acquisition, NULL, error)) &&
      (!sets_seat || run_hook (self, ECALL_HOOK_SET_SEAT, acquisition, NULL, error)) &&
      (!sets_volume || run_hook (self, ECALL_HOOK_SET_VOLUME, acquisition, NULL, error));
}

/* @arrangement, with what a hook sets as it is in @otherwise. */
static EcallArrangement
persons_part (const EcallOperator *self, EcallArrangement arrangement, EcallArrangement otherwise)
{
  if (has_hook (self, ECALL_HOOK_SET_SEAT))
    arrangement.seat = otherwise.seat;
  if (has_hook (self, ECALL_HOOK_SET_VOLUME))
    arrangement.volume = otherwise.volume;
  if (has_hook (self, ECALL_HOOK_SET_ECHO_PATH))
    arrangement.is_moving = otherwise.is_moving;
  return arrangement;
}

/* What a person must change to get @wanted, or NULL. */
static char *
describe_persons_change (const EcallOperator *self, const EcallArrangement *wanted)
{
  const EcallArrangement all_wrong = { wanted->seat + 1, wanted->volume + 1, !wanted->is_moving };
  const EcallArrangement from =
      persons_part (self, self->is_known ? self->arranged : all_wrong, *wanted);

  return ecall_schedule_describe_change (self->schedule, &from, wanted);
}

static GstEcallAnswer
ask_to_arrange (EcallOperator *self, const EcallAcquisition *acquisition, const char *request)
{
  const EcallArrangement *wanted = &acquisition->arrangement;
  const GstEcallTest *test = ecall_schedule_find_user (self->schedule, acquisition)->test;

  return ecall_work_ask (self->work,
      ECALL_TOPIC ("arrange", "seat", ecall_seats[wanted->seat], "volume",
          self->schedule->volumes[wanted->volume], "echo-path", path_name (wanted->is_moving),
          "test", test->id, "clause", test->clause),
      request);
}

static gboolean
arrange_by_person (
    EcallOperator *self, const EcallAcquisition *acquisition, EcallRecord *record, GError **error)
{
  const EcallArrangement wanted =
      persons_part (self, acquisition->arrangement, (EcallArrangement){ 0 });
  g_autofree char *request = describe_persons_change (self, &acquisition->arrangement);
  gboolean is_refused =
      request && self->has_refused && ecall_arrangement_compare (&self->refused, &wanted) == 0;

  if (request && !is_refused) {
    const GstEcallAnswer answer = ask_to_arrange (self, acquisition, request);
    if (g_cancellable_set_error_if_cancelled (self->cancellable, error))
      return FALSE;
    is_refused = answer == GST_ECALL_ANSWER_SKIP;
    *(is_refused ? &self->refused : &self->arranged) = wanted;
    *(is_refused ? &self->has_refused : &self->is_known) = TRUE;
    if (!is_refused)
      self->is_assumed = answer == GST_ECALL_ANSWER_ASSUME;
  }
  if (is_refused)
    record->skipped = g_strdup_printf ("Skipped at the prompt \"%s\"", request);
  else if (self->is_assumed && !record->unconfirmed)
    record->unconfirmed = g_strdup ("Nobody confirmed the seat, the volume and the echo path.");
  return TRUE;
}

/* A unit may begin each call at its own volume. */
static void
forget_volume (EcallOperator *self, const EcallAcquisition *acquisition)
{
  self->hooked_volume = NULL;
  self->is_known &= acquisition->arrangement.volume == 0 || has_hook (self, ECALL_HOOK_SET_VOLUME);
}

static gboolean
connect_line (EcallOperator *self, const EcallAcquisition *acquisition, GError **error)
{
  const EcallOptions *options = &self->schedule->options;
  const gboolean is_first = !self->line;

  if (is_first &&
      !(self->line = ecall_line_new (options->rig, options->band == P1140_BAND_WIDE ? 16000 : 8000,
            self->work, self->cancellable, error)))
    return FALSE;
  if (ecall_line_is_connected (self->line))
    return TRUE;
  if (!is_first)
    forget_volume (self, acquisition);

  const gboolean triggers = has_hook (self, ECALL_HOOK_REDIAL) && ecall_line_is_idle (self->line);
  const char *reason = is_first ? "There is no call yet." : "The call has ended.";
  return (!triggers ||
             run_hook (self, ECALL_HOOK_REDIAL, acquisition,
                 (const char *[]){ "REASON", reason, NULL }, error)) &&
      ecall_line_connect (self->line, triggers, error);
}

static gboolean
arrange (
    EcallOperator *self, const EcallAcquisition *acquisition, EcallRecord *record, GError **error)
{
  static const EcallArrangement usual;

  if (!ecall_operator_is_needed (self))
    return TRUE;
  if (self->is_live &&
      ((ecall_arrangement_compare (&acquisition->arrangement, &usual) != 0 &&
           !ecall_archive_set_rearranged (self->archive, error)) ||
          !arrange_by_person (self, acquisition, record, error)))
    return FALSE;
  return record->skipped || arrange_by_hooks (self, acquisition, error);
}

gboolean
ecall_operator_arrange (
    EcallOperator *self, const EcallAcquisition *acquisition, EcallRecord *record, GError **error)
{
  if (!ecall_rig_has_call (self->schedule->options.rig))
    return arrange (self, acquisition, record, error);

  /* The call may end while a person is at work. A second time, the recording will show it. */
  for (int round = 0; round < 2; round++) {
    if (!connect_line (self, acquisition, error) || !arrange (self, acquisition, record, error))
      return FALSE;
    if (record->skipped || ecall_line_is_connected (self->line))
      break;
  }
  return TRUE;
}

gboolean
ecall_operator_begin_test (
    EcallOperator *self, const EcallAcquisition *acquisition, int attempt, GError **error)
{
  return run_hook (self, ECALL_HOOK_BEFORE_TEST, acquisition,
      (const char *[]){ "ATTEMPT", ecall_exact (attempt).text, NULL }, error);
}

gboolean
ecall_operator_end_test (EcallOperator *self, const EcallAcquisition *acquisition, int attempt,
    const char *verdict, GError **error)
{
  return run_hook (self, ECALL_HOOK_AFTER_TEST, acquisition,
      (const char *[]){ "ATTEMPT", ecall_exact (attempt).text, "VERDICT", verdict, NULL }, error);
}

gboolean
ecall_operator_can_redial (const EcallOperator *self, gboolean is_surely_down)
{
  return self->line || has_hook (self, ECALL_HOOK_REDIAL) ||
      (self->is_live && is_surely_down && !self->wants_no_redial);
}

gboolean
ecall_operator_redial (EcallOperator *self, const EcallAcquisition *acquisition, const char *reason,
    gboolean *is_up, GError **error)
{
  const GstEcallTest *test = ecall_schedule_find_user (self->schedule, acquisition)->test;
  const char *volume = self->schedule->volumes[acquisition->arrangement.volume];

  /* The next arrangement sets a SIP call up again. */
  if (self->line) {
    ecall_line_drop_if_mute (self->line);
    *is_up = TRUE;
    return TRUE;
  }

  self->hooked_volume = NULL;
  *is_up = has_hook (self, ECALL_HOOK_REDIAL);
  if (*is_up) {
    forget_volume (self, acquisition);
    return run_hook (
        self, ECALL_HOOK_REDIAL, acquisition, (const char *[]){ "REASON", reason, NULL }, error);
  }

  g_autofree char *request = g_strdup_printf (
      "The call seems to be down. %s\nCall again, and see that the volume is %s.", reason, volume);
  *is_up = ecall_work_ask (self->work,
               ECALL_TOPIC ("redial", "volume", volume, "test", test->id, "clause", test->clause),
               request) == GST_ECALL_ANSWER_READY;
  self->wants_no_redial = !*is_up;
  return !g_cancellable_set_error_if_cancelled (self->cancellable, error);
}

gboolean
ecall_operator_finish (EcallOperator *self, GError **error)
{
  return !self->hooked_path || !self->hooked_path->arrangement.is_moving ||
      run_hook (self, ECALL_HOOK_SET_ECHO_PATH, self->hooked_path,
          (const char *[]){ "ECHO_PATH", path_name (FALSE), "MOVING_FROM_S", NULL, NULL }, error);
}
