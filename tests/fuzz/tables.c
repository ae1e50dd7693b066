/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The import of the modem's tables. A whole table file is too long to find by chance, so an input
 * that starts with "+" is read ahead of a good file, and one that starts with "=" changes values in
 * that file: four bytes each, for the place and the value. The modem must run on what is accepted.
 */
#include "fuzz.h"

#include <gst/ecall/tables/tables.h>
#include <inband/modem.h>

#define CALL_FRAMES 200

static void
append_array (GString *text, const char *name, const gint16 *values, gsize size)
{
  g_string_append_printf (text, "\nconst short %s[] = {", name);
  for (gsize i = 0; i < size / sizeof *values; i++)
    g_string_append_printf (text, "%d,", values[i]);
  g_string_append (text, "};");
}

static char *
write_file (const guint8 *changes, gsize size)
{
  g_autofree InbandTables *tables = g_new (InbandTables, 1);
  GString *text = g_string_new (NULL);

  inband_tables_stand_in (tables);
  for (gsize i = 0; i + 4 <= size; i += 4) {
    gsize place = (gsize) (changes[i] << 8 | changes[i + 1]) % (sizeof *tables / sizeof (gint16));

    memcpy ((gint16 *) tables + place, changes + i + 2, sizeof (gint16));
  }
  append_array (text, "scramblingSeq", tables->scrambler, sizeof tables->scrambler);
  append_array (text, "interleaverSeq", tables->interleaver, sizeof tables->interleaver);
  append_array (text, "redVerIndex", (const gint16 *) tables->versions, sizeof tables->versions);
  append_array (text, "m8smp_ulPulse", tables->pulses[1], sizeof tables->pulses[1]);
  append_array (text, "m4smp_ulPulse", tables->pulses[0], sizeof tables->pulses[0] / 2);
  append_array (text, "dlPcmData", (const gint16 *) tables->codewords, sizeof tables->codewords);
  return g_string_free (text, FALSE);
}

static void
run_call (const InbandTables *tables)
{
  const InbandSettings settings = inband_settings_default ();
  const guint8 msd[INBAND_PAYLOAD_BYTES] = { 3 };
  InbandIvs *ivs = inband_ivs_new (&settings, tables, msd);
  InbandPsap *psap = inband_psap_new (&settings, tables);
  gint16 line[INBAND_FRAME_SAMPLES] = { 0 };

  g_assert_true (ivs && psap);
  for (int i = 0; i < CALL_FRAMES; i++) {
    inband_psap_process (psap, line, line);
    inband_ivs_process (ivs, line, line);
  }
  inband_ivs_free (ivs);
  inband_psap_free (psap);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  static char *good_file;
  gboolean changes_values = size > 0 && data[0] == '=';
  GString *text = changes_values ? g_string_new (NULL) : g_string_new_len ((char *) data, size);
  GError *error = NULL;

  if (!good_file)
    good_file = write_file (NULL, 0);
  if (changes_values) {
    g_autofree char *changed = write_file (data + 1, size - 1);
    g_string_append (text, changed);
  } else if (size > 0 && data[0] == '+') {
    g_string_append (g_string_erase (text, 0, 1), good_file);
  }

  g_autoptr (GBytes) bytes = g_string_free_to_bytes (text);
  g_autoptr (EcallTables) tables = ecall_tables_parse (bytes, "input", &error);
  if (fuzz_accepted (tables != NULL, &error) && changes_values)
    run_call (&tables->tables);
}
