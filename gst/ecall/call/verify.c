/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Annex A of TS 26.269, on the user's copy of its test sequences. */
#include "verify.h"

#include "sequence.h"

#include <gst/ecall/tables/tables.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/text.h>
#include <math.h>
#include <string.h>

#define MAX_FILE_BYTES ((gsize) 16 << 20)
#define MAX_FOLDER_DEPTH 3
#define SEQUENCES 8
#define CAMPAIGN_FILE "campaign_conformance_test.txt"

static const char *const basenames[] = { "core", "corepush", "corehlack" };

/* Clauses A.1 to A.4. */
typedef enum {
  IVS_TRANSMITTER,
  PSAP_TRANSMITTER,
  IVS_RECEIVER,
  PSAP_RECEIVER,
  ANNEX_PARTS
} AnnexPart;

static const struct {
  const char *file, *test, *clause, *title;
} parts[ANNEX_PARTS] = {
  { "pcmulin", "ivs-transmitter", "TS 26.269 A.1", "IVS transmitter" },
  { "pcmdlin", "psap-transmitter", "TS 26.269 A.2", "PSAP transmitter" },
  { "pcmdlout", "ivs-receiver", "TS 26.269 A.3", "IVS receiver" },
  { "pcmulout", "psap-receiver", "TS 26.269 A.4", "PSAP receiver" },
};

typedef struct {
  const EcallTables *tables;
  GHashTable *paths; /* by the file's name in lower case */
  GByteArray *msds; /* of the campaign file */
  GstEcallReport *report;
  TablesReading fitted;
  int files[ANNEX_PARTS];
} Verification;

/* The four files of one call, any of which may be NULL, and its MSD if that is known. */
typedef struct {
  ReferenceSequence *files[ANNEX_PARTS];
  const guint8 *msd;
} ReferenceCall;

/* Of two files with one name, the one in the higher folder is taken. */
static gboolean
find_files (const char *folder, int depth, GHashTable *paths, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (GDir) dir = g_dir_open (folder, 0, &cause);

  if (!dir) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "%s. Give the folder with the unpacked test sequences of TS 26.269.", cause->message);
    return FALSE;
  }
  for (const char *name; (name = g_dir_read_name (dir));) {
    g_autofree char *path = g_build_filename (folder, name, NULL);
    g_autofree char *key = g_ascii_strdown (name, -1);
    const char *known = g_hash_table_lookup (paths, key);

    if (depth < MAX_FOLDER_DEPTH && g_file_test (path, G_FILE_TEST_IS_DIR))
      find_files (path, depth + 1, paths, NULL);
    else if (g_file_test (path, G_FILE_TEST_IS_REGULAR) &&
        (!known || strlen (path) < strlen (known)))
      g_hash_table_insert (paths, g_steal_pointer (&key), g_steal_pointer (&path));
  }
  return TRUE;
}

static gboolean
read_msds (Verification *self, GError **error)
{
  const char *path = g_hash_table_lookup (self->paths, CAMPAIGN_FILE);
  g_autofree char *text = path ? ecall_text_read (path, MAX_FILE_BYTES, error) : NULL;

  self->msds = sequence_find_msds (text ? text : "");
  return text || !path;
}

static char *
file_name (const char *basename, AnnexPart part, int number)
{
  return g_strdup_printf ("%s_%s%d.pcm", basename, parts[part].file, number);
}

static gboolean
read_call (
    Verification *self, const char *basename, int number, ReferenceCall *call, GError **error)
{
  if (self->msds->len >= (guint) number * INBAND_PAYLOAD_BYTES)
    call->msd = self->msds->data + (gsize) (number - 1) * INBAND_PAYLOAD_BYTES;
  for (AnnexPart part = 0; part < ANNEX_PARTS; part++) {
    g_autofree char *name = file_name (basename, part, number);
    const char *path = g_hash_table_lookup (self->paths, name);
    g_autoptr (GBytes) pcm = path ? ecall_file_read (path, MAX_FILE_BYTES, error) : NULL;

    if (!path)
      continue;
    if (!pcm)
      return FALSE;
    if (!(call->files[part] = sequence_new (pcm, &self->tables->tables))) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FAILED, "There is not enough memory.");
      return FALSE;
    }
  }
  return TRUE;
}

static void
fit_part (Verification *self, ReadingPart part, ReadingWay way)
{
  if (self->fitted.ways[part] == READING_OPEN)
    self->fitted.ways[part] = way;
}

/* The first sequence that tells decides, and all others are then held to the same reading. */
static void
fit_reading (Verification *self, const ReferenceSequence *uplink, const guint8 *msd)
{
  ReadingWay order = self->tables->reading.ways[READING_BIT_ORDER];
  guint8 reversed[INBAND_PAYLOAD_BYTES];

  if (!uplink || !uplink->has_msd)
    return;
  fit_part (
      self, READING_INTERLEAVER, reading_of_parity (self->tables->reading, uplink->msd.parity));
  reading_reverse_bits (uplink->msd.msd, reversed);
  if (!msd || memcmp (uplink->msd.msd, reversed, sizeof reversed) == 0)
    return;
  if (memcmp (msd, uplink->msd.msd, sizeof reversed) == 0)
    fit_part (self, READING_BIT_ORDER, reading_same (order));
  else if (memcmp (msd, reversed, sizeof reversed) == 0)
    fit_part (self, READING_BIT_ORDER, reading_opposite (order));
}

/* What the user has kept, and what fitted where nothing is kept. */
static TablesReading
reading_under_test (const Verification *self)
{
  return reading_or (self->tables->reading, self->fitted);
}

static void
judge_transmitter (GstEcallResult *result, const ReferenceSequence *sequence,
    const InbandTables *tables, const guint8 *msd)
{
  SequenceDifferences found = sequence_compare (sequence, tables, msd);
  int all = found.in_tones + found.elsewhere;

  gst_ecall_result_set_value (result, all, "samples");
  gst_ecall_result_add_check (result, "Samples that differ in the tones", found.in_tones, "samples",
      NAN, 0, TRUE, found.in_tones == 0);
  gst_ecall_result_add_check (result, "Samples that differ elsewhere", found.elsewhere, "samples",
      NAN, 0, TRUE, found.elsewhere == 0);
  gst_ecall_result_set_details (result, "bit-exact", G_TYPE_BOOLEAN, all == 0, "signals",
      G_TYPE_INT, (int) sequence->signals->len, NULL);
  if (all > 0)
    gst_ecall_result_set_details (result, "first-difference-sample", G_TYPE_INT, found.first, NULL);
}

static const char *
describe_progress (IvsProgress progress, char text[32])
{
  if (progress.hlack == INBAND_NO_HLACK)
    return progress.acknowledged ? "ACK" : progress.sent ? "START" : "nothing";
  g_snprintf (text, 32, "HLACK %d", progress.hlack);
  return text;
}

/* What was sent is known from the PSAP transmitter's file of the same call. */
static void
judge_ivs_receiver (GstEcallResult *result, const ReferenceCall *call, const InbandTables *tables)
{
  const ReferenceSequence *sent = call->files[PSAP_TRANSMITTER];
  IvsProgress wanted = sent ? sequence_play_to_ivs (sent, tables) : (IvsProgress){ FALSE };
  char texts[2][32];

  if (!wanted.sent) {
    gst_ecall_result_set_invalid (result,
        "What was sent is unknown: the same call's pcmdlin file is missing, or has no STARTs.");
    return;
  }

  const char *expected = describe_progress (wanted, texts[0]);
  const char *found =
      describe_progress (sequence_play_to_ivs (call->files[IVS_RECEIVER], tables), texts[1]);

  gst_ecall_result_add_text_check (
      result, "Last message accepted", found, expected, TRUE, g_str_equal (found, expected));
}

static void
judge_psap_receiver (GstEcallResult *result, const ReferenceCall *call, const InbandTables *tables)
{
  static const char aim[] = "the campaign file's";
  guint8 msd[INBAND_PAYLOAD_BYTES];
  gboolean delivered = sequence_play_to_psap (call->files[PSAP_RECEIVER], tables, msd);
  gboolean wrong = delivered && call->msd && memcmp (msd, call->msd, sizeof msd) != 0;
  const char *found = wrong ? "another" : call->msd ? aim : "one with a right CRC";

  gst_ecall_result_add_text_check (
      result, "MSD", delivered ? found : "none", aim, TRUE, delivered && !wrong);
}

static gboolean
has_burst (const ReferenceSequence *sequence)
{
  for (guint i = 0; i < sequence->signals->len; i++)
    if (g_array_index (sequence->signals, InbandEvent, i).kind == INBAND_EVENT_BURST)
      return TRUE;
  return FALSE;
}

/* An uplink passes only with the campaign file's MSD, and as the modem now reads its tables. */
static void
qualify_uplink (const Verification *self, GstEcallResult *result, const ReferenceCall *call)
{
  TablesReading tested = reading_under_test (self), kept = self->tables->reading;
  g_autofree char *words = reading_format (self->fitted);

  if (!call->msd)
    gst_ecall_result_withhold (result,
        "There is no " CAMPAIGN_FILE
        " with this sequence's MSD, so the order of the bits in a byte "
        "is not checked.");
  for (ReadingPart part = 0; part < READING_PARTS; part++)
    if (reading_same (tested.ways[part]) != reading_same (kept.ways[part]))
      gst_ecall_result_withhold (result,
          "This holds for a reading that the modem does not use yet. Run \"gst-ecall tables keep "
          "%s\", and verify again.",
          words);
}

static void
judge_file (const Verification *self, GstEcallResult *result, const ReferenceCall *call,
    AnnexPart part, const InbandTables *tables)
{
  const ReferenceSequence *sequence = call->files[part];
  gboolean uplink = part == IVS_TRANSMITTER || part == PSAP_RECEIVER;
  guint8 decoded[INBAND_PAYLOAD_BYTES];

  /* Without the campaign file, a burst is sent again with the bits that it decodes to. */
  memcpy (decoded, sequence->msd.msd, sizeof decoded);
  if (tables->lsb_first != self->tables->tables.lsb_first)
    reading_reverse_bits (sequence->msd.msd, decoded);

  if (uplink && self->tables->stand_in && !sequence->has_msd)
    gst_ecall_result_set_invalid (result, "The modem has only stand-in tables. " ECALL_TABLES_CURE);
  else if (part == IVS_RECEIVER)
    judge_ivs_receiver (result, call, tables);
  else if (part == PSAP_RECEIVER)
    judge_psap_receiver (result, call, tables);
  else if (sequence->signals->len == 0 || has_burst (sequence) != uplink)
    gst_ecall_result_set_invalid (result,
        "The file is not a call's %s. It must be raw 16-bit samples at 8 kHz, low byte first.",
        uplink ? "uplink" : "downlink");
  else
    judge_transmitter (result, sequence, tables, call->msd ? call->msd : decoded);
  if (uplink)
    qualify_uplink (self, result, call);
}

static void
judge_call (Verification *self, const char *basename, int number, const ReferenceCall *call)
{
  g_autofree InbandTables *tables = g_memdup2 (&self->tables->tables, sizeof *tables);

  fit_reading (self, call->files[IVS_TRANSMITTER], call->msd);
  fit_reading (self, call->files[PSAP_RECEIVER], call->msd);
  reading_apply (tables, self->tables->reading, reading_under_test (self));
  for (AnnexPart part = 0; part < ANNEX_PARTS; part++) {
    if (!call->files[part])
      continue;

    g_autofree char *name = file_name (basename, part, number);
    g_autoptr (GstEcallResult) result =
        gst_ecall_result_new ("tables", parts[part].test, NULL, parts[part].clause);

    gst_ecall_result_set_title (result, parts[part].title);
    gst_ecall_result_set_condition (result, name);
    judge_file (self, result, call, part, tables);
    gst_ecall_report_add_result (self->report, result);
    self->files[part]++;
  }
}

static gboolean
verify_calls (Verification *self, GCancellable *cancellable, GError **error)
{
  gboolean read = TRUE;

  for (gsize i = 0; read && i < G_N_ELEMENTS (basenames) * SEQUENCES; i++) {
    const char *basename = basenames[i / SEQUENCES];
    int number = (int) (i % SEQUENCES) + 1;
    ReferenceCall call = { { NULL } };

    read = !g_cancellable_set_error_if_cancelled (cancellable, error) &&
        read_call (self, basename, number, &call, error);
    if (read)
      judge_call (self, basename, number, &call);
    for (AnnexPart part = 0; part < ANNEX_PARTS; part++)
      g_clear_pointer (&call.files[part], sequence_free);
  }
  return read;
}

/* The reading is a result too, so that it is printed and can fail against the one that is kept. */
static void
add_reading (const Verification *self)
{
  g_autofree char *words = reading_format (self->fitted);
  g_autoptr (GstEcallResult) result =
      gst_ecall_result_new ("tables", "reading", NULL, parts[IVS_TRANSMITTER].clause);
  gboolean all_kept = TRUE;

  if (!*words)
    return;
  gst_ecall_result_set_title (result, "Reading of the tables");
  gst_ecall_result_set_condition (result, words);
  for (ReadingPart part = 0; part < READING_PARTS; part++) {
    ReadingWay fitted = self->fitted.ways[part], kept = self->tables->reading.ways[part];

    if (fitted == READING_OPEN)
      continue;
    all_kept &= kept == fitted;
    gst_ecall_result_set_details (
        result, reading_part_name (part), G_TYPE_STRING, reading_word (part, fitted), NULL);
    if (kept != READING_OPEN)
      gst_ecall_result_add_text_check (result, reading_part_name (part), reading_word (part, kept),
          reading_word (part, fitted), TRUE, kept == fitted);
  }
  if (!all_kept)
    gst_ecall_result_add_warning (result, ECALL_READING_CODE,
        "To keep this reading, run \"gst-ecall tables keep %s\".", words);
  gst_ecall_report_add_result (self->report, result);
}

static void
add_what_is_missing (const Verification *self)
{
  const int all = G_N_ELEMENTS (basenames) * SEQUENCES;

  for (AnnexPart part = 0; part < ANNEX_PARTS; part++) {
    g_autofree char *reason = g_strdup_printf ("%d of the %d %s files are not in the folder.",
        all - self->files[part], all, parts[part].file);

    if (self->files[part] < all)
      gst_ecall_report_add_not_run (self->report, parts[part].clause, parts[part].title, reason);
  }
  gst_ecall_report_add_not_run (self->report, "TS 26.269 5.1",
      "Timing against the control sequences",
      "The port*.txt files hold the reference's inner states, and are not read. Our receivers are "
      "not bit-exact; \"gst-ecall campaign\" tests them as Annex B does.");
}

static GstEcallReport *
verify_folder (
    const char *folder, const EcallTables *tables, GCancellable *cancellable, GError **error)
{
  g_autoptr (GHashTable) paths = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autoptr (GstEcallReport) report = gst_ecall_report_new ();
  g_autofree char *shown = g_filename_display_name (folder);
  g_autofree char *tables_name =
      g_filename_display_name (tables->path ? tables->path : "stand-ins");
  Verification self = { .tables = tables, .paths = paths, .report = report };
  gboolean read = find_files (folder, 0, paths, error) && read_msds (&self, error) &&
      verify_calls (&self, cancellable, error);
  int files = 0;

  g_clear_pointer (&self.msds, g_byte_array_unref);
  if (!read)
    return NULL;
  for (AnnexPart part = 0; part < ANNEX_PARTS; part++)
    files += self.files[part];
  if (files == 0) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
        "\"%s\" has no test sequence such as core_pcmulin1.pcm. Unpack the attachment of "
        "TS 26.269, with the archives inside it, and give that folder.",
        shown);
    return NULL;
  }
  gst_ecall_report_set_title (
      report, "Test sequences of the in-band modem (3GPP TS 26.269 Annex A)");
  gst_ecall_report_set_setting (report, "sequences", shown);
  gst_ecall_report_set_setting (report, "tables", tables_name);
  add_reading (&self);
  add_what_is_missing (&self);
  return g_steal_pointer (&report);
}

/**
 * gst_ecall_tables_verify:
 * @folder: (type filename): the unpacked test sequences of 3GPP TS 26.269
 * @path: (type filename) (nullable): a ROM file, or %NULL for the tables that a modem would use
 * @cancellable: (nullable): stops it between two sequences
 * @error: says why the tables or the sequences cannot be read
 *
 * Runs Annex A of TS 26.269: compares both transmitters with the reference's output, sample for
 * sample, and plays the reference's input to both receivers. It changes nothing.
 *
 * Returns: (transfer full): a report with a result for each file; %NULL on an error
 */
GstEcallReport *
gst_ecall_tables_verify (
    const char *folder, const char *path, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (folder != NULL, NULL);
  g_autoptr (EcallTables) tables = ecall_tables_load (path, error);

  return tables ? verify_folder (folder, tables, cancellable, error) : NULL;
}
