/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "condition.h"

#include "coverage.h"
#include "standard.h"

#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <string.h>

static void
condition_free (Condition *condition)
{
  for (int direction = 0; direction < VOICE_DIRECTIONS; direction++)
    g_clear_pointer (&condition->patterns[direction], error_pattern_free);
  g_ptr_array_unref (condition->rows);
  g_free (condition->title);
  g_free (condition);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Condition, condition_free)

const char *
condition_errors (const Condition *condition, VoiceDirection direction)
{
  return ((const TableRow *) condition->rows->pdata[0])->legs[direction].errors;
}

static gboolean
parse_figure (const char *errors, double min, double max, double *figure, GError **error)
{
  if (ecall_number_parse (strchr (errors, '=') + 1, figure) && *figure >= min && *figure <= max)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_PARSE,
      "\"%s\" needs a number from %s to %s after the =.", errors, ecall_exact (min).text,
      ecall_exact (max).text);
  return FALSE;
}

static ErrorPattern *
load_pattern (const char *name, const char *folder, SpeechCodecId codec, GError **error)
{
  g_autofree char *path = g_canonicalize_filename (name, folder);

  if (g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return ecall_error_pattern_load (path, codec, error);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "there is no error pattern %s. Put the file there, or name a model: " ERRORS_NONE
      ", " ERRORS_CI "DB, " ERRORS_LOSS "RATE or " ERRORS_RSSI ".",
      path);
  return NULL;
}

/* Sets up one direction's errors, and returns their description. */
static char *
resolve_errors (Condition *self, VoiceDirection direction, const char *folder, GError **error)
{
  VoiceChannelSettings *channel = &self->channels[direction];
  const char *errors = condition_errors (self, direction);

  if (g_str_equal (errors, ERRORS_NONE))
    return g_strdup ("error-free");
  if (g_str_equal (errors, ERRORS_RSSI)) {
    channel->ci_db = RSSI_STAND_IN_CI_DB;
    return g_strdup_printf ("RSSI as C/I %d dB", RSSI_STAND_IN_CI_DB);
  }
  if (g_str_has_prefix (errors, ERRORS_CI))
    return parse_figure (errors, VOICE_MIN_CI_DB, VOICE_ERROR_FREE_CI_DB, &channel->ci_db, error)
        ? g_strdup_printf ("C/I %s dB", ecall_exact (channel->ci_db).text)
        : NULL;
  if (g_str_has_prefix (errors, ERRORS_LOSS))
    return parse_figure (errors, 0, 1, &channel->frame_loss, error)
        ? g_strdup_printf (
              "%s %% of frames lost", ecall_rounded (100 * channel->frame_loss, 6).text)
        : NULL;
  channel->pattern = self->patterns[direction] =
      load_pattern (errors, folder, channel->codec, error);
  return channel->pattern ? g_strdup (errors) : NULL;
}

static gboolean
is_error_free (const VoiceChannelSettings *channel)
{
  return channel->ci_db >= VOICE_ERROR_FREE_CI_DB && channel->frame_loss == 0 &&
      (!channel->pattern || error_pattern_is_error_free (channel->pattern));
}

static Condition *
condition_new (const TableRow *row, const char *folder, GError **error)
{
  g_autoptr (Condition) self = g_new0 (Condition, 1);
  g_autoptr (GPtrArray) descriptions = g_ptr_array_new_with_free_func (g_free);

  self->rows = g_ptr_array_new ();
  g_ptr_array_add (self->rows, (gpointer) row);
  self->error_free = TRUE;
  for (VoiceDirection direction = 0; direction < VOICE_DIRECTIONS; direction++) {
    VoiceChannelSettings *channel = &self->channels[direction];

    *channel = voice_channel_defaults ();
    channel->direction = direction;
    channel->codec = row->codec;
    g_ptr_array_add (descriptions, resolve_errors (self, direction, folder, error));
    g_autoptr (VoiceChannel) trial =
        descriptions->pdata[direction] ? ecall_voice_channel_new (channel, error) : NULL;
    if (!trial)
      return NULL;
    self->error_free &= is_error_free (channel);
  }

  const char *codec = speech_codec_info (row->codec)->description;
  const char *up = descriptions->pdata[VOICE_UPLINK], *down = descriptions->pdata[VOICE_DOWNLINK];
  self->title = g_str_equal (up, down) ? g_strdup_printf ("%s, %s", codec, up)
                                       : g_strdup_printf ("%s, up %s, down %s", codec, up, down);
  return g_steal_pointer (&self);
}

static gboolean
condition_is (const Condition *condition, SpeechCodecId codec, const char *up, const char *down)
{
  return condition->channels[VOICE_UPLINK].codec == codec &&
      g_str_equal (condition_errors (condition, VOICE_UPLINK), up) &&
      g_str_equal (condition_errors (condition, VOICE_DOWNLINK), down);
}

static gboolean
add_row (GPtrArray *conditions, const TableRow *row, const char *folder, GError **error)
{
  for (guint i = 0; i < conditions->len; i++) {
    Condition *condition = conditions->pdata[i];

    if (condition_is (condition, row->codec, row->legs[VOICE_UPLINK].errors,
            row->legs[VOICE_DOWNLINK].errors)) {
      g_ptr_array_add (condition->rows, (gpointer) row);
      return TRUE;
    }
  }
  if (conditions->len == CONDITION_MAX_COUNT) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_LIMIT,
        "a campaign has at most %d different conditions. Split the table.", CONDITION_MAX_COUNT);
    return FALSE;
  }

  Condition *condition = condition_new (row, folder, error);
  if (condition)
    g_ptr_array_add (conditions, condition);
  return condition != NULL;
}

GPtrArray *
conditions_collect (
    const GArray *rows, guint first, guint last, const char *table_path, GError **error)
{
  g_autoptr (GPtrArray) conditions =
      g_ptr_array_new_with_free_func ((GDestroyNotify) condition_free);
  g_autofree char *absolute = g_canonicalize_filename (table_path ? table_path : ".", NULL);
  g_autofree char *folder = g_path_get_dirname (absolute);

  for (guint i = 0; i < rows->len; i++) {
    const TableRow *row = &g_array_index (rows, TableRow, i);

    if (row->index >= first && row->index <= last && !add_row (conditions, row, folder, error)) {
      if (table_path)
        g_prefix_error (error, "%s, line %u: ", table_path, row->line);
      return NULL;
    }
  }
  coverage_mark (conditions);
  if (conditions->len > 0)
    return g_steal_pointer (&conditions);
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "None of the table's %u rows has an Index from %u to %u. Change --rows.", rows->len, first,
      last);
  return NULL;
}

gboolean
condition_uses (const Condition *condition, const char *errors)
{
  return g_str_equal (condition_errors (condition, VOICE_UPLINK), errors) ||
      g_str_equal (condition_errors (condition, VOICE_DOWNLINK), errors);
}
