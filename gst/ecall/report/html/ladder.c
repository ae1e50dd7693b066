/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call as a ladder diagram. It is a table, so that a long call breaks across pages. */
#include "html.h"

#include "../describe.h"
#include "../fields.h"
#include "../markup.h"

#include <math.h>

typedef struct {
  const char *event;
  const char *label;
  const char *tone; /* of what happens at the receiver; NULL for a message on the line */
} Kind;

static const Kind kinds[] = {
  { "send", "SEND" },
  { "start", "START" },
  { "nack", "NACK" },
  { "ack", "ACK" },
  { "hlack", "HLACK" },
  { "burst", "MSD burst" },
  { "msd", "MSD decoded", "pass" },
  { "sync-lost", "Sync lost", "fail" },
  { "timeout", "Time-out", "fail" },
  { "sip", "SIP" },
  { "rtp", "RTP begins" },
};

static Kind
kind_of (const GstStructure *event)
{
  const char *name = ecall_field_text (event, "event");

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    if (g_str_equal (name, kinds[i].event))
      return kinds[i];
  }
  return (Kind){ name, name };
}

static gboolean
same_text (const GstStructure *a, const GstStructure *b, const char *name)
{
  return g_str_equal (ecall_field_text (a, name), ecall_field_text (b, name));
}

static gboolean
repeats (const GstStructure *a, const GstStructure *b)
{
  return same_text (a, b, "event") && same_text (a, b, "direction") && same_text (a, b, "text") &&
      !kind_of (a).tone && !g_str_equal (kind_of (a).event, "burst") &&
      !islessgreater (ecall_field_number (a, "value"), ecall_field_number (b, "value"));
}

static int
compare_fields (gconstpointer a, gconstpointer b, gpointer name)
{
  double first = ecall_field_number (a, name);
  double second = ecall_field_number (b, name);

  return (first > second) - (first < second);
}

static const char *
style_of (Kind kind)
{
  if (g_str_equal (kind.event, "burst"))
    return " burst";
  return g_str_equal (kind.event, "rtp") ? " stream" : "";
}

static void
write_rung (GString *out, const GstStructure *event, const GstStructure *last, guint count)
{
  Kind kind = kind_of (event);
  const char *text = ecall_field_text (event, "text");
  const char *direction =
      g_str_equal (ecall_field_text (event, "direction"), "uplink") ? "uplink" : "downlink";
  g_autoptr (GString) label = g_string_new (kind.label);

  if (g_str_equal (kind.event, "sip"))
    g_string_append_printf (label, " %s", text);
  else if (*text)
    g_string_append_printf (label, " (%s)", text);
  else if (g_str_equal (kind.event, "hlack"))
    g_string_append_printf (
        label, " %s", ecall_fixed (ecall_field_number (event, "value"), 0).text);
  if (count > 1)
    g_string_append_printf (label, " × %u", count);

  ecall_markup (out, "<tr><td class=\"number\">%s s</td><td class=\"wire\">",
      ecall_fixed (ecall_field_number (event, "time-s"), 3).text);
  if (kind.tone)
    ecall_markup (out, "<div class=\"mark at-%s\"><span class=\"badge %s\">%s</span></div>",
        direction, kind.tone, label->str);
  else
    ecall_markup (
        out, "<div class=\"arrow %s%s\">%s</div>", direction, style_of (kind), label->str);
  g_string_append (out, "</td><td class=\"soft\">");
  if (count > 1)
    ecall_markup (out, "last at %s s ", ecall_fixed (ecall_field_number (last, "time-s"), 3).text);
  ecall_markup (out, "%s</td></tr>\n", ecall_field_flag (event, "inverted") ? "inverted" : "");
}

static void
write_call (GString *out, const GList *events)
{
  const double number = ecall_field_number (events->data, "call");

  ecall_markup (out,
      "<table class=\"ladder\"><thead><tr><th>%s%s</th><th><div class=\"ends\"><span>IVS</span>"
      "<span>PSAP</span></div></th><th></th></tr></thead>\n",
      isnan (number) ? "" : "Call ", isnan (number) ? "" : ecall_fixed (number, 0).text);
  for (const GList *first = events, *last; first; first = last->next) {
    guint count = 1;

    for (last = first; last->next && repeats (first->data, last->next->data); last = last->next)
      count++;
    write_rung (out, first->data, last->data, count);
  }
  g_string_append (out, "</table>\n");
}

/* A ladder for each SIP call among sorted @events. */
static void
write_calls (GString *out, const GList *events)
{
  while (events) {
    const GstStructure *first = events->data;
    g_autoptr (GList) call = NULL;

    for (; events && compare_fields (first, events->data, "call") == 0; events = events->next)
      call = g_list_prepend (call, events->data);
    call = g_list_reverse (call);
    write_call (out, call);
  }
}

/* Events come in the order in which they were decided, not that of their times. Those of each run
 * that appended to the report count their time from 0, and carry that run's mark. */
void
ecall_html_ladder (GString *out, const GList *events)
{
  while (events) {
    const GstStructure *first = events->data;
    g_autoptr (GList) call = NULL;

    for (; events && same_text (first, events->data, "run"); events = events->next)
      call = g_list_prepend (call, events->data);
    call = g_list_sort_with_data (g_list_reverse (call), compare_fields, "time-s");
    call = g_list_sort_with_data (call, compare_fields, "call");
    write_calls (out, call);
  }
}
