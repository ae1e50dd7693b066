/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memo.h"

struct P1140Memo {
  char name[40];
  GMutex lock;
  GHashTable *entries;
};

typedef struct {
  gpointer value;
  GDestroyNotify free_value;
} Entry;

static void
free_entry (gpointer data)
{
  Entry *entry = data;

  if (entry->free_value)
    entry->free_value (entry->value);
  g_free (entry);
}

P1140Memo *
p1140_memo_new (void)
{
  static gint last_serial;
  P1140Memo *memo = g_new (P1140Memo, 1);

  /* The library and the plugin each have a copy of the counter. */
  g_snprintf (memo->name, sizeof memo->name, "%p.%d", (void *) &last_serial,
      g_atomic_int_add (&last_serial, 1));
  g_mutex_init (&memo->lock);
  memo->entries = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, free_entry);
  return memo;
}

void
p1140_memo_free (P1140Memo *memo)
{
  g_hash_table_unref (memo->entries);
  g_mutex_clear (&memo->lock);
  g_free (memo);
}

const char *
p1140_memo_get_name (const P1140Memo *memo)
{
  return memo->name;
}

gconstpointer
p1140_memo_find (P1140Memo *memo, const char *key)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&memo->lock);
  const Entry *entry = g_hash_table_lookup (memo->entries, key);

  return entry ? entry->value : NULL;
}

gconstpointer
p1140_memo_keep (P1140Memo *memo, const char *key, gpointer value, GDestroyNotify free_value)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&memo->lock);
  Entry *entry = g_hash_table_lookup (memo->entries, key);

  if (entry) {
    /* Another thread was quicker, and may be using its own. */
    if (free_value)
      free_value (value);
    return entry->value;
  }
  entry = g_new (Entry, 1);
  *entry = (Entry){ value, free_value };
  g_hash_table_insert (memo->entries, g_strdup (key), entry);
  return value;
}
