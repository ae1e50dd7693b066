/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "postcrash.h"

#include "interview.h"

#include <gst/ecall/rig/roles.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/util/settings.h>
#include <gst/ecall/util/text.h>

struct _GstEcallPostCrash {
  GstEcallJob parent;
  char *out_dir;
  CrashSource source;
  gboolean ask_items;
  GBytes *msd;
  GPtrArray *other_msds; /* of GBytes */
  Form form;
  /* Of the report that a later run may replace, because it only adds to it; or NULL. */
  char *saved_sha256;
  CrashCall *call; /* NULL until a run has recorded or read one */
  GstEcallReport *report;
};

G_DEFINE_TYPE (GstEcallPostCrash, gst_ecall_post_crash, GST_ECALL_TYPE_JOB)

static const char *
find_conflict (const GstEcallPostCrash *check)
{
  const CrashSource *source = &check->source;

  if (!source->line_in != !source->line_out)
    return "a live call needs both --line-in and --line-out";
  if (source->sip && (source->line_in || source->recording.path || check->msd))
    return "--sip takes the call and its MSD: leave out --line-in and --recording, and set no MSD";
  if (source->recording.path && (check->msd || source->line_in))
    return "--recording holds the call and its MSD: leave out --line-in, and set no MSD";
  if (!source->recording.path &&
      (source->recording.call || source->recording.ports || source->recording.channels))
    return "--call, --ports and --channels choose within a --recording";
  if (!source->line_in && MAX (source->line_in_channel, source->line_out_channel) >= 0)
    return "--line-in-channel and --line-out-channel need --line-in and --line-out";
  if (!crash_source_is_live (source) &&
      (source->operator_in || source->operator_out || source->wait_s != 0 || source->voice_s != 0))
    return "the operator's devices, --wait-s and --voice-s need --line-in and --line-out, or --sip";
  return NULL;
}

static gpointer
prepare (GstEcallJob *job, GError **error)
{
  GstEcallPostCrash *check = GST_ECALL_POST_CRASH (job);

  g_clear_object (&check->report);
  if (!ecall_settings_check_folder (check->out_dir, error))
    return NULL;
  if (find_conflict (check)) {
    g_set_error_literal (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING, find_conflict (check));
    return NULL;
  }

  GstEcallPostCrash *twin = ecall_settings_twin (job);
  gst_ecall_post_crash_set_msd (twin, check->msd);
  for (guint i = 0; i < check->other_msds->len; i++)
    gst_ecall_post_crash_add_msd (twin, check->other_msds->pdata[i]);
  form_fill_from (&twin->form, &check->form);
  twin->saved_sha256 = g_steal_pointer (&check->saved_sha256);
  twin->call = g_steal_pointer (&check->call);
  return twin;
}

static CrashCall *
get_call (const GstEcallPostCrash *twin, EcallWork *work, GCancellable *cancellable, GError **error)
{
  const CrashSource *source = &twin->source;
  g_autoptr (CrashCall) call = crash_call_new (twin->msd);
  g_autofree char *path = interview_unused_path (twin->out_dir, "call", "wav");

  if (!ecall_folder_prepare (twin->out_dir, error))
    return NULL;
  if (source->recording.path && !crash_call_read_recording (call, source, work, cancellable, error))
    return NULL;
  if (crash_source_is_live (source) &&
      !crash_call_answer_live (call, source, path, work, cancellable, error))
    return NULL;
  call->sha256 = call->recording ? ecall_file_sha256 (call->recording, NULL) : NULL;
  return g_steal_pointer (&call);
}

static gboolean
work_on (EcallWork *work, gpointer state, GCancellable *cancellable, GError **error)
{
  GstEcallPostCrash *twin = state;

  if (!twin->call && !(twin->call = get_call (twin, work, cancellable, error)))
    return FALSE;

  Interview interview = { twin->out_dir, twin->call, twin->other_msds, &twin->form,
    &twin->saved_sha256 };
  gboolean is_complete = interview_save_report (&interview, work, error) &&
      !g_cancellable_set_error_if_cancelled (cancellable, error) &&
      (!twin->ask_items || interview_ask_open_items (&interview, work, cancellable, error));
  twin->report = interview.report;
  if (!is_complete)
    return FALSE;
  ecall_work_progress (work, "Done", 1, 0);
  if (twin->call->fault)
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "the call broke off: %s",
        twin->call->fault);
  return !twin->call->fault;
}

static void
conclude (GstEcallJob *job, gpointer state)
{
  GstEcallPostCrash *check = GST_ECALL_POST_CRASH (job);
  g_autoptr (GstEcallPostCrash) twin = state;

  form_fill_from (&check->form, &twin->form);
  if (twin->call && twin->call->recording)
    check->call = g_steal_pointer (&twin->call);
  check->saved_sha256 = g_steal_pointer (&twin->saved_sha256);
  check->report = g_steal_pointer (&twin->report);
}

static void
dispose (GObject *object)
{
  GstEcallPostCrash *check = GST_ECALL_POST_CRASH (object);

  ecall_settings_clear (object);
  g_clear_pointer (&check->msd, g_bytes_unref);
  g_clear_pointer (&check->other_msds, g_ptr_array_unref);
  form_clear (&check->form);
  g_clear_pointer (&check->saved_sha256, g_free);
  g_clear_pointer (&check->call, crash_call_free);
  g_clear_object (&check->report);
  G_OBJECT_CLASS (gst_ecall_post_crash_parent_class)->dispose (object);
}

#define FIELD(name) offsetof (GstEcallPostCrash, name)

static void
add_time_limit (GObjectClass *class, gsize offset, const char *name, const char *blurb)
{
  ecall_property_install (class, offset,
      g_param_spec_double (
          name, NULL, blurb, 0, G_MAXDOUBLE, 0, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
}

static void
add_channel (GObjectClass *class, gsize offset, const char *name, const char *blurb)
{
  ecall_property_install (class, offset,
      g_param_spec_int (name, NULL, blurb, -1, ECALL_MAX_CHANNELS - 1, -1,
          G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS));
}

/**
 * GstEcallPostCrash:out-dir:
 *
 * The folder that receives the report, the call's recording and the answers.
 */

/**
 * GstEcallPostCrash:recording-location:
 *
 * A sound file or packet capture of the call, to take the MSD from.
 */

/**
 * GstEcallPostCrash:call:
 *
 * Which call of a packet capture to read, counted from 1. Leave it at 0 if there is only one.
 */

/**
 * GstEcallPostCrash:ports:
 *
 * The UDP ports that a captured call's two streams go to, such as "5004,5006". With %NULL, the
 * streams are paired by their addresses.
 */

/**
 * GstEcallPostCrash:channels:
 *
 * The one or two channels of a sound file that hold the call, counted from 0, such as "2,3". With
 * %NULL, they are found by their modem signals.
 */

/**
 * GstEcallPostCrash:modem:
 *
 * Properties for the `ecallmodem` that hears the call, as "PROPERTY=VALUE ...". With
 * #GstEcallPostCrash:sip they are those of `ecallsip`.
 */

/**
 * GstEcallPostCrash:sip:
 *
 * For a live call over SIP: the numeric ADDRESS:PORT to answer it on. That belongs on a lab
 * network, behind an IMS core or a network simulator.
 */

/**
 * GstEcallPostCrash:line-in:
 *
 * For a live call: the source of the audio from the vehicle, as a gst-launch fragment such as
 * `alsasrc device=hw:1`.
 */

/**
 * GstEcallPostCrash:line-out:
 *
 * For a live call: the sink for the audio to the vehicle, as a gst-launch fragment.
 */

/**
 * GstEcallPostCrash:line-in-channel:
 *
 * The socket of #GstEcallPostCrash:line-in that has the call, counted from 0. -1 mixes them all.
 */

/**
 * GstEcallPostCrash:line-out-channel:
 *
 * The socket of #GstEcallPostCrash:line-out that takes the call, counted from 0. -1 plays on the
 * left and the right one.
 */

/**
 * GstEcallPostCrash:operator-in:
 *
 * The operator's microphone, or a file of sentences, as a gst-launch fragment.
 */

/**
 * GstEcallPostCrash:operator-out:
 *
 * The operator's earpiece, as a gst-launch fragment.
 */

/**
 * GstEcallPostCrash:wait-s:
 *
 * After how many seconds a live call goes on without the MSD. 0 sets no limit.
 */

/**
 * GstEcallPostCrash:voice-s:
 *
 * After how many seconds the voice check of a live call ends. 0 sets no limit.
 */

/**
 * GstEcallPostCrash:ask-items:
 *
 * Whether a run prompts for each item that has no answer yet.
 */

static void
install_properties (GObjectClass *class)
{
  ecall_settings_add_text (class, FIELD (out_dir), "out-dir",
      "The folder for the report, the recording and the answers");
  ecall_settings_add_text (class, FIELD (source.recording.path), "recording-location",
      "A recording of the call, to take the MSD from");
  call_recording_install_choice (class, FIELD (source.recording));
  ecall_settings_add_text (
      class, FIELD (source.modem), "modem", "\"PROPERTY=VALUE ...\" for ecallmodem");
  ecall_settings_add_text (class, FIELD (source.sip), "sip",
      "For a live call over SIP: the ADDRESS:PORT on a lab network to answer it on");
  ecall_settings_add_text (class, FIELD (source.line_in), "line-in",
      "For a live call: a gst-launch fragment that gives the audio from the vehicle");
  ecall_settings_add_text (
      class, FIELD (source.line_out), "line-out", "A fragment that takes the audio to the vehicle");
  add_channel (class, FIELD (source.line_in_channel), "line-in-channel",
      "The socket of line-in that has the call, from 0; -1 mixes them all");
  add_channel (class, FIELD (source.line_out_channel), "line-out-channel",
      "The socket of line-out that takes the call, from 0; -1 for left and right");
  ecall_settings_add_text (class, FIELD (source.operator_in), "operator-in",
      "A fragment for the operator's microphone, or for a file of sentences");
  ecall_settings_add_text (
      class, FIELD (source.operator_out), "operator-out", "A fragment for the operator's earpiece");
  add_time_limit (class, FIELD (source.wait_s), "wait-s",
      "Go on without the MSD after so many seconds; 0 for no limit");
  add_time_limit (class, FIELD (source.voice_s), "voice-s",
      "End the voice check after so many seconds; 0 for no limit");
  ecall_settings_add_flag (
      class, FIELD (ask_items), "ask-items", "Prompt for the items that are open", TRUE);
}

static void
gst_ecall_post_crash_class_init (GstEcallPostCrashClass *class)
{
  static const EcallJobStages stages = { prepare, work_on, conclude };

  GST_ECALL_JOB_CLASS (class)->stages = &stages;
  G_OBJECT_CLASS (class)->dispose = dispose;
  ecall_settings_init_class (G_OBJECT_CLASS (class));
  install_properties (G_OBJECT_CLASS (class));
}

static void
gst_ecall_post_crash_init (GstEcallPostCrash *check)
{
  check->other_msds = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
}

/**
 * gst_ecall_post_crash_new:
 *
 * Makes a check. Set #GstEcallPostCrash:out-dir and where the MSD comes from, then run it as any
 * #GstEcallJob.
 *
 * Returns: (transfer full): a check with every item open
 */
GstEcallPostCrash *
gst_ecall_post_crash_new (void)
{
  return g_object_new (GST_ECALL_TYPE_POST_CRASH, NULL);
}

/**
 * gst_ecall_post_crash_set_msd:
 * @check: a check
 * @msd: (nullable): the bytes that another answering point received; they need not decode
 *
 * Gives the MSD, so that a live call begins with the voice check.
 */
void
gst_ecall_post_crash_set_msd (GstEcallPostCrash *check, GBytes *msd)
{
  g_return_if_fail (GST_ECALL_IS_POST_CRASH (check));
  g_autoptr (GBytes) earlier G_GNUC_UNUSED = check->msd;
  check->msd = msd ? g_bytes_ref (msd) : NULL;
  g_clear_pointer (&check->saved_sha256, g_free);
}

/**
 * gst_ecall_post_crash_add_msd:
 * @check: a check
 * @msd: the bytes that another answering point received; they need not decode
 *
 * Gives the MSD of a further test call. Under EU 2017/79 each item must hold in at least one call.
 * The UN annex judges the first MSD, and warns of a later one that disagrees.
 */
void
gst_ecall_post_crash_add_msd (GstEcallPostCrash *check, GBytes *msd)
{
  g_return_if_fail (GST_ECALL_IS_POST_CRASH (check) && msd != NULL);
  g_ptr_array_add (check->other_msds, g_bytes_ref (msd));
}

/**
 * gst_ecall_post_crash_get_report:
 * @check: a check
 *
 * Gets the verdicts of the last run, also of one that was cancelled or whose call broke off.
 *
 * Returns: (transfer none) (nullable): the report; %NULL during a run, and if it got no call
 */
GstEcallReport *
gst_ecall_post_crash_get_report (GstEcallPostCrash *check)
{
  g_return_val_if_fail (GST_ECALL_IS_POST_CRASH (check), NULL);
  return check->report;
}

/**
 * gst_ecall_post_crash_list_items:
 *
 * Lists what the testers can state: the truth about the crash, and what they heard and saw.
 *
 * Returns: (transfer full) (array zero-terminated=1): names such as "vin", in the form's order
 */
char **
gst_ecall_post_crash_list_items (void)
{
  char **items = g_new0 (char *, N_ITEMS + 1);

  for (FormItemId id = 0; id < N_ITEMS; id++)
    items[id] = g_strdup (form_items[id].key);
  return items;
}

/**
 * gst_ecall_post_crash_get_question:
 * @item: an item's name
 *
 * Gets the words that ask for an item. Its prompt ends with them.
 *
 * Returns: (nullable): one line, or %NULL if there is no such item
 */
const char *
gst_ecall_post_crash_get_question (const char *item)
{
  g_return_val_if_fail (item != NULL, NULL);
  FormItemId id = form_find_item (item);
  return id < N_ITEMS ? form_items[id].question : NULL;
}

/**
 * gst_ecall_post_crash_set_item:
 * @check: a check
 * @item: one of gst_ecall_post_crash_list_items()
 * @text: the answer as a person writes it; blank text changes nothing
 * @error: starts with the item's name, and says what it expects
 *
 * Answers an item for the runs that start later.
 *
 * Returns: whether the answer is usable
 */
gboolean
gst_ecall_post_crash_set_item (
    GstEcallPostCrash *check, const char *item, const char *text, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_POST_CRASH (check) && item != NULL && text != NULL, FALSE);
  FormItemId id = form_find_item (item);
  if (id < N_ITEMS && form_text (&check->form, id))
    g_clear_pointer (&check->saved_sha256, g_free);
  if (id < N_ITEMS)
    return form_set (&check->form, id, text, error);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "%s: there is no such item. gst_ecall_post_crash_list_items() lists them", item);
  return FALSE;
}

/**
 * gst_ecall_post_crash_load_answers:
 * @check: a check
 * @path: (type filename): an answers file
 * @error: names the line that is wrong; the lines before it count
 *
 * Answers the items that the file has a text for.
 *
 * Returns: whether the whole file was read
 */
gboolean
gst_ecall_post_crash_load_answers (GstEcallPostCrash *check, const char *path, GError **error)
{
  g_return_val_if_fail (GST_ECALL_IS_POST_CRASH (check) && path != NULL, FALSE);
  g_autofree char *text = ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, error);
  g_clear_pointer (&check->saved_sha256, g_free);
  return text && form_parse (&check->form, text, path, error);
}

/**
 * gst_ecall_post_crash_format_answers:
 * @check: a check
 *
 * Writes out the answers so far, with those given at the prompts of finished runs.
 *
 * Returns: (transfer full): the text of an answers file, with each question as a comment
 */
char *
gst_ecall_post_crash_format_answers (GstEcallPostCrash *check)
{
  g_return_val_if_fail (GST_ECALL_IS_POST_CRASH (check), NULL);
  return form_to_text (&check->form);
}
