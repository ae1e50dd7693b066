/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "interview.h"

#include <gst/ecall/report/keep.h>
#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>

ECALL_DEBUG_CATEGORY ("ecallpostcrash", "The post-crash test")

/* A script may give the same wrong answer for ever. */
#define MAX_WRONG_ANSWERS 5

#define GRADE_SCALE \
  "How would you judge the effort required to understand words and sentences of your remote " \
  "partner?\n  5 none   4 none to speak of   3 moderate   2 considerable   1 nothing understood\n"

char *
interview_unused_path (const char *dir, const char *stem, const char *ending)
{
  char *path = g_strdup_printf ("%s/%s.%s", dir, stem, ending);

  for (guint n = 2; g_file_test (path, G_FILE_TEST_EXISTS); n++) {
    g_free (path);
    path = g_strdup_printf ("%s/%s-%u.%s", dir, stem, n, ending);
  }
  return path;
}

gboolean
interview_save_report (Interview *interview, EcallWork *work, GError **error)
{
  g_autofree char *path = g_build_filename (interview->out_dir, "report.json", NULL);
  g_autofree char *found = ecall_file_sha256 (path, NULL);
  gboolean is_own = found && g_strcmp0 (found, *interview->saved_sha256) == 0;

  g_clear_object (&interview->report);
  interview->report = crash_judge (interview->call, interview->other_msds, interview->form);
  if ((!is_own && !ecall_report_keep_earlier (interview->out_dir, NULL, work, error)) ||
      !gst_ecall_report_save_all (interview->report, interview->out_dir, error))
    return FALSE;
  g_free (*interview->saved_sha256);
  *interview->saved_sha256 = ecall_file_sha256 (path, NULL);
  return TRUE;
}

/* Asks until the answer is good or blank, or has been wrong too often. FALSE if none comes. */
static gboolean
ask (Form *form, FormItemId id, EcallWork *work)
{
  gboolean is_grade = id == ITEM_SEND_GRADE || id == ITEM_RECEIVE_GRADE;
  g_autofree char *question =
      g_strconcat (is_grade ? GRADE_SCALE : "", form_items[id].question, NULL);

  for (int wrong = 0; wrong < MAX_WRONG_ANSWERS; wrong++) {
    g_autoptr (GError) error = NULL;
    g_autofree char *text =
        ecall_work_ask_text (work, ECALL_TOPIC ("answer", "item", form_items[id].key), question);

    if (!text || form_set (form, id, text, &error))
      return text != NULL;
    ecall_work_notice (work, "%s", error->message);
  }
  ecall_work_notice (
      work, "After %d wrong answers, %s stays open.", MAX_WRONG_ANSWERS, form_items[id].key);
  return TRUE;
}

gboolean
interview_ask_open_items (
    Interview *interview, EcallWork *work, GCancellable *cancellable, GError **error)
{
  g_autofree char *path = interview_unused_path (interview->out_dir, "answers", "ini");
  gboolean is_first = TRUE, has_more = TRUE;

  for (FormItemId id = 0; id < N_ITEMS && has_more; id++) {
    if (!form_is_open (interview->form, id))
      continue;
    if (is_first)
      ecall_work_notice (
          work, "An empty answer leaves an item open. The answers are saved in %s.", path);
    is_first = FALSE;
    ecall_work_progress (work, form_items[id].key,
        CALL_PROGRESS_SHARE + (1 - CALL_PROGRESS_SHARE) * id / N_ITEMS, 0);
    has_more = ask (interview->form, id, work);
    GST_INFO ("%s %s", form_items[id].key,
        form_is_open (interview->form, id) ? "stays open" : "is answered");

    /* The report comes first, so that the caller has the new answer even if the disk is full. */
    g_autofree char *text = form_to_text (interview->form);
    gboolean has_report = interview_save_report (interview, work, error);
    if (!ecall_file_write (path, text, -1, has_report ? error : NULL) || !has_report)
      return FALSE;
  }
  return has_more || !g_cancellable_set_error_if_cancelled (cancellable, error);
}
