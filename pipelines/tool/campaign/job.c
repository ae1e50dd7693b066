/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "job.h"

#include <unistd.h>

static GParamSpec *
find_property (gpointer job, const char *name)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (job), name);
}

gboolean
job_set_number (gpointer job, const char *name, double value)
{
  GParamSpec *spec = find_property (job, name);
  gboolean is_count = G_IS_PARAM_SPEC_UINT (spec);
  double min = is_count ? G_PARAM_SPEC_UINT (spec)->minimum : G_PARAM_SPEC_DOUBLE (spec)->minimum;
  double max = is_count ? G_PARAM_SPEC_UINT (spec)->maximum : G_PARAM_SPEC_DOUBLE (spec)->maximum;

  if (!(value >= min && value <= max)) {
    tool_error ("--%s takes %.10g to %.10g.", name, min, max);
    return FALSE;
  }
  if (is_count)
    g_object_set (job, name, (guint) value, NULL);
  else
    g_object_set (job, name, value, NULL);
  return TRUE;
}

gboolean
job_set_count (gpointer job, const char *name, const char *text, guint min)
{
  guint max = G_PARAM_SPEC_UINT (find_property (job, name))->maximum;
  g_autofree char *digits = g_strdup (text);
  gint64 value;

  if (!text)
    return TRUE;
  if (g_ascii_string_to_signed (g_strstrip (digits), 10, min, max, &value, NULL))
    return job_set_number (job, name, (double) value);
  tool_error ("--%s takes a whole number from %u to %u, not \"%s\".", name, min, max, text);
  return FALSE;
}

static void
skip_prompt (GstEcallJob *job, const char *request, gpointer unused)
{
  if (gst_ecall_job_wants_text (job))
    return;
  console_clear_line ();
  g_printerr ("%s\n", request);
  gst_ecall_job_answer (job, GST_ECALL_ANSWER_SKIP);
  g_signal_stop_emission_by_name (job, "prompt");
}

void
job_skip_prompts_without_terminal (gpointer job)
{
  if (!isatty (STDIN_FILENO) && !events_are_chosen ())
    g_signal_connect (job, "prompt", G_CALLBACK (skip_prompt), NULL);
}

ToolExit
job_finish (
    GstEcallReport *report, const GError *error, const char *out_dir, gboolean require_complete)
{
  ToolExit status = report ? tool_finish_report (report, NULL, require_complete) : TOOL_EXIT_ERROR;

  if (report && out_dir && !g_error_matches (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE)) {
    g_autofree char *page = g_build_filename (out_dir, "report.html", NULL);
    g_autofree char *name = g_filename_display_name (page);

    g_print ("Report: %s\n", name);
  }
  if (g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    return tool_error ("Interrupted.");
  return error ? tool_error ("%s", error->message) : status;
}

void
job_free_options (const GOptionEntry *entries)
{
  for (const GOptionEntry *entry = entries; entry->long_name; entry++) {
    if (entry->arg == G_OPTION_ARG_STRING || entry->arg == G_OPTION_ARG_FILENAME)
      g_free (*(char **) entry->arg_data);
    else if (entry->arg == G_OPTION_ARG_FILENAME_ARRAY)
      g_strfreev (*(char ***) entry->arg_data);
  }
}
