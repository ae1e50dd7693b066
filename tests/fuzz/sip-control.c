/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The XML of a control part. What was read can be written again as good XML, whatever its text. */
#include "fuzz.h"

#include <gst/ecall/sip/control.h>
#include <gst/ecall/sip/standard.h>
#include <string.h>

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);
  g_autoptr (SipControl) control = sip_control_parse (bytes);
  const GArray *items = control->items;

  g_assert_cmpuint (items->len, <=, SIP_MAX_CONTROL_ITEMS);
  if (control->fault)
    g_assert_true (g_str_is_ascii (control->fault) && !strpbrk (control->fault, "\n\033"));
  if (items->len == 0)
    return;

  g_autofree char *xml = sip_control_format ((const SipItem *) items->data, items->len);
  g_autoptr (GBytes) written = g_bytes_new (xml, strlen (xml));
  g_autoptr (SipControl) again = sip_control_parse (written);

  g_assert_cmpstr (again->fault, ==, NULL);
  g_assert_cmpuint (again->items->len, ==, items->len);
  for (guint i = 0; i < items->len; i++) {
    const SipItem *first = &g_array_index (items, SipItem, i);
    const SipItem *second = &g_array_index (again->items, SipItem, i);

    g_assert_cmpint (first->kind, ==, second->kind);
    g_assert_cmpint (first->flag, ==, second->flag);
  }
}
