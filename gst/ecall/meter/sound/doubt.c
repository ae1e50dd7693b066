/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "doubt.h"

/* With the code after it, since a pad keeps one sticky event of each name. */
#define EVENT_PREFIX "ecall-doubt-"

static void
clear_doubt (gpointer data)
{
  g_free (((EcallDoubt *) data)->message);
}

GArray *
ecall_doubts_new (void)
{
  GArray *doubts = g_array_new (FALSE, FALSE, sizeof (EcallDoubt));

  g_array_set_clear_func (doubts, clear_doubt);
  return doubts;
}

void
ecall_doubts_take (GArray *doubts, EcallDoubt doubt)
{
  for (guint i = 0; i < doubts->len; i++) {
    if (g_str_equal (g_array_index (doubts, EcallDoubt, i).message, doubt.message)) {
      clear_doubt (&doubt);
      return;
    }
  }
  doubt.code = g_intern_string (doubt.code);
  g_array_append_val (doubts, doubt);
}

void
ecall_doubts_add_all (GArray *doubts, const GArray *more)
{
  for (guint i = 0; i < more->len; i++) {
    EcallDoubt doubt = g_array_index (more, EcallDoubt, i);

    doubt.message = g_strdup (doubt.message);
    ecall_doubts_take (doubts, doubt);
  }
}

void
ecall_doubts_add_words (
    GArray *doubts, const char *name, EcallWordsReading reading, gboolean taken_as_24)
{
  if (reading.certainty == ECALL_WORDS_SURE)
    return;

  char *message = g_strdup_printf (
      "The sample format of %s is ambiguous: it holds either 24-bit samples as arecord -f S24_LE "
      "stores them, or 32-bit samples that are 48 dB quieter. They were read as %s bits. Say which "
      "with sample-format=s24-le or s32-le, as ecallfilesrc takes it, or record with -f S24_3LE.",
      name, taken_as_24 ? "24" : "32");
  ecall_doubts_take (doubts,
      (EcallDoubt){ "ambiguous-format", message,
          reading.certainty == ECALL_WORDS_LIKELY ? ECALL_DOUBT_WARNS
                                                  : ECALL_DOUBT_WITHHOLDS_VERDICT,
          .other_reading_db = taken_as_24 ? -ECALL_WORDS_STEP_DB : ECALL_WORDS_STEP_DB });
}

const char *
ecall_doubts_find_serious (const GArray *doubts)
{
  for (guint i = 0; i < doubts->len; i++)
    if (g_array_index (doubts, EcallDoubt, i).force != ECALL_DOUBT_WARNS)
      return g_array_index (doubts, EcallDoubt, i).message;
  return NULL;
}

const char *
ecall_doubts_find_of_level (const GArray *doubts)
{
  for (guint i = 0; i < doubts->len; i++)
    if (g_array_index (doubts, EcallDoubt, i).other_reading_db < 0)
      return g_array_index (doubts, EcallDoubt, i).message;
  return NULL;
}

GstEvent *
ecall_doubt_to_event (const EcallDoubt *doubt)
{
  g_autofree char *name = g_strconcat (EVENT_PREFIX, doubt->code, NULL);

  return gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY,
      gst_structure_new (name, "message", G_TYPE_STRING, doubt->message, "force", G_TYPE_INT,
          doubt->force, "from-s", G_TYPE_DOUBLE, doubt->from_s, "other-reading-db", G_TYPE_DOUBLE,
          doubt->other_reading_db, NULL));
}

void
ecall_doubts_add_event (GArray *doubts, GstEvent *event)
{
  const GstStructure *structure = gst_event_get_structure (event);
  const char *name = structure ? gst_structure_get_name (structure) : "";
  EcallDoubt doubt = { 0 };

  if (g_str_has_prefix (name, EVENT_PREFIX) &&
      gst_structure_get (structure, "force", G_TYPE_INT, &doubt.force, "from-s", G_TYPE_DOUBLE,
          &doubt.from_s, "other-reading-db", G_TYPE_DOUBLE, &doubt.other_reading_db, "message",
          G_TYPE_STRING, &doubt.message, NULL) &&
      doubt.message) {
    doubt.code = name + strlen (EVENT_PREFIX);
    ecall_doubts_take (doubts, doubt);
  }
}
