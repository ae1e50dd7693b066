/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/ecall/report/report.h>
#include <gst/ecall/util/job.h>

G_BEGIN_DECLS

/**
 * GstEcallPostCrash:
 *
 * Checks the emergency call of a crashed car (UN Regulation 144, EU 2017/79): gets the call, asks
 * the testers for the items that are open, and writes one report to a folder.
 *
 * A live call prompts at each of its two steps, the wait for the MSD and the voice check, and goes
 * on meanwhile. %GST_ECALL_ANSWER_READY ends the step; %GST_ECALL_ANSWER_SKIP leaves that to the
 * modem and the time limits. A cancel hangs up, and what was heard is judged and saved.
 *
 * Each open item is a prompt for a text. An empty text leaves the item open, and
 * %GST_ECALL_ANSWER_SKIP ends the questions.
 *
 * A crash cannot be repeated, so the object keeps its call. Once a run has recorded or read one,
 * later runs only ask and judge again. A report that a run would lose anything of, by replacing
 * it, is first moved to `superseded/N` in the folder.
 */
#define GST_ECALL_TYPE_POST_CRASH (gst_ecall_post_crash_get_type ())
GST_ECALL_API
G_DECLARE_FINAL_TYPE (GstEcallPostCrash, gst_ecall_post_crash, GST_ECALL, POST_CRASH, GstEcallJob)

GST_ECALL_API GstEcallPostCrash *gst_ecall_post_crash_new (void);
GST_ECALL_API void gst_ecall_post_crash_set_msd (GstEcallPostCrash *check, GBytes *msd);
GST_ECALL_API void gst_ecall_post_crash_add_msd (GstEcallPostCrash *check, GBytes *msd);
GST_ECALL_API GstEcallReport *gst_ecall_post_crash_get_report (GstEcallPostCrash *check);

GST_ECALL_API char **gst_ecall_post_crash_list_items (void);
GST_ECALL_API const char *gst_ecall_post_crash_get_question (const char *item);
GST_ECALL_API gboolean gst_ecall_post_crash_set_item (
    GstEcallPostCrash *check, const char *item, const char *text, GError **error);
GST_ECALL_API gboolean gst_ecall_post_crash_load_answers (
    GstEcallPostCrash *check, const char *path, GError **error);
GST_ECALL_API char *gst_ecall_post_crash_format_answers (GstEcallPostCrash *check);

G_END_DECLS
