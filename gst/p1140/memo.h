/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What has been worked out from one channel's samples, kept so that no test and no later meter on
 * the same samples works it out again. Several threads may share one. */
#pragma once

#include <glib.h>

typedef struct P1140Memo P1140Memo;

P1140Memo *p1140_memo_new (void);
void p1140_memo_free (P1140Memo *memo);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (P1140Memo, p1140_memo_free)

/* No two memos ever have the same: it stands for the samples in another memo's keys. */
const char *p1140_memo_get_name (const P1140Memo *memo);

/* NULL if it is not there. */
gconstpointer p1140_memo_find (P1140Memo *memo, const char *key);

/* Takes @value, unless @free_value is NULL, and returns what is now kept under @key. That lasts as
 * long as the memo. */
gconstpointer p1140_memo_keep (
    P1140Memo *memo, const char *key, gpointer value, GDestroyNotify free_value);
