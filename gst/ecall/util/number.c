/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "number.h"

#include "text.h"

#include <math.h>

#define MAX_NUMBER_BYTES 128
#define MINUS_SIGN "\u2212"
#define EN_DASH "\u2013"

/* Copies the text stripped and with an ASCII minus. FALSE if it cannot be a number. */
static gboolean
normalise (const char *text, char plain[MAX_NUMBER_BYTES])
{
  if (g_strlcpy (plain, text, MAX_NUMBER_BYTES) >= MAX_NUMBER_BYTES ||
      !g_utf8_validate (plain, -1, NULL))
    return FALSE;
  ecall_text_strip (plain);
  if (g_str_has_prefix (plain, MINUS_SIGN) || g_str_has_prefix (plain, EN_DASH)) {
    const char *digits = g_utf8_next_char (plain);

    memmove (plain + 1, digits, strlen (digits) + 1);
    plain[0] = '-';
  }
  return plain[0] != '\0';
}

gboolean
ecall_number_parse (const char *text, double *value)
{
  char plain[MAX_NUMBER_BYTES];
  char *end;

  if (!normalise (text, plain) || plain[strspn (plain, "0123456789+-.,eE")] != '\0')
    return FALSE;

  double number = g_ascii_strtod (g_strdelimit (plain, ",", '.'), &end);
  if (*end != '\0' || !isfinite (number))
    return FALSE;
  *value = number;
  return TRUE;
}

gboolean
ecall_integer_parse (const char *text, gint64 min, gint64 max, gint64 *value)
{
  char plain[MAX_NUMBER_BYTES];

  return normalise (text, plain) && g_ascii_string_to_signed (plain, 10, min, max, value, NULL);
}

gboolean
ecall_boolean_parse (const char *text, gboolean *value)
{
  static const char *const words[] = { "false", "true", "no", "yes", "off", "on", "0", "1" };
  char plain[MAX_NUMBER_BYTES];

  if (!normalise (text, plain))
    return FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (words); i++) {
    if (g_ascii_strcasecmp (plain, words[i]) == 0) {
      *value = i % 2 == 1;
      return TRUE;
    }
  }
  return FALSE;
}

static EcallNumber
print (double value, int precision, char conversion)
{
  EcallNumber number;
  char format[8];

  g_snprintf (format, sizeof format, "%%.%d%c", CLAMP (precision, 0, 17), conversion);
  g_ascii_formatd (number.text, sizeof number.text, format, value);
  if (number.text[0] == '-' && number.text[strspn (number.text, "-0.")] == '\0')
    memmove (number.text, number.text + 1, strlen (number.text));
  return number;
}

EcallNumber
ecall_fixed (double value, int decimals)
{
  return fabs (value) < 1e15 ? print (value, decimals, 'f') : print (value, 6, 'g');
}

EcallNumber
ecall_rounded (double value, int digits)
{
  return print (value, digits, 'g');
}

EcallNumber
ecall_exact (double value)
{
  EcallNumber number = print (value, 15, 'g');

  return g_ascii_strtod (number.text, NULL) == value ? number : print (value, 17, 'g');
}
