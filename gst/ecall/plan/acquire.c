/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes one recording, and makes it again where the capture broke or the call dropped. */
#include "session-private.h"

#include <gst/ecall/plan/field.h>
#include <gst/ecall/plan/recording.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/result.h>
#include <gst/ecall/util/debug.h>

ECALL_DEBUG_CATEGORY ("ecallplan", "Running a plan")

#define MAX_ATTEMPTS 3
/* Before a repeat, for the computer and the unit to come to rest. */
#define REST_MS 3000

typedef enum {
  MISHAP_NONE,
  MISHAP_GAP, /* the capture is broken */
  MISHAP_CALL_DOWN,
  MISHAP_NOTHING_ARRIVED, /* as after a call that dropped before a test without a probe */
  MISHAP_WRONG_FIELD, /* a repeat helps only once the lab has mended it */
} MishapKind;

typedef struct {
  MishapKind kind;
  const char *reason;
  const EcallItem *item;
} Mishap;

typedef struct {
  EcallSession *session;
  const EcallAcquisition *acquisition;
  GCancellable *cancellable;
  int attempt;
  int gaps, drops; /* counted apart, so that a busy computer does not use up the redials */
  char *repeated; /* why this is not the first */
} Attempt;

static EcallRecord *
record_of (const Attempt *attempt)
{
  return &attempt->session->records[attempt->acquisition->index];
}

static void
on_captured (const EcallCapture *capture, gsize captured, gpointer data)
{
  const Attempt *attempt = data;

  ecall_run_progress_advance (attempt->session->progress, attempt->acquisition, capture, captured);
}

/* Takes @record, which replaces the acquisition's once there is a recording. */
static gboolean
play (const Attempt *attempt, EcallRecord *record, GError **error)
{
  EcallSession *session = attempt->session;
  const EcallAcquisition *acquisition = attempt->acquisition;
  EcallPlayback playback = ecall_stimuli_lay_out (session->stimuli, acquisition);
  const char *kept_before = record_of (attempt)->superseded;

  GST_INFO ("playing %s, %" G_GSIZE_FORMAT " frames", acquisition->name, playback.length);
  playback.line = ecall_operator_get_line (session->operator);
  playback.progress = on_captured;
  playback.data = (gpointer) attempt;
  record->recipe = ecall_recording_recipe (session->schedule, acquisition, error);
  record->repeated = g_strdup (attempt->repeated);
  record->superseded = g_strdup (kept_before);
  ecall_session_unsettle (session, acquisition);
  if (!record->recipe ||
      !ecall_operator_begin_test (session->operator, acquisition, attempt->attempt, error) ||
      !ecall_recording_make (session->archive, session->schedule, session->stimuli, acquisition,
          playback, record, attempt->cancellable, error))
    return FALSE;
  if (g_strcmp0 (record->superseded, kept_before) != 0)
    ecall_work_notice (session->work,
        "%s was recorded again. What the folder held of it is kept in %s.", acquisition->name,
        record->superseded);
  ecall_record_clear (record_of (attempt));
  *record_of (attempt) = *record;
  *record = (EcallRecord){ NULL };
  return ecall_archive_put (session->archive, acquisition, record_of (attempt), error);
}

/* One whose arrangement is skipped keeps any recording that it has. */
static gboolean
arrange_and_play (const Attempt *attempt, gboolean *is_played, GError **error)
{
  EcallSession *session = attempt->session;
  EcallRecord *held = record_of (attempt);
  g_auto (EcallRecord) record = { NULL };

  if (!ecall_operator_arrange (session->operator, attempt->acquisition, &record, error))
    return FALSE;
  *is_played = !record.skipped;
  if (*is_played)
    return play (attempt, &record, error);
  if (held->sha256)
    return TRUE;
  g_free (held->skipped);
  held->skipped = g_steal_pointer (&record.skipped);
  return ecall_archive_put (session->archive, attempt->acquisition, held, error);
}

static MishapKind
kind_of (const GstEcallResult *result)
{
  const char *code = ecall_field_text (gst_ecall_result_get_details (result), "invalid-code");

  if (g_str_equal (code, "gap") || g_str_equal (code, "slip"))
    return MISHAP_GAP;
  if (g_str_equal (code, "call-down"))
    return MISHAP_CALL_DOWN;
  return g_str_equal (code, "dead-channel") || g_str_equal (code, "unrelated")
      ? MISHAP_NOTHING_ARRIVED
      : MISHAP_NONE;
}

static Mishap
find_mishap (const EcallSession *session, GArray *findings)
{
  Mishap otherwise = { MISHAP_NONE };

  for (guint i = 0; i < findings->len; i++) {
    const EcallFindings *found = &g_array_index (findings, EcallFindings, i);
    const EcallItem *item = found->item;
    const gboolean is_broken = session->records[item->acquisition->index].fault ||
        (item->baseline && session->records[item->baseline->index].fault);
    for (guint k = 0; item->is_selected && k < found->results->len; k++) {
      const MishapKind kind = is_broken ? MISHAP_GAP : kind_of (found->results->pdata[k]);
      if (kind != MISHAP_NONE)
        return (Mishap){ kind, gst_ecall_result_get_reason (found->results->pdata[k]), item };
      if (ecall_field_was_wrong (item, found->results->pdata[k]))
        otherwise = (Mishap){ MISHAP_WRONG_FIELD, "The noise field was wrong.", item };
    }
  }
  return otherwise;
}

static gboolean
is_vouched_for (const EcallSession *session, const EcallAcquisition *acquisition)
{
  for (guint i = 0; i < session->schedule->items->len; i++) {
    const EcallItem *item = session->schedule->items->pdata[i];
    if (session->results[i] &&
        (item->acquisition == acquisition || item->baseline == acquisition) &&
        gst_ecall_result_get_verdict (session->results[i]->pdata[0]) != GST_ECALL_VERDICT_INVALID)
      return TRUE;
  }
  return FALSE;
}

/* A test with a baseline is measured once both are there, and its meter cannot say which of the
 * two is at fault. This gives the other one, unless a test of its own has shown it to be sound. */
static const EcallAcquisition *
find_other_suspect (const Attempt *attempt, const Mishap *mishap)
{
  const EcallItem *item = mishap->item;
  const EcallAcquisition *other = !item           ? NULL
      : item->acquisition == attempt->acquisition ? item->baseline
                                                  : item->acquisition;

  return other && other != attempt->acquisition && !is_vouched_for (attempt->session, other) ? other
                                                                                             : NULL;
}

/* With that in the archive, a resumed run makes the recording again. */
static gboolean
cast_doubt (
    EcallSession *session, const EcallAcquisition *acquisition, const char *reason, GError **error)
{
  if (!acquisition)
    return TRUE;
  EcallRecord *record = &session->records[acquisition->index];
  g_free (record->doubted);
  record->doubted = g_strdup (reason);
  return ecall_archive_put (session->archive, acquisition, record, error);
}

static const char *
name_verdict (GArray *findings)
{
  static const GstEcallVerdict worst_first[] = { GST_ECALL_VERDICT_FAIL, GST_ECALL_VERDICT_INVALID,
    GST_ECALL_VERDICT_PASS, GST_ECALL_VERDICT_INFO };
  gsize worst = G_N_ELEMENTS (worst_first);

  for (guint i = 0; i < findings->len; i++) {
    const GPtrArray *results = g_array_index (findings, EcallFindings, i).results;
    for (guint k = 0; k < results->len; k++) {
      for (gsize rank = 0; rank < worst; rank++)
        worst =
            gst_ecall_result_get_verdict (results->pdata[k]) == worst_first[rank] ? rank : worst;
    }
  }
  return worst < G_N_ELEMENTS (worst_first) ? gst_ecall_verdict_get_name (worst_first[worst])
                                            : "pending";
}

static void
rest (GCancellable *cancellable)
{
  for (int waited_ms = 0; waited_ms < REST_MS && !g_cancellable_is_cancelled (cancellable);
       waited_ms += 50)
    g_usleep (50 * G_TIME_SPAN_MILLISECOND);
}

/* Readies the bench for another attempt, if one may help. */
static gboolean
remedy (Attempt *attempt, const Mishap *mishap, gboolean *repeats, GError **error)
{
  EcallSession *session = attempt->session;

  *repeats = FALSE;
  if (mishap->kind == MISHAP_NONE || mishap->kind == MISHAP_WRONG_FIELD)
    return TRUE;
  if (mishap->kind == MISHAP_GAP) {
    *repeats = session->is_live && ++attempt->gaps < MAX_ATTEMPTS;
    return TRUE;
  }
  if (++attempt->drops >= (mishap->kind == MISHAP_NOTHING_ARRIVED ? 2 : MAX_ATTEMPTS))
    return TRUE;
  return !ecall_operator_can_redial (session->operator, mishap->kind == MISHAP_CALL_DOWN) ||
      ecall_operator_redial (
          session->operator, attempt->acquisition, mishap->reason, repeats, error);
}

static void
announce_repeat (Attempt *attempt, const Mishap *mishap)
{
  EcallSession *session = attempt->session;
  GstEcallTest *test = ecall_schedule_find_user (session->schedule, attempt->acquisition)->test;

  attempt->attempt++;
  g_free (attempt->repeated);
  attempt->repeated = g_strdup_printf (
      "This is attempt %d. The one before was broken: %s", attempt->attempt, mishap->reason);
  GST_WARNING ("%s: %s", attempt->acquisition->name, attempt->repeated);
  ecall_work_emit (session->work, "retry", test, attempt->attempt, mishap->reason);
  if (session->is_live)
    rest (attempt->cancellable);
}

/* Plays @other again, if this run played it in the arrangement at hand. */
static gboolean
repeat_other (const Attempt *attempt, const EcallAcquisition *other, GError **error)
{
  EcallSession *session = attempt->session;
  Attempt again = *attempt;
  gboolean is_played;

  if (!other || !g_ptr_array_find (session->to_record, other, NULL) ||
      ecall_arrangement_compare (&other->arrangement, &attempt->acquisition->arrangement) != 0)
    return TRUE;
  again.acquisition = other;
  ecall_session_unsettle (session, attempt->acquisition);
  return arrange_and_play (&again, &is_played, error) &&
      (!is_played ||
          ecall_operator_end_test (session->operator, other, again.attempt, "pending", error)) &&
      ecall_session_conclude (session, other, attempt->cancellable, error);
}

static gboolean
try_once (Attempt *attempt, gboolean *repeats, GError **error)
{
  EcallSession *session = attempt->session;
  const EcallAcquisition *acquisition = attempt->acquisition;
  gboolean is_played;

  *repeats = FALSE;
  if (!arrange_and_play (attempt, &is_played, error))
    return FALSE;
  g_autoptr (GArray) findings =
      ecall_session_measure (session, acquisition, attempt->cancellable, error);
  if (!findings)
    return FALSE;
  if (!is_played)
    return ecall_session_publish (session, acquisition, findings, error);

  g_autofree char *fault = g_strdup (record_of (attempt)->fault);
  const Mishap mishap = fault ? (Mishap){ MISHAP_GAP, fault } : find_mishap (session, findings);
  const EcallAcquisition *other = find_other_suspect (attempt, &mishap);
  const gboolean goes_on = (mishap.kind == MISHAP_NONE ||
                               (cast_doubt (session, acquisition, mishap.reason, error) &&
                                   cast_doubt (session, other, mishap.reason, error))) &&
      ecall_operator_end_test (session->operator, acquisition, attempt->attempt,
          fault ? "invalid" : name_verdict (findings), error) &&
      remedy (attempt, &mishap, repeats, error);
  /* What was measured is reported, even if a hook then stops the run. */
  if (!goes_on || !*repeats)
    return ecall_session_publish (session, acquisition, findings, goes_on ? error : NULL) &&
        goes_on;
  announce_repeat (attempt, &mishap);
  return repeat_other (attempt, other, error);
}

gboolean
ecall_session_acquire (
    gpointer acquisition, gpointer session, GCancellable *cancellable, GError **error)
{
  Attempt attempt = { session, acquisition, cancellable, 1 };
  gboolean goes_on = TRUE;

  for (gboolean repeats = TRUE; goes_on && repeats;)
    goes_on = try_once (&attempt, &repeats, error);
  g_free (attempt.repeated);
  return goes_on;
}
