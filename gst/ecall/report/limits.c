/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "limits.h"

#include "describe.h"
#include "deviation.h"
#include "fields.h"
#include "uncertainty.h"

#include <gst/ecall/util/keyfile.h>
#include <gst/ecall/util/text.h>
#include <math.h>

#define HEAD_SECTION "limits"
#define DEFAULT_NAME "Customer"
#define NOISE_LIMITED "noise-limited"

static gboolean
read_entry (
    GstStructure *rule, const EcallKeyFile *file, const EcallKeyEntry *entry, GError **error)
{
  static const char *const numbers[] = { "min", "max", NULL };
  static const char *const texts[] = { "condition", "check", NULL };
  double number;

  if (g_strv_contains (texts, entry->key) && *entry->value)
    ecall_field_set_text (rule, entry->key, entry->value);
  else if (g_strv_contains (texts, entry->key))
    return ecall_key_entry_fail (error, file, entry, "give it as the report does, or remove it");
  else if (!g_strv_contains (numbers, entry->key))
    return ecall_key_entry_fail (
        error, file, entry, "there is no such key. The keys are min, max, condition and check");
  else if (ecall_number_parse (entry->value, &number))
    ecall_field_set_number (rule, entry->key, number);
  else
    return ecall_key_entry_fail (
        error, file, entry, "expected a number in the figure's unit, and nothing after it");
  return TRUE;
}

/* What follows a colon only tells two sections of one clause apart. */
static GstStructure *
read_rule (
    const EcallKeyFile *file, const EcallKeySection *section, const char *source, GError **error)
{
  g_autoptr (GstStructure) rule = gst_structure_new_empty ("limits");
  g_autofree char *clause = g_strndup (section->name, strcspn (section->name, ":"));

  ecall_field_set_text (rule, "source", source);
  ecall_field_set_text (rule, "section", section->name);
  ecall_field_set_text (rule, "clause", ecall_text_strip (clause));
  for (guint i = 0; i < section->entries->len; i++) {
    if (!read_entry (rule, file, section->entries->pdata[i], error))
      return NULL;
  }

  const double min = ecall_field_number (rule, "min"), max = ecall_field_number (rule, "max");
  if (isnan (min) && isnan (max))
    ecall_text_fail (error, file->name, section->line, "[%s] needs min= or max=", section->name);
  else if (min > max)
    ecall_text_fail (error, file->name, section->line,
        "in [%s], min is above max, so nothing could pass. Swap them", section->name);
  else
    return g_steal_pointer (&rule);
  return NULL;
}

static const char *
read_name (const EcallKeyFile *file, GError **error)
{
  const EcallKeySection *head = ecall_key_file_section (file, HEAD_SECTION);
  const char *name = ecall_key_section_value (head, "name");

  for (guint i = 0; head && i < head->entries->len; i++) {
    const EcallKeyEntry *entry = head->entries->pdata[i];

    if (!g_str_equal (entry->key, "name")) {
      ecall_key_entry_fail (error, file, entry,
          "[" HEAD_SECTION "] has only name=. Put a limit under its clause, as in [8.3.2]");
      return NULL;
    }
  }
  return name && *name ? name : DEFAULT_NAME;
}

EcallLimits *
ecall_limits_load (const char *path, GError **error)
{
  g_autoptr (EcallLimits) limits = g_new0 (EcallLimits, 1);

  limits->rules = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  limits->text = ecall_text_read (path, ECALL_KEY_FILE_MAX_BYTES, error);

  g_autoptr (EcallKeyFile) file =
      limits->text ? ecall_key_file_parse (limits->text, path, error) : NULL;
  const char *name = file ? read_name (file, error) : NULL;
  if (!name)
    return NULL;
  for (guint i = 0; i < file->sections->len; i++) {
    const EcallKeySection *section = file->sections->pdata[i];

    if (g_str_equal (section->name, HEAD_SECTION))
      continue;
    GstStructure *rule = read_rule (file, section, name, error);
    if (!rule)
      return NULL;
    g_ptr_array_add (limits->rules, rule);
  }
  if (limits->rules->len > 0)
    return g_steal_pointer (&limits);
  ecall_text_fail (error, path, 0, "there is no limit. Add a section such as [8.3.2] with max=12");
  return NULL;
}

void
ecall_limits_free (EcallLimits *limits)
{
  g_ptr_array_unref (limits->rules);
  g_free (limits->text);
  g_free (limits);
}

/* A condition is a list, such as "driver seat, repeat 2". Whole items count, so that "driver seat"
 * is not the co-driver's. */
gboolean
ecall_rule_names (const GstStructure *rule, const char *clause, const char *condition)
{
  const char *wanted = ecall_field_text (rule, "condition");
  g_autofree char *part = g_strdup_printf (", %s,", wanted);
  g_autofree char *whole = g_strdup_printf (", %s,", condition ? condition : "");

  return g_ascii_strcasecmp (ecall_field_text (rule, "clause"), clause) == 0 &&
      (!*wanted || strcasestr (whole, part));
}

/* The standard's check of that name, or with none on the headline figure, binding or not. */
static const GstEcallCheck *
find_standard_check (const GstEcallResult *result, const char *name)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    if (!gst_ecall_check_get_source (item->data) &&
        !isnan (gst_ecall_check_get_value (item->data)) &&
        (*name ? g_ascii_strcasecmp (name, ecall_describe_check (item->data)) == 0
               : ecall_checks_headline (result, item->data)))
      return item->data;
  }
  return NULL;
}

static gboolean
is_same_limit (double a, double b)
{
  return a == b || (isnan (a) && isnan (b));
}

static gboolean
has_check (const GstEcallResult *result, const char *name, double min, double max)
{
  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);

  for (const GList *item = checks; item; item = item->next) {
    if (g_str_equal (gst_ecall_check_get_name (item->data), name) &&
        is_same_limit (gst_ecall_check_get_min (item->data), min) &&
        is_same_limit (gst_ecall_check_get_max (item->data), max))
      return TRUE;
  }
  return FALSE;
}

/* A figure that could not prove a pass, or that the bench's noise has set, fails no unit. */
static void
add_check (GstEcallResult *result, const GstStructure *rule, const char *name, double value,
    const char *unit)
{
  const double min = ecall_field_number (rule, "min"), max = ecall_field_number (rule, "max");
  const gboolean ok = !(value < min) && !(value > max);
  const gboolean is_noise = !ok && gst_ecall_result_get_warning (result, NOISE_LIMITED);

  if (is_noise)
    gst_ecall_result_withhold (result,
        "The figure misses the limit of %s, but noise has set it. Lower the noise in the cabin or "
        "on the line, and record again.",
        ecall_field_text (rule, "source"));
  gst_ecall_result_add_check (
      result, name, value, unit, min, max, !gst_ecall_result_get_withheld (result), ok);

  g_autoptr (GList) checks = gst_ecall_result_get_checks (result);
  ecall_field_set_text (g_list_last (checks)->data, "source", ecall_field_text (rule, "source"));
  ecall_uncertainty_mark (result);
}

gboolean
ecall_rule_judge (const GstStructure *rule, GstEcallResult *result)
{
  if (!ecall_rule_names (
          rule, gst_ecall_result_get_clause (result), gst_ecall_result_get_condition (result)))
    return FALSE;
  if (gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_INVALID)
    return TRUE;

  const char *wanted = ecall_field_text (rule, "check");
  const GstEcallCheck *standard = find_standard_check (result, wanted);
  const double min = ecall_field_number (rule, "min"), max = ecall_field_number (rule, "max");
  if (!standard && (*wanted || isnan (gst_ecall_result_get_value (result))))
    return FALSE;

  g_autofree char *title = gst_ecall_result_get_title (result);
  g_autofree char *name = g_strdup_printf ("%s (%s)",
      standard ? ecall_describe_check (standard) : title, ecall_field_text (rule, "source"));
  const char *doubt = ecall_field_text (gst_ecall_result_get_structure (result), ECALL_DOUBT_FIELD);
  if (*doubt)
    gst_ecall_result_set_withheld (result, doubt);
  if (has_check (result, name, min, max))
    return TRUE;
  if (standard && gst_ecall_check_is_binding (standard) &&
      (min < gst_ecall_check_get_min (standard) || max > gst_ecall_check_get_max (standard)))
    gst_ecall_result_add_warning (result, "looser-limit",
        "[%s] of the limits is looser than the standard, whose limit still holds.",
        ecall_field_text (rule, "section"));
  add_check (result, rule, name,
      standard ? gst_ecall_check_get_value (standard) : gst_ecall_result_get_value (result),
      standard ? gst_ecall_check_get_unit (standard) : gst_ecall_result_get_unit (result));
  return TRUE;
}
