/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plan.h"

#include <gst/ecall/rig/builtin.h>
#include <gst/ecall/bench/fragment.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <string.h>

#define MAX_NAME_BYTES 60
#define MAX_TIME_S 600
/* The silence that p1140src begins with. */
#define LEAD_IN_S 0.5

typedef struct {
  EcallPlan *plan;
  P1140Band band;
  EcallPlanEntry *test;
  const EcallKeyEntry *entry;
  GError **error;
} PlanReader;

char *
ecall_plan_expand (const char *fragment, const char *seat, double double_talk_offset_ms)
{
  GString *text = g_string_new (fragment);
  g_string_replace (text, "${seat}", seat, 0);
  g_string_replace (text, "${mouth-lead-in-s}",
      ecall_rounded (LEAD_IN_S + double_talk_offset_ms / 1000, 9).text, 0);
  return g_string_free (text, FALSE);
}

static gboolean
refuse (PlanReader *reader, const char *why)
{
  return ecall_key_entry_fail (reader->error, reader->plan->keys, reader->entry, "%s", why);
}

/* A clause of either band stands for its twin in the other. */
static gboolean
read_clause (PlanReader *reader, const char *text)
{
  if (!g_regex_match_simple ("^([0-9]+|[A-Z])(\\.[0-9]+)*$", text, 0, 0))
    return refuse (reader, "expected a clause such as 8.3.2");
  char *clause = reader->test->clause = g_strdup (text);
  if (strchr ("89", clause[0]) && !g_ascii_isdigit (clause[1]))
    clause[0] = reader->band == P1140_BAND_WIDE ? '9' : '8';
  return TRUE;
}

/* @element goes in front of a value that holds only properties. */
static gboolean
read_fragment (PlanReader *reader, const char *element, const char **fragment)
{
  g_autofree char *whole = g_strconcat (element, reader->entry->value, NULL);
  g_autofree char *example = ecall_plan_expand (whole, ecall_seats[0], 0);
  g_autoptr (GError) error = NULL;
  *fragment = reader->entry->value;
  if (!*example)
    return refuse (reader, "expected a gst-launch fragment");
  if (strstr (example, "${"))
    return refuse (reader, "the variables are ${seat} and ${mouth-lead-in-s}");
  return ecall_fragment_check (example, &error) || refuse (reader, error->message);
}

static gboolean
read_roles (PlanReader *reader, gboolean outputs, EcallRoles *roles)
{
  g_auto (GStrv) names = ecall_key_split_list (reader->entry->value);
  gboolean ok = names[0] != NULL;
  for (char **name = names; *name; name++) {
    int role = ecall_role_from_name (*name);
    if (role >= 0 && ecall_role_is_output (role) == outputs)
      *roles |= ECALL_ROLE_BIT (role);
    else if (!outputs && g_ascii_strcasecmp (*name, "inboard-ear") == 0)
      *roles |= ECALL_INBOARD_EAR_BIT;
    else
      ok = FALSE;
  }
  EcallRoles all_outputs = ECALL_ROLE_BIT (ECALL_N_OUTPUTS) - 1;
  g_autofree char *known = ecall_roles_to_string (outputs ? all_outputs : ~all_outputs);
  g_autofree char *why =
      g_strconcat ("the roles are ", known, outputs ? "" : ", inboard-ear", NULL);
  return ok || refuse (reader, why);
}

static gboolean
read_time (PlanReader *reader, double *time_s)
{
  if (ecall_number_parse (reader->entry->value, time_s) && *time_s >= 0 && *time_s <= MAX_TIME_S)
    return TRUE;
  return refuse (reader, "expected seconds from 0 to " G_STRINGIFY (MAX_TIME_S));
}

static gboolean
read_repeat (PlanReader *reader)
{
  if (g_ascii_strcasecmp (reader->entry->value, "seats") == 0)
    reader->test->repeat = ECALL_REPEAT_SEATS;
  else if (g_ascii_strcasecmp (reader->entry->value, "volumes") == 0)
    reader->test->repeat = ECALL_REPEAT_VOLUMES;
  return reader->test->repeat != ECALL_REPEAT_NONE || refuse (reader, "expected seats or volumes");
}

static gboolean
read_key (PlanReader *reader)
{
  EcallPlanEntry *test = reader->test;
  const char *key = reader->entry->key;
  int role = ecall_role_from_name (key);
  if (role >= 0 && ecall_role_is_output (role))
    return read_fragment (reader, "", &test->stimuli[role]);
  if (g_str_equal (key, "meter"))
    return read_fragment (reader, "", &test->meter);
  if (g_str_equal (key, "baseline-with"))
    return read_fragment (reader, "p1140src ", &test->baseline_with);
  if (g_str_equal (key, "clause"))
    return read_clause (reader, reader->entry->value);
  if (g_str_equal (key, "record"))
    return read_roles (reader, FALSE, &test->record);
  if (g_str_equal (key, "optional"))
    return read_roles (reader, TRUE, &test->optional);
  if (g_str_equal (key, "baseline"))
    return read_roles (reader, TRUE, &test->baseline);
  if (g_str_equal (key, "file-reference"))
    return read_roles (reader, TRUE, &test->file_reference);
  if (g_str_equal (key, "probe"))
    return read_roles (reader, TRUE, &test->probe);
  if (g_str_equal (key, "repeat"))
    return read_repeat (reader);
  if (g_str_equal (key, "informative"))
    return ecall_boolean_parse (reader->entry->value, &test->is_informative) ||
        refuse (reader, "expected true or false");
  if (g_str_equal (key, "duration-s"))
    return read_time (reader, &test->duration_s);
  if (g_str_equal (key, "moving-from-s"))
    return read_time (reader, &test->moving_from_s);
  return g_str_equal (key, "title") || g_str_equal (key, "condition") ||
      refuse (reader,
          "a test has no such key. Its keys are clause, title, condition, repeat, mouth, downlink, "
          "noise, duration-s, moving-from-s, baseline, baseline-with, record, optional, "
          "file-reference, probe, informative, meter");
}

static const char *
find_flaw (const EcallPlanEntry *test)
{
  EcallRoles played = 0;
  for (int role = 0; role < ECALL_N_OUTPUTS; role++)
    played |= test->stimuli[role] ? ECALL_ROLE_BIT (role) : 0;
  gsize length = strspn (test->name, G_CSET_a_2_z G_CSET_DIGITS "-");

  if (!g_ascii_isalpha (test->name[0]) || test->name[length] || length > MAX_NAME_BYTES)
    return "a test's name is a letter, then letters, digits and hyphens, " G_STRINGIFY (
        MAX_NAME_BYTES) " at most";
  if (!test->clause || !test->meter || !test->record)
    return "a test needs clause=, record= and meter=";
  if (!(played & ~test->optional) && test->duration_s == 0)
    return "a test needs a stimulus that is not optional, or duration-s=";
  if ((test->baseline | test->optional | test->file_reference | test->probe) & ~played)
    return "baseline=, optional=, file-reference= and probe= take only outputs that the test plays";
  if (test->baseline && !(test->baseline & ~test->optional))
    return "baseline= needs an output that is not optional";
  if (test->file_reference & (test->file_reference - 1))
    return "file-reference= takes one output";
  return NULL;
}

static void
add_entry (PlanReader *reader, const char *name, const char *title)
{
  reader->test = g_new0 (EcallPlanEntry, 1);
  *reader->test = (EcallPlanEntry){ .name = name, .title = title, .moving_from_s = -1 };
  g_ptr_array_add (reader->plan->entries, reader->test);
}

static gboolean
read_test (PlanReader *reader, const EcallKeySection *section)
{
  const char *title = ecall_key_section_value (section, "title");
  add_entry (reader, section->name, title ? title : section->name);
  reader->test->condition = ecall_key_section_value (section, "condition");
  for (guint i = 0; i < section->entries->len; i++) {
    reader->entry = section->entries->pdata[i];
    if (!read_key (reader))
      return FALSE;
  }
  const char *flaw = find_flaw (reader->test);
  return !flaw ||
      ecall_text_fail (reader->error, reader->plan->keys->name, section->line, "%s", flaw);
}

static gboolean
read_section (PlanReader *reader, const EcallKeySection *section)
{
  gboolean is_head = g_str_equal (section->name, "plan");
  if (!is_head && !g_str_equal (section->name, "further-study"))
    return read_test (reader, section);

  for (guint i = 0; i < section->entries->len; i++) {
    reader->entry = section->entries->pdata[i];
    if (is_head && !g_str_equal (reader->entry->key, "title"))
      return refuse (reader, "[plan] has one key, title");
    if (is_head) {
      reader->plan->title = reader->entry->value;
      continue;
    }
    g_autofree char *clause = g_ascii_strup (reader->entry->key, -1);
    add_entry (reader, reader->entry->key, reader->entry->value);
    if (!read_clause (reader, clause))
      return FALSE;
  }
  return TRUE;
}

static void
entry_free (gpointer data)
{
  EcallPlanEntry *entry = data;
  g_free (entry->clause);
  g_free (entry);
}

EcallPlan *
ecall_plan_load (const char *path, P1140Band band, GError **error)
{
  g_autofree char *text = path ? ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, error)
                               : ecall_builtin_text (ECALL_BUILT_IN_PLAN);
  EcallKeyFile *keys = text ? ecall_key_file_parse (text, path ? path : "p1140.plan", error) : NULL;
  if (!keys)
    return NULL;

  g_autoptr (EcallPlan) plan = g_new0 (EcallPlan, 1);
  *plan = (EcallPlan){ keys, "Test plan", g_ptr_array_new_with_free_func (entry_free) };
  PlanReader reader = { .plan = plan, .band = band, .error = error };
  for (guint i = 0; i < keys->sections->len; i++) {
    if (!read_section (&reader, keys->sections->pdata[i]))
      return NULL;
  }
  if (plan->entries->len > 0)
    return g_steal_pointer (&plan);
  ecall_text_fail (error, keys->name, 0, "the plan has no tests. Each is a [section]");
  return NULL;
}

void
ecall_plan_free (EcallPlan *plan)
{
  g_ptr_array_unref (plan->entries);
  ecall_key_file_free (plan->keys);
  g_free (plan);
}
