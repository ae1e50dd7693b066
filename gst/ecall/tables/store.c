/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The user's stored copy of the modem's tables, for programs. */
#include "store.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <gst/ecall/tables/tables.h>

/**
 * gst_ecall_tables_get_stored_path:
 *
 * Tells where this user's imported tables are kept. The file exists only after an import.
 *
 * Returns: (transfer full) (type filename): the path
 */
char *
gst_ecall_tables_get_stored_path (void)
{
  return ecall_tables_stored_path ();
}

/**
 * gst_ecall_tables_import:
 * @path: (type filename): the ROM file, ecall_rom.c, of 3GPP TS 26.268
 * @error: says why the file is refused, which changes nothing
 *
 * Checks the file and stores a copy, which every modem of this user then takes its tables from.
 *
 * Returns: whether it was stored
 */
gboolean
gst_ecall_tables_import (const char *path, GError **error)
{
  g_return_val_if_fail (path != NULL, FALSE);
  g_autoptr (EcallTables) tables = ecall_tables_import (path, error);

  return tables != NULL;
}

/**
 * gst_ecall_tables_remove:
 * @error: says why the stored copy stays
 *
 * Goes back to the stand-in tables.
 *
 * Returns: whether no copy is stored now
 */
gboolean
gst_ecall_tables_remove (GError **error)
{
  g_autofree char *stored = ecall_tables_stored_path ();
  g_autofree char *name = g_filename_display_name (stored);

  if (g_remove (stored) == 0 || errno == ENOENT)
    return TRUE;
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_FILE,
      "Cannot remove \"%s\": %s. Check its folder's permissions.", name, g_strerror (errno));
  return FALSE;
}

/**
 * gst_ecall_tables_describe:
 * @path: (type filename) (nullable): a ROM file, or %NULL for the tables that a modem would use
 * @are_stand_ins: (out) (optional): whether a modem with these tables can talk only to itself
 * @error: says why the tables cannot be used
 *
 * Checks tables, and tells how they differ from what is built in.
 *
 * Returns: (transfer full): lines of text for people, perhaps none; %NULL on an error
 */
char *
gst_ecall_tables_describe (const char *path, gboolean *are_stand_ins, GError **error)
{
  g_autoptr (EcallTables) tables = ecall_tables_load (path, error);

  if (!tables)
    return NULL;

  GString *text = g_string_new (NULL);
  g_autofree char *reading = reading_format (tables->reading);

  for (guint i = 0; i < tables->differences->len; i++)
    g_string_append_printf (text, "%s\n", (const char *) tables->differences->pdata[i]);
  for (guint i = 0; i < tables->absent->len; i++)
    g_string_append_printf (text, "%s is not in the file. The modem keeps its own.\n",
        (const char *) tables->absent->pdata[i]);
  if (*reading)
    g_string_append_printf (text, "The reading that is kept: %s.\n", reading);
  if (tables->stand_in)
    g_string_append (text,
        "The modem uses stand-in tables, and can exchange an MSD only with "
        "itself.\n" ECALL_TABLES_CURE "\n");
  if (are_stand_ins)
    *are_stand_ins = tables->stand_in;
  return g_string_free (text, FALSE);
}

/**
 * gst_ecall_tables_keep_reading:
 * @reading: "forward" or "inverse", "msb-first" or "lsb-first", or one of each with a blank between
 * @error: says why nothing was changed
 *
 * Stores which way the imported interleaver is read, or which end of a byte goes first, or both.
 * Every modem of this user then sends that way, and withholds its pass from a sender that does not.
 * A transfer's details `interleaver` and `bit-order` have the words that fitted it.
 *
 * Returns: whether it was stored
 */
gboolean
gst_ecall_tables_keep_reading (const char *reading, GError **error)
{
  g_return_val_if_fail (reading != NULL, FALSE);
  return ecall_tables_keep_reading (reading, error);
}
