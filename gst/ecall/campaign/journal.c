/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A line is: the call's key, its moments, its counts of SENDs and HLACKs, the MSD, and a checksum
 * of the line. */
#include "journal.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <string.h>
#include <unistd.h>

#define MAX_BYTES ((gsize) 512 << 20)
#define MAX_LINE_BYTES 512
#define DIGEST_DIGITS 32
#define FIELDS (MOMENTS + 5)

struct CampaignJournal {
  char *path;
  int descriptor;
  EcallFileLock *lock;
  char *modem_checksum;
  GHashTable *outcomes; /* key to CallOutcome */
};

static char *
digest (const char *text, gssize length)
{
  char *checksum = g_compute_checksum_for_string (G_CHECKSUM_SHA256, text, length);

  checksum[DIGEST_DIGITS] = '\0';
  return checksum;
}

static char *
key_of (const CampaignJournal *self, const TrialCall *call)
{
  g_autofree char *description = trial_call_describe (call);
  g_autofree char *text = g_strconcat (self->modem_checksum, description, NULL);

  return digest (text, -1);
}

static gboolean
parse_number (const char *text, int *number)
{
  gint64 value = 0;
  gboolean parsed = ecall_integer_parse (text, CALL_NEVER, G_MAXINT16, &value);

  *number = (int) value;
  return parsed;
}

/* A line that a kill or a full disk tore is passed over, and its call is made again. */
static void
read_line (CampaignJournal *self, const char *start, gsize length)
{
  g_autofree char *line = g_strndup (start, length);
  g_auto (GStrv) fields = g_strsplit (line, " ", FIELDS);
  CallOutcome outcome = { 0 };

  if (g_strv_length (fields) != FIELDS)
    return;
  g_autofree char *checksum = digest (line, strrchr (line, ' ') - line);
  gboolean whole = g_str_equal (checksum, fields[FIELDS - 1]) &&
      parse_number (fields[1 + MOMENTS], &outcome.sends) &&
      parse_number (fields[2 + MOMENTS], &outcome.hlacks) &&
      table_parse_msd (fields[3 + MOMENTS], outcome.msd);
  for (Moment moment = 0; moment < MOMENTS; moment++)
    whole &= parse_number (fields[1 + moment], &outcome.frames[moment]);
  if (whole)
    g_hash_table_insert (
        self->outcomes, g_strdup (fields[0]), g_memdup2 (&outcome, sizeof outcome));
}

static gboolean
fail (const CampaignJournal *self, int code, GError **error)
{
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "Cannot write %s: %s. Make room, or choose another folder.", self->path, g_strerror (code));
  return FALSE;
}

/* One write for a line, so that those of several threads do not mix. */
static gboolean
append (const CampaignJournal *self, const char *text, gsize length, GError **error)
{
  gssize written = write (self->descriptor, text, length);

  return written == (gssize) length || fail (self, written < 0 ? errno : ENOSPC, error);
}

static gboolean
load (CampaignJournal *self, GError **error)
{
  g_autoptr (GBytes) bytes = ecall_file_read (self->path, MAX_BYTES, error);
  gsize left;

  if (!bytes) {
    g_prefix_error (error, "Cannot resume, so add --restart: ");
    return FALSE;
  }
  const char *line = g_bytes_get_data (bytes, &left);
  for (const char *end; left > 0 && (end = memchr (line, '\n', left)); line = end + 1) {
    gsize length = (gsize) (end - line);

    if (length <= MAX_LINE_BYTES)
      read_line (self, line, length);
    left -= length + 1;
  }
  return left == 0 || append (self, "\n", 1, error);
}

CampaignJournal *
campaign_journal_open (
    const char *folder, const ModemChoice *modems, gboolean restart, GError **error)
{
  g_autoptr (CampaignJournal) self = g_new0 (CampaignJournal, 1);

  self->path = g_build_filename (folder, JOURNAL_NAME, NULL);
  self->modem_checksum = modem_choice_checksum (modems);
  self->outcomes = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  self->descriptor = open (self->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (self->descriptor < 0) {
    fail (self, errno, error);
    return NULL;
  }
  self->lock = ecall_folder_lock (folder, JOURNAL_NAME, "campaign", error);
  if (!self->lock)
    return NULL;
  return (restart ? campaign_journal_clear : load) (self, error) ? g_steal_pointer (&self) : NULL;
}

void
campaign_journal_close (CampaignJournal *journal)
{
  if (journal->descriptor >= 0)
    close (journal->descriptor);
  g_clear_pointer (&journal->lock, ecall_file_unlock);
  g_hash_table_unref (journal->outcomes);
  g_free (journal->modem_checksum);
  g_free (journal->path);
  g_free (journal);
}

gboolean
campaign_journal_find (const CampaignJournal *journal, const TrialCall *call, CallOutcome *outcome)
{
  g_autofree char *key = key_of (journal, call);
  const CallOutcome *found = g_hash_table_lookup (journal->outcomes, key);

  if (found)
    *outcome = *found;
  return found != NULL;
}

gboolean
campaign_journal_add (
    CampaignJournal *journal, const TrialCall *call, const CallOutcome *outcome, GError **error)
{
  /* A program's fault may have been the machine's, so a resumed campaign tries that call again. */
  if (outcome->fault)
    return TRUE;

  g_autofree char *key = key_of (journal, call);
  g_autoptr (GString) line = g_string_new (key);
  for (Moment moment = 0; moment < MOMENTS; moment++)
    g_string_append_printf (line, " %d", outcome->frames[moment]);
  g_string_append_printf (
      line, " %d %d %s", outcome->sends, outcome->hlacks, table_format_msd (outcome->msd).text);
  g_autofree char *checksum = digest (line->str, -1);
  g_string_append_printf (line, " %s\n", checksum);
  return append (journal, line->str, line->len, error);
}

gboolean
campaign_journal_clear (CampaignJournal *journal, GError **error)
{
  return ftruncate (journal->descriptor, 0) == 0 || fail (journal, errno, error);
}
