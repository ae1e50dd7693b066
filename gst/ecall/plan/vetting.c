/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vetting.h"

#include <gst/ecall/meter/meter.h>
#include <gst/ecall/plan/archive.h>
#include <gst/ecall/util/text.h>
#include <stdlib.h>

/* Far less than GStreamer's parser takes, so that the two cannot read one text in two ways: no
 * escapes, references, bins or URIs. */
#define NAME "[A-Za-z0-9_-]++"
#define VALUE "(?:\"[^\"'\\\\]*+\"|'[^\"'\\\\]*+'|[^\\s\"'\\\\!]++)"
#define PROPERTIES "(?:[ \\t]++" NAME "[ \\t]*+=[ \\t]*+" VALUE ")*+"
#define CAPS "audio/x-raw(?:[ \\t]*+,[A-Za-z0-9 \\t=,(){}\\[\\]<>+._-]*+)?"
/* One element or caps, and the link after it. */
#define STAGE "\\G\\s*+(?:" CAPS "|(" NAME ")" PROPERTIES ")\\s*+(?:!|\\z)"

/* They change samples or pass them on, and touch nothing else. */
static const char *const filters[] = { "audioamplify", "audiobuffersplit", "audiochebband",
  "audiocheblimit", "audioconvert", "audiodynamic", "audioecho", "audiofirfilter", "audioiirfilter",
  "audioinvert", "audiomixmatrix", "audiopanorama", "audiorate", "audioresample", "audiowsincband",
  "audiowsinclimit", "capsfilter", "capssetter", "equalizer-10bands", "equalizer-3bands",
  "identity", "level", "queue", "volume", NULL };
static const char *const sources[] = { "audiotestsrc", "ecallfilesrc", "filesrc", "p1140src",
  "wavparse", NULL };

static gboolean
is_meter (const char *element)
{
  g_autoptr (GstElementFactory) found = gst_element_factory_find (element);
  g_autoptr (GstPluginFeature) loaded =
      found ? gst_plugin_feature_load (GST_PLUGIN_FEATURE (found)) : NULL;

  return loaded &&
      g_type_is_a (gst_element_factory_get_element_type (GST_ELEMENT_FACTORY (loaded)),
          GST_ECALL_TYPE_METER);
}

/* The first thing in @fragment that may not run, or NULL. */
static char *
find_forbidden (const char *fragment, gboolean is_stimulus)
{
  g_autofree char *text = ecall_plan_expand (fragment, ecall_seats[0], 0);
  g_autoptr (GRegex) stage = g_regex_new (STAGE, 0, 0, NULL);

  for (int at = 0; text[at];) {
    g_autoptr (GMatchInfo) match = NULL;
    if (!g_regex_match_full (stage, text, -1, at, 0, &match, NULL))
      return g_strstrip (g_strdup (text + at));
    g_autofree char *element = g_match_info_fetch (match, 1);
    if (element && *element && !g_strv_contains (filters, element) &&
        !(is_stimulus ? g_strv_contains (sources, element) : is_meter (element)))
      return g_steal_pointer (&element);
    g_match_info_fetch_pos (match, 0, NULL, &at);
  }
  return NULL;
}

gboolean
ecall_is_plain_properties (const char *text)
{
  g_autofree char *spaced = g_strconcat (" ", text, NULL);

  return g_regex_match_simple ("\\A" PROPERTIES "\\s*+\\z", spaced, 0, 0);
}

static char *
find_forbidden_in_test (const EcallPlanEntry *test, gboolean played)
{
  char *found = test->meter ? find_forbidden (test->meter, FALSE) : NULL;

  for (int role = 0; played && !found && role < ECALL_N_OUTPUTS; role++)
    found = test->stimuli[role] ? find_forbidden (test->stimuli[role], TRUE) : NULL;
  if (played && !found && test->baseline_with && !ecall_is_plain_properties (test->baseline_with))
    found = g_strdup (test->baseline_with);
  return found;
}

gboolean
ecall_vet_plan (const EcallPlan *plan, gboolean played, GError **error)
{
  for (guint i = 0; i < plan->entries->len; i++) {
    const EcallPlanEntry *test = plan->entries->pdata[i];
    g_autofree char *forbidden = find_forbidden_in_test (test, played);
    if (forbidden)
      return ecall_text_fail (error, plan->keys->name,
          ecall_key_file_section (plan->keys, test->name)->line,
          "[%s] has \"%s\", but a plan that is stored with a run may use only our meters and plain "
          "filters. Read the plan, and if you trust it, give it with --plan",
          test->name, forbidden);
  }
  return TRUE;
}

/* Sound is only read, unless captures are imported. */
static gboolean
may_be_written (const char *path, gboolean imports)
{
  return !g_file_test (path, G_FILE_TEST_IS_DIR) && (imports || !g_str_has_suffix (path, ".wav"));
}

static gboolean
vet_links_in (const char *folder, const char *part, gboolean imports, GError **error)
{
  g_autofree char *place = g_build_filename (folder, part, NULL);
  g_autofree char *real_folder = realpath (folder, NULL);
  g_autofree char *inside = g_strconcat (real_folder ? real_folder : folder, "/", NULL);
  g_autoptr (GDir) listing = g_dir_open (place, 0, NULL);

  for (const char *name; listing && (name = g_dir_read_name (listing));) {
    g_autofree char *path = g_build_filename (place, name, NULL);
    g_autofree char *target = realpath (path, NULL);
    if (g_file_test (path, G_FILE_TEST_IS_SYMLINK) && may_be_written (path, imports) &&
        !(target && g_str_has_prefix (target, inside)))
      return ecall_text_fail (error, path, 0,
          "this link leads out of the run's folder, and an analysis might write through it. Put a "
          "copy of the file in its place%s",
          imports ? "" : ", or write elsewhere with --out");
  }
  return TRUE;
}

gboolean
ecall_vet_links (const char *folder, gboolean is_in_place, GError **error)
{
  g_autofree char *captures = g_build_filename (folder, ECALL_CAPTURES, NULL);
  const gboolean imports = g_file_test (captures, G_FILE_TEST_IS_DIR);

  return (!is_in_place && !imports) ||
      (vet_links_in (folder, NULL, imports, error) &&
          vet_links_in (folder, ECALL_RECORDINGS, imports, error));
}
