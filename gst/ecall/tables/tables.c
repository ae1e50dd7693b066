/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tables.h"

#include "carray.h"

#include <gst/ecall/util/debug.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/text.h>
#include <inband/signals.h>
#include <string.h>

ECALL_DEBUG_CATEGORY ("ecalltables", "The modem's tables")

/* That this array is the end of a sync frame is unverified. */
#define SYNC_ARRAY_SAMPLES 1600

/* A kept reading is one more array, so it goes wherever the file is copied. */
#define READING_ARRAY "gstEcallReading"
#define READING_HEAD \
  "\n\n/* Added by \"gst-ecall tables keep\". */\nconst short " READING_ARRAY "[] = "

typedef struct {
  const char *text, *file;
  EcallTables *out;
  GError **error;
} Rom;

static EcallTables *
tables_new (void)
{
  EcallTables *self = g_new0 (EcallTables, 1);

  inband_tables_stand_in (&self->tables);
  self->stand_in = TRUE;
  self->differences = g_ptr_array_new_with_free_func (g_free);
  self->absent = g_ptr_array_new ();
  return self;
}

void
ecall_tables_free (EcallTables *tables)
{
  g_ptr_array_unref (tables->differences);
  g_ptr_array_unref (tables->absent);
  g_free (tables->path);
  g_free (tables);
}

static gsize
bytes_of (CArrayShape shape)
{
  return (gsize) shape.rows * shape.columns * sizeof (gint16);
}

static gboolean
read_required (const Rom *rom, CArrayShape shape, gint16 *values)
{
  g_autofree gint16 *stand_in = g_memdup2 (values, bytes_of (shape));
  CArrayOutcome outcome = ecall_c_array_read (rom->text, rom->file, shape, values, rom->error);

  if (outcome == C_ARRAY_ABSENT)
    return ecall_text_fail (rom->error, rom->file, 0,
        "there is no array %s. Give the ROM file (ecall_rom.c) from the code of TS 26.268.",
        shape.name);
  if (memcmp (values, stand_in, bytes_of (shape)) != 0)
    rom->out->stand_in = FALSE;
  return outcome == C_ARRAY_READ;
}

static CArrayOutcome
read_optional (const Rom *rom, CArrayShape shape, gint16 *values)
{
  CArrayOutcome outcome = ecall_c_array_read (rom->text, rom->file, shape, values, rom->error);

  if (outcome == C_ARRAY_ABSENT)
    g_ptr_array_add (rom->out->absent, (gpointer) shape.name);
  return outcome;
}

/* Reads over the built-in `values`, and notes how they changed. */
static gboolean
read_and_compare (const Rom *rom, CArrayShape shape, gint16 *values, const char *consequence)
{
  g_autofree gint16 *built_in = g_memdup2 (values, bytes_of (shape));
  int total = shape.rows * shape.columns, different = 0, first = 0;

  if (read_optional (rom, shape, values) == C_ARRAY_DAMAGED)
    return FALSE;
  for (int i = 0; i < total; i++)
    if (values[i] != built_in[i] && different++ == 0)
      first = i;
  if (different > 0)
    g_ptr_array_add (rom->out->differences,
        g_strdup_printf ("%s differs in %d of %d values, first at index %d (%d, built in %d). %s",
            shape.name, different, total, first, values[first], built_in[first], consequence));
  return TRUE;
}

static gboolean
read_waveforms (const Rom *rom)
{
  static const char used[] = "The modem uses the file's.";
  InbandTables *tables = &rom->out->tables;

  return read_and_compare (rom,
             (CArrayShape){ INBAND_ARRAY_FAST_PULSE, 1, inband_slot_samples (INBAND_MODE_FAST) },
             tables->pulses[INBAND_MODE_FAST], used) &&
      read_and_compare (rom,
          (CArrayShape){ INBAND_ARRAY_ROBUST_PULSE, 1, inband_slot_samples (INBAND_MODE_ROBUST) },
          tables->pulses[INBAND_MODE_ROBUST], used) &&
      read_and_compare (rom,
          (CArrayShape){ INBAND_ARRAY_CODEWORDS, INBAND_CODEWORDS, INBAND_CODEWORD_SAMPLES },
          (gint16 *) tables->codewords, used);
}

static gboolean
compare_sync_frames (const Rom *rom)
{
  static const char unused[] = "The modem keeps its own.";
  gint16 fast[INBAND_SYNC_SAMPLES], robust[INBAND_SYNC_SAMPLES];

  inband_sync_render (INBAND_MODE_FAST, FALSE, fast);
  inband_sync_render (INBAND_MODE_ROBUST, FALSE, robust);
  return read_and_compare (rom, (CArrayShape){ "wakeupSin500", 1, 16 }, fast, unused) &&
      read_and_compare (rom, (CArrayShape){ "wakeupSin800", 1, 10 }, robust, unused) &&
      read_and_compare (rom, (CArrayShape){ "syncFrame", 1, SYNC_ARRAY_SAMPLES },
          fast + INBAND_SYNC_SAMPLES - SYNC_ARRAY_SAMPLES, unused);
}

/* Either end may come first. */
static gboolean
check_crc (const Rom *rom)
{
  gint16 terms[INBAND_CRC_BITS + 1];
  CArrayShape shape = { "crcPolynomial", 1, G_N_ELEMENTS (terms) };
  CArrayOutcome outcome = read_optional (rom, shape, terms);
  gboolean rising = TRUE, falling = TRUE;

  if (outcome != C_ARRAY_READ)
    return outcome == C_ARRAY_ABSENT;
  for (int i = 0; i <= INBAND_CRC_BITS; i++) {
    int term = (int) (INBAND_CRC_POLYNOMIAL >> i & 1);

    rising &= terms[i] == term;
    falling &= terms[INBAND_CRC_BITS - i] == term;
  }
  return rising || falling ||
      ecall_text_fail (rom->error, rom->file, 0,
          "%s differs from this modem's, 0x%X, so no MSD could pass the CRC. If the file is "
          "unchanged, please report this as a fault of gst-ecall.",
          shape.name, INBAND_CRC_POLYNOMIAL);
}

static gboolean
check_values (const Rom *rom)
{
  InbandTablesFault fault;

  if (inband_tables_check (&rom->out->tables, &fault))
    return TRUE;

  g_autofree char *place = fault.index < 0 ? g_strdup (fault.array)
                                           : g_strdup_printf ("%s[%d]", fault.array, fault.index);

  return ecall_text_fail (
      rom->error, rom->file, 0, "%s %s. Use an unchanged copy of the file.", place, fault.problem);
}

static gboolean
read_reading (const Rom *rom)
{
  gint16 ways[READING_PARTS] = { READING_OPEN };

  if (ecall_c_array_read (rom->text, rom->file, (CArrayShape){ READING_ARRAY, 1, READING_PARTS },
          ways, rom->error) == C_ARRAY_DAMAGED)
    return FALSE;
  for (ReadingPart part = 0; part < READING_PARTS; part++) {
    if (ways[part] < READING_OPEN || ways[part] > READING_OTHER)
      return ecall_text_fail (rom->error, rom->file, 0,
          READING_ARRAY "[%d] is not 0 to 2. Use an unchanged copy of the file.", part);
    rom->out->reading.ways[part] = (ReadingWay) ways[part];
  }
  reading_apply (&rom->out->tables, (TablesReading){ { READING_OPEN } }, rom->out->reading);
  return TRUE;
}

/* TS 26.267 has every even version carry the whole MSD and its CRC. NULL if they do. */
static char *
describe_short_version (const InbandTables *tables)
{
  for (int version = 0; version < INBAND_VERSIONS; version += 2) {
    gboolean sent[INBAND_CODED_BITS] = { FALSE };
    int missing = 0;

    for (int i = 0; i < INBAND_VERSION_BITS; i++)
      sent[tables->versions[version][i]] = TRUE;
    for (int i = 0; i < INBAND_BLOCK_BITS; i++)
      missing += !sent[i];
    if (missing > 0)
      return g_strdup_printf (
          "%s lacks %d of the %d bits of the MSD and its CRC in version %d, but "
          "every even version has them all. Use an unchanged copy of the file.",
          INBAND_ARRAY_VERSIONS, missing, INBAND_BLOCK_BITS, version);
  }
  return NULL;
}

static char *
decode_source (GBytes *bytes, const char *name, GError **error)
{
  gsize size;
  const char *data = g_bytes_get_data (bytes, &size);

  if (size >= 4 && memcmp (data, "PK\3\4", 4) == 0) {
    ecall_text_fail (error, name, 0, "this is a ZIP archive. Unpack it, and give its ecall_rom.c.");
    return NULL;
  }
  return ecall_text_decode (data, size, name, error);
}

EcallTables *
ecall_tables_parse (GBytes *bytes, const char *name, GError **error)
{
  g_autofree char *text = decode_source (bytes, name, error);

  if (!text)
    return NULL;
  ecall_c_source_clean (text);

  g_autoptr (EcallTables) self = tables_new ();
  InbandTables *tables = &self->tables;
  const Rom rom = { text, name, self, error };

  if (!read_required (
          &rom, (CArrayShape){ INBAND_ARRAY_SCRAMBLER, 1, INBAND_BLOCK_BITS }, tables->scrambler) ||
      !read_required (&rom, (CArrayShape){ INBAND_ARRAY_INTERLEAVER, 1, INBAND_BLOCK_BITS },
          tables->interleaver) ||
      !read_required (&rom,
          (CArrayShape){ INBAND_ARRAY_VERSIONS, INBAND_VERSIONS, INBAND_VERSION_BITS },
          (gint16 *) tables->versions) ||
      !check_crc (&rom) || !read_waveforms (&rom) || !compare_sync_frames (&rom) ||
      !check_values (&rom) || !read_reading (&rom))
    return NULL;

  /* Only an import refuses this: a copy that was stored with the fault must still open. */
  char *short_version = describe_short_version (tables);

  if (short_version)
    g_ptr_array_add (self->differences, short_version);
  GST_INFO ("using the tables of %s", name);
  self->path = g_strdup (name);
  return g_steal_pointer (&self);
}

char *
ecall_tables_stored_path (void)
{
  return g_build_filename (g_get_user_data_dir (), "gst-ecall", "ecall_rom.c", NULL);
}

static EcallTables *
read_file (const char *path, GError **error)
{
  g_autoptr (GBytes) bytes = ecall_file_read (path, ECALL_TABLES_MAX_BYTES, error);

  return bytes ? ecall_tables_parse (bytes, path, error) : NULL;
}

EcallTables *
ecall_tables_load (const char *path, GError **error)
{
  if (path)
    return read_file (path, error);

  g_autofree char *stored = ecall_tables_stored_path ();

  if (!g_file_test (stored, G_FILE_TEST_EXISTS)) {
    GST_INFO ("there is no %s: using the stand-in tables", stored);
    return tables_new ();
  }

  EcallTables *tables = read_file (stored, error);

  if (!tables)
    g_prefix_error (
        error, "The imported tables are damaged; run \"gst-ecall tables import\" again. ");
  return tables;
}

EcallTables *
ecall_tables_import (const char *path, GError **error)
{
  g_autofree char *stored = ecall_tables_stored_path ();
  g_autofree char *folder = g_path_get_dirname (stored);
  g_autoptr (GBytes) bytes = ecall_file_read (path, ECALL_TABLES_MAX_BYTES, error);
  g_autoptr (EcallTables) tables = bytes ? ecall_tables_parse (bytes, path, error) : NULL;
  g_autofree char *short_version = tables ? describe_short_version (&tables->tables) : NULL;

  if (short_version) {
    ecall_text_fail (error, path, 0, "%s", short_version);
    return NULL;
  }
  if (!tables || !ecall_folder_prepare (folder, error) ||
      !ecall_file_write (
          stored, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes), error))
    return NULL;
  return g_steal_pointer (&tables);
}

/* The file with `reading` in place of any earlier one. */
static GBytes *
with_reading (GBytes *bytes, TablesReading reading, const char *name)
{
  gsize size;
  const char *data = g_bytes_get_data (bytes, &size);
  /* ASCII cannot be added to UTF-16. */
  g_autofree char *narrow = memchr (data, '\0', size) ? decode_source (bytes, name, NULL) : NULL;
  GString *text = narrow ? g_string_new (narrow) : g_string_new_len (data, (gssize) size);
  const char *earlier = g_strrstr (text->str, READING_HEAD);

  if (earlier)
    g_string_truncate (text, (gsize) (earlier - text->str));
  g_string_append_printf (text, READING_HEAD "{ %d, %d };\n", reading.ways[READING_INTERLEAVER],
      reading.ways[READING_BIT_ORDER]);
  return g_string_free_to_bytes (text);
}

gboolean
ecall_tables_keep_reading (const char *words, GError **error)
{
  g_autofree char *stored = ecall_tables_stored_path ();
  g_autoptr (GBytes) bytes = NULL;
  g_autoptr (EcallTables) tables = NULL;

  if (!g_file_test (stored, G_FILE_TEST_EXISTS)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "A reading belongs to imported tables, and there are none. " ECALL_TABLES_CURE);
    return FALSE;
  }
  if (!(bytes = ecall_file_read (stored, ECALL_TABLES_MAX_BYTES, error)) ||
      !(tables = ecall_tables_parse (bytes, stored, error)) ||
      !reading_parse (words, &tables->reading, error))
    return FALSE;

  g_autoptr (GBytes) changed = with_reading (bytes, tables->reading, stored);
  g_autoptr (EcallTables) again = ecall_tables_parse (changed, stored, NULL);

  if (!again || memcmp (&again->reading, &tables->reading, sizeof again->reading) != 0 ||
      g_bytes_get_size (changed) > ECALL_TABLES_MAX_BYTES)
    return ecall_text_fail (error, stored, 0,
        "a reading cannot be added at its end. Import an unchanged copy of the file.");
  return ecall_file_write (
      stored, g_bytes_get_data (changed, NULL), (gssize) g_bytes_get_size (changed), error);
}

/* Without a file the other end can only be this modem, whose reading is known. */
gboolean
ecall_tables_leave_open (const EcallTables *tables, ReadingPart part)
{
  return tables->path && tables->reading.ways[part] == READING_OPEN;
}
