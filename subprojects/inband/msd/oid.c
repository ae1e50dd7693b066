/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Relative object identifiers (ITU-T X.690 8.20): numbers of any size in groups of 7 bits. */
#include "layout.h"

#define GROUP_BASE 128U

/* Digits in any base, the lowest first. Zero has one digit. */
typedef struct {
  unsigned base;
  size_t count;
  uint8_t digits[MSD_OID_TEXT_SIZE];
} Number;

/* number = number * factor + addend. What does not fit is lost; callers stop well before. */
static void
multiply_add (Number *number, unsigned factor, unsigned addend)
{
  unsigned carry = addend;

  for (size_t i = 0; i < sizeof number->digits && (i < number->count || carry > 0); i++) {
    carry += number->digits[i] * factor;
    number->digits[i] = (uint8_t) (carry % number->base);
    carry /= number->base;
    if (i == number->count)
      number->count++;
  }
}

bool
msd_oid_is_valid (const MsdBytes *oid)
{
  return oid->size > 0 && oid->size <= MSD_MAX_BYTES && !(oid->data[oid->size - 1] & MSD_OID_MORE);
}

void
msd_oid_to_text (const MsdBytes *oid, char text[MSD_OID_TEXT_SIZE])
{
  char *end = text;

  for (size_t i = 0; msd_oid_is_valid (oid) && i < oid->size;) {
    Number number = { .base = 10, .count = 1 };

    if (i > 0)
      *end++ = '.';
    do
      multiply_add (&number, GROUP_BASE, oid->data[i] % GROUP_BASE);
    while (oid->data[i++] & MSD_OID_MORE);
    while (number.count > 0)
      *end++ = (char) ('0' + number.digits[--number.count]);
  }
  *end = '\0';
}

MsdStatus
msd_oid_from_text (const char *text, MsdBytes *oid)
{
  oid->size = 0;
  do {
    Number number = { .base = GROUP_BASE, .count = 1 };
    const char *start = text;

    for (; *text >= '0' && *text <= '9'; text++) {
      multiply_add (&number, 10, (unsigned) (*text - '0'));
      if (oid->size + number.count > MSD_MAX_BYTES)
        return MSD_ERROR_TOO_LONG;
    }
    if (text == start || (*text != '.' && *text != '\0'))
      return MSD_ERROR_BAD_OID;
    while (number.count-- > 0)
      oid->data[oid->size++] = number.digits[number.count] | (number.count ? MSD_OID_MORE : 0);
  } while (*text++ == '.');
  return MSD_OK;
}
