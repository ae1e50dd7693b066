/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SIP messages of a call, through the multipart splitter to the checklist. A line "====" parts
 * them. One that has the tag "ivs" in From belongs to a request of the IVS. */
#include "fuzz.h"

#include <gst/ecall/sip/judge.h>
#include <string.h>

#define SEPARATOR "\n====\n"
#define MAX_MESSAGES 16

static void
check_parts (const SipMessage *message)
{
  g_autofree char *line = sip_message_describe (message);
  gsize total = 0;

  for (guint i = 0; i < message->body->parts->len; i++)
    total += g_bytes_get_size (((const SipPart *) message->body->parts->pdata[i])->content);
  g_assert_cmpuint (total, <=, message->size);
  g_assert_cmpuint (message->body->parts->len, <=, SIP_MAX_PARTS);
  g_assert_true (g_str_is_ascii (line) && !strpbrk (line, "\n\033"));
}

/* Whatever bytes a part has, they come out of a multipart body as they went in. */
static void
check_round_trip (const guint8 *data, gsize size)
{
  g_autoptr (SipDraft) draft = sip_draft_new ();
  g_autoptr (GBytes) sent = g_bytes_new (data, size);
  g_autofree char *type = NULL;

  sip_draft_add_part (draft, SIP_MSD_TYPE, "Content-ID: <a@b>\r\n", data, size);

  g_autoptr (GBytes) joined = sip_draft_join (draft, &type);
  g_autofree char *head = g_strconcat ("Content-Type: ", type, "\r\n", NULL);
  g_autoptr (SipBody) body = sip_body_split (head, joined);
  g_assert_null (body->fault);
  g_assert_cmpuint (body->parts->len, ==, 1);
  g_assert_true (g_bytes_equal (((const SipPart *) body->parts->pdata[0])->content, sent));
}

static void
add_message (SipLog *log, const guint8 *data, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);
  SipMessage *message = sip_message_new (bytes);
  g_autofree char *from = sip_header_get (message->head, "From");
  g_autofree char *tag = sip_value_parameter (from, "tag");

  message->is_from_ivs = sip_same_word (tag, "ivs") == (message->status == 0);
  message->time_s = log->messages->len;
  check_parts (message);
  g_ptr_array_add (log->messages, message);
}

static void
judge (const SipLog *log)
{
  g_autoptr (GstEcallMsdTruth) truth = gst_ecall_msd_truth_new ();
  const SipRules rules = { TRUE, TRUE, { FALSE, SIP_EU_MSD_VERSION, SIP_DEFAULT_TIMEOUT_S }, truth,
    1, 1 };
  g_autoptr (GPtrArray) results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);

  for (guint i = 0; i < log->messages->len; i++)
    sip_judge_message (log, &rules, sip_log_at (log, i), results);
  sip_judge_end (log, &rules, results);
  g_assert_cmpuint (results->len, >, 0);
  for (guint i = 0; i < results->len; i++) {
    g_autoptr (GList) checks = gst_ecall_result_get_checks (results->pdata[i]);

    for (const GList *check = checks; check; check = check->next) {
      const char *found = gst_ecall_check_get_found (check->data);

      g_assert_true (!found || (g_str_is_ascii (found) && !strpbrk (found, "\n\033")));
    }
  }
}

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autoptr (SipLog) log = sip_log_new (1);
  const guint8 *end = data + size;

  check_round_trip (data, size);
  while (data < end && log->messages->len < MAX_MESSAGES) {
    const guint8 *next = memmem (data, end - data, SEPARATOR, strlen (SEPARATOR));

    add_message (log, data, (next ? next : end) - data);
    data = next ? next + strlen (SEPARATOR) : end;
  }
  log->end_s = MAX_MESSAGES;
  log->knows_rtp = size % 2;
  log->steps = SIP_STEP_REQUEST_MSD | SIP_STEP_REQUEST_NONSENSE;
  if (log->messages->len > 0)
    judge (log);
}
