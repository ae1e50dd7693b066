/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "labels.h"

#include "describe.h"
#include "fields.h"

#include <math.h>

#define DECIMALS 3
#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_DIGITS "-"

typedef struct {
  const char *ending, *symbol;
  const char *quantity; /* tells apart two names that differ only in their units */
} NamedUnit;

static const NamedUnit units[] = {
  { "-ms", "ms", "time" },
  { "-s", "s", "time" },
  { "-hz", "Hz", "frequency" },
  { "-db", "dB", "level" },
  { "-dbfs", "dBFS", "level" },
  { "-dbpa", "dBPa", "level" },
  { "-dbv", "dBV", "level" },
  { "-dbm0", "dBm0", "level" },
  { "-ppm", "ppm", "rate" },
  { "-percent", "%", "share" },
  { "-m", "m", "distance" },
  { "-bytes", "bytes", "size" },
};

/* Names that their own words do not explain. */
static const char *const phrases[][2] = {
  { "annex-b", "Checks of Annex B" },
  { "assume-alive", "Call vouched for" },
  { "baseline-location", "Baseline recording" },
  { "build-up-ms", "Build-up time" },
  { "category", "Double-talk category (P.340)" },
  { "drift-ppm", "Clock drift" },
  { "estoi", "Extended short-time objective intelligibility (ESTOI)" },
  { "expect-probe", "Closed with a probe" },
  { "fom-s", "From the first burst to the MSD" },
  { "gain-to-speech-db", "Gain against that of speech" },
  { "invalid-code", "Why invalid" },
  { "inverted", "Polarity inverted" },
  { "ivs-pull-rtt-s", "From the first START heard to the acknowledgement" },
  { "ivs-push-rtt-s", "From the first SEND to the acknowledgement" },
  { "msd-hex", "MSD in hexadecimal" },
  { "nearest-lower-hz", "Closest to the lower limit at" },
  { "nearest-upper-hz", "Closest to the upper limit at" },
  { "noise-lead-s", "Noise before the speech" },
  { "noise-only-loss-db", "Loss that the noise alone reads" },
  { "only", "Tests chosen" },
  { "open-gain-db", "Gain of the open path" },
  { "peak-db", "Highest peak, above the noise around it" },
  { "peak-hz", "Frequency of the highest peak" },
  { "psap-pull-rtt-s", "From the PSAP's first START to the MSD" },
  { "psap-push-rtt-s", "From the vehicle's first SEND to the MSD" },
  { "rate", "Sample rate in Hz" },
  { "rate-hz", "Sample rate" },
  { "reference-location", "Reference file" },
  { "residual-dbpa", "Noise left after subtraction" },
  { "residual-effect-db", "Effect of that noise on the rating" },
  { "segments", "Words and sentences" },
  { "sii", "Speech intelligibility index (SII)" },
  { "sim", "Simulator's settings" },
  { "stoi", "Short-time objective intelligibility (STOI)" },
  { "versions", "Redundancy versions" },
};

/* Words that are spelt otherwise, wherever they stand. */
static const char *const words[][2] = {
  { "acks", "acknowledgements" },
  { "fom", "figure of merit" },
  { "hlack", "higher-layer acknowledgement" },
  { "nb", "narrowband" },
  { "rtt", "round-trip time" },
  { "snr", "signal-to-noise ratio" },
};

static const char *const acronyms[] = { "amr", "crc", "css", "era", "estoi", "id", "ims", "ivs",
  "mos", "mrp", "msd", "nc", "oid", "psap", "rlr", "rms", "rtp", "sdp", "sii", "sip", "slr", "stoi",
  "tcl", "uri", "urn", "vin", "vswr", NULL };

static const char *const events[][2] = {
  { "send", "SEND: the vehicle offers its data" },
  { "start", "START: the PSAP asks for the data" },
  { "nack", "NACK: not received yet" },
  { "ack", "ACK: received" },
  { "hlack", "HLACK: higher-layer acknowledgement, by the PSAP's application" },
};

#define LOOK_UP(table, name) look_up (table, G_N_ELEMENTS (table), name)

static const char *
look_up (const char *const table[][2], gsize count, const char *name)
{
  for (gsize i = 0; i < count; i++) {
    if (g_str_equal (table[i][0], name))
      return table[i][1];
  }
  return NULL;
}

const char *
ecall_explain_event (const char *event)
{
  return LOOK_UP (events, event);
}

char *
ecall_label (const char *name)
{
  const char *phrase = LOOK_UP (phrases, name);

  if (phrase || name[strspn (name, NAME_CHARACTERS)] != '\0')
    return g_strdup (phrase ? phrase : name);

  g_auto (GStrv) parts = g_strsplit (name, "-", -1);
  GString *label = g_string_new (NULL);
  for (char **part = parts; *part; part++) {
    const char *word = LOOK_UP (words, *part);
    g_autofree char *capitals =
        g_strv_contains (acronyms, *part) ? g_ascii_strup (*part, -1) : NULL;

    g_string_append (label, part == parts ? "" : " ");
    g_string_append (label, word ? word : capitals ? capitals : *part);
  }
  label->str[0] = g_ascii_toupper (label->str[0]);
  return g_string_free (label, FALSE);
}

/* The settings of a run are text, even where they are numbers. */
static const NamedUnit *
find_unit (const char *name, const char *text)
{
  double number;

  for (gsize i = 0; i < G_N_ELEMENTS (units); i++) {
    if (g_str_has_suffix (name, units[i].ending) && ecall_number_parse (text, &number))
      return &units[i];
  }
  return NULL;
}

static EcallLabelled
label_field (const char *name, const GValue *value)
{
  const double number = ecall_value_number (value);
  g_autofree char *text = isfinite (number) && number != round (number)
      ? g_strdup (ecall_fixed (number, DECIMALS).text)
      : ecall_describe_value (value);
  const NamedUnit *unit = find_unit (name, text);
  g_autofree char *stem = g_strndup (
      name, strlen (name) - (unit && !LOOK_UP (phrases, name) ? strlen (unit->ending) : 0));

  return (
      EcallLabelled){ ecall_label (stem), g_strjoin (" ", text, unit ? unit->symbol : NULL, NULL) };
}

static void
labelled_clear (gpointer data)
{
  g_free (((EcallLabelled *) data)->label);
  g_free (((EcallLabelled *) data)->text);
}

/* Adds to each label that comes twice its quantity, or with @by_name its whole name. */
static void
tell_apart (GArray *list, const GstStructure *fields, gboolean by_name)
{
  g_autoptr (GHashTable) counts = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < list->len; i++) {
    const char *label = g_array_index (list, EcallLabelled, i).label;

    g_hash_table_insert (counts, g_strdup (label),
        GUINT_TO_POINTER (GPOINTER_TO_UINT (g_hash_table_lookup (counts, label)) + 1));
  }
  for (guint i = 0; i < list->len; i++) {
    EcallLabelled *entry = &g_array_index (list, EcallLabelled, i);
    const char *name = gst_structure_nth_field_name (fields, i);
    const NamedUnit *unit = strchr (entry->text, ' ') ? find_unit (name, "0") : NULL;

    if (GPOINTER_TO_UINT (g_hash_table_lookup (counts, entry->label)) > 1 && (by_name || unit)) {
      g_autofree char *label = entry->label;

      entry->label = by_name ? g_strdup_printf ("%s (%s)", label, name)
                             : g_strjoin (" ", label, unit->quantity, NULL);
    }
  }
}

GArray *
ecall_label_fields (const GstStructure *fields)
{
  GArray *list = g_array_new (FALSE, FALSE, sizeof (EcallLabelled));

  g_array_set_clear_func (list, labelled_clear);
  for (int i = 0; fields && i < gst_structure_n_fields (fields); i++) {
    const char *name = gst_structure_nth_field_name (fields, i);
    const EcallLabelled entry = label_field (name, gst_structure_get_value (fields, name));

    g_array_append_val (list, entry);
  }
  tell_apart (list, fields, FALSE);
  tell_apart (list, fields, TRUE);
  return list;
}
