/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "outcome.h"

#include "cover.h"
#include "describe.h"
#include "deviation.h"
#include "fields.h"

#define NOT_RUN "not-run"
#define WITHHELD "withheld"

static void
add_missing (EcallOutcome *outcome, const char *kind, const GstStructure *test)
{
  static const char *const names[] = { "clause", "title", "reason" };
  GstStructure *entry = gst_structure_new ("missing", "kind", G_TYPE_STRING, kind, NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    ecall_field_set_text (entry, names[i], ecall_field_text (test, names[i]));
  g_ptr_array_add (outcome->missing, entry);
}

static int
compare_missing (gconstpointer a, gconstpointer b)
{
  return ecall_compare_clauses (ecall_field_text (*(GstStructure *const *) a, "clause"),
      ecall_field_text (*(GstStructure *const *) b, "clause"));
}

/* A customer's limit that no result met with is as missing as a test that was not run. */
static GList *
list_unused_limits (const GstStructure *fields)
{
  g_autoptr (GList) rules = ecall_field_list (fields, "limits");
  GList *unused = NULL;

  for (const GList *item = rules; item; item = item->next) {
    g_autofree char *title = g_strdup_printf ("Limit [%s] of %s",
        ecall_field_text (item->data, "section"), ecall_field_text (item->data, "source"));

    if (!ecall_field_flag (item->data, "applied"))
      unused = g_list_prepend (unused,
          gst_structure_new ("test", "clause", G_TYPE_STRING,
              ecall_field_text (item->data, "clause"), "title", G_TYPE_STRING, title, "reason",
              G_TYPE_STRING, "No result has this clause, condition and check.", NULL));
  }
  return g_list_reverse (unused);
}

/* Returns how many of them were not run. */
static guint
list_missing (EcallOutcome *outcome, const EcallTally *tally, const GstStructure *fields)
{
  g_autoptr (GList) not_run = ecall_field_list (fields, "not-run");
  g_autolist (GstStructure) lost = g_list_concat (
      ecall_tally_list_lost_round_trips (tally, not_run), list_unused_limits (fields));
  g_autolist (GstStructure) withheld = ecall_tally_list_withheld (tally);

  for (const GList *item = withheld; item; item = item->next)
    add_missing (outcome, WITHHELD, item->data);
  for (const GList *item = not_run; item; item = item->next)
    add_missing (outcome, NOT_RUN, item->data);
  for (const GList *item = lost; item; item = item->next)
    add_missing (outcome, NOT_RUN, item->data);
  g_ptr_array_sort (outcome->missing, compare_missing); /* stable */
  return g_list_length (not_run) + g_list_length (lost);
}

/* A saved report states the deviations that came from its warnings, so each may come twice. */
static void
add_deviation (EcallOutcome *outcome, GHashTable *seen, const char *code, const char *message)
{
  if (g_hash_table_add (seen, g_strjoin ("\n", code, message, NULL)))
    g_ptr_array_add (outcome->deviations,
        gst_structure_new (
            "deviations", "code", G_TYPE_STRING, code, "message", G_TYPE_STRING, message, NULL));
}

static void
list_deviations (EcallOutcome *outcome, const EcallTally *tally, const GstStructure *fields)
{
  g_autoptr (GList) stated = ecall_field_list (fields, "deviations");
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autofree char *unreported = ecall_cover_describe_unreported (fields);

  for (const GList *item = stated; item; item = item->next) {
    const char *code = ecall_field_text (item->data, "code");

    /* That one is worked out again, since a note may have been added. */
    if (!g_str_equal (code, ECALL_UNREPORTED_CODE) ||
        !gst_structure_has_field (fields, "to-report"))
      add_deviation (outcome, seen, code, ecall_field_text (item->data, "message"));
  }
  for (const GList *code = tally->deviation_codes; code; code = code->next)
    add_deviation (outcome, seen, code->data, ecall_deviation_of_warning (code->data));
  if (unreported)
    add_deviation (outcome, seen, ECALL_UNREPORTED_CODE, unreported);
}

static void
list_unverified (EcallOutcome *outcome, const EcallTally *tally)
{
  for (const EcallUnverifiedMethod *method = ecall_unverified_methods; method->bit; method++) {
    if (tally->unverified & method->bit)
      g_ptr_array_add (outcome->unverified,
          gst_structure_new ("unverified", "code", G_TYPE_STRING, method->code, "message",
              G_TYPE_STRING, method->message, NULL));
  }
}

static GstEcallVerdict
judge (const EcallTally *tally, gboolean has_error, gboolean lacks_any)
{
  if (tally->counts[ECALL_COUNT_FAILED] > 0)
    return GST_ECALL_VERDICT_FAIL;
  if (tally->counts[ECALL_COUNT_INVALID] > 0 || tally->counts[ECALL_COUNT_LAB_FAILED] > 0 ||
      has_error || ecall_tally_total (tally) == 0)
    return GST_ECALL_VERDICT_INVALID;
  return tally->counts[ECALL_COUNT_PASSED] > 0 && !lacks_any ? GST_ECALL_VERDICT_PASS
                                                             : GST_ECALL_VERDICT_INFO;
}

static char *
describe_counts (const EcallTally *tally, gboolean has_error, guint n_not_run)
{
  static const char *const words[ECALL_N_COUNTS] = {
    [ECALL_COUNT_FAILED] = "failed",
    [ECALL_COUNT_LAB_FAILED] = "failed by the lab",
    [ECALL_COUNT_INVALID] = "invalid",
    [ECALL_COUNT_PASSED] = "passed",
    [ECALL_COUNT_INFO] = "for information",
    [ECALL_COUNT_WITHHELD] = "withheld",
  };
  GString *text = g_string_new (NULL);

  for (int i = 0; i < ECALL_N_COUNTS; i++) {
    if (tally->counts[i] > 0)
      g_string_append_printf (text, "%s%u %s", text->len ? ", " : "", tally->counts[i], words[i]);
  }
  if (text->len == 0)
    g_string_append (text, "nothing was measured");
  if (has_error)
    g_string_append (text, ", run incomplete");
  if (n_not_run > 0)
    g_string_append_printf (text, ", %u not run", n_not_run);
  return g_string_free (text, FALSE);
}

EcallOutcome *
ecall_outcome_new (const EcallTally *tally, const GstStructure *fields)
{
  EcallOutcome *outcome = g_new0 (EcallOutcome, 1);
  g_autoptr (GList) errors = ecall_field_list (fields, "errors");

  outcome->missing = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  outcome->deviations = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  outcome->warnings = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  outcome->unverified = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  guint n_not_run = list_missing (outcome, tally, fields);
  list_deviations (outcome, tally, fields);
  list_unverified (outcome, tally);
  ecall_cover_warn_of_age (fields, outcome->warnings);

  outcome->verdict = judge (tally, errors != NULL, outcome->missing->len > 0);
  outcome->is_incomplete = outcome->verdict == GST_ECALL_VERDICT_INFO && outcome->missing->len > 0;
  outcome->heading =
      outcome->is_incomplete ? "INCOMPLETE" : ecall_describe_verdict (outcome->verdict);
  outcome->lab_fault = tally->counts[ECALL_COUNT_LAB_FAILED] > 0 ? ECALL_LAB_FAULT_TEXT : NULL;
  outcome->counts = describe_counts (tally, errors != NULL, n_not_run);
  return outcome;
}

void
ecall_outcome_free (EcallOutcome *outcome)
{
  g_ptr_array_unref (outcome->missing);
  g_ptr_array_unref (outcome->deviations);
  g_ptr_array_unref (outcome->warnings);
  g_ptr_array_unref (outcome->unverified);
  g_free (outcome->counts);
  g_free (outcome);
}

gboolean
ecall_missing_is_not_run (const GstStructure *entry)
{
  return g_str_equal (ecall_field_text (entry, "kind"), NOT_RUN);
}

gboolean
ecall_outcome_is_accepted (const EcallOutcome *outcome, gboolean require_complete)
{
  return outcome->verdict < GST_ECALL_VERDICT_INVALID &&
      (!require_complete || (outcome->missing->len == 0 && outcome->deviations->len == 0));
}

char *
ecall_outcome_describe (const EcallOutcome *outcome)
{
  GString *text = g_string_new (NULL);

  g_string_printf (text, "%s: %s", outcome->heading, outcome->counts);
  for (guint i = 0; i < outcome->deviations->len; i++)
    g_string_append_printf (text, "%s%s", i == 0 ? "; deviations: " : ", ",
        ecall_field_text (outcome->deviations->pdata[i], "code"));
  return g_string_free (text, FALSE);
}
