/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "departures.h"

#include <gst/ecall/rig/builtin.h>

#define FIRST_RELEASE_SHA256 "5446f54e76e3b221b999647229c493ee5f5cb8e31488168537d527877b5d3d88"
#define SECOND_RELEASE_SHA256 "51e8fea1b36ed7ab5c1425062f68ef984321f2a2c11ab7d95daac46830a595a9"

static gboolean
says_the_same (const char *a, const char *b)
{
  if (!a || !b)
    return a == b;
  g_auto (GStrv) first = g_regex_split_simple ("\\s+", a, 0, 0);
  g_auto (GStrv) second = g_regex_split_simple ("\\s+", b, 0, 0);
  return g_strv_equal ((const char *const *) first, (const char *const *) second);
}

/* The keys that the two sections do not have alike. */
static GStrv
list_changed_keys (const EcallKeySection *a, const EcallKeySection *b)
{
  g_autoptr (GStrvBuilder) keys = g_strv_builder_new ();

  for (guint i = 0; i < a->entries->len; i++) {
    const EcallKeyEntry *entry = a->entries->pdata[i];
    if (!says_the_same (entry->value, ecall_key_section_value (b, entry->key)))
      g_strv_builder_add (keys, entry->key);
  }
  for (guint i = 0; i < b->entries->len; i++) {
    const EcallKeyEntry *entry = b->entries->pdata[i];
    if (!ecall_key_section_entry (a, entry->key))
      g_strv_builder_add (keys, entry->key);
  }
  return g_strv_builder_end (keys);
}

static void
add_to_list (GString *list, const char *heading, const char *name, const char *keys)
{
  g_string_append_printf (list, "%s%s", list->len ? ", " : heading, name);
  if (keys)
    g_string_append_printf (list, " (%s)", keys);
}

char *
ecall_plan_describe_departures (const EcallPlan *plan)
{
  g_autofree char *text = ecall_builtin_text (ECALL_BUILT_IN_PLAN);
  g_autoptr (EcallKeyFile) built_in = ecall_key_file_parse (text, ECALL_BUILT_IN_PLAN, NULL);
  g_autoptr (GString) changed = g_string_new (NULL);
  g_autoptr (GString) added = g_string_new (NULL);
  g_autoptr (GString) left_out = g_string_new (NULL);
  gboolean shares_a_test = FALSE;

  for (guint i = 0; i < plan->keys->sections->len; i++) {
    const EcallKeySection *section = plan->keys->sections->pdata[i];
    const EcallKeySection *twin = ecall_key_file_section (built_in, section->name);
    if (!twin) {
      add_to_list (added, ". Added: ", section->name, NULL);
      continue;
    }
    g_auto (GStrv) keys = list_changed_keys (section, twin);
    g_autofree char *names = g_strjoinv (", ", keys);
    if (*keys)
      add_to_list (changed, ". Changed: ", section->name, names);
  }
  for (guint i = 0; i < built_in->sections->len; i++) {
    const EcallKeySection *section = built_in->sections->pdata[i];
    /* The standard asks for no informative test, and earlier releases had none. */
    if (!ecall_key_section_entry (section, "meter") ||
        ecall_key_section_entry (section, "informative"))
      continue;
    if (ecall_key_file_section (plan->keys, section->name))
      shares_a_test = TRUE;
    else
      add_to_list (left_out, ". Left out: ", section->name, NULL);
  }
  if (!shares_a_test)
    g_string_assign (left_out, ". It has none of the built-in tests");
  if (changed->len + added->len + left_out->len == 0)
    return NULL;
  return g_strconcat (
      "The plan is not the built-in one", changed->str, added->str, left_out->str, ".", NULL);
}

gboolean
ecall_plans_play_alike (const EcallKeyFile *a, const EcallKeyFile *b, const char *test)
{
  static const char *const unheard[] = { "clause", "condition", "informative", "meter", "repeat",
    "title", NULL };
  const EcallKeySection *first = ecall_key_file_section (a, test);
  const EcallKeySection *second = ecall_key_file_section (b, test);
  g_auto (GStrv) keys = first && second ? list_changed_keys (first, second) : NULL;

  for (char **key = keys; key && *key; key++) {
    if (!g_strv_contains (unheard, *key))
      return FALSE;
  }
  return keys != NULL;
}

gboolean
ecall_plan_text_is_built_in (const char *text)
{
  g_autofree char *built_in = ecall_builtin_text (ECALL_BUILT_IN_PLAN);
  g_autofree char *digest = g_compute_checksum_for_string (G_CHECKSUM_SHA256, text, -1);

  return g_str_equal (text, built_in) || g_str_equal (digest, FIRST_RELEASE_SHA256) ||
      g_str_equal (digest, SECOND_RELEASE_SHA256);
}
