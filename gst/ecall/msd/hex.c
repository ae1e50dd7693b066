/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "hex.h"

#include <gio/gio.h>
#include <string.h>

char *
ecall_hex_format (const guint8 *data, gsize size)
{
  GString *text = g_string_sized_new (2 * size);

  for (gsize i = 0; i < size; i++)
    g_string_append_printf (text, "%02X", data[i]);
  return g_string_free (text, FALSE);
}

static gboolean
is_separator (const char *at)
{
  return g_unichar_isspace (g_utf8_get_char (at)) || strchr (",:-", *at);
}

static gboolean
refuse (const char *text, const char *at, const char *fault, GError **error)
{
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_INVALID_DATA,
      "character %ld, \"%.*s\", %s. Give two hexadecimal digits for each byte",
      g_utf8_pointer_to_offset (text, at) + 1, (int) (g_utf8_next_char (at) - at), at, fault);
  return FALSE;
}

gboolean
ecall_hex_parse (const char *given, MsdBytes *bytes, GError **error)
{
  g_autofree char *text = g_utf8_make_valid (given, -1);

  *bytes = (MsdBytes){ 0 };
  for (const char *at = text; *at;) {
    if (is_separator (at)) {
      at = g_utf8_next_char (at);
      continue;
    }
    if (g_ascii_strncasecmp (at, "0x", 2) == 0 && g_ascii_isxdigit (at[2]))
      at += 2;
    if (!g_ascii_isxdigit (at[0]))
      return refuse (text, at, "is not a hexadecimal digit", error);
    if (!at[1] || is_separator (at + 1))
      return refuse (text, at, "is half a byte", error);
    if (!g_ascii_isxdigit (at[1]))
      return refuse (text, at + 1, "is not a hexadecimal digit", error);
    if (bytes->size == MSD_MAX_BYTES) {
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_MESSAGE_TOO_LARGE,
          "there are more than %d bytes, which is all that an MSD holds", MSD_MAX_BYTES);
      return FALSE;
    }
    bytes->data[bytes->size++] =
        (guint8) (g_ascii_xdigit_value (at[0]) << 4 | g_ascii_xdigit_value (at[1]));
    at += 2;
  }
  return TRUE;
}
