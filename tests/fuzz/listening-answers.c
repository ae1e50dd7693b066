/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answers to a listening test. */
#include "fuzz.h"

#include <gst/ecall/listening/answers.h>

#define N_EXAMPLES 3

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autofree char *text = fuzz_text (data, size);
  g_autoptr (EcallListenerAnswers) answers = ecall_listener_answers_new ("t-1", N_EXAMPLES);
  GError *error = NULL;

  if (!text ||
      !fuzz_accepted (ecall_listener_answers_parse (answers, text, "input", &error), &error))
    return;
  g_assert_true (answers->rows->len <= N_EXAMPLES * g_hash_table_size (answers->listeners));
  for (guint i = 0; i < answers->rows->len; i++) {
    const EcallListenerAnswer *answer = &g_array_index (answers->rows, EcallListenerAnswer, i);

    g_assert_true (answer->example < N_EXAMPLES && answer->grade != 0);
    g_assert_true (answer->grade >= ECALL_UNANSWERED && answer->grade <= ECALL_BEST_GRADE);
    g_assert_true (answer->decision < ECALL_N_DECISIONS);
    g_assert_true (answer->verification < ECALL_N_VERIFICATIONS);
  }
}
