/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* json-glib's generator is not used: that of 1.6 writes 1e+20 as "1e+20.0", and
 * gives each point of a curve a line of its own. */
#include "json-write.h"

#include "fields.h"
#include "outcome.h"

#include <gst/ecall/util/number.h>
#include <math.h>

#define SERIES_DIGITS 9

static void write_value (GString *out, const GValue *value, int depth);

static void
write_string (GString *out, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);

  g_string_append_c (out, '"');
  for (const char *c = valid; *c; c++) {
    if (*c == '"' || *c == '\\')
      g_string_append_printf (out, "\\%c", *c);
    else if (*c == '\n')
      g_string_append (out, "\\n");
    else if (g_ascii_iscntrl (*c))
      g_string_append_printf (out, "\\u%04x", *c);
    else
      g_string_append_c (out, *c);
  }
  g_string_append_c (out, '"');
}

/* A double keeps its point, so that it is still one when read. */
static void
write_double (GString *out, double number)
{
  EcallNumber digits = ecall_exact (number);

  if (isfinite (number))
    g_string_append_printf (out, strpbrk (digits.text, ".e") ? "%s" : "%s.0", digits.text);
  else
    g_string_append (out, "null");
}

static void
write_series (GString *out, GBytes *series)
{
  gsize size = 0;
  const double *points = series ? g_bytes_get_data (series, &size) : NULL;

  g_string_append_c (out, '[');
  for (gsize i = 0; i < size / sizeof *points; i++) {
    if (i > 0)
      g_string_append (out, ", ");
    g_string_append (
        out, isfinite (points[i]) ? ecall_rounded (points[i], SERIES_DIGITS).text : "null");
  }
  g_string_append_c (out, ']');
}

static gboolean
is_just_opened (const GString *out)
{
  return strchr ("{[", out->str[out->len - 1]) != NULL;
}

static void
start_item (GString *out, int depth)
{
  g_string_append_printf (out, "%s\n%*s", is_just_opened (out) ? "" : ",", 2 * depth, "");
}

/* Plain values first, so that a reader sees a result's figure before its curves. */
static void
write_members (GString *out, const GstStructure *structure, int depth)
{
  for (int nested = FALSE; structure && nested <= TRUE; nested++) {
    for (int i = 0; i < gst_structure_n_fields (structure); i++) {
      const char *name = gst_structure_nth_field_name (structure, i);
      const GValue *value = gst_structure_get_value (structure, name);

      if (nested != (GST_VALUE_HOLDS_STRUCTURE (value) || GST_VALUE_HOLDS_ARRAY (value)))
        continue;
      start_item (out, depth);
      write_string (out, name);
      g_string_append (out, ": ");
      write_value (out, value, depth);
    }
  }
}

static void
close_bracket (GString *out, char bracket, int depth)
{
  if (!is_just_opened (out))
    g_string_append_printf (out, "\n%*s", 2 * depth, "");
  g_string_append_c (out, bracket);
}

static void
write_object (GString *out, const GstStructure *structure, int depth)
{
  g_string_append_c (out, '{');
  write_members (out, structure, depth + 1);
  close_bracket (out, '}', depth);
}

static void
write_array (GString *out, const GValue *array, int depth)
{
  g_string_append_c (out, '[');
  for (guint i = 0; i < gst_value_array_get_size (array); i++) {
    start_item (out, depth + 1);
    write_value (out, gst_value_array_get_value (array, i), depth + 1);
  }
  close_bracket (out, ']', depth);
}

static void
write_value (GString *out, const GValue *value, int depth)
{
  double number = ecall_value_number (value);

  if (G_VALUE_HOLDS_STRING (value) && g_value_get_string (value)) {
    write_string (out, g_value_get_string (value));
  } else if (G_VALUE_HOLDS_BOOLEAN (value)) {
    g_string_append (out, g_value_get_boolean (value) ? "true" : "false");
  } else if (GST_VALUE_HOLDS_STRUCTURE (value)) {
    write_object (out, gst_value_get_structure (value), depth);
  } else if (GST_VALUE_HOLDS_ARRAY (value)) {
    write_array (out, value, depth);
  } else if (G_VALUE_HOLDS (value, G_TYPE_BYTES)) {
    write_series (out, g_value_get_boxed (value));
  } else if (G_VALUE_HOLDS_DOUBLE (value) || G_VALUE_HOLDS_FLOAT (value) || isnan (number)) {
    write_double (out, number);
  } else {
    g_autofree char *integer = g_strdup_value_contents (value);

    g_string_append (out, integer);
  }
}

static void
set_list (GstStructure *fields, const char *name, const GPtrArray *entries)
{
  gst_structure_remove_field (fields, name);
  ecall_field_ensure_array (fields, name);
  for (guint i = 0; i < entries->len; i++)
    ecall_field_append (fields, name, gst_structure_copy (entries->pdata[i]));
}

void
ecall_json_begin_report (GString *out, const GstStructure *fields, const EcallTally *tally)
{
  g_autoptr (EcallOutcome) outcome = ecall_outcome_new (tally, fields);
  g_autoptr (GstStructure) members = gst_structure_copy (fields);

  ecall_field_set_text (members, "lab-fault", outcome->lab_fault);
  set_list (members, "missing", outcome->missing);
  set_list (members, "deviations", outcome->deviations);
  set_list (members, "warnings", outcome->warnings);
  set_list (members, "unverified", outcome->unverified);
  ecall_field_set_text (members, "decision-rule", "simple-acceptance");
  g_string_append_printf (out, "{\n  \"format\": %d,\n  \"verdict\": \"%s\"",
      ECALL_REPORT_FORMAT_VERSION, gst_ecall_verdict_get_name (outcome->verdict));
  write_members (out, members, 1);
  g_string_append (out, ",\n  \"results\": [");
}

void
ecall_json_add_result (GString *out, const GstEcallResult *result, gboolean is_first)
{
  g_string_append (out, is_first ? "\n    " : ",\n    ");
  write_object (out, gst_ecall_result_get_structure (result), 2);
}

void
ecall_json_end_report (GString *out, const EcallTally *tally)
{
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    if (tally->round_trip[band])
      ecall_json_add_result (out, tally->round_trip[band], FALSE);
  }
  g_string_append (out, ecall_tally_total (tally) > 0 ? "\n  ]\n}\n" : "]\n}\n");
}
