/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "textforms.h"

#include "hex.h"

#include <gio/gio.h>
#include <string.h>

/* Almost any word is base64, so it must begin as a version below 8 does, and be about as long as
 * the shortest MSD. */
#define BASE64 "^[AB][A-Za-z0-9+/_-]{26,}={0,2}$"
#define QUOTED "^[\"'`‘’“”„]([^\"'`‘’“”„]*)[\"'`‘’“”][HhO]?[,;]?$"
#define C_ARRAY "^[[{]\\s*(0[xX][^]}]*)[]}];?$"
/* An offset, perhaps a colon, and groups of digits up to the wide gap before the characters. */
#define DUMP_ROW \
  "^\\s*(?:0x)?([[:xdigit:]]{2,16})h?(:?)(?:\\s+([[:xdigit:]]+(?:[ \\t-]{1,2}[[:xdigit:]]+)*)" \
  "(?![^\\s]).*|\\s*)$"

typedef struct {
  MsdBytes bytes;
  guint radix; /* of the offsets */
  guint64 first_offset;
  gsize group_digits, row_bytes;
  gboolean swapped; /* groups are 16-bit words, low byte first */
  gboolean repeats; /* a row "*" came last */
} Dump;

/* The groups of the first match, or NULL. */
static GStrv
match (const char *pattern, const char *text)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_DOLLAR_ENDONLY, 0, NULL);
  g_autoptr (GMatchInfo) info = NULL;

  return g_regex_match (regex, text, 0, &info) ? g_match_info_fetch_all (info) : NULL;
}

static gboolean
dump_append (Dump *dump, guint8 byte)
{
  if (dump->bytes.size == MSD_MAX_BYTES)
    return FALSE;
  dump->bytes.data[dump->bytes.size++] = byte;
  return TRUE;
}

/* The characters beside a full row may look like digits too. */
static gboolean
dump_read_groups (Dump *dump, const char *at)
{
  gsize start = dump->bytes.size;

  while (*at && (dump->row_bytes == 0 || dump->bytes.size - start < dump->row_bytes)) {
    gsize digits = strcspn (at, " \t-"), gap = strspn (at + digits, " \t-");

    if (digits % 2 || digits > dump->group_digits)
      break;
    for (gsize i = 0; i < digits; i += 2) {
      const char *pair = at + (dump->swapped ? digits - 2 - i : i);

      if (!dump_append (dump, g_ascii_xdigit_value (pair[0]) << 4 | g_ascii_xdigit_value (pair[1])))
        return FALSE;
    }
    if (gap > 1 && digits > 2)
      break;
    at += digits + gap;
  }
  if (dump->row_bytes == 0)
    dump->row_bytes = dump->bytes.size;
  return dump->bytes.size > start;
}

static gboolean
dump_read_row (Dump *dump, char **row)
{
  const char *groups = g_strv_length (row) > 3 ? row[3] : "";
  char *end;
  guint64 offset = g_ascii_strtoull (row[1], &end, dump->radix);

  if (*end)
    return FALSE;
  if (dump->row_bytes == 0) {
    dump->first_offset = offset;
    dump->group_digits = strcspn (groups, " \t-");
    /* Or the offset might be the first bytes of plain hexadecimal. */
    if (!*groups || (!*row[2] && strlen (row[1]) == dump->group_digits))
      return FALSE;
    /* hexdump and od -x. */
    dump->swapped = dump->group_digits == 4 && strlen (row[1]) == 7 && !*row[2];
  }
  offset -= dump->first_offset;
  while (dump->repeats && dump->bytes.size + dump->row_bytes <= offset) {
    for (gsize i = 0; i < dump->row_bytes; i++) {
      if (!dump_append (dump, dump->bytes.data[dump->bytes.size - dump->row_bytes]))
        return FALSE;
    }
  }
  dump->repeats = FALSE;
  if (!*groups && dump->swapped && offset + 1 == dump->bytes.size)
    dump->bytes.size--;
  return offset == dump->bytes.size && (!*groups || dump_read_groups (dump, groups));
}

/* Returns how many rows there are, or 0 unless each offset counts the bytes before it. */
static guint
read_dump (char **lines, guint radix, MsdBytes *bytes)
{
  Dump dump = { .radix = radix };
  guint rows = 0;

  for (; *lines; lines++) {
    g_auto (GStrv) row = match (DUMP_ROW, g_strstrip (*lines));

    if (g_str_equal (*lines, "*") && dump.row_bytes > 0)
      dump.repeats = TRUE;
    else if (**lines && !(row && dump_read_row (&dump, row)))
      return 0;
    rows += row != NULL;
  }
  *bytes = dump.bytes;
  return dump.repeats || dump.bytes.size == 0 ? 0 : rows;
}

/* An offset of 0 that cannot be the first group of plain hexadecimal. */
static gboolean
starts_as_dump (const char *line)
{
  g_auto (GStrv) row = match (DUMP_ROW, line);

  return row && g_strv_length (row) > 3 && strspn (row[1], "0") == strlen (row[1]) &&
      (*row[2] || (strlen (row[1]) > 2 && strlen (row[1]) != strcspn (row[3], " \t-")));
}

static gboolean
read_base64 (const char *text, MsdBytes *bytes)
{
  g_auto (GStrv) lines = g_strsplit_set (text, "\r\n", 0);

  for (char **line = lines; *line; line++)
    g_strstrip (*line);

  g_autofree char *joined = g_strjoinv ("", lines);
  gsize digits = strcspn (joined, "="), size;
  if (!g_regex_match_simple (BASE64, joined, 0, 0) || digits % 4 == 1)
    return FALSE;

  g_autofree char *padded = g_strdup_printf ("%.*s%.*s", (int) digits,
      g_strdelimit (g_strdelimit (joined, "-", '+'), "_", '/'), (int) (-digits % 4), "==");
  g_autofree guint8 *data = g_base64_decode (padded, &size);
  if (size > MSD_MAX_BYTES)
    return FALSE;
  *bytes = (MsdBytes){ size };
  memcpy (bytes->data, data, size);
  return TRUE;
}

static char *
unwrap (const char *text)
{
  g_auto (GStrv) quoted = match (QUOTED, text);
  g_auto (GStrv) array = match (C_ARRAY, text);

  return g_strdup (quoted ? quoted[1] : array ? array[1] : text);
}

gboolean
ecall_msd_text_parse (const char *given, MsdBytes *bytes, GError **error)
{
  static const guint radixes[] = { 16, 8, 10 };
  g_autofree char *text = g_strstrip (g_utf8_make_valid (given, -1));
  g_auto (GStrv) lines = g_strsplit (text, "\n", 0);
  gboolean is_dump = lines[0] && starts_as_dump (g_strstrip (lines[0]));

  for (gsize i = 0; i < G_N_ELEMENTS (radixes); i++) {
    if (read_dump (lines, radixes[i], bytes) >= (is_dump ? 1U : 2U))
      return TRUE;
  }
  if (is_dump) {
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
        "the dump's offsets do not count its bytes, or it has more than %d. Copy all rows of the "
        "MSD, and nothing else",
        MSD_MAX_BYTES);
    return FALSE;
  }

  g_autofree char *inner = unwrap (text);
  g_autoptr (GError) fault = NULL;
  if (ecall_hex_parse (inner, bytes, &fault) || read_base64 (inner, bytes))
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&fault));
  return FALSE;
}
